//! Results with the names of their columns.

use crate::Folder;

const RULES: &str = r#"output relation stock(item, n, price: Decimal, note)
    | (item, n, price, note) in [("茶", 1200, 3.5, "a\tb"), ("coffee", -7, 12.25, "ok"), ("jam", 0, 4, "?")]"#;

#[cfg(unix)]
fn on_a_terminal(folder: &Folder, arguments: &[&str]) -> String {
    use std::io::Read;

    let pty = nix::pty::openpty(None, None).unwrap();
    let mut child = folder.command(arguments).stdout(pty.slave).spawn().unwrap();
    // A terminal that is closed ends its text with an error.
    let mut shown = Vec::new();
    _ = std::fs::File::from(pty.master).read_to_end(&mut shown);
    assert!(child.wait().unwrap().success());
    String::from_utf8(shown).unwrap().replace('\r', "")
}

#[test]
#[cfg(unix)]
fn a_terminal_shows_a_table_unless_a_format_is_named() {
    let folder = Folder::new(&[("p.rql", RULES)]);
    let table = [
        "item       n  price  note",
        "------  ----  -----  ----",
        "coffee    -7  12.25  ok",
        "jam        0   4     ?",
        "茶      1200   3.5   a\\tb\n",
    ];
    assert_eq!(on_a_terminal(&folder, &["p.rql"]), table.join("\n"));
    let piped = folder.succeeds(&["p.rql"]);
    assert!(piped.starts_with("coffee\t-7\t12.25\tok\n"));
    assert_eq!(on_a_terminal(&folder, &["p.rql", "--format", "tsv"]), piped);
}

#[test]
fn a_header_is_written_on_request_and_can_be_read_back() {
    let copy = "input output relation stock(item: String, n: Int, price: Decimal, note: String)";
    let folder = Folder::new(&[("p.rql", RULES), ("copy.rql", copy)]);
    let rows = folder.succeeds(&["p.rql"]);
    assert_eq!(
        folder.succeeds(&["p.rql", "--write-header"]),
        format!("item\tn\tprice\tnote\n{rows}")
    );
    for (format, header) in [("tsv", "item\tn\tprice\tnote\n"), ("csv", "item,n,price,note\n")] {
        folder.succeeds(&["p.rql", "--write-header", "--format", format, "-D", format]);
        assert!(folder.read(&format!("{format}/stock.{format}")).starts_with(header));
        assert_eq!(folder.succeeds(&["copy.rql", "-F", format]), rows);
    }
}
