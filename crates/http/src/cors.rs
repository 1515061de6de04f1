//! Which other origins' pages may call the API.
//!
//! It is not a tower layer, because it also covers the lookups that never reach the router.

use std::io;

use axum::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_METHOD, ORIGIN,
};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, Request, StatusCode};
use axum::response::{IntoResponse, Response};

pub const ANY_ORIGIN: HeaderValue = HeaderValue::from_static("*");
const EXPOSED: HeaderValue = HeaderValue::from_static("etag, x-request-id, docpath-stale, retry-after");

/// The allowed origins, as a browser spells them.
pub struct Cors(Vec<String>);

impl Cors {
    pub fn new(origins: &[String]) -> io::Result<Self> {
        let parse = |text: &String| {
            normalized(text).ok_or_else(|| {
                let message = format!("the CORS origin {text:?} must be * or look like https://example.org");
                io::Error::new(io::ErrorKind::InvalidInput, message)
            })
        };
        origins.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    /// The `Access-Control-Allow-Origin` for a request, if its origin is allowed.
    pub fn grant(&self, request: &HeaderMap) -> Option<HeaderValue> {
        self.0.iter().find_map(|allowed| match request.get(ORIGIN)? {
            _ if allowed == "*" => Some(ANY_ORIGIN),
            origin => (origin == allowed).then(|| origin.clone()),
        })
    }
}

fn normalized(text: &str) -> Option<String> {
    let origin = text.trim().to_ascii_lowercase();
    if origin == "*" {
        return Some(origin);
    }
    let (scheme, host) = origin.strip_suffix('/').unwrap_or(&origin).split_once("://")?;
    let is_scheme =
        !scheme.is_empty() && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    let default_port = if scheme == "https" { ":443" } else { ":80" };
    (is_scheme && is_host(host))
        .then(|| format!("{scheme}://{}", host.strip_suffix(default_port).unwrap_or(host)))
}

/// Whether `text` is a host name or address, with an optional port and nothing else.
pub fn is_host(text: &str) -> bool {
    let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "-._:[]".contains(c));
    let is_whole =
        |parsed: Authority| !parsed.host().is_empty() && (parsed.host() == text || parsed.port().is_some());
    plain && text.parse().is_ok_and(is_whole)
}

pub fn is_preflight<B>(request: &Request<B>) -> bool {
    request.method() == Method::OPTIONS && request.headers().contains_key(ACCESS_CONTROL_REQUEST_METHOD)
}

pub fn preflight() -> Response {
    let headers = [
        (ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, PATCH, DELETE"),
        (ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, if-match, if-none-match, x-request-id"),
        (ACCESS_CONTROL_MAX_AGE, "3600"),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

pub fn allow(response: &mut HeaderMap, grant: HeaderValue) {
    response.insert(ACCESS_CONTROL_ALLOW_ORIGIN, grant);
    response.insert(ACCESS_CONTROL_EXPOSE_HEADERS, EXPOSED);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_spelled_as_a_browser_sends_it() {
        assert_eq!(normalized("HTTPS://Example.org:443/").unwrap(), "https://example.org");
        assert_eq!(normalized("http://[::1]:3000").unwrap(), "http://[::1]:3000");
    }

    #[test]
    fn what_could_never_match_is_refused() {
        for text in
            ["", "example.org", "https://", "https://a.org/b", "https://*.a.org", "http://a:b", "http://u@a"]
        {
            assert_eq!(normalized(text), None, "{text}");
        }
    }
}
