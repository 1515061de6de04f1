//! Entity tags, and the conditions that name them.
//!
//! A document's tag is `"{revision}-{hash}"`. The hash tells its locales and versions apart for
//! `If-None-Match`. `If-Match` looks only at the revision, so that any read can guard any write.

use std::hash::BuildHasher;

use axum::http::header::{IF_MATCH, IF_NONE_MATCH};
use axum::http::{HeaderMap, HeaderName};
use docpath_lifecycle::model::edit::Precondition;
use foldhash::quality::FixedState;

/// The tag of `content`, which shows one document if there is a `revision`.
pub fn of(content: &[u8], revision: Option<i64>) -> String {
    let hash = FixedState::default().hash_one(content);
    match revision {
        Some(revision) => format!("\"{revision}-{hash:x}\""),
        None => format!("\"{hash:x}\""),
    }
}

/// Whether `If-None-Match` says that the caller has the answer with this tag.
pub fn is_known(headers: &HeaderMap, tag: &[u8]) -> bool {
    let opaque = tag.strip_prefix(b"W/").unwrap_or(tag);
    listed(headers, IF_NONE_MATCH)
        .any(|known| known == "*" || known.trim_start_matches("W/").as_bytes() == opaque)
}

/// What `If-Match` demands. A tag that a compressing proxy has made weak counts, and a foreign one does not.
pub fn precondition(headers: &HeaderMap) -> Precondition {
    if !headers.contains_key(IF_MATCH) {
        Precondition::None
    } else if listed(headers, IF_MATCH).any(|tag| tag == "*") {
        Precondition::Exists
    } else {
        Precondition::Revisions(listed(headers, IF_MATCH).filter_map(revision).collect())
    }
}

fn revision(tag: &str) -> Option<i64> {
    tag.trim_start_matches("W/").strip_prefix('"')?.strip_suffix('"')?.split_once('-')?.0.parse().ok()
}

fn listed(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(name: HeaderName, value: &str) -> HeaderMap {
        HeaderMap::from_iter([(name, value.parse().unwrap())])
    }

    #[test]
    fn if_match_reads_the_revisions_of_strong_and_weak_tags() {
        let list = format!(r#"{}, W/"8-ab", "ab", 9-ab"#, of(b"x", Some(7)));
        assert!(
            matches!(precondition(&headers(IF_MATCH, &list)), Precondition::Revisions(found) if found == [7, 8])
        );
        assert!(
            matches!(precondition(&headers(IF_MATCH, "")), Precondition::Revisions(found) if found.is_empty())
        );
    }

    #[test]
    fn if_none_match_compares_weakly() {
        let known = headers(IF_NONE_MATCH, r#""1-aa", W/"2-bb""#);
        assert!(is_known(&known, br#""2-bb""#) && is_known(&known, br#"W/"1-aa""#));
        assert!(!is_known(&known, br#""2-aa""#));
    }
}
