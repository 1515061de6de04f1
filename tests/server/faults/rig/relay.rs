//! A loopback relay to a Postgres socket, which a test can cut, stall and repoint.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;

use percent_encoding::percent_decode_str;

use crate::support::wait_until;

#[derive(Default, PartialEq)]
enum Flow {
    #[default]
    Open,
    Stalled,
    Cut,
    Ended,
}

#[derive(Default)]
struct State {
    flow: Flow,
    socket: String,
    links: Vec<(TcpStream, UnixStream)>,
    /// Everything that was sent to Postgres.
    requests: Vec<u8>,
    /// The next exchange with this text has its answer held back.
    marker: Option<String>,
    held_link: Option<usize>,
    answer_is_waiting: bool,
}

impl State {
    fn hold_if_marked(&mut self, link: usize, bytes: &[u8]) {
        if self.marker.take_if(|marker| contains(bytes, marker)).is_some() {
            self.held_link = Some(link);
        }
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

pub struct Relay {
    /// The database's URL by way of the relay.
    pub url: String,
    address: SocketAddr,
    shared: Arc<Shared>,
}

impl Relay {
    /// `url` has the form `postgres:///NAME?host=DIRECTORY&port=5432&user=docpath`.
    pub fn to(url: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, name) = (listener.local_addr().unwrap(), between(url, ":///", '?'));
        let shared = Arc::<Shared>::default();
        let relay = Self { url: format!("postgres://docpath@{address}/{name}"), address, shared };
        relay.point_at(url);
        let shared = relay.shared.clone();
        thread::spawn(move || shared.accept(&listener));
        relay
    }

    /// New connections go to the cluster of this URL.
    pub fn point_at(&self, url: &str) {
        let directory = percent_decode_str(between(url, "host=", '&')).decode_utf8_lossy();
        self.shared.lock().socket = format!("{directory}/.s.PGSQL.5432");
    }

    /// Closes every connection, and each new one.
    pub fn cut(&self) {
        self.set(Flow::Cut);
    }

    /// Passes on nothing, and closes nothing.
    pub fn stall(&self) {
        self.set(Flow::Stalled);
    }

    /// Ends a cut, a stall or a hold.
    pub fn restore(&self) {
        self.set(Flow::Open);
    }

    /// Runs `request`, and returns once Postgres has answered a statement, and either has `marker` in it.
    /// [`Self::restore`] delivers that answer, and [`Self::cut`] swallows it.
    pub fn hold_answer_to<T>(&self, marker: &str, request: impl FnOnce() -> T) -> T {
        self.shared.lock().marker = Some(marker.to_owned());
        let pending = request();
        wait_until("Postgres answers the marked statement", || self.shared.lock().answer_is_waiting);
        pending
    }

    /// Whether this text was ever sent to Postgres.
    pub fn has_carried(&self, text: &str) -> bool {
        contains(&self.shared.lock().requests, text)
    }

    fn set(&self, flow: Flow) {
        let mut state = self.shared.lock();
        if matches!(flow, Flow::Cut | Flow::Ended) {
            state.links.drain(..).for_each(|(client, postgres)| close(&client, &postgres));
        }
        (state.flow, state.held_link, state.answer_is_waiting) = (flow, None, false);
        self.shared.changed.notify_all();
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.set(Flow::Ended);
        // Wakes the thread that accepts.
        let _ = TcpStream::connect(self.address);
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn accept(self: &Arc<Self>, listener: &TcpListener) {
        for (link, client) in listener.incoming().flatten().enumerate() {
            let mut state = self.lock();
            match state.flow {
                Flow::Ended => return,
                Flow::Cut => {}
                // If Postgres is down, the client sees its connection close.
                Flow::Open | Flow::Stalled => drop(self.connect(&mut state, link, client)),
            }
        }
    }

    fn connect(self: &Arc<Self>, state: &mut State, link: usize, client: TcpStream) -> io::Result<()> {
        let postgres = UnixStream::connect(&state.socket)?;
        client.set_nodelay(true)?;
        for is_answer in [false, true] {
            let (shared, client, postgres) = (self.clone(), client.try_clone()?, postgres.try_clone()?);
            thread::spawn(move || {
                if is_answer {
                    copy(&postgres, &client, |bytes| shared.admit_answer(link, bytes));
                } else {
                    copy(&client, &postgres, |bytes| shared.admit_request(link, bytes));
                }
                close(&client, &postgres);
            });
        }
        state.links.push((client, postgres));
        Ok(())
    }

    fn admit_request(&self, link: usize, bytes: &[u8]) {
        let mut state = self.changed.wait_while(self.lock(), |state| state.flow == Flow::Stalled).unwrap();
        state.requests.extend_from_slice(bytes);
        state.hold_if_marked(link, bytes);
    }

    fn admit_answer(&self, link: usize, bytes: &[u8]) {
        let mut state = self.lock();
        state.hold_if_marked(link, bytes);
        state.answer_is_waiting |= state.held_link == Some(link) && !bytes.is_empty();
        let is_held = |state: &mut State| state.flow == Flow::Stalled || state.held_link == Some(link);
        drop(self.changed.wait_while(state, is_held));
    }
}

/// `admit` also sees the end of the stream, as no bytes, so that a stall holds that back too.
fn copy(mut from: impl Read, mut to: impl Write, admit: impl Fn(&[u8])) {
    let mut buffer = vec![0; 64 << 10];
    loop {
        let count = from.read(&mut buffer).unwrap_or(0);
        admit(&buffer[..count]);
        if count == 0 || to.write_all(&buffer[..count]).is_err() {
            return;
        }
    }
}

fn close(client: &TcpStream, postgres: &UnixStream) {
    // Each fails only if it is closed already.
    let _ = (client.shutdown(Shutdown::Both), postgres.shutdown(Shutdown::Both));
}

fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

fn between<'a>(text: &'a str, start: &str, end: char) -> &'a str {
    text.split_once(start).and_then(|(_, rest)| rest.split(end).next()).unwrap()
}
