//! Finds the code in the README and the docs, so that the tests compile it.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let (readme, docs) = (root.join("README.md"), root.join("docs"));
    for watched in [&readme, &docs] {
        println!("cargo::rerun-if-changed={}", watched.display());
    }

    let mut pages = vec![readme];
    for entry in fs::read_dir(docs)? {
        pages.push(entry?.path());
    }
    pages.retain(|page| {
        page.is_file() && page.extension().is_some_and(|extension| extension == "md")
    });
    pages.sort();

    let (mut doctests, mut programs) = (String::new(), String::new());
    for page in pages {
        let name =
            page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        writeln!(doctests, "#[doc = include_str!({page:?})] mod {name}_md {{}}")?;
        for (line, language, code) in blocks(&fs::read_to_string(&page)?) {
            if matches!(language, "rql" | "datalog" | "souffle" | "ddlog") {
                let extension =
                    if matches!(language, "souffle" | "ddlog") { "dl" } else { language };
                let file = out.join(format!("{name}_md_line_{line}.{extension}"));
                fs::write(&file, code)?;
                writeln!(
                    programs,
                    "mod {name}_md_line_{line} {{ rql_macros::include_rql!({file:?}); }}"
                )?;
            }
        }
    }
    fs::write(out.join("doctests.rs"), doctests)?;
    Ok(fs::write(out.join("programs.rs"), programs)?)
}

/// The first line, the language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(usize, &str, String)> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((line, number)) = lines.next() {
        if let Some(language) = line.trim().strip_prefix("```") {
            let code = lines.by_ref().map(|(line, _)| line).take_while(|line| line.trim() != "```");
            blocks.push((number, language, code.collect::<Vec<_>>().join("\n")));
        }
    }
    blocks
}
