//! The runtime's table of the files and streams that a program names.

use rql_runtime::__private as rt;

use super::leak_all;
use crate::ir::{Encoding, Port, Ports};

pub(super) fn ports(ports: &'static Ports) -> rt::Ports {
    rt::Ports {
        input_directory: &ports.input_directory,
        output_directory: &ports.output_directory,
        inputs: leak_all(ports.inputs.iter().map(port)),
        outputs: leak_all(ports.outputs.iter().map(port)),
        extensions: rt::Extensions::ENABLED,
    }
}

fn port(port: &'static Port) -> rt::Port {
    let encoding = match &port.encoding {
        Encoding::Delimited(layout) => rt::Encoding::Delimited(rt::Delimited {
            delimiter: &layout.delimiter,
            header: &layout.header,
            has_header: layout.has_header,
            is_quoted: layout.is_quoted,
            fields: &layout.fields,
            unread: &layout.unread,
            is_compressed: layout.is_compressed,
        }),
        &Encoding::Json { is_keyed } => rt::Encoding::Json { is_keyed },
        Encoding::Sqlite => rt::Encoding::Sqlite,
        Encoding::Size => rt::Encoding::Size,
    };
    rt::Port {
        relation: port.relation.index(),
        name: &port.name,
        file: port.file.as_deref(),
        is_optional: port.is_optional,
        is_named: port.is_named,
        encoding,
    }
}
