//! The size of a program that inserts and deletes fresh strings for a long time.

use anyhow::{Context, ensure};
use rql_runtime::Program;

const COMMITS: usize = 100_000;
const READINGS: usize = 5;

macro_rules! program {
    ($name:ident, $backend:literal) => {
        rql_macros::rql! {
            #![backend = $backend]
            program $name;
            input relation link(from: String, to: String)
            relation rec path(a, c) | link(a, c) | path(a, b) and link(b, c)
            output relation route(text) | path(a, c) and not link(c, _) and text = a ++ " to " ++ c
        }
    };
}

program!(Native, "native");
program!(Dataflow, "dataflow");

fn resident_megabytes() -> anyhow::Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("this needs Linux")?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    Ok(size.context("no size")?.trim().parse::<f64>()? / 1024.0)
}

/// Each commit adds a link to a fresh string, and deletes the link that the one before added.
pub fn run() -> anyhow::Result<()> {
    let headings = (1..=READINGS).map(|reading| format!(" {} |", reading * COMMITS / READINGS));
    println!(
        "| MB after so many commits |{}\n|---|{}",
        String::from_iter(headings),
        "--:|".repeat(READINGS)
    );
    macro_rules! measure {
        ($name:ident) => {
            let (mut program, fresh) =
                ($name::new(), |commit: usize| ("hub", format!("{commit:100}")));
            program.link_mut().insert(("start", "hub"));
            print!("| {} |", stringify!($name).to_lowercase());
            for commit in 1..=COMMITS {
                let mut transaction = program.transaction()?;
                transaction.link_mut().insert(fresh(commit));
                transaction.link_mut().remove(fresh(commit - 1));
                ensure!(transaction.commit()?.added($name::route).len() == 2);
                if commit % (COMMITS / READINGS) == 0 {
                    print!(" {:.1} |", resident_megabytes()?);
                }
            }
            println!();
        };
    }
    measure!(Native);
    measure!(Dataflow);
    Ok(())
}
