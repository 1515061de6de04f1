//! A rule as lines of Netlify's `_redirects`.

use docpath_core::path::nfc;
use docpath_core::rows::{MatchKind, RedirectRow};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::gap::Written;
use crate::redirects::matcher::{Matcher, as_pattern, skipped_paths};
use crate::redirects::row::status_of;
use crate::redirects::url::parts;

/// What would end a word or a line, or a header.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'\\');
/// Netlify needs a page to show with any status.
const GONE_PAGE: &str = "/404.html";

/// The error is why Netlify cannot express the rule.
pub fn lines(row: &RedirectRow) -> Result<Written, String> {
    check(row)?;
    let (_, from, to) = as_pattern(row);
    // Netlify puts no capture into an exact rule's target, which can stay as it is.
    let to = if row.match_kind() == MatchKind::Exact { row.to.clone() } else { to };
    let to = to.map_or(GONE_PAGE.to_owned(), |to| utf8_percent_encode(&to, UNSAFE).to_string());
    let from = utf8_percent_encode(&nfc(&from), UNSAFE).to_string().replace('#', "%23");
    let (path, query, _) = parts(&from);
    let pairs = query.split('&').filter(|pair| !pair.is_empty());
    let pairs: String =
        pairs.map(|pair| format!(" {pair}{}", if pair.contains('=') { "" } else { "=" })).collect();
    // These beat a page in docpath, and `!` makes them beat a file.
    let force = if row.host.is_some() || !pairs.is_empty() { "!" } else { "" };
    let origins = match &row.host {
        Some(host) => {
            ["https", "http"].map(|it| format!("{it}://{}", utf8_percent_encode(host, UNSAFE))).into()
        }
        None => vec![String::new()],
    };
    // Netlify compares escapes as text, and WordPress writes them in lower case.
    let mut paths = vec![recased(path, str::to_ascii_uppercase), recased(path, str::to_ascii_lowercase)];
    paths.dedup();
    let mut text = String::new();
    for origin in &origins {
        text.extend(
            paths.iter().map(|path| format!("{origin}{path}{pairs} {to} {}{force}\n", status_of(row))),
        );
    }
    let has_own_query = !parts(&to).1.is_empty();
    let difference = match (row.keep_query, has_own_query) {
        _ if row.to.is_none() => None,
        (false, false) => Some("Netlify passes the visitor's query on"),
        (true, true) => Some("Netlify drops the visitor's query where the target has one"),
        (true, false) if !pairs.is_empty() => Some("Netlify does not carry over just the rest of the query"),
        _ => None,
    };
    Ok(Written { text, difference })
}

fn check(row: &RedirectRow) -> Result<(), String> {
    let kind = row.match_kind();
    let after_star = parts(&row.from).0.split_once('*').map_or("", |(_, after)| after);
    let reason = if kind == MatchKind::Regex {
        "Netlify has no regexes"
    } else if row.host.as_deref().is_some_and(|host| host.starts_with('*')) {
        "Netlify has no wildcard for hosts"
    } else if kind == MatchKind::Pattern && !after_star.trim_start_matches('/').is_empty() {
        "Netlify reads a * inside a path differently"
    } else if kind != MatchKind::Exact && skipped_paths(row, &Matcher::of(row)?).is_some() {
        "Netlify would loop, as its target lies below its source"
    } else {
        return Ok(());
    };
    Err(reason.to_owned())
}

/// `path` with the digits of each escape in one case.
fn recased(path: &str, recase: fn(&str) -> String) -> String {
    let mut pieces = path.split('%');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        text.extend(["%", &recase(digits), rest]);
    }
    text
}
