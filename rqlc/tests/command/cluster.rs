//! A dataflow's executable as several processes, on loopback.
//!
//! The command takes minutes to compile the dataflow runtime, so these run only when asked for,
//! as `.ci/run` does: `cargo test --workspace --test command -- --ignored`.

#![cfg(unix)]

use std::collections::BTreeSet;
use std::fs;
use std::net::TcpListener;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::{Folder, results};

const RULES: &str = "
type Stop | Town String | Pair Stop (List Int)
input relation road(from: String, to: String)
input relation closed(town: String)
relation rec reaches(a, b)
| road(a, b) and not closed(b)
| reaches(a, x) and road(x, b) and not closed(b)
output relation size(a, n) | road(a, _) and n = count { reaches(a, _) }
relation stop(s, n) | size(a, n) and s = Pair (Town a) [n]
output relation lonely(a) | stop(Pair (Town a) _, 0)
";

const TOWNS: usize = 90;

fn next_towns(town: usize) -> [usize; 2] {
    [town * 7 % TOWNS, (town + 30) % TOWNS]
}

fn is_closed(town: usize) -> bool {
    town % 4 == 1
}

/// A folder with the executable `program`, its facts, and a host file for three processes.
fn prepared() -> Folder {
    let roads =
        (0..TOWNS).flat_map(|a| next_towns(a).map(|b| format!("town {a:02}\ttown {b:02}\n")));
    let closed = (0..TOWNS).filter(|&town| is_closed(town)).map(|town| format!("town {town:02}\n"));
    let (roads, closed) = (String::from_iter(roads), String::from_iter(closed));
    let folder =
        Folder::new(&[("roads.rql", RULES), ("road.facts", &roads), ("closed.facts", &closed)]);
    build(&folder, "program");
    let listeners = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    folder.write(
        "hosts",
        &listeners.map(|port| format!("{}\n", port.local_addr().unwrap())).concat(),
    );
    folder
}

fn build(folder: &Folder, executable: &str) {
    folder.succeeds(&[
        "build",
        "--backend",
        "dataflow",
        "--opt-level",
        "0",
        "roads.rql",
        "-o",
        executable,
    ]);
}

