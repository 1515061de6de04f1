//! A rule's `from`, parsed.

use std::sync::Arc;

use docpath_core::limits::{MAX_COMPILED_REGEX_BYTES, MAX_PATTERN_BYTES, MAX_QUERY_CONDITIONS};

use super::captures::Captures;
use super::condition::{self, Condition};
use super::decoded::RequestPath;
use super::error::PatternError;
use super::expression::{self, Expression};
use super::literals::{self, AnyOf};
use super::segments::{Names, Segments};
use crate::query::Query;

/// How a source is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Syntax {
    /// A percent-encoded path in which `:name` is one whole segment and one `*` is any text, then
    /// perhaps a query whose values may be `:name`. A trailing slash plays no part, `/a/*` also
    /// matches `/a`, and `%2F` does not end a segment.
    Pattern,
    /// A regex that is searched for in the decoded path, with its leading and trailing slash.
    ///
    /// Conditions on the query may follow after a space and a `?`, as in
    /// `^/index\.php$ ?view=post&id=(\d+)`. Each value is a regex for a whole decoded value, in
    /// which `&` is written `\x26`. Groups are numbered from left to right through the whole text.
    Regex,
}

impl Syntax {
    /// The part of `from` that is about the path, and the part that is about the query.
    pub fn split(self, from: &str) -> (&str, Option<&str>) {
        let starts_pair = |rest: &str| {
            let after_key = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.~%+[]".contains(c));
            after_key.len() < rest.len() && after_key.starts_with('=')
        };
        let parts = match self {
            Self::Pattern => from.split_once('?'),
            Self::Regex => {
                let mut splits = from.match_indices(" ?").map(|(at, _)| (&from[..at], &from[at + 2..]));
                splits.find(|(_, rest)| starts_pair(rest))
            }
        };
        parts.map_or((from, None), |(path, query)| (path, Some(query)))
    }
}

/// The URLs that a pattern or regex rule is for. Cloning it is cheap.
#[derive(Debug, Clone)]
pub struct Source(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    path: PathMatcher,
    conditions: Vec<Condition>,
    names: Names,
    required: Vec<AnyOf>,
}

#[derive(Debug)]
enum PathMatcher {
    Segments(Segments),
    Regex(Expression, Box<str>),
}

impl Source {
    /// Reads a rule's `from`, which has no scheme or host.
    pub fn parse(syntax: Syntax, from: &str) -> Result<Self, PatternError> {
        PatternError::check_text(from, MAX_PATTERN_BYTES)?;
        let (path, query) = syntax.split(from);
        let pairs = condition::written(from, from.len() - query.map_or(0, str::len));
        if let Some(extra) = pairs.get(MAX_QUERY_CONDITIONS) {
            let reason = format!("the query has more than the limit of {MAX_QUERY_CONDITIONS} pairs");
            return Err(PatternError::at(from, extra.offset, reason));
        }
        let max_bytes = MAX_COMPILED_REGEX_BYTES / (1 + pairs.len());
        let mut names = Names::default();
        let (path, mut required) = match syntax {
            Syntax::Pattern => {
                if let Some(offset) = from.find('#') {
                    return Err(PatternError::at(from, offset, "browsers never send a fragment"));
                }
                let segments = Segments::parse(path, &mut names)?;
                let runs = segments.literal_runs();
                let required = runs.iter().filter(|run| !run.is_empty()).map(|run| literals::of_text(run));
                (PathMatcher::Segments(segments), required.collect())
            }
            Syntax::Regex if path.is_empty() => return Err(PatternError::at(from, 0, "the regex is empty")),
            Syntax::Regex => {
                let parsed = expression::parse(path, from, 0)?;
                let regex = Expression::compile(&parsed, max_bytes)
                    .map_err(|reason| PatternError::at(from, 0, reason))?;
                regex.names().try_for_each(|name| names.add(name, from, 0))?;
                (PathMatcher::Regex(regex, path.into()), literals::of_regex(&parsed, None))
            }
        };
        let conditions = pairs.iter().map(|pair| match syntax {
            Syntax::Pattern => pair.as_pattern(&mut names, &mut required),
            Syntax::Regex => pair.as_regex(max_bytes, &mut names, &mut required),
        });
        let conditions = conditions.collect::<Result<_, _>>()?;
        Ok(Self(Arc::new(Compiled { path, conditions, names, required })))
    }

    /// How it is written.
    pub fn syntax(&self) -> Syntax {
        if self.segments().is_some() { Syntax::Pattern } else { Syntax::Regex }
    }

    /// The memory that its regexes take, to hold the sum for many rules to a limit.
    pub fn compiled_bytes(&self) -> usize {
        let path = if let PathMatcher::Regex(regex, _) = &self.0.path { regex.compiled_bytes() } else { 0 };
        path + self.0.conditions.iter().map(Condition::compiled_bytes).sum::<usize>()
    }

    /// How many pairs it asks of a request's query.
    pub fn query_len(&self) -> usize {
        self.0.conditions.len()
    }

    /// The decoded key of each pair that it asks for.
    pub fn query_keys(&self) -> impl Iterator<Item = &[u8]> {
        self.0.conditions.iter().map(Condition::key)
    }

    /// A regex for the decoded paths that it matches, for writing it in another syntax.
    ///
    /// A pattern's captures are its groups, in order.
    pub fn path_regex(&self) -> String {
        match &self.0.path {
            PathMatcher::Segments(segments) => segments.to_regex(),
            PathMatcher::Regex(_, text) => text.to_string(),
        }
    }

