//! A bare connection to a server, for what no HTTP client would do.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::{EDITOR_TOKEN, PATIENCE, Server};

pub struct Wire(pub TcpStream);

impl Wire {
    pub fn to(server: &Server) -> Self {
        let stream = TcpStream::connect(server.base_url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(stream)
    }

    pub fn send(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.write_all(bytes.as_ref()).unwrap();
        self
    }

    /// Sends an anonymous request, as the connection's last.
    pub fn get(self, target: &str) -> Self {
        self.send(format!("GET {target} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n\r\n"))
    }

    /// Sends the head of an editor's request, and waits until the server asks for the body.
    pub fn begin(self, method: &str, target: &str, length: usize) -> Self {
        const GO_ON: &str = "HTTP/1.1 100 Continue\r\n\r\n";
        let mut wire = self.send(format!(
            "{method} {target} HTTP/1.1\r\nhost: test\r\nconnection: close\r\nexpect: 100-continue\r\n\
             authorization: Bearer {EDITOR_TOKEN}\r\ncontent-length: {length}\r\n\r\n"
        ));
        let mut answer = [0; GO_ON.len()];
        wire.0.read_exact(&mut answer).unwrap();
        assert_eq!(String::from_utf8_lossy(&answer), GO_ON);
        wire
    }

    /// All that the server sends until it closes the connection.
    #[track_caller]
    pub fn answer(mut self) -> String {
        let mut text = String::new();
        self.0.read_to_string(&mut text).expect("the server closes the connection");
        text
    }
}
