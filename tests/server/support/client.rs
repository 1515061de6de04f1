//! A blocking HTTP client.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::Agent;
use ureq::http::Request;

use super::{PATIENCE, Reply};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_');

/// Percent-encodes a path or a query value, keeping slashes.
pub fn encode(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// Clones share their connections.
#[derive(Clone)]
pub struct Client {
    /// Such as `http://127.0.0.1:7878`.
    pub base_url: String,
    agent: Agent,
    headers: Vec<(String, String)>,
}

impl Client {
    pub fn new(base_url: &str) -> Self {
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .max_idle_age(std::time::Duration::from_secs(2))
            .timeout_recv_response(Some(PATIENCE))
            .timeout_recv_body(Some(PATIENCE));
        let client =
            Self { base_url: base_url.to_owned(), agent: config.build().into(), headers: Vec::new() };
        client.with_header("content-type", "application/json")
    }

    /// A client that sends this header with every request. `name` is in lower case.
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(other, _)| other != name);
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with_header("authorization", &format!("Bearer {token}"))
    }

    /// Fails only if no whole answer arrives.
    pub fn try_send(&self, method: &str, target: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{target}", self.base_url));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let response = if body.is_empty() && !matches!(method, "POST" | "PUT" | "PATCH") {
            self.agent.run(request.body(())?)
        } else {
            self.agent.run(request.body(body)?)
        };
        let (head, body) = response?.into_parts();
        let text = body.into_with_config().lossy_utf8(true).read_to_string()?;
        Ok(Reply {
            request: format!("{method} {target:.300}"),
            status: head.status.as_u16(),
            headers: head.headers,
            json: serde_json::from_str(&text).unwrap_or_default(),
            text,
        })
    }

    #[track_caller]
    pub fn send(&self, method: &str, target: &str, body: impl AsRef<[u8]>) -> Reply {
        match self.try_send(method, target, body.as_ref()) {
            Ok(reply) => reply,
            Err(error) => panic!("{method} {target:.300}: {error}"),
        }
    }

    #[track_caller]
    pub fn get(&self, target: &str) -> Reply {
        self.send("GET", target, "")
    }

    #[track_caller]
    pub fn delete(&self, target: &str) -> Reply {
        self.send("DELETE", target, "")
    }

    #[track_caller]
    pub fn post(&self, target: &str, body: Value) -> Reply {
        self.send("POST", target, body.to_string())
    }

    #[track_caller]
    pub fn put(&self, target: &str, body: Value) -> Reply {
        self.send("PUT", target, body.to_string())
    }

    #[track_caller]
    pub fn patch(&self, target: &str, body: Value) -> Reply {
        self.send("PATCH", target, body.to_string())
    }
}
