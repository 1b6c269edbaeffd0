//! Connecting each process of a cluster to every other.
//!
//! A process dials those with lower numbers, and then accepts those with higher ones. Both ends of
//! a connection first send a [`Hello`]. Whoever connects and sends anything else, such as a port
//! scanner or a health check, is ignored.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

/// How long a process waits for the others to be started.
const PATIENCE: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long one attempt to dial one address may take.
const DIAL_TIMEOUT: Duration = Duration::from_secs(3);
/// How many connections that have not said who they are stay open, beyond one for each process.
const MOST_STRANGERS: usize = 64;

/// What a process tells the others of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hello {
    pub process: usize,
    pub processes: usize,
    pub threads: usize,
    /// Differs between programs, and between releases.
    pub fingerprint: u64,
    pub has_limits: bool,
}

impl Hello {
    const MAGIC: u64 = u64::from_be_bytes(*b"RQL flow");
    const BYTES: usize = 6 * size_of::<u64>();

    fn encode(self) -> Vec<u8> {
        let Self { process, processes, threads, fingerprint, has_limits } = self;
        let [process, processes, threads] = [process, processes, threads].map(|it| it as u64);
        let words = [Self::MAGIC, process, processes, threads, fingerprint, has_limits.into()];
        words.into_iter().flat_map(u64::to_be_bytes).collect()
    }

    fn decode(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let [magic, process, processes, threads, fingerprint, has_limits] =
            std::array::from_fn(|at| u64::from_be_bytes(bytes.as_chunks().0[at]));
        (magic == Self::MAGIC).then_some(Self {
            process: process as usize,
            processes: processes as usize,
            threads: threads as usize,
            fingerprint,
            has_limits: has_limits != 0,
        })
    }
}

/// Another process.
pub(super) struct Peer {
    pub socket: TcpStream,
    pub hello: Hello,
}

/// Connects to the process at each of `addresses`. The place of this one, which listens on
/// `listener`, is `None`.
pub(super) fn connect(
    listener: &TcpListener,
    addresses: &[String],
    own: Hello,
) -> io::Result<Vec<Option<Peer>>> {
    let deadline = Instant::now() + PATIENCE;
    let mut peers: Vec<_> = addresses.iter().map(|_| None).collect();
    for (process, address) in addresses[..own.process].iter().enumerate() {
        peers[process] = Some(dial(address, process, own, deadline)?);
    }
    accept(listener, own, &mut peers, deadline)?;
    for Peer { socket, .. } in peers.iter().flatten() {
        socket.set_nonblocking(false)?;
        socket.set_read_timeout(None)?;
        socket.set_nodelay(true)?;
    }
    Ok(peers)
}

fn dial(address: &str, process: usize, own: Hello, deadline: Instant) -> io::Result<Peer> {
    let mut socket = loop {
        // A name may not resolve until its machine is up, so that is tried again too.
        let candidates = address.to_socket_addrs().into_iter().flatten();
        let mut sockets = candidates.flat_map(|it| TcpStream::connect_timeout(&it, DIAL_TIMEOUT));
        // TCP can connect a socket to itself when it dials a local port that nobody listens on.
        match sockets.find(|socket| socket.local_addr().ok() != socket.peer_addr().ok()) {
            Some(socket) => break socket,
            None => pause(deadline, process)?,
        }
    };
    socket.set_read_timeout(Some(deadline.duration_since(Instant::now()).max(POLL_INTERVAL)))?;
    let mut reply = [0; Hello::BYTES];
    let answered = socket.write_all(&own.encode()).and_then(|()| socket.read_exact(&mut reply));
    let hello = answered.ok().and_then(|()| Hello::decode(&reply));
    let hello = hello.filter(|hello| hello.process == process).ok_or_else(|| {
        io::Error::other(format!("what listens at {address} does not answer as process {process}"))
    })?;
    check_size(own, hello)?;
    Ok(Peer { socket, hello })
}

