//! A dataflow's executable as one of several processes. The flags are `timely`'s.

use std::path::PathBuf;

use lexopt::prelude::*;
use rql_runtime::__private::{Database, Instance, dataflow::Cluster};

use super::options::Options;
use super::{Stop, exit_with, load};

pub(super) const HELP: &str = "\
Several processes, each given the same facts and flags but for --process:
  -w, --threads N            The same as --jobs: how many workers each has [default: 1]
  -n, --processes N          How many there are [default: 1]
  -p, --process I            Which this is, from 0; the first writes the results [default: 0]
  -h, --hostfile FILE        The HOST:PORT of each, a line each [default: localhost, from port 2101]";

const FIRST_PORT: usize = 2101;

/// Joins the cluster and loads a share of the facts. The first process then does what `answer` says.
pub(super) fn take_part(
    instance: &mut Instance,
    cluster: &Cluster,
    options: &Options,
    answer: impl FnOnce(&mut Instance) -> Result<(), Stop>,
) -> Result<(), Stop> {
    options.cluster.hosts.iter().for_each(|file| instance.source_files.insert(file));
    // A command may delete any fact, so the process that obeys it must have them all.
    let (is_first, shares_facts) = (cluster.process == 0, options.commands.is_none());
    // Workers that end by themselves would leave the other processes waiting.
    instance.database.exit_at_limits(exit_with);
    instance.database.join(cluster, shares_facts)?;
    if is_first || shares_facts {
        load(instance, options)?;
    }
    instance.database.bounded(Database::pool_facts)?;
    if !is_first {
        return Ok(instance.database.follow()?);
    }
    // After any other failure this process just ends, and so the others fail too.
    let outcome = answer(instance);
    if let Ok(()) | Err(Stop::ClosedPipe) = outcome {
        instance.database.dismiss()?;
    }
    outcome
}

#[derive(Default)]
pub(super) struct ClusterOptions {
    processes: Option<usize>,
    process: usize,
    hosts: Option<PathBuf>,
}

impl ClusterOptions {
    /// The short form of `argument`, if it is one of these flags.
    pub fn flag(argument: &lexopt::Arg<'_>) -> Option<char> {
        match argument {
            Short('n') | Long("processes") => Some('n'),
            Short('p') | Long("process") => Some('p'),
            Short('h') | Long("hostfile") => Some('h'),
            _ => None,
        }
    }

    pub fn set(&mut self, flag: char, value: std::ffi::OsString) -> Result<(), lexopt::Error> {
        match flag {
            'n' => self.processes = Some(value.parse()?),
            'p' => self.process = value.parse()?,
            _ => self.hosts = Some(value.into()),
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), lexopt::Error> {
        match self.processes {
            None if self.hosts.is_some() => Err("--hostfile needs --processes".into()),
            processes if self.process >= processes.unwrap_or(1) => {
                Err("--process counts from 0, and must be less than --processes".into())
            }
            _ => Ok(()),
        }
    }

    /// `None` if this process is alone.
    pub fn cluster(&self, threads: usize, fingerprint: u64) -> Result<Option<Cluster>, Stop> {
        let Some(processes) = self.processes.filter(|&processes| processes > 1) else {
            return Ok(None);
        };
        let addresses: Vec<_> = match &self.hosts {
            None => (0..processes).map(|at| format!("localhost:{}", FIRST_PORT + at)).collect(),
            Some(file) => {
                let failed = |cause| Stop::Failure(format!("{}: {cause}", file.display()));
                let text =
                    std::fs::read_to_string(file).map_err(|cause| failed(cause.to_string()))?;
                addresses(&text, processes).map_err(failed)?
            }
        };
        Ok(Some(Cluster { addresses, process: self.process, threads: threads.max(1), fingerprint }))
    }
}

/// The first `count` addresses of a host file.
fn addresses(text: &str, count: usize) -> Result<Vec<String>, String> {
    let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim).zip(1..);
    let addresses = lines.filter(|(line, _)| !line.is_empty()).take(count).map(|(line, number)| {
        let port = line.rsplit_once(':').and_then(|(_, port)| port.parse::<u16>().ok());
        port.map(|_| line.to_owned()).ok_or_else(|| format!("line {number} is no HOST:PORT"))
    });
    let addresses = addresses.collect::<Result<Vec<_>, _>>()?;
    if addresses.len() < count {
        return Err(format!("{count} processes need as many addresses, not {}", addresses.len()));
    }
    Ok(addresses)
}

#[test]
fn a_host_file_has_an_address_for_each_process() {
    assert_eq!(addresses("\u{FEFF}a:1\r\n\r\n b:2 \nc:3", 2).unwrap(), ["a:1", "b:2"]);
    assert_eq!(addresses("a:1\nb", 2).unwrap_err(), "line 2 is no HOST:PORT");
    assert_eq!(addresses("a:1", 2).unwrap_err(), "2 processes need as many addresses, not 1");
}
