//! The runtime's table of the files and streams that a program names.

use rql_runtime::__private as rt;

use super::leak_all;
use crate::ir::{Encoding, IoDirective, IoDirectives};

pub(super) fn table(directives: &'static IoDirectives) -> rt::IoDirectives {
    rt::IoDirectives {
        input_directory: &directives.input_directory,
        output_directory: &directives.output_directory,
        inputs: leak_all(directives.inputs.iter().map(directive)),
        outputs: leak_all(directives.outputs.iter().map(directive)),
        extensions: rt::Extensions::ENABLED,
    }
}

fn directive(directive: &'static IoDirective) -> rt::IoDirective {
    let encoding = match &directive.encoding {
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
    rt::IoDirective {
        relation: directive.relation.index(),
        name: &directive.name,
        file: directive.file.as_deref(),
        is_optional: directive.is_optional,
        is_named: directive.is_named,
        encoding,
    }
}