/// Fills the places after this process's own. No read blocks, so a silent stranger holds nobody up.
fn accept(
    listener: &TcpListener,
    own: Hello,
    peers: &mut [Option<Peer>],
    deadline: Instant,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let mut strangers = VecDeque::new();
    while let Some(awaited) = (own.process + 1..peers.len()).find(|&at| peers[at].is_none()) {
        pause(deadline, awaited)?;
        let most = peers.len() + MOST_STRANGERS;
        let arrivals = listener.incoming().map_while(Result::ok).take(most);
        strangers.extend(arrivals.filter(|socket| socket.set_nonblocking(true).is_ok()));
        for mut socket in std::mem::take(&mut strangers) {
            let hello = match receive(&mut socket) {
                Ok(hello) => hello,
                Err(cause) => {
                    strangers.extend((cause.kind() == ErrorKind::WouldBlock).then_some(socket));
                    continue;
                }
            };
            socket.write_all(&own.encode())?;
            check_size(own, hello)?;
            match peers.get_mut(hello.process) {
                Some(place @ None) if hello.process > own.process => {
                    *place = Some(Peer { socket, hello })
                }
                _ => return Err(io::Error::other(format!("two are process {}", hello.process))),
            }
        }
        strangers.drain(..strangers.len().saturating_sub(most));
    }
    Ok(())
}

/// Takes a whole hello from `socket`. The error is `WouldBlock` if one may yet arrive.
fn receive(socket: &mut TcpStream) -> io::Result<Hello> {
    let mut bytes = [0; Hello::BYTES];
    if let 1..Hello::BYTES = socket.peek(&mut bytes)? {
        return Err(ErrorKind::WouldBlock.into());
    }
    socket.read_exact(&mut bytes)?;
    Hello::decode(&bytes).ok_or(ErrorKind::InvalidData.into())
}

/// Processes that disagree on this would wait for one that never comes.
fn check_size(own: Hello, other: Hello) -> io::Result<()> {
    match own.processes == other.processes {
        true => Ok(()),
        false => Err(io::Error::other("they were started with different --processes")),
    }
}

fn pause(deadline: Instant, awaited: usize) -> io::Result<()> {
    if Instant::now() >= deadline {
        let seconds = PATIENCE.as_secs();
        let cause = format!("process {awaited} was not there after {seconds} seconds");
        return Err(io::Error::other(cause));
    }
    std::thread::sleep(POLL_INTERVAL);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hello(process: usize, processes: usize) -> Hello {
        Hello { process, processes, threads: 2, fingerprint: 7, has_limits: process == 1 }
    }

    /// What each of the processes hears from the others, once `meddle` has had their addresses.
    fn meet<T, const N: usize>(
        hellos: [Hello; N],
        meddle: impl FnOnce(&[String]) -> T,
    ) -> [Result<Vec<Hello>, String>; N] {
        let listeners = [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let addresses = listeners.each_ref().map(|it| it.local_addr().unwrap().to_string());
        let _kept_open = meddle(&addresses);
        let take_part = |at: usize| match connect(&listeners[at], &addresses, hellos[at]) {
            Ok(peers) => Ok(peers.iter().flatten().map(|peer| peer.hello).collect()),
            Err(cause) => Err(cause.to_string()),
        };
        std::thread::scope(|scope| {
            std::array::from_fn(|at| scope.spawn(move || take_part(at)))
                .map(|it| it.join().unwrap())
        })
    }

    #[test]
    fn stray_connections_are_ignored() {
        let [a, b, c] = [0, 1, 2].map(|process| hello(process, 3));
        let heard = meet([a, b, c], |addresses| {
            let mut strays = Vec::new();
            for address in addresses {
                drop(TcpStream::connect(address).unwrap());
                for sent in [&b""[..], b"RQL", b"GET / HTTP/1.1\r\n\r\n", &[0xFF; 500]] {
                    strays.push_mut(TcpStream::connect(address).unwrap()).write_all(sent).unwrap();
                }
            }
            strays
        });
        assert_eq!(heard, [Ok(vec![b, c]), Ok(vec![a, c]), Ok(vec![a, b])]);
    }

    #[test]
    fn processes_that_disagree_on_their_number_both_say_so() {
        let refusal = Err("they were started with different --processes".to_owned());
        assert_eq!(meet([hello(0, 2), hello(1, 3)], |_| ()), [refusal.clone(), refusal]);
    }
}