    /// Likewise a regex for the whole decoded value of each of [`Self::query_keys`].
    pub fn value_regexes(&self) -> impl Iterator<Item = &str> {
        self.0.conditions.iter().map(Condition::regex)
    }

    /// The captures and the query that is left over, if a path as it was sent and its query match.
    pub fn matches(&self, raw_path: &str, query: &Query) -> Option<(Captures, Query)> {
        self.matches_decoded(&RequestPath::new(raw_path), query)
    }

    pub(super) fn matches_decoded(&self, path: &RequestPath<'_>, query: &Query) -> Option<(Captures, Query)> {
        let mut captures = match &self.0.path {
            PathMatcher::Segments(segments) => segments.captures(&path.segmented)?,
            PathMatcher::Regex(regex, _) => regex.captures(path.flat())?,
        };
        let used = self.0.conditions.iter().map(|condition| condition.find(query, &mut captures));
        let left = query.without_pairs(used.collect::<Option<Vec<_>>>()?);
        Some((Captures(captures), left))
    }

    pub(super) fn segments(&self) -> Option<&Segments> {
        match &self.0.path {
            PathMatcher::Segments(segments) => Some(segments),
            PathMatcher::Regex(..) => None,
        }
    }

    pub(super) fn names(&self) -> &Names {
        &self.0.names
    }

    pub(super) fn required(&self) -> &[AnyOf] {
        &self.0.required
    }
}

#[cfg(test)]
mod tests {
    use super::Syntax::{Pattern, Regex};
    use super::*;

    /// The captures with `|` between them, then the query that is left.
    fn found(syntax: Syntax, from: &str, url: &str) -> Option<String> {
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let (captures, left) = Source::parse(syntax, from).unwrap().matches(path, &Query::parse(query))?;
        let texts: Vec<_> = captures.0.iter().map(|capture| String::from_utf8_lossy(&capture.sent)).collect();
        Some(format!("{}?{left}", texts.join("|")))
    }

    #[test]
    fn patterns_match_segments_and_any_text() {
        for (from, url, expected) in [
            ("/news/:year/:slug", "/news/2019/a%2Fb/", Some("2019|a%2Fb?")),
            ("/news/:year/:slug", "/news/2019", None),
            ("/news/:year/", "/news/2019/a", None),
            ("/a/*", "/a", Some("?")),
            ("/a/*", "/a/b/c/?x", Some("b/c/?x")),
            ("/a/*", "/ab", None),
            ("/a/*", "a/b", None),
            ("/a/*", "/A/b", None),
            ("/a*", "/ab/c", Some("b/c?")),
            ("/a_*.md", "/a_b/c.md/", Some("b/c?")),
            ("/ab*ba", "/aba", None),
            ("/a/*/:last", "/a/b/c/d", Some("b/c|d?")),
            ("/a/*/z", "/a/z", None),
            ("/v:x/%3Ahover", "/v:x/:hover", Some("?")),
            ("/köln/*", "/ko%cc%88ln/%F3", Some("%F3?")),
            ("/Jam%F3n/:a", "/Jam%f3n/b", Some("b?")),
            ("/item?id=:id&v=a+b", "/item?x=1&v=a%20b&id=7", Some("7?x=1")),
            ("/item?id=:id", "/item?id=", None),
        ] {
            assert_eq!(found(Pattern, from, url).as_deref(), expected, "{from} on {url}");
        }
    }

    #[test]
    fn regexes_see_the_decoded_path_and_capture_what_was_sent() {
        for (from, url, expected) in [
            ("^/ö/(.*)$", "/%C3%B6/a%2Fb%F3", Some("/%C3%B6/a%2Fb%F3|a%2Fb%F3?")),
            ("b(c)?", "/abd", Some("b|?")),
            ("^/a$", "/A", None),
            ("(?i)^/a$", "/A", Some("/A?")),
            ("^/a ?b$", "/a%20b", Some("/a%20b?")),
            (r"^/(i)\.php$ ?v=post&id=(\d+)", "/i.php?id=12&x&v=post", Some("/i.php|i|12?x")),
            (r"^/i\.php$ ?id=(\d+)", "/i.php?id=12a", None),
        ] {
            assert_eq!(found(Regex, from, url).as_deref(), expected, "{from} on {url}");
        }
    }

    #[test]
    fn a_regex_that_would_backtrack_ends_on_a_long_path() {
        let path = format!("/{}", "a".repeat(8000));
        assert_eq!(found(Regex, r"^/(\w+)+b", &path), None);
        assert!(found(Regex, r"^/(\w+)+b", &format!("{path}b")).is_some());
    }

    #[test]
    fn a_mistake_is_refused_with_its_place() {
        for (syntax, from, position) in [
            (Pattern, "a/*", 1),
            (Pattern, "/ö/*/*", 6),
            (Pattern, "/:a/:a", 5),
            (Pattern, "/:slug.html", 7),
            (Pattern, "/:id?id=:id", 9),
            (Pattern, "/a/../*", 4),
            (Regex, "^/ö(a", 4),
            (Regex, "^/(?!a)", 3),
            (Regex, "^/a ?id=[", 9),
            (Regex, r"(\w{100}){100}", 1),
            (Regex, &"a".repeat(MAX_PATTERN_BYTES + 1), MAX_PATTERN_BYTES + 1),
        ] {
            assert_eq!(Source::parse(syntax, from).unwrap_err().position, position, "{from}");
        }
    }
}
