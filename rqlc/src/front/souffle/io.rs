//! What `.input`, `.output` and `.printsize` say about files and streams.
//!
//! As in Soufflé, a parameter that means nothing here is ignored.

use super::ast::DirectiveKind;
use super::schema::Directive;
use super::settings::Settings;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::ir::{Delimited, Encoding, IoDirective, IoDirectives, Program, Relation, Type};

pub(super) fn lower(
    directives: &[Directive],
    settings: &Settings,
    program: &Program,
) -> Checked<IoDirectives> {
    let (mut inputs, mut outputs, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for directive in directives {
        let is_input = directive.kind == DirectiveKind::Input;
        let relation = &program.relations[directive.relation];
        match (Reader { directive, relation, is_input }).lower(settings, program) {
            Ok(directive) if is_input => inputs.push(directive),
            Ok(directive) => outputs.push(directive),
            Err(error) => errors.push(error),
        }
    }
    let (input_directory, output_directory) =
        (settings.input_directory.clone(), settings.output_directory.clone());
    let directives = IoDirectives { input_directory, output_directory, inputs, outputs };
    if errors.is_empty() { Ok(directives) } else { Err(errors) }
}

struct Reader<'d> {
    directive: &'d Directive,
    relation: &'d Relation,
    is_input: bool,
}

impl Reader<'_> {
    fn get(&self, key: &str) -> Option<&Name> {
        let mut parameters = self.directive.parameters.iter();
        parameters.rfind(|parameter| parameter.key.text == key).map(|parameter| &parameter.value)
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.get(key).map(|value| &*value.text)
    }

    fn refuse<T>(&self, key: &str, message: &str) -> Result<T, Diagnostic> {
        let span = self.get(key).map_or(self.directive.span, |value| value.span);
        Err(Diagnostic::error(message, span, ""))
    }

    fn lower(&self, settings: &Settings, program: &Program) -> Result<IoDirective, Diagnostic> {
        let name = self.text("name").unwrap_or(&self.relation.name);
        let is_size = self.directive.kind == DirectiveKind::PrintSize;
        let medium = if is_size { "stdoutprintsize" } else { self.text("IO").unwrap_or("file") };
        let json = Encoding::Json { is_keyed: self.text("format") == Some("object") };
        let (encoding, extension) = match (medium, self.is_input) {
            ("file", true) => (self.delimited(true)?, Some("facts")),
            ("file", false) if self.get("compress").is_some() => {
                (self.delimited(true)?, Some("csv.gz"))
            }
            ("file", false) => (self.delimited(true)?, Some("csv")),
            ("stdin", true) | ("stdout", false) => (self.delimited(false)?, None),
            ("stdoutprintsize", false) => (Encoding::Size, None),
            ("json" | "jsonfile", _) if holds_algebraic_type(self.relation, program) => {
                return self.refuse("IO", "algebraic types are not supported in JSON");
            }
            ("json", _) => (json, None),
            ("jsonfile", _) => (json, Some("json")),
            ("sqlite", false) if self.relation.columns.is_empty() => {
                return self.refuse("IO", "a SQLite table needs at least one attribute");
            }
            ("sqlite", _) => (Encoding::Sqlite, Some("sqlite")),
            (_, is_input) => {
                let stream = if is_input { "stdin" } else { "stdout" };
                let known = format!("the kinds are file, {stream}, json, jsonfile and sqlite");
                return self
                    .refuse("IO", &format!("unknown kind of IO `{medium}`"))
                    .map_err(|e| e.hint(known));
            }
        };
        let given = self.text("filename").or(self.text("dbname").filter(|_| medium == "sqlite"));
        Ok(IoDirective {
            relation: self.directive.relation,
            name: name.to_owned(),
            file: extension
                .map(|extension| given.map_or_else(|| format!("{name}.{extension}"), Into::into)),
            is_named: given.is_some(),
            is_optional: settings.no_warn && self.is_input && medium == "file",
            encoding,
        })
    }

    fn delimited(&self, is_file: bool) -> Result<Encoding, Diagnostic> {
        let is_quoted = self.text("rfc4180") == Some("true");
        let delimiter = self.text("delimiter").unwrap_or(if is_quoted { "," } else { "\t" });
        if is_quoted && delimiter.contains('"') {
            return self.refuse("delimiter", "with `rfc4180`, the delimiter cannot hold a quote");
        } else if self.is_input && delimiter.is_empty() {
            return self.refuse("delimiter", "a delimiter that is read must be part of one line");
        }
        // Soufflé joins these by tabs even where `rfc4180` makes the delimiter a comma.
        let names: Vec<_> = self.relation.columns.iter().map(|column| &*column.name).collect();
        let names = names.join(self.text("delimiter").unwrap_or("\t"));
        Ok(Encoding::Delimited(Delimited {
            delimiter: delimiter.to_owned(),
            header: self.text("attributeNames").map_or(names, Into::into),
            has_header: self.text("headers") == Some("true") && (is_file || !self.is_input),
            is_quoted,
            fields: self.fields()?,
            unread: Vec::new(),
            is_compressed: is_file && !self.is_input && self.get("compress").is_some(),
        }))
    }

    fn fields(&self) -> Result<Vec<usize>, Diagnostic> {
        let arity = self.relation.columns.len();
        let Some(list) = self.text("columns").filter(|list| self.is_input && !list.is_empty())
        else {
            return Ok((0..arity).collect());
        };
        let fields = list.split_terminator(':').map(|field| field.trim().parse::<u32>());
        match fields.map(|field| Some(field.ok()? as usize)).collect::<Option<Vec<_>>>() {
            Some(fields) if fields.len() == arity => Ok(fields),
            _ => self.refuse(
                "columns",
                &format!("`columns` must give a position for each of the {arity} attributes, as \"0:2\" does for two"),
            ),
        }
    }
}

fn holds_algebraic_type(relation: &Relation, program: &Program) -> bool {
    let is_algebraic =
        |ty: &Type| matches!(*ty, Type::Adt(id) if !program.adts[id].is_nullable_record);
    relation.columns.iter().any(|column| program.holds(&column.ty, is_algebraic))
}
