//! Writing the outputs.

use std::io::{self, Write};
use std::path::Path;

use super::locate;
use super::print::{Style, key, print};
use crate::Error;
use crate::api::{Delimited, Encoding, Port, Ports, SortedRows};
use crate::engine::{Column, Database};
use crate::extension::Extensions;
use crate::facts::drafts::{Drafts, unless_closed, unwritable};
use crate::facts::output::write_rows;
use crate::value::Type;

const RULE: &str = "===============";

#[derive(Clone, Copy)]
pub(crate) enum Destination<'a> {
    /// Each output goes where its port says, with relative files in this folder.
    Directory(&'a Path),
    /// Each output is printed, with a header.
    #[cfg(feature = "driver")]
    Terminal,
}

/// Writes every output. No file appears until all are written, and no database changes until all
/// else is.
pub(crate) fn store(database: &Database, ports: &Ports, to: Destination<'_>) -> Result<(), Error> {
    let mut drafts = Drafts::default();
    let mut outputs: Vec<_> = ports.outputs.iter().collect();
    if matches!(to, Destination::Directory(_)) {
        outputs.sort_by_key(|port| matches!(port.encoding, Encoding::Sqlite));
    }
    for port in outputs {
        let columns = database.schema().relations[port.relation].columns;
        let output = Output { database, port, columns, extensions: &ports.extensions };
        let printed = match to {
            Destination::Directory(directory) => match locate(port, directory) {
                Some(file) => {
                    output.save(directory, &file, &mut drafts)?;
                    continue;
                }
                None => output.print(&mut io::stdout().lock()),
            },
            #[cfg(feature = "driver")]
            Destination::Terminal => output.print_instead(&mut io::stdout().lock()),
        };
        unless_closed(printed).map_err(|cause| unwritable(Path::new("standard output"), cause))?;
    }
    drafts.place()
}

struct Output<'a> {
    database: &'a Database,
    port: &'a Port,
    columns: &'a [Column],
    extensions: &'a Extensions,
}

impl Output<'_> {
    fn save(&self, directory: &Path, file: &Path, drafts: &mut Drafts) -> Result<(), Error> {
        std::fs::create_dir_all(directory).map_err(|cause| unwritable(directory, cause))?;
        let lacks =
            |name| io::Error::other(format!("that takes the feature `{name}` of rql-runtime"));
        match &self.port.encoding {
            Encoding::Sqlite => {
                let sqlite = self.extensions.sqlite.as_ref().ok_or_else(|| lacks("sqlite"));
                let written = sqlite.and_then(|sqlite| self.table(file, sqlite));
                written.map_err(|cause| unwritable(file, cause))
            }
            Encoding::Delimited(layout) if layout.is_compressed => drafts.write(file, |out| {
                let gzip = self.extensions.gzip.as_ref().ok_or_else(|| lacks("gzip"))?;
                (gzip.write)(out, &mut |out| self.content(out))
            }),
            _ => drafts.write(file, |out| self.content(out)),
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.port.encoding {
            Encoding::Delimited(layout) => self.framed(layout, layout.has_header, out),
            _ => self.content(out),
        }
    }

    /// Prints it as a table, whatever its port says.
    #[cfg(feature = "driver")]
    fn print_instead(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.port.encoding {
            Encoding::Delimited(layout) => self.framed(layout, true, out),
            Encoding::Size => self.content(out),
            Encoding::Json { .. } | Encoding::Sqlite => {
                let names: Vec<_> = self.columns.iter().map(|column| column.name).collect();
                writeln!(out, "---------------\n{}\n{}\n{RULE}", self.port.name, names.join("\t"))?;
                self.lines("\t", Style::Bare, out)?;
                writeln!(out, "{RULE}")
            }
        }
    }

    fn framed(&self, layout: &Delimited, has_header: bool, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "---------------\n{}", self.port.name)?;
        if has_header {
            writeln!(out, "{}", layout.header)?;
        }
        writeln!(out, "{RULE}")?;
        self.lines(layout.delimiter, style(layout), out)?;
        writeln!(out, "{RULE}")
    }

    fn content(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.port.encoding {
            Encoding::Delimited(layout) => {
                if layout.has_header {
                    writeln!(out, "{}", layout.header)?;
                }
                self.lines(layout.delimiter, style(layout), out)
            }
            &Encoding::Json { is_keyed } => self.json(is_keyed, out),
            Encoding::Size => {
                writeln!(out, "{}\t{}", self.port.name, self.database.len(self.port.relation))
            }
            Encoding::Sqlite => unreachable!("a database is no stream"),
        }
    }

    fn lines(&self, delimiter: &str, style: Style, out: &mut dyn Write) -> io::Result<()> {
        let (columns, values) = (self.columns, self.database.values());
        write_rows(self.database, self.port.relation, out, &|_, row, text| {
            for (at, (&word, column)) in row.iter().zip(columns).enumerate() {
                if at > 0 {
                    text.push_str(delimiter);
                }
                print(word, &column.ty, style, values, text);
            }
            text.push_str(if row.is_empty() { "()\n" } else { "\n" });
            Ok(())
        })
    }

    fn json(&self, is_keyed: bool, out: &mut dyn Write) -> io::Result<()> {
        let (columns, values) = (self.columns, self.database.values());
        out.write_all(b"[")?;
        write_rows(self.database, self.port.relation, out, &|number, row, text| {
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
                print(word, &column.ty, Style::Json { is_keyed }, values, text);
            }
            text.push(if is_keyed { '}' } else { ']' });
            Ok(())
        })?;
        out.write_all(b"]\n")
    }

    fn table(&self, file: &Path, sqlite: &crate::extension::Sqlite) -> io::Result<()> {
        let rows = SortedRows::of(self.database, self.port.relation);
        let cell = |(&word, column): (&u64, &Column)| {
            let mut text = String::new();
            print(word, &column.ty, Style::Bare, self.database.values(), &mut text);
            text
        };
        let mut cells =
            (0..rows.len()).map(|at| rows.row(at).iter().zip(self.columns).map(cell).collect());
        let columns = self.columns.iter().map(|each| (each.name, matches!(each.ty, Type::String)));
        (sqlite.write)(file, self.port.name, &columns.collect::<Vec<_>>(), &mut cells)
    }
}

fn style(layout: &Delimited) -> Style {
    if layout.is_quoted { Style::Quoted } else { Style::Bare }
}
