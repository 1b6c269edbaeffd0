//! The tutorial's commands print what it shows. Its Rust is tested with that of the other pages.

use crate::Folder;

fn blocks<'p>(page: &'p str, language: &'p str) -> impl Iterator<Item = &'p str> {
    page.split("```").skip(1).step_by(2).filter_map(move |it| it.strip_prefix(language))
}

#[test]
fn each_command_prints_what_is_shown() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/tutorial.md");
    let page = std::fs::read_to_string(page).unwrap();
    let folder = Folder::new(&[("audit.rql", blocks(&page, "rql\n").next().unwrap())]);
    let transcripts: Vec<_> = blocks(&page, "console\n$ rqlc ").collect();
    assert_eq!(transcripts.len(), 2);
    for (command, shown) in transcripts.iter().filter_map(|it| it.split_once('\n')) {
        let arguments: Vec<_> = command.split(' ').map(|it| it.trim_matches('\'')).collect();
        assert_eq!(folder.succeeds(&arguments), shown);
    }
}
