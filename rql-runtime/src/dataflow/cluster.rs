//! Joining other processes. The connections are `timely`'s.

use std::cell::Cell;
use std::io::{self, Write};
use std::net::TcpStream;
use std::rc::Rc;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use hashbrown::HashSet;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::networking::create_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Inspect, ToStream};
use timely::worker::Worker;

use super::computation::Computation;
use super::graph::Graph;
use super::team::Team;
use crate::Error;
use crate::value::Type;

/// How long a process waits for the others to be started.
const PATIENCE: Duration = Duration::from_secs(60);

/// Several processes that run one program, as one of them is told of it.
pub(crate) struct Cluster {
    /// The `host:port` of each.
    pub addresses: Vec<String>,
    pub process: usize,
    /// The worker threads of each.
    pub threads: usize,
    /// Differs between programs.
    pub fingerprint: u64,
}

/// The place of this process in a cluster. Dropping it waits until all have said what they had to.
pub(crate) struct Membership {
    pub process: usize,
    _connections: CommsGuard,
}

impl Computation {
    /// Connects to the other processes. From then on, the loss of one ends this process.
    pub(crate) fn join(&mut self, cluster: &Cluster) -> Result<(), Error> {
        if let Some(name) = rust_type(self.graph) {
            return Err(Error::new(format!(
                "values of the Rust type `{name}` cannot be sent between processes"
            )));
        }
        let &Cluster { process, threads, fingerprint, .. } = cluster;
        let failed = |cause| Error::new(format!("cannot connect the processes: {cause}"));
        let sockets = connect(cluster).map_err(failed)?;
        exit_on_lost_connection();
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
        let (channels, _connections) =
            initialize_networking_from_sockets(local, sockets, process, threads, hooks)
                .map_err(failed)?;
        self.membership = Some(Membership { process, _connections });
        let channels = channels.into_iter().map(AllocatorBuilder::Tcp).collect();
        let greeting = Arc::new(move |worker: &mut Worker| agree(worker, fingerprint));
        let team = Team::start(self.graph, channels, Some(greeting), self.is_metered);
        self.team = Some(team.inspect_err(|_| self.membership = None)?);
        Ok(())
    }

    /// Closes the connections, after a round that announced the end.
    pub(crate) fn leave(&mut self) {
        self.reset();
        self.membership = None;
    }
}

/// Whether every worker has the same fingerprint. This dataflow is alike in all programs, so
/// processes can run it together even where they could run nothing else.
fn agree(worker: &mut Worker, fingerprint: u64) -> bool {
    let agrees = Rc::new(Cell::new(true));
    let verdict = agrees.clone();
    worker.dataflow::<u64, _, _>(|scope| {
        let all = [fingerprint].to_stream(scope).container::<Vec<_>>().broadcast();
        all.inspect(move |&other| verdict.set(verdict.get() && other == fingerprint));
    });
    while worker.step_or_park(None) {}
    agrees.get()
}

/// The name of a user's Rust type that some row holds.
fn rust_type(graph: &Graph) -> Option<&'static str> {
    let mut pending: Vec<_> =
        graph.nodes.iter().flat_map(|node| [&node.key, &node.value]).collect();
    let mut seen = HashSet::new();
    while let Some(ty) = pending.pop() {
        if let Type::Foreign { name, .. } = ty {
            return Some(name);
        }
        let parts = (0..ty.constructor_count()).flat_map(|tag| ty.fields(tag));
        pending.extend(parts.filter(|&part| seen.insert(std::ptr::from_ref(part))));
    }
    None
}

fn connect(Cluster { addresses, process, .. }: &Cluster) -> io::Result<Vec<Option<TcpStream>>> {
    let (addresses, process, (done, outcome)) = (addresses.clone(), *process, mpsc::channel());
    // `timely` waits for ever, and says so on standard output, which is for results.
    let restore_output = system::divert_output()?;
    std::thread::spawn(move || done.send(create_sockets(addresses, process, false)));
    let sockets = outcome.recv_timeout(PATIENCE).map_err(|_| {
        io::Error::other(format!("they were not all there after {} seconds", PATIENCE.as_secs()))
    })??;
    restore_output()?;
    sockets.iter().flatten().try_for_each(system::notice_silence)?;
    Ok(sockets)
}

/// `timely` reports a broken connection by a panic of the thread that serves it, and leaves the
/// workers waiting.
fn exit_on_lost_connection() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let thread = std::thread::current();
        let served = thread.name().and_then(|name| name.strip_prefix("timely:")?.split_once('-'));
        let Some((_, process)) = served else { return usual(panic) };
        // The lock is kept, so that only one thread reports.
        let mut errors = io::stderr().lock();
        _ = writeln!(
            errors,
            "error: lost process {process}: it ended, cannot be reached, or has other --threads"
        );
        std::process::exit(1);
    }));
}

#[cfg(unix)]
mod system {
    use std::io;
    use std::net::TcpStream;
    use std::os::fd::AsFd;
    use std::time::Duration;

    use rustix::net::sockopt;
    use rustix::stdio::dup2_stdout;

    /// Sends standard output to standard error, until the result is called.
    pub fn divert_output() -> io::Result<impl FnOnce() -> io::Result<()>> {
        let output = io::stdout().as_fd().try_clone_to_owned()?;
        dup2_stdout(io::stderr())?;
        Ok(move || Ok(dup2_stdout(output)?))
    }

    /// Makes a connection fail about ten seconds after the other machine stops answering. A process
    /// that dies on a running machine is noticed at once.
    pub fn notice_silence(socket: &TcpStream) -> io::Result<()> {
        sockopt::set_socket_keepalive(socket, true)?;
        sockopt::set_tcp_keepidle(socket, Duration::from_secs(2))?;
        sockopt::set_tcp_keepintvl(socket, Duration::from_secs(2))?;
        sockopt::set_tcp_keepcnt(socket, 4)?;
        #[cfg(target_os = "linux")]
        sockopt::set_tcp_user_timeout(socket, 10_000)?;
        Ok(())
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::net::TcpStream;

    pub fn divert_output() -> io::Result<fn() -> io::Result<()>> {
        Err(io::Error::other("several processes need a Unix system"))
    }

    pub fn notice_silence(_: &TcpStream) -> io::Result<()> {
        Ok(())
    }
}
