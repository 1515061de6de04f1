//! Which patterns can be prefix rules, which follow their documents and have no limit in number.

use std::collections::{BTreeSet, HashSet};

use percent_encoding::percent_decode_str;

use super::rule::Rule;
use crate::redirects::matcher::{Matcher, skipped_paths};

/// Puts each rule's prefix form in its place, unless a later pattern could take some of its URLs.
pub fn use_where_safe(rules: &mut [Rule]) {
    let (mut later_stems, mut later_prefixes) = (BTreeSet::new(), HashSet::new());
    for rule in rules.iter_mut().rev() {
        let is_live = rule.is_live();
        let prefix = rule.as_prefix.take().filter(|prefix| {
            let path =
                percent_decode_str(prefix.from.trim_end_matches('/')).decode_utf8_lossy().to_lowercase();
            let is_plain = Matcher::of(prefix).is_ok_and(|matcher| skipped_paths(prefix, &matcher).is_none());
            is_plain
                && (!is_live
                    || !overlaps(&later_stems, &path) && later_prefixes.insert((prefix.host.clone(), path)))
        });
        match prefix {
            Some(mut prefix) => {
                prefix.enabled = rule.row.enabled;
                rule.row = prefix;
            }
            None if is_live && rule.row.kind.is_some() => {
                later_stems.insert(rule.stem().to_lowercase());
            }
            None => {}
        }
    }
}

/// Whether a path that starts with one of `stems` can be `path`, or lie below it.
fn overlaps(stems: &BTreeSet<String>, path: &str) -> bool {
    let below = format!("{path}/");
    below.char_indices().any(|(end, _)| stems.contains(&below[..end]))
        || stems.range(below.clone()..).next().is_some_and(|stem| stem.starts_with(&below))
}
