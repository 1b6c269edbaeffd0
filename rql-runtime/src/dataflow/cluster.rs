//! Joining other processes. Once the connections are made, `timely` takes them over.

use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};

use hashbrown::HashSet;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::{AllocatorBuilder, Hooks};

use super::computation::Computation;
use super::graph::Graph;
use super::handshake::{self, Hello, Peer};
use super::team::Team;
use crate::Error;
use crate::value::Type;

/// Several processes that run one program, as one of them is told of it.
pub struct Cluster {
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
        let &Cluster { ref addresses, process, threads, fingerprint } = cluster;
        let (processes, has_limits) = (addresses.len(), self.is_metered);
        let own = Hello { process, processes, threads, fingerprint, has_limits };
        let failed = |cause| Error::new(format!("cannot connect the processes: {cause}"));
        let peers = connect(addresses, own).map_err(failed)?;
        // Each process has heard from all the others, so all come to the same conclusions.
        for other in peers.iter().flatten().map(|peer| peer.hello) {
            if other.fingerprint != fingerprint {
                return Err(Error::new("the processes were started with different programs"));
            } else if other.threads != threads {
                return Err(Error::new("the processes were started with different --threads"));
            }
            // Metering adds operators, and `timely` needs the same ones in every worker.
            self.is_metered |= other.has_limits;
        }
        let sockets = peers.into_iter().map(|peer| peer.map(|peer| peer.socket)).collect();
        exit_on_lost_connection();
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
        let (channels, _connections) =
            initialize_networking_from_sockets(local, sockets, process, threads, hooks)
                .map_err(failed)?;
        self.membership = Some(Membership { process, _connections });
        let channels = channels.into_iter().map(AllocatorBuilder::Tcp).collect();
        let team = Team::start(self.graph, channels, true, self.is_metered);
        self.team = Some(team.inspect_err(|_| self.membership = None)?);
        Ok(())
    }

    /// Closes the connections, after a round that announced the end.
    pub(crate) fn leave(&mut self) {
        self.reset();
        self.membership = None;
    }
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

fn connect(addresses: &[String], own: Hello) -> io::Result<Vec<Option<Peer>>> {
    let address = &addresses[own.process];
    let listener = TcpListener::bind(address)
        .map_err(|cause| io::Error::other(format!("cannot listen at {address}: {cause}")))?;
    let peers = handshake::connect(&listener, addresses, own)?;
    peers.iter().flatten().try_for_each(|peer| notice_silence(&peer.socket))?;
    Ok(peers)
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
        _ = writeln!(errors, "error: lost process {process}: it ended, or cannot be reached");
        std::process::exit(1);
    }));
}

/// Makes a connection fail about ten seconds after the other machine stops answering. A process
/// that dies on a running machine is noticed at once.
#[cfg(unix)]
fn notice_silence(socket: &TcpStream) -> io::Result<()> {
    use std::time::Duration;

    use rustix::net::sockopt;

    sockopt::set_socket_keepalive(socket, true)?;
    sockopt::set_tcp_keepidle(socket, Duration::from_secs(2))?;
    sockopt::set_tcp_keepintvl(socket, Duration::from_secs(2))?;
    sockopt::set_tcp_keepcnt(socket, 4)?;
    #[cfg(target_os = "linux")]
    sockopt::set_tcp_user_timeout(socket, 10_000)?;
    Ok(())
}

#[cfg(not(unix))]
fn notice_silence(_: &TcpStream) -> io::Result<()> {
    Err(io::Error::other("several processes need a Unix system"))
}
