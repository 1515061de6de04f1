//! Addresses on the site: reading them, routing them and writing them.
//!
//! A URL's *key* is its path decoded once, in NFC, without empty segments or surrounding slashes.
//! Every spelling of one address has the same key.

mod request;
mod routing;
mod target;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

pub use request::{RequestUrl, UrlError};
pub use routing::{Forbidden, Route};
pub use target::Target;

/// What RFC 3986 allows nowhere in a URL.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

const NOT_IN_PATH: &AsciiSet = &UNSAFE.add(b'%').add(b'?').add(b'#').add(b'[').add(b']');

/// The URL of `key`: a leading slash, then the key percent-encoded.
pub fn encode(key: &str) -> String {
    let mut url = String::with_capacity(key.len() + 2);
    url.push('/');
    url.extend(utf8_percent_encode(key, NOT_IN_PATH));
    url
}

/// What remains of `key` below `prefix`, if it is `prefix` or lies under it.
pub fn below<'a>(key: &'a str, prefix: &str) -> Option<&'a str> {
    if prefix.is_empty() {
        return Some(key);
    }
    match key.strip_prefix(prefix)? {
        "" => Some(""),
        rest => rest.strip_prefix('/'),
    }
}

/// Makes already encoded text safe in a header, without encoding it twice.
fn escape_unsafe(text: &str) -> String {
    utf8_percent_encode(text, UNSAFE).collect()
}

/// An `http(s)` URL's host and what follows it.
fn split_host(url: &str) -> Option<(&str, &str)> {
    let (scheme, rest) = url.split_once("://")?;
    let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
    is_web.then(|| rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len())))
}

/// The text before `mark`, and the text after it unless that is empty.
fn split_at_mark(text: &str, mark: char) -> (&str, Option<&str>) {
    match text.split_once(mark) {
        Some((before, after)) => (before, Some(after).filter(|after| !after.is_empty())),
        None => (text, None),
    }
}
