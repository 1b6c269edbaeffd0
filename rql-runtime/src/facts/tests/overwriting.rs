//! Outputs whose files are those that facts came from.

use std::fs;

use super::*;

const STAFF: &[Column] = &strings(["name"]);

#[test]
fn an_output_does_not_replace_the_file_of_an_input() {
    let csv = Format::Csv { guards_formulas: true };
    for (format, text) in
        [(csv, "name,age\nann,30\n"), (Format::Tsv, "bob\nann\n"), (Format::Jsonl, "[\"ann\"]\n")]
    {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("given").with_extension(format.extension());
        fs::write(&file, text).unwrap();
        let instance = Subject::new(STAFF).load(&file).unwrap();
        let error =
            write_directory(&instance, &folder.path().join("."), format, false).unwrap_err();
        assert!(error.to_string().contains("facts were read from it"), "{error}");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
        for _ in 0..2 {
            write_directory(&instance, &folder.path().join("out"), format, false).unwrap();
        }
    }
}

#[test]
fn a_directive_replaces_a_fact_file_only_by_naming_it_and_never_the_rules() {
    for (is_named, is_source, expected) in
        [(false, false, "b\na\n"), (true, false, "a\nb\n"), (true, true, "b\na\n")]
    {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("given.facts");
        fs::write(&file, "b\na\n").unwrap();
        let subject = || Subject::new(STAFF).delimited("\t", false);
        let mut instance = subject().load(&file).unwrap();
        if is_source {
            instance.source_files.insert(&file);
        }
        let input = &subject().directives.unwrap().inputs[0];
        let Encoding::Delimited(layout) = &input.encoding else { unreachable!() };
        let encoding = Encoding::Delimited(Delimited { ..*layout });
        let directives = IoDirectives {
            outputs: leak([IoDirective { is_named, encoding, ..*input }]),
            extensions: Extensions::ENABLED,
            ..*subject().directives.unwrap()
        };
        let outcome = store(&instance, &directives, Destination::Directory(folder.path()));
        assert_eq!(outcome.is_ok(), is_named && !is_source);
        assert_eq!(fs::read_to_string(&file).unwrap(), expected);
    }
}
