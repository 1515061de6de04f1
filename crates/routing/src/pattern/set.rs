//! Many sources, of which a URL tries only the few that can match.

use super::captures::Captures;
use super::decoded::RequestPath;
use super::literal_index::LiteralIndex;
use super::segments::Splat;
use super::source::Source;
use super::trie::Trie;
use crate::query::Query;

/// An ordered list of sources, each with a value.
#[derive(Debug)]
pub struct PatternSet<T> {
    rules: Vec<(Source, T)>,
    /// Patterns that their segments alone decide.
    trie: Trie,
    /// Regexes, and patterns with a query or with a `*` inside them.
    index: LiteralIndex,
}

impl<T> PatternSet<T> {
    /// Indexes `rules`, without compiling any of them again.
    pub fn new(rules: impl IntoIterator<Item = (Source, T)>) -> Self {
        let rules: Vec<_> = rules.into_iter().collect();
        let (mut trie, mut others) = (Trie::new(), Vec::new());
        for (number, (source, _)) in rules.iter().enumerate() {
            match source.segments().filter(|_| source.query_len() == 0) {
                Some(pattern) if pattern.splat.as_ref().is_none_or(Splat::is_subtree) => {
                    trie.insert(pattern, number)
                }
                _ => others.push((number, source.required())),
            }
        }
        let index = LiteralIndex::new(&others);
        Self { rules, trie, index }
    }

    /// The number of rules.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Whether it has no rules.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// Each rule that matches, in the order of the list, with its captures and the query left over.
    ///
    /// `raw_path` is the path as it was sent. A rule is tried only when the next item is asked for.
    pub fn matches<'s, 'u>(
        &'s self,
        raw_path: &'u str,
        query: &'u Query,
    ) -> impl Iterator<Item = (&'s T, Captures, Query)> {
        let path = RequestPath::new(raw_path);
        self.candidates(&path, query).into_iter().filter_map(move |number| {
            let (source, value) = &self.rules[number];
            let (captures, left) = source.matches_decoded(&path, query)?;
            Some((value, captures, left))
        })
    }

    fn candidates(&self, path: &RequestPath<'_>, query: &Query) -> Vec<usize> {
        let mut found = Vec::new();
        self.trie.find(&path.segmented.text, &mut found);
        self.index.find(path, query, &mut found);
        found.sort_unstable();
        found.dedup();
        found
    }
}

impl<T> Default for PatternSet<T> {
    fn default() -> Self {
        Self::new([])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::source::Syntax;

    fn set(sources: impl IntoIterator<Item = String>) -> PatternSet<usize> {
        let syntax = |from: &str| if from.starts_with('/') { Syntax::Pattern } else { Syntax::Regex };
        PatternSet::new(sources.into_iter().map(|from| Source::parse(syntax(&from), &from).unwrap()).zip(0..))
    }

    #[test]
    fn matches_come_in_the_order_of_the_list() {
        let rules =
            set(["/a/:b?x=1", ".", "/z/*", "/*", "(?i)^/A/", "/a/b", "/a*", "/:a/b"].map(String::from));
        let query = Query::parse("x=1");
        let found: Vec<_> = rules.matches("/a/b", &query).map(|(number, ..)| *number).collect();
        assert_eq!(found, [0, 1, 3, 4, 5, 6, 7]);
    }

    #[test]
    fn a_url_tries_one_of_many_similar_rules() {
        for (from, path, query) in [
            ("/:lang/sN/*", "/en/s77/a", ""),
            ("/docs/pN-*", "/docs/p77-a", ""),
            ("/i.php?page=N&id=:id", "/i.php", "id=1&page=77"),
            (r"(?i)^/docs/([^/]+)/pageN\.html$", "/docs/a/PAGE77.html", ""),
            ("^/(aNx|bNx)/", "/b77x/", ""),
            (r"^/i\.php$ ?page=N", "/i.php", "page=77"),
        ] {
            let rules = set((0..200).map(|number| from.replace('N', &number.to_string())));
            assert_eq!(rules.candidates(&RequestPath::new(path), &Query::parse(query)), [77], "{from}");
        }
    }
}
