//! The parts of a URL as a rule writes it.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// What would mean something else in a URL's path.
const NOT_IN_PATH: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'?').add(b'#').add(b'\\');

/// A decoded path as a URL.
pub fn encode_path(path: &str) -> String {
    utf8_percent_encode(path, NOT_IN_PATH).to_string()
}

/// `url` with each `%` that starts no escape as `%25`.
pub fn escape_lone_percents(url: &str) -> String {
    let mut pieces = url.split('%');
    let mut escaped = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_escape = piece.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        escaped.extend([if is_escape { "%" } else { "%25" }, piece]);
    }
    escaped
}

/// A URL that may lack its leading slash, with one.
pub fn rooted(url: &str) -> String {
    let is_whole = url.starts_with('/') || url.contains("://") || is_address(url);
    if is_whole { url.to_owned() } else { format!("/{url}") }
}

/// A URL up to its query or fragment, and the rest.
pub fn split_path(url: &str) -> (&str, &str) {
    url.split_at(url.find(['?', '#']).unwrap_or(url.len()))
}

/// A URL's path, its query and its fragment, without their marks.
pub fn parts(url: &str) -> (&str, &str, &str) {
    let (url, fragment) = url.split_once('#').unwrap_or((url, ""));
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    (path, query, fragment)
}

/// The host of an `http(s)` URL, with its port, and what follows it.
pub fn split_host(url: &str) -> Option<(&str, &str)> {
    let (scheme, rest) = url.split_once("://")?;
    let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
    is_web.then(|| rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len())))
}

/// Whether a target is `mailto:` or `tel:`, and so has no path.
pub fn is_address(url: &str) -> bool {
    let scheme = url.split_once(':').map_or("", |(scheme, _)| scheme);
    scheme.eq_ignore_ascii_case("mailto") || scheme.eq_ignore_ascii_case("tel")
}

/// Whether a rule for `rule_host`, which may start with `*.`, applies on `host`.
pub fn host_covers(rule_host: &str, host: &str) -> bool {
    let (rule_host, host) = (rule_host.to_ascii_lowercase(), host.to_ascii_lowercase());
    rule_host == host || rule_host.strip_prefix('*').is_some_and(|domain| host.ends_with(domain))
}

/// A literal URL as the text of a pattern or of its target, in which `:name` would be a capture.
pub fn escape_colons(url: &str) -> String {
    let origin = match split_host(url) {
        Some((_, rest)) => url.len() - rest.len(),
        None if is_address(url) => url.find(':').map_or(0, |colon| colon + 1),
        None => 0,
    };
    let mut escaped = url[..origin].to_owned();
    for (index, piece) in url[origin..].split(':').enumerate() {
        let starts_name = piece.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        escaped.extend([
            if index == 0 {
                ""
            } else if starts_name {
                "%3A"
            } else {
                ":"
            },
            piece,
        ]);
    }
    escaped
}

/// A pattern that matches only the literal `url`.
pub fn literal_pattern(url: &str) -> String {
    escape_colons(url).replace('*', "%2A")
}

/// `url` with `tail` as one more segment of its path.
pub fn with_tail(url: &str, tail: &str) -> String {
    let (path, ending) = split_path(url);
    format!("{}/{tail}{ending}", path.trim_end_matches('/'))
}
