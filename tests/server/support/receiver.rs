//! A webhook's other end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::Value;

use super::{Site, list, wait_until};

const SECRET: &str = "whsec_dGhlIHNlY3JldCBvZiB0aGUgdGVzdHMh";

#[derive(Clone)]
pub struct Request {
    pub id: String,
    pub body: Value,
    was_taken: bool,
}

struct State {
    answer: String,
    requests: Vec<Request>,
}

/// Listens on the loopback interface until the tests end.
pub struct Receiver {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Receiver {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State { answer: "200 OK".to_owned(), requests: Vec::new() }));
        let shared = state.clone();
        // A server that is killed leaves a request unfinished, which counts as none.
        thread::spawn(move || {
            listener.incoming().flatten().for_each(|stream| drop(receive(stream, &shared)))
        });
        Self { url, state }
    }

    /// A site whose commands have the secret.
    pub fn site(config: &str) -> Site {
        Self::with_secret(Site::new(config))
    }

    pub fn with_secret(site: Site) -> Site {
        site.env("HOOK_SECRET", SECRET)
    }

    /// The configuration with a webhook to this receiver.
    pub fn added_to(&self, config: &str) -> String {
        format!("{config}\n[[webhooks]]\nurl = '{}'\nsecret_env = 'HOOK_SECRET'\n", self.url)
    }

    /// Sets the status of its answers, which headers may follow.
    pub fn answer(&self, status: &str) {
        self.state.lock().unwrap().answer = status.to_owned();
    }

    pub fn requests(&self) -> Vec<Request> {
        self.state.lock().unwrap().requests.clone()
    }

    /// The changes that it has taken.
    pub fn changes(&self) -> Vec<Value> {
        let taken = self.requests().into_iter().filter(|request| request.was_taken);
        taken.flat_map(|request| list(&request.body["data"]["changes"]).to_vec()).collect()
    }

    #[track_caller]
    pub fn wait_for(&self, count: usize) -> Vec<Value> {
        wait_until("the changes arrive", || self.changes().len() >= count);
        self.changes()
    }
}

fn receive(mut stream: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let mut reader = BufReader::new(&stream);
    let head: Vec<_> =
        (&mut reader).lines().map_while(|line| line.ok().filter(|line| !line.is_empty())).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name)).unwrap_or_default();
    let mut body = vec![0; header("content-length: ").parse().unwrap_or(0)];
    reader.read_exact(&mut body)?;
    let mut state = state.lock().unwrap();
    let (id, was_taken) = (header("webhook-id: ").to_owned(), state.answer.starts_with('2'));
    state.requests.push(Request { id, body: serde_json::from_slice(&body)?, was_taken });
    write!(stream, "HTTP/1.1 {}\r\ncontent-length: 0\r\nconnection: close\r\n\r\n", state.answer)
}
