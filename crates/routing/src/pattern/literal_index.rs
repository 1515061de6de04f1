//! Finds the rules whose rarest literal a URL holds.
//!
//! A prefix alone would not do: many regexes share one, as those that start `^/docs/([^/]+)/` do.

use std::cmp::Reverse;

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use foldhash::HashMap;

use super::decoded::RequestPath;
use super::literals::{self, AnyOf};
use crate::query::Query;

#[derive(Debug)]
pub struct LiteralIndex {
    searcher: Option<AhoCorasick>,
    /// The rules to try for each of the searcher's texts.
    rules: Vec<Vec<usize>>,
    /// The rules to try for every URL.
    unfiltered: Vec<usize>,
}

impl LiteralIndex {
    /// Indexes each rule by one of the things that it requires.
    pub fn new(rules: &[(usize, &[AnyOf])]) -> Self {
        let mut uses: HashMap<&str, usize> = HashMap::default();
        for text in rules.iter().flat_map(|(_, required)| required.iter().flatten()) {
            *uses.entry(text).or_default() += 1;
        }
        let rarity = |texts: &&AnyOf| {
            let shared: usize = texts.iter().filter_map(|text| uses.get(text.as_str())).sum();
            (shared, Reverse(literals::shortest(texts)))
        };
        let mut by_text: HashMap<&str, Vec<usize>> = HashMap::default();
        let mut unfiltered = Vec::new();
        for (rule, required) in rules {
            match required.iter().min_by_key(rarity) {
                Some(texts) => texts.iter().for_each(|text| by_text.entry(text).or_default().push(*rule)),
                None => unfiltered.push(*rule),
            }
        }
        let (texts, rules): (Vec<_>, Vec<_>) = by_text.into_iter().unzip();
        let mut builder = AhoCorasick::builder();
        builder.kind(Some(AhoCorasickKind::ContiguousNFA)).prefilter(false);
        let searcher = builder.build(&texts).ok().filter(|_| !texts.is_empty());
        if searcher.is_none() {
            unfiltered.extend(rules.iter().flatten());
        }
        Self { searcher, rules, unfiltered }
    }

    /// Adds the rules that may match to `found`.
    pub fn find(&self, path: &RequestPath<'_>, query: &Query, found: &mut Vec<usize>) {
        found.extend(&self.unfiltered);
        let Some(searcher) = &self.searcher else { return };
        let haystack = literals::haystack(path, query);
        let mut texts: Vec<_> = searcher.find_overlapping_iter(&haystack).map(|hit| hit.pattern()).collect();
        texts.sort_unstable();
        texts.dedup();
        found.extend(texts.iter().flat_map(|text| &self.rules[text.as_usize()]));
    }
}
