//! Redirects as `location` blocks, to include in an nginx `server`.
//!
//! A `map` would be smaller, but it ignores case, so a redirect that only corrects case would
//! loop. It also needs its hash sizes tuned to the file.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::io::{self, Write};

use docpath_core::rows::RedirectRow;
use percent_encoding::{AsciiSet, percent_decode_str, utf8_percent_encode};

use super::write::{UNSAFE, split_path, status_of};

pub const HEADER: &str = "# Redirects exported by docpath. Include this file in a server block.\n";
/// nginx has no escape for `$` in a value.
const UNSAFE_IN_VALUE: &AsciiSet = &UNSAFE.add(b'$');
/// nginx before 1.23.4 keeps the length of a location's name in one byte.
const NAME_BYTES: usize = 255;
/// nginx refuses a parameter that does not fit its buffer of 4096 bytes.
const PARAMETER_BYTES: usize = 4000;

/// Remembers what it has written, because a repeated location keeps nginx from starting.
#[derive(Default)]
pub struct Locations(HashSet<u64>);

impl Locations {
    pub fn write(&mut self, out: &mut impl Write, row: &RedirectRow) -> io::Result<()> {
        let segments = segments(&row.from);
        if !self.0.insert(self.0.hasher().hash_one((&segments, row.prefix))) {
            return Ok(());
        }
        let path: Vec<u8> = segments.iter().flat_map(|s| [b"/", &s[..]].concat()).collect();
        let to = row.to.as_ref().map(|to| utf8_percent_encode(to, UNSAFE_IN_VALUE).to_string());
        let matchers = matchers(&path, row.prefix);
        let longest = matchers.iter().map(Vec::len).chain(to.as_ref().map(String::len)).max();
        if longest > Some(PARAMETER_BYTES) || path.contains(&0) {
            let from = utf8_percent_encode(&row.from, UNSAFE).to_string();
            return writeln!(out, "# Left out, as nginx cannot hold it: {from:.1000}");
        }
        let status = status_of(row);
        let body = match to {
            None => format!("return {status};"),
            Some(to) if row.prefix => redirect_below(segments.len(), status, &to),
            Some(to) => format!("absolute_redirect off; {}", redirect(status, &to)),
        };
        matchers.iter().try_for_each(|matcher| {
            out.write_all(b"location ")?;
            out.write_all(matcher)?;
            writeln!(out, " {{ {body} }}")
        })
    }
}

/// The segments of `url` as nginx sees them: decoded once, with repeated slashes merged.
fn segments(url: &str) -> Vec<Vec<u8>> {
    let decoded: Vec<u8> = percent_decode_str(url).collect();
    decoded.split(|&byte| byte == b'/').filter(|s| !s.is_empty()).map(<[u8]>::to_vec).collect()
}

/// What stands between `location` and each block that `path` needs.
fn matchers(path: &[u8], prefix: bool) -> Vec<Vec<u8>> {
    let exact = |ending: &[u8]| [b"= ", &quoted(&[path, ending].concat())[..]].concat();
    let pattern = |ending: &[u8]| [b"~ ", &quoted(&[b"^", &literal(path)[..], ending].concat())[..]].concat();
    match path.len() {
        _ if prefix => vec![pattern(br"(?:/|\z)")],
        0 => vec![exact(b"/")],
        1..NAME_BYTES => vec![exact(b""), exact(b"/")],
        _ => vec![pattern(br"/?\z")],
    }
}

/// `text` as a regular expression that matches only itself.
fn literal(text: &[u8]) -> Vec<u8> {
    escaped(text, br"\^$.|?*+()[]{}")
}

/// `text` as one parameter. Inside quotes, only a quote and a backslash mean anything.
fn quoted(text: &[u8]) -> Vec<u8> {
    [b"\"", &escaped(text, br#"\""#)[..], b"\""].concat()
}

fn escaped(text: &[u8], special: &[u8]) -> Vec<u8> {
    let escape = |byte: &u8| special.contains(byte).then_some(b'\\').into_iter().chain([*byte]);
    text.iter().flat_map(escape).collect()
}

/// Answers with `to`, with the request's query after its own and before its fragment.
fn redirect(status: u16, to: &str) -> String {
    let (url, fragment) = to.split_at(to.find('#').unwrap_or(to.len()));
    if url.contains('?') {
        format!(r#"if ($is_args) {{ return {status} "{url}&$args{fragment}"; }} return {status} "{to}";"#)
    } else {
        format!(r#"return {status} "{url}$is_args$args{fragment}";"#)
    }
}

/// Appends what follows the first `depth` segments of the request to `to`.
///
/// It comes from `$request_uri`, which is still encoded: a decoded line break would end the header.
/// It never starts with a slash or a backslash, which after a `to` of `/` would name another host.
fn redirect_below(depth: usize, status: u16, to: &str) -> String {
    let (path, ending) = split_path(to);
    let base = path.trim_end_matches('/');
    let rest = r"/+(?<docpath_rest>[^/?\x5c](?:[^?]*[^/?])?)";
    format!(
        r#"absolute_redirect off; set $docpath_to "{path}"; if ($request_uri ~ "^(?:/+[^/?]++){{{depth}}}{rest}") {{ set $docpath_to "{base}/$docpath_rest"; }} {}"#,
        redirect(status, &format!("${{docpath_to}}{ending}"))
    )
}
