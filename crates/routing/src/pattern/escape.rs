//! Puts encoded text into a part of a URL, where it must stay text.

use percent_encoding::percent_encode_byte;

use super::captures::Capture;
use super::decoded::escaped_byte;

/// A part of a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Path,
    Query,
    Fragment,
}

/// What RFC 3986 allows nowhere in a URL, beside controls, the space and all that is not ASCII.
const UNSAFE: &[u8] = b"\"<>\\^`{|}#";

/// Appends `text`, escaping what is unsafe, each of `also`, and a `%` that starts no escape.
pub fn push_escaped(out: &mut String, text: &[u8], also: &[u8]) {
    for (index, &byte) in text.iter().enumerate() {
        let is_lone_percent = byte == b'%' && escaped_byte(&text[index..]).is_none();
        if !byte.is_ascii_graphic() || is_lone_percent || UNSAFE.contains(&byte) || also.contains(&byte) {
            out.push_str(percent_encode_byte(byte));
        } else {
            out.push(byte.into());
        }
    }
}

/// Appends a capture so that it means in `place` what it meant where it was found.
pub fn push_capture(out: &mut String, capture: &Capture, place: Place) {
    match (capture.from_query, place) {
        (true, Place::Query) => push_escaped(out, &capture.sent, b"&"),
        (false, Place::Query) => push_escaped(out, &capture.sent, b"&=+;"),
        (false, _) => push_escaped(out, &capture.sent, b"?"),
        (true, _) => {
            for (index, word) in capture.sent.split(|&byte| byte == b'+').enumerate() {
                out.push_str(if index == 0 { "" } else { "%20" });
                push_escaped(out, word, b"?[]");
            }
        }
    }
}

/// `path` with each `.` or `..` segment turned into plain text.
///
/// Browsers also read `%2E` as a dot, so it is escaped twice. Servers may read `%2F` as a slash.
pub fn without_dot_segments(path: &str) -> String {
    let mut out = String::with_capacity(path.len());
    let (mut start, mut dots, mut is_dots, mut at) = (0, 0, true, 0);
    loop {
        let escaped = escaped_byte(&path.as_bytes()[at..]);
        let byte = escaped.or(path.as_bytes().get(at).copied());
        let next = path.len().min(at + if escaped.is_some() { 3 } else { 1 });
        match byte {
            Some(b'/') | None => {
                match dots {
                    1 | 2 if is_dots => out.extend([&"%252E".repeat(dots), &path[at..next]]),
                    _ => out.push_str(&path[start..next]),
                }
                (start, dots, is_dots) = (next, 0, true);
            }
            Some(b'.') => dots += 1,
            Some(_) => is_dots = false,
        }
        if byte.is_none() {
            return out;
        }
        at = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_dot_segments_are_changed() {
        assert_eq!(without_dot_segments("/a/../.%2e%2Fb/."), "/a/%252E%252E/%252E%252E%2Fb/%252E");
        assert_eq!(without_dot_segments("/.a/.../b./"), "/.a/.../b./");
    }
}
