//! The parts of a URL's text, and the characters that each may hold.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// What RFC 3986 allows nowhere in a URL.
pub const UNSAFE: &AsciiSet = &CONTROLS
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

pub(super) const NOT_IN_PATH: &AsciiSet = &UNSAFE.add(b'%').add(b'?').add(b'#').add(b'[').add(b']');

/// Makes already encoded text safe in a header, without encoding it twice.
pub(super) fn escape_unsafe(text: &str) -> String {
    utf8_percent_encode(text, UNSAFE).collect()
}

/// An `http(s)` URL's scheme and host, and what follows them.
pub fn split_origin(url: &str) -> Option<(&str, &str)> {
    let start = ["https://", "http://"]
        .into_iter()
        .find(|scheme| url.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme)))?
        .len();
    Some(url.split_at(url[start..].find(['/', '?', '#']).map_or(url.len(), |end| start + end)))
}

/// What follows the scheme of an origin.
pub(super) fn authority(origin: &str) -> &str {
    origin.split_once("://").map_or("", |(_, authority)| authority)
}

/// The text before `mark`, and the text after it unless that is empty.
pub(super) fn split_at_mark(text: &str, mark: char) -> (&str, Option<&str>) {
    match text.split_once(mark) {
        Some((before, after)) => (before, Some(after).filter(|after| !after.is_empty())),
        None => (text, None),
    }
}
