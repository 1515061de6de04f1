//! Regexes that find a person's text in URLs and notes, in any case and with or without escapes.
//!
//! They are matched against `lower(text COLLATE "C")`, which folds ASCII alone.

use std::collections::BTreeSet;

use docpath_lifecycle::store::UrlSearch;

/// Matches a text of several lines if one has a part of the search, or is its whole URL.
pub(super) fn regex(search: &UrlSearch) -> String {
    let part = search.part.as_deref().map(|part| match part.strip_suffix('/') {
        // Keys are stored without a slash at their end.
        Some(start) if !start.is_empty() => format!("{}(?:/|$)", spellings(start)),
        _ => spellings(part),
    });
    let whole = search
        .path
        .as_deref()
        .map(|path| format!("^(?:https?://[^/]*)?{}/?(?:$|[?#])", spellings(path.trim_end_matches('/'))));
    let branches = Vec::from_iter(part.into_iter().chain(whole));
    // The look-ahead matches nothing.
    format!("(?n){}", if branches.is_empty() { "(?=a)b".to_owned() } else { branches.join("|") })
}

fn spellings(text: &str) -> String {
    let literal = |c: char| format!("\\U{:08x}", u32::from(c));
    let escaped = |c: char| String::from_iter(c.to_string().bytes().map(|byte| format!("%{byte:02x}")));
    let mut regex = String::new();
    for c in text.chars() {
        let ways: BTreeSet<_> = match c.is_ascii_alphanumeric() {
            true => BTreeSet::from([literal(c.to_ascii_lowercase())]),
            false => cases(c).flat_map(|c| [literal(c.to_ascii_lowercase()), escaped(c)]).collect(),
        };
        regex.push_str(&format!("(?:{})", Vec::from_iter(ways).join("|")));
    }
    regex
}

fn cases(c: char) -> impl Iterator<Item = char> {
    let upper = c.to_uppercase().next().filter(|_| c.to_uppercase().len() == 1).unwrap_or(c);
    let final_sigma = (upper == 'Σ').then_some('ς');
    [c, upper].into_iter().chain(upper.to_lowercase().next()).chain(final_sigma)
}