fn start(folder: &Folder, executable: &str, process: usize, flags: &[&str]) -> Child {
    let mut command = Command::new(folder.0.join(executable));
    command.args(["-n", "3", "-h", "hosts", "-w", "2", "-p", &process.to_string()]).args(flags);
    command.current_dir(&folder.0).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(mut process: Child) -> Output {
    let start = Instant::now();
    while process.try_wait().unwrap().is_none() {
        if start.elapsed() > Duration::from_secs(30) {
            process.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    process.wait_with_output().unwrap()
}

#[track_caller]
fn assert_fails(process: Child, cause: &str) {
    let Output { status, stdout, stderr } = finish(process);
    let messages = String::from_utf8(stderr).unwrap();
    assert_eq!((status.code(), &stdout[..]), (Some(1), &b""[..]), "{messages}");
    assert!(messages.lines().last().unwrap().starts_with(cause), "{messages}");
}

#[test]
#[ignore = "slow to build"]
fn three_processes_give_the_answer_of_one() {
    let folder = prepared();
    let size = |start: usize| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(town) = pending.pop() {
            let open = next_towns(town).into_iter().filter(|&next| !is_closed(next));
            pending.extend(open.filter(|&next| reached.insert(next)));
        }
        reached.len()
    };
    let alone =
        results(Command::new(folder.0.join("program")).current_dir(&folder.0).output().unwrap());
    let sizes = (0..TOWNS).map(|town| format!("town {town:02}\t{}\n", size(town)));
    assert!(alone.contains(&String::from_iter(sizes)), "{alone}");
    // How far one process gets ahead of another differs from run to run.
    for _ in 0..4 {
        let processes = [0, 1, 2].map(|at| start(&folder, "program", at, &[]));
        assert_eq!(processes.map(finish).map(results), [&*alone, "", ""]);
    }
}

#[test]
#[ignore = "slow to build"]
fn the_first_process_takes_commands_while_all_release_values() {
    let folder = prepared();
    let town = |number: usize| format!("\"{number:1000}\"");
    let commits = (1..=400).map(|n| {
        let (new, old) = (town(n), town(n - 1));
        format!(
            "start; insert road({new}, \"town 01\"); delete road({old}, \"town 01\"); commit;\n"
        )
    });
    folder.write("commands", &(String::from_iter(commits) + "dump lonely;"));
    let flags = ["-F", ".", "--commands", "commands", "--no-init-snapshot"];
    let alone = Command::new(folder.0.join("program")).args(flags).current_dir(&folder.0).output();
    let alone = results(alone.unwrap());
    assert!(alone.contains(&town(400)) && !alone.contains(&town(399)), "{alone}");
    let printed =
        [0, 1, 2].map(|at| start(&folder, "program", at, &flags)).map(finish).map(results);
    assert_eq!(printed, [&*alone, "", ""]);
}

#[test]
#[ignore = "slow to build"]
fn the_death_of_one_process_ends_the_others_without_results() {
    let folder = prepared();
    // The last process reads a pipe, which tells when all are connected and then keeps it waiting.
    folder.write("slow/closed.facts", "");
    let pipe = folder.0.join("slow/road.facts");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let [first, second] = [0, 1].map(|at| start(&folder, "program", at, &["-D", "results"]));
    let mut last = start(&folder, "program", 2, &["-D", "results", "-F", "slow"]);
    let _writer = fs::File::create(pipe).unwrap();
    last.kill().unwrap();
    last.wait().unwrap();
    assert_fails(first, "error: lost process");
    assert_fails(second, "error: lost process");
    assert!(!folder.0.join("results").exists());
}

#[test]
#[ignore = "slow to build"]
fn a_limit_ends_every_process() {
    let folder = prepared();
    for process in [0, 1, 2].map(|at| start(&folder, "program", at, &["--max-rows", "20"])) {
        assert_fails(process, "error: ");
    }
    let mut alone = Command::new(folder.0.join("program"));
    let alone = alone.args(["--max-rows", "20"]).current_dir(&folder.0).stdout(Stdio::piped());
    assert_fails(
        alone.stderr(Stdio::piped()).spawn().unwrap(),
        "error: too many rows while deriving",
    );
}

#[test]
#[ignore = "slow to build"]
fn only_some_processes_may_have_a_limit() {
    let folder = prepared();
    let alone = Command::new(folder.0.join("program")).current_dir(&folder.0).output().unwrap();
    let with_limit = |rows| {
        let flags = [&[][..], &["--max-rows", rows], &[]];
        [0, 1, 2].map(|at| start(&folder, "program", at, flags[at]))
    };
    assert_eq!(with_limit("1000000").map(finish).map(results), [&*results(alone), "", ""]);
    with_limit("20").into_iter().for_each(|process| assert_fails(process, "error: "));
}

#[test]
#[ignore = "slow to build"]
fn different_programs_or_facts_refuse_to_work_together() {
    let folder = prepared();
    folder.write("roads.rql", &RULES.replace("not closed", "closed"));
    build(&folder, "other");
    let processes = [("program", 0), ("other", 1), ("program", 2)];
    for process in processes.map(|(executable, at)| start(&folder, executable, at, &[])) {
        assert_fails(process, "error: the processes were started with different programs");
    }
    folder.write("fewer/road.facts", "");
    folder.write("fewer/closed.facts", "");
    for process in [(".", 0), (".", 1), ("fewer", 2)]
        .map(|(facts, at)| start(&folder, "program", at, &["-F", facts]))
    {
        assert_fails(process, "error: the processes were given different facts");
    }
}
