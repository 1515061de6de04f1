//! Resolving a URL without the part of its query that no rule looks at, such as a tracking id.

use std::borrow::Cow;

use docpath_core::limits::URL_BYTES;
use foldhash::HashSet;

use crate::query::Query;
use crate::rules::RuleIndex;

/// A URL with only those query keys that some rule names.
///
/// It has the verdict of the whole URL, except that a redirect may take the other pairs along.
#[derive(Debug)]
pub struct TrimmedUrl<'a> {
    url: Cow<'a, str>,
    /// The query as it was sent, if some of it was left out.
    whole_query: Option<&'a str>,
}

/// A URL's text before its query, its query, and its fragment with the `#`.
fn split(url: &str) -> (&str, &str, &str) {
    let (rest, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
    let (start, query) = rest.split_once('?').unwrap_or((rest, ""));
    (start, query, fragment)
}

impl<'a> TrimmedUrl<'a> {
    /// `url` as it is.
    pub fn whole(url: &'a str) -> Self {
        Self { url: url.into(), whole_query: None }
    }

    /// `url` without the pairs that none of `rules` names.
    pub fn new(url: &'a str, rules: &RuleIndex) -> Self {
        let (start, query, _) = split(url);
        // Some redirects keep an empty pair and others do not, and a URL past the limit has no verdict.
        if query.split('&').any(str::is_empty) || url.len() > URL_BYTES {
            return Self::whole(url);
        }
        let mut url = Cow::Borrowed(start);
        for pair in query.split('&').filter(|pair| rules.names_key_of(pair)) {
            let mark = if url.len() == start.len() { "?" } else { "&" };
            url.to_mut().extend([mark, pair]);
        }
        Self { url, whole_query: Some(query) }
    }

    /// The URL to resolve.
    pub fn as_str(&self) -> &str {
        &self.url
    }

    /// Where the whole URL leads, if it may differ from the `location` that the trimmed one leads to.
    ///
    /// `written_pairs` is that of the trimmed URL's [`Resolution`](super::Resolution).
    pub fn relocate(&self, location: &str, written_pairs: usize) -> Option<String> {
        let (sent, named) = (Query::parse(self.whole_query?), Query::parse(split(&self.url).1));
        let (start, query, fragment) = split(location);
        let query = Query::parse(query);
        let (written, carried) = query.pairs().split_at_checked(written_pairs)?;
        let (named, carried) = (HashSet::from_iter(named.pairs()), HashSet::from_iter(carried));
        // A named pair is carried only if no rule has used it up.
        let left = sent.pairs().iter().filter(|pair| !named.contains(pair) || carried.contains(pair));
        let query = written.iter().cloned().collect::<Query>().merged_with(&left.cloned().collect());
        Some(format!("{start}{}{query}{fragment}", if query.is_empty() { "" } else { "?" }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::RuleSummary;

    fn trim(url: &str) -> TrimmedUrl<'_> {
        let summary = RuleSummary { query_keys: vec!["id".into(), "p".into()], ..RuleSummary::default() };
        TrimmedUrl::new(url, &RuleIndex::new(summary, None))
    }

    #[test]
    fn only_named_keys_stay() {
        assert_eq!(trim("/a?fbclid=1#top").as_str(), "/a");
        assert_eq!(trim("https://a.org/?x&%69d=7&y=1&p").as_str(), "https://a.org/?%69d=7&p");
        for url in ["/a", "/a#b?c", "/a?x&&y"] {
            assert_eq!((trim(url).as_str(), trim(url).relocate("/b", 0)), (url, None));
        }
    }

    #[test]
    fn the_rest_follows_the_targets_pairs_in_the_order_in_which_it_was_sent() {
        let relocate = |url, location, written| trim(url).relocate(location, written).unwrap();
        assert_eq!(relocate("/a?x=ö", "/b#top", 0), "/b?x=%C3%B6#top");
        assert_eq!(relocate("/a?x=1&id=7&p=2&utm=a&y", "/b?utm=b&p=2", 1), "/b?utm=b&x=1&p=2&y");
        assert_eq!(relocate("/a?id=7", "/b", 0), "/b");
    }
}
