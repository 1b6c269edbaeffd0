//! Files read into a program that has one input, `given`, and no rules.

mod forms;
mod mutations;
mod overwriting;

use std::path::Path;

use super::*;
use crate::api::{Delimited, Encoding, EventSchema, IoDirective, IoDirectives};
use crate::engine::{IndexSchema, Joins, Merge, RelationSchema, Schema};
use crate::extension::Extensions;
use crate::value::Type;

const INT: Type = Type::Int { signed: true, bits: 64 };

const SALES: &[Column] = &[
    Column { name: "name", ty: Type::String },
    Column { name: "unitsSold", ty: INT },
    Column { name: "price", ty: Type::F64 },
    Column { name: "ok", ty: Type::Bool },
    Column { name: "at", ty: Type::DateTime },
];

const fn strings<const N: usize>(names: [&'static str; N]) -> [Column; N] {
    let mut columns = [const { Column { name: "", ty: Type::String } }; N];
    let mut at = 0;
    while at < N {
        columns[at].name = names[at];
        at += 1;
    }
    columns
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

#[derive(Clone, Copy)]
struct Subject {
    schema: &'static Schema,
    events: &'static [EventSchema],
    directives: Option<&'static IoDirectives>,
    conventions: Conventions,
}

impl Subject {
    fn new(columns: &'static [Column]) -> Self {
        let order = (0..columns.len()).collect::<Vec<_>>().leak();
        let relation = RelationSchema {
            name: "given",
            constructor: Some("given"),
            columns,
            is_input: true,
            is_output: true,
            indexes: leak([IndexSchema { order, ordered: false }]),
            merge: Merge::Union,
            size_limit: None,
            key: None,
        };
        let schema = leak(Schema {
            strings: &[],
            relations: leak([relation]),
            strata: &[],
            shows_ids: true,
            fingerprint: None,
            runs_once: false,
            has_lenient_commands: false,
            notation: crate::value::Notation::JUXTAPOSED,
            joins: Joins::Wide(&[]),
        });
        Self { schema, events: &[], directives: None, conventions: Conventions::default() }
    }

    /// `given` is the log of the events `Sale`, whose first column is their serial number.
    fn of_events(columns: &'static [Column]) -> Self {
        Self { events: &[EventSchema { name: "Sale", log: 0 }], ..Self::new(columns) }
    }

    /// It reads `given.facts` as a Soufflé program does.
    fn with_directive(self, encoding: Encoding) -> Self {
        let file = Some("given.facts");
        let directive = IoDirective {
            relation: 0,
            name: "given",
            file,
            is_named: false,
            is_optional: false,
            encoding,
        };
        let (inputs, extensions) = (leak([directive]), Extensions::ENABLED);
        let directives = IoDirectives {
            input_directory: "",
            output_directory: "",
            inputs,
            outputs: &[],
            extensions,
        };
        Self { directives: Some(leak(directives)), ..self }
    }

    fn delimited(self, delimiter: &'static str, is_quoted: bool) -> Self {
        self.with_directive(Encoding::Delimited(Delimited {
            delimiter,
            header: "",
            has_header: false,
            is_quoted,
            fields: self.schema.relations[0].indexes[0].order,
            unread: &[],
            is_compressed: false,
        }))
    }

    fn stating(mut self, state: impl FnOnce(&mut Conventions)) -> Self {
        state(&mut self.conventions);
        self
    }

    fn instance(self) -> Instance {
        Instance::new(self.schema, self.events, self.directives)
    }

    /// The program once it has read `file`.
    fn load(self, file: &Path) -> Result<Instance, Error> {
        let (mut instance, conventions) = (self.instance(), &self.conventions);
        match self.events {
            [] => load_directory(&mut instance, file.parent().unwrap(), conventions),
            [event] if file.ends_with("given.csv") => {
                csv::load_events(&mut instance, event, file, conventions)
            }
            _ => load_events(&mut instance, file, conventions),
        }?;
        instance.run().map(|()| instance)
    }

    /// The rows of a file as TSV, or the error after the name of the file.
    fn read(self, extension: &str, bytes: impl AsRef<[u8]>) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("given").with_extension(extension);
        std::fs::write(&file, bytes).unwrap();
        let cause = |error: Error| {
            error.to_string().split_once(&format!("{}:", file.display())).unwrap().1.to_owned()
        };
        self.load(&file).map(|instance| written(&instance, Format::Tsv)).map_err(cause)
    }
}

fn written(instance: &Instance, format: Format) -> String {
    let mut out = Vec::new();
    let table = Table {
        database: &instance.database,
        relation: 0,
        format,
        has_header: false,
        margins: ("", ""),
    };
    table.write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}
