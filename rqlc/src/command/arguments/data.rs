//! The flags for reading facts and bounding work, which `run` and `repl` hand on to the driver.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use super::Input;

#[derive(Args)]
pub(crate) struct DataFlags {
    /// Use at most N threads; 0 or `auto`, the default, is one for each processor
    #[arg(short, long, value_name = "N", value_parser = threads)]
    jobs: Option<usize>,
    /// Whether 01/02/2024 starts with its day or its month
    #[arg(long, value_parser = ["dmy", "mdy"])]
    date_order: Option<String>,
    /// Append the events of a JSON Lines file
    #[arg(long, value_name = "FILE")]
    events: Vec<PathBuf>,
    /// Apply at most N rules in a proof [default: 20]
    #[arg(long, value_name = "N", requires = "why")]
    why_steps: Option<usize>,
    /// Stop if a derived relation grows past N rows
    #[arg(long, value_name = "N")]
    max_rows: Option<u64>,
    /// Stop if rows and values take more than SIZE, such as 500M or 2G
    #[arg(long, value_name = "SIZE")]
    max_memory: Option<String>,
    /// Stop if deriving takes longer than TIME, such as 30s or 10m
    #[arg(long, value_name = "TIME")]
    max_time: Option<String>,
    /// Stop if a scope query walks more than N paths [default: 1000000]
    #[arg(long, value_name = "N")]
    max_paths: Option<u64>,
}

fn threads(text: &str) -> Result<usize, std::num::ParseIntError> {
    if text == "auto" { Ok(0) } else { text.parse() }
}

impl DataFlags {
    /// These flags and those of `input` that bear on facts, as the driver takes them.
    pub fn flags(&self, input: &Input, reads_events: bool) -> Vec<OsString> {
        let single = [
            ("-F", input.facts.clone().map(OsString::from)),
            ("-j", self.jobs.map(|jobs| jobs.to_string().into())),
            ("--max-rows", self.max_rows.map(|rows| rows.to_string().into())),
            ("--max-memory", self.max_memory.clone().map(OsString::from)),
            ("--max-time", self.max_time.clone().map(OsString::from)),
            ("--max-paths", self.max_paths.map(|paths| paths.to_string().into())),
            ("--why-steps", self.why_steps.map(|steps| steps.to_string().into())),
            ("--encoding", input.encoding.map(|encoding| encoding.name().into())),
            ("--header", input.header.clone().map(OsString::from)),
            ("--delimiter", input.delimiter.map(|delimiter| delimiter.to_string().into())),
            ("--decimal", input.decimal.clone().map(OsString::from)),
            ("--date-order", self.date_order.clone().map(OsString::from)),
        ];
        let events = self.events.iter().filter(|_| reads_events);
        given(single.into_iter().chain(events.map(|file| ("--events", Some(file.into())))))
            .collect()
    }
}

/// Each flag that has a value, and that value.
pub(super) fn given(
    flags: impl IntoIterator<Item = (&'static str, Option<OsString>)>,
) -> impl Iterator<Item = OsString> {
    flags.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten()
}
