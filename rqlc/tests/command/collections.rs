//! Sets, maps and integers of odd widths, in commands and in files.

use crate::Folder;

const PROGRAM: &str = "
input relation Host(id: signed<12>, ports: Set<bit<5>>, tags: Map<string, Vec<u8>>, note: Option<string>)
primary key (host) host.id
output relation Copy[Host]
output relation Id[signed<12>]
Copy[host], Id[host.id] :- host in Host().
index ByNote(note: string) on Host(.note = Some{note})
";

const COMMANDS: [&str; 6] =
    ["hosts.dl", "--opt-level", "0", "--commands", "in.dat", "--no-init-snapshot"];

#[test]
fn modify_changes_sets_and_maps_by_element() {
    let commands = r#"start;
        insert Host(-2048, [3, 1, 3], [("same", [1]), ("gone", []), ("new", [1]), ("kept", [])], ddlog_std::None),
        insert Host(7, [], @json"{\"b\": [2], \"a\": []}", ddlog_std::Some{"x"}),
        modify Host -2048 <- Host{.ports = [3, 31], .tags = [("same", [1]), ("gone", ()), ("new", [2]), ("more", [])]},
        commit;
        dump Id; dump Copy; query_index ByNote("y"); dump_index ByNote;"#;
    let folder = Folder::new(&[("hosts.dl", PROGRAM), ("in.dat", commands)]);
    let expected = r#"-2048
7
Host{.id = -2048, .ports = [1, 31], .tags = [("kept", []), ("more", []), ("new", [2])], .note = ddlog_std::None{}}
Host{.id = 7, .ports = [], .tags = [("a", []), ("b", [2])], .note = ddlog_std::Some{.x = "x"}}
Host{.id = 7, .ports = [], .tags = [("a", []), ("b", [2])], .note = ddlog_std::Some{.x = "x"}}
"#;
    assert_eq!(folder.succeeds(&COMMANDS), expected);

    folder.write("in.dat", "start; insert Host(2048, [], [], ddlog_std::None);");
    assert!(folder.fails(1, &COMMANDS).ends_with("2048 is out of range for i12"));
}

#[test]
fn a_ddlog_program_takes_fields_as_loosely_as_ddlog_does() {
    let commands = r#"start; insert Host(.note = "x", .owner = 1, .ports = 3); commit; dump Copy;"#;
    let folder = Folder::new(&[("hosts.dl", PROGRAM), ("in.dat", commands)]);
    let row = r#"Host{.id = 0, .ports = [3], .tags = [], .note = ddlog_std::Some{.x = "x"}}"#;
    assert_eq!(folder.succeeds(&COMMANDS).trim_end(), row);
}

#[test]
fn files_hold_collections_as_lists() {
    let row = "-5\t[2, 1, 2]\t[(\"b\", [1]), (\"a\", []), (\"b\", [2])]\tNone\n";
    let folder = Folder::new(&[("hosts.dl", PROGRAM), ("Host.tsv", row)]);
    folder.succeeds(&["hosts.dl", "--opt-level", "0", "-F", ".", "-D", "out"]);
    assert_eq!(folder.read("out/Copy.tsv"), "-5\t[1, 2]\t[(\"a\", []), (\"b\", [2])]\tNone\n");
}
