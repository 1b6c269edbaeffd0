//! Running a tool so that neither it nor anything that it starts outlives this process.

use std::io::{self, Read};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use super::interrupt;

/// As [`Command::output`], but an interrupt that was put off ends the tool.
pub(super) fn output(command: &mut Command) -> io::Result<Output> {
    fn drain(pipe: Option<impl Read>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
        bytes
    }
    let group = Group::around(command);
    let mut tool =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) = (tool.stdout.take(), tool.stderr.take());
    let stdout = std::thread::Builder::new().spawn(|| drain(stdout))?;
    let stderr = std::thread::Builder::new().spawn(|| drain(stderr))?;
    while tool.try_wait()?.is_none() {
        if interrupt::is_pending() {
            drop(group);
            tool.kill()?;
            return tool.wait().and(Err(io::ErrorKind::Interrupted.into()));
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().unwrap_or_default());
    Ok(Output { status: tool.wait()?, stdout, stderr })
}

/// A process group that is killed when this is dropped, or when this process dies.
///
/// Killing cargo alone would leave its compilers running, and killing rustc its linker. The group's
/// leader is a shell that waits for the end of a pipe from this process. The system closes that
/// pipe however the process ends, even by `SIGKILL`.
struct Group(Child);

impl Group {
    /// Makes `command` start in a new group, if the system has groups and a shell.
    #[cfg(unix)]
    fn around(command: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;

        let mut leader = Command::new("/bin/sh");
        leader.args(["-c", "read -r line; kill -s KILL 0"]).env_clear().process_group(0);
        let leader = leader.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let leader = leader.spawn().ok()?;
        command.process_group(leader.id().cast_signed());
        Some(Self(leader))
    }

    #[cfg(not(unix))]
    fn around(_: &mut Command) -> Option<Self> {
        None
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.0.wait();
    }
}
