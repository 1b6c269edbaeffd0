//! Writing the outputs.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::print::{self, BARE, QUOTED, key, print};
use super::{locate, tables};
use crate::Error;
use crate::api::{Delimited, Encoding, Instance, IoDirective, IoDirectives};
use crate::engine::{Column, Database};
use crate::extension::Extensions;
use crate::facts::output::{refuse_if_read, write_rows};
use crate::files::{AtomicFiles, unless_closed, unwritable};
use crate::value::Notation;

const RULE: &str = "===============";

#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// Each output goes where its directive says, with relative files in this folder.
    Directory(&'a Path),
    /// Each output is printed, with a header.
    #[cfg(feature = "driver")]
    Terminal,
}

/// Writes every output. No file or database changes until all are written.
pub fn store(
    instance: &Instance,
    directives: &IoDirectives,
    to: Destination<'_>,
) -> Result<(), Error> {
    let database = &instance.database;
    let (mut files, mut tables) = (AtomicFiles::default(), Vec::new());
    for directive in directives.outputs {
        let columns = database.schema().relations[directive.relation].columns;
        let output = Output { database, directive, columns, extensions: &directives.extensions };
        let printed = match to {
            Destination::Directory(directory) => match locate(directive, directory) {
                Some(file) => {
                    fs::create_dir_all(directory).map_err(|cause| unwritable(directory, cause))?;
                    if matches!(directive.encoding, Encoding::Sqlite) {
                        tables.push((directive, file));
                    } else {
                        refuse_if_read(instance, &file, directive.is_named)?;
                        files.write(&file, |out| output.save(out))?;
                    }
                    continue;
                }
                None => output.print(&mut io::stdout().lock()),
            },
            #[cfg(feature = "driver")]
            Destination::Terminal => output.print_instead(&mut io::stdout().lock()),
        };
        unless_closed(printed).map_err(|cause| unwritable(Path::new("standard output"), cause))?;
    }
    // Databases come last, since they are locked from here until the commit.
    files.commit_with(tables::stage(database, &tables, &directives.extensions)?)
}

struct Output<'a> {
    database: &'a Database,
    directive: &'a IoDirective,
    columns: &'a [Column],
    extensions: &'a Extensions,
}

impl Output<'_> {
    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.directive.encoding {
            Encoding::Delimited(layout) if layout.is_compressed => {
                let lacking = || io::Error::other("that takes the feature `gzip` of rql-runtime");
                let gzip = self.extensions.gzip.as_ref().ok_or_else(lacking)?;
                (gzip.write)(out, &mut |out| self.content(out))
            }
            _ => self.content(out),
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.directive.encoding {
            Encoding::Delimited(layout) => self.framed(layout, layout.has_header, out),
            _ => self.content(out),
        }
    }

    /// Prints it as a table, whatever its directive says.
    #[cfg(feature = "driver")]
    fn print_instead(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.directive.encoding {
            Encoding::Delimited(layout) => self.framed(layout, true, out),
            Encoding::Size => self.content(out),
            Encoding::Json { .. } | Encoding::Sqlite => {
                let names: Vec<_> = self.columns.iter().map(|column| column.name).collect();
                writeln!(
                    out,
                    "---------------\n{}\n{}\n{RULE}",
                    self.directive.name,
                    names.join("\t")
                )?;
                self.lines("\t", &BARE, out)?;
                writeln!(out, "{RULE}")
            }
        }
    }

    fn framed(&self, layout: &Delimited, has_header: bool, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "---------------\n{}", self.directive.name)?;
        if has_header {
            writeln!(out, "{}", layout.header)?;
        }
        writeln!(out, "{RULE}")?;
        self.lines(layout.delimiter, notation(layout), out)?;
        writeln!(out, "{RULE}")
    }

    fn content(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.directive.encoding {
            Encoding::Delimited(layout) => {
                if layout.has_header {
                    writeln!(out, "{}", layout.header)?;
                }
                self.lines(layout.delimiter, notation(layout), out)
            }
            &Encoding::Json { is_keyed } => self.json(is_keyed, out),
            Encoding::Size => {
                writeln!(
                    out,
                    "{}\t{}",
                    self.directive.name,
                    self.database.len(self.directive.relation)
                )
            }
            Encoding::Sqlite => unreachable!("a database is no stream"),
        }
    }

    fn lines(&self, delimiter: &str, notation: &Notation, out: &mut dyn Write) -> io::Result<()> {
        let (columns, values) = (self.columns, self.database.values());
        write_rows(self.database, self.directive.relation, out, &|_, row, text| {
            for (at, (&word, column)) in row.iter().zip(columns).enumerate() {
                if at > 0 {
                    text.push_str(delimiter);
                }
                print(word, &column.ty, notation, values, text);
            }
            text.push_str(if row.is_empty() { "()\n" } else { "\n" });
            Ok(())
        })
    }

    fn json(&self, is_keyed: bool, out: &mut dyn Write) -> io::Result<()> {
        let (columns, values) = (self.columns, self.database.values());
        out.write_all(b"[")?;
        write_rows(self.database, self.directive.relation, out, &|number, row, text| {
            if row.is_empty() {
                text.push_str("null\n");
                return Ok(());
            }
            text.extend([if number > 0 { ",\n" } else { "" }, if is_keyed { "{" } else { "[" }]);
            for (at, (&word, column)) in row.iter().zip(columns).enumerate() {
                text.push_str(if at > 0 { ", " } else { "" });
                if is_keyed {
                    key(column.name, text);
                }
                print(word, &column.ty, &print::json(is_keyed), values, text);
            }
            text.push(if is_keyed { '}' } else { ']' });
            Ok(())
        })?;
        out.write_all(b"]\n")
    }
}

fn notation(layout: &Delimited) -> &'static Notation {
    if layout.is_quoted { &QUOTED } else { &BARE }
}
