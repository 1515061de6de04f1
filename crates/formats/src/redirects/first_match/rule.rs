//! One rule of a file, and URLs that stand for all that it matches.

use docpath_core::rows::{Finding, MatchKind, RedirectRow};
use docpath_routing::pattern::Captures;
use docpath_routing::query::Query;
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

use crate::redirects::matcher::Matcher;
use crate::redirects::regex::facts::{self, UNNAMED};
use crate::redirects::url::{encode_path, host_covers, parts};
use crate::report::quoted;

/// A finding, and its line.
pub type Warning = (u64, Finding<RedirectRow>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Redirect,
    /// It is not imported, but the engine stops at it.
    Block,
    /// It is not imported, and plays no further part.
    Dropped,
}

pub struct Rule {
    pub line: u64,
    pub row: RedirectRow,
    pub as_prefix: Option<RedirectRow>,
    pub matcher: Matcher,
    pub role: Role,
    pub stage: usize,
}

#[derive(Debug, Clone)]
pub struct Request {
    pub host: Option<String>,
    pub path: String,
    pub query: Query,
}

impl Rule {
    pub fn is_live(&self) -> bool {
        self.role == Role::Redirect && self.row.enabled
    }

    /// A warning whose text is `verb`, the rule, and `rest`.
    pub fn warning(&self, skipped: u64, verb: &str, rest: &str) -> Warning {
        // A regex that was made for a prefix is not what the file says.
        let named =
            self.as_prefix.as_ref().filter(|_| self.row.kind == Some(MatchKind::Regex)).unwrap_or(&self.row);
        let from = &format!("{}{}", named.host.as_deref().unwrap_or_default(), named.from);
        (
            self.line,
            Finding::LeftOut { skipped, message: format!("{verb}the rule for {}{rest}", quoted(from)) },
        )
    }

    pub fn skips(&self, request: &Request) -> bool {
        let applies_on = |host: &str| self.row.host.as_deref().is_some_and(|own| host_covers(own, host));
        self.matcher.template.as_ref().is_some_and(|template| template.skips(&request.path, applies_on))
    }

    /// Its captures and the query left over, if it takes `request`, whose host is not looked at.
    pub fn takes(&self, request: &Request) -> Option<(Captures, Query)> {
        self.matcher.source.matches(&request.path, &request.query).filter(|_| !self.skips(request))
    }

    /// A request that it probably takes.
    pub fn example(&self) -> Request {
        self.example_with(&UNNAMED.to_string())
    }

    /// The text that all its paths start with.
    pub fn stem(&self) -> String {
        let stem = facts::parse(&self.matcher.source.path_regex()).map(|regex| facts::stem(&regex));
        stem.filter(|stem| stem.starts_with('/')).unwrap_or_else(|| "/".to_owned())
    }

    /// A request for each of its paths, if they are few.
    pub fn all_paths(&self) -> Option<Vec<Request>> {
        if self.row.match_kind() == MatchKind::Exact {
            return Some(vec![self.example()]);
        }
        let regex = facts::parse(&self.matcher.source.path_regex());
        let regex = regex.filter(|it| facts::is_start_anchored(it) && facts::is_end_anchored(it))?;
        let (paths, example) = (facts::spellings(&regex, &|_| None)?, self.example());
        Some(paths.iter().map(|path| Request { path: encode_path(path), ..example.clone() }).collect())
    }

    /// Requests such that a rule with plain wildcards that takes them all takes all of this one's.
    pub fn extremes(&self) -> Vec<Request> {
        let fillers =
            [String::new(), UNNAMED.into(), format!("{UNNAMED}/").repeat(40) + &UNNAMED.to_string()];
        match self.row.match_kind() {
            MatchKind::Regex => {
                let (stem, example) = (self.stem(), self.example());
                fillers
                    .map(|filler| Request {
                        path: encode_path(&format!("{stem}{filler}")),
                        ..example.clone()
                    })
                    .into()
            }
            _ => fillers.map(|filler| self.example_with(&filler)).into(),
        }
    }

    fn example_with(&self, filler: &str) -> Request {
        let (source, host) = (&self.matcher.source, self.row.host.clone());
        if self.row.match_kind() == MatchKind::Exact {
            let (path, query, _) = parts(&self.row.from);
            return Request { host, path: path.to_owned(), query: Query::parse(query) };
        }
        let example =
            |regex: &str| facts::parse(regex).map(|it| facts::example(&it, filler)).unwrap_or_default();
        let encode = |bytes: &[u8]| percent_encode(bytes, NON_ALPHANUMERIC).to_string();
        let pairs = source.query_keys().zip(source.value_regexes());
        let query: String = pairs
            .map(|(key, value)| format!("{}={}&", encode(key), encode(example(value).as_bytes())))
            .collect();
        let path = format!("/{}", encode_path(example(&source.path_regex()).trim_start_matches('/')));
        Request { host, path, query: Query::parse(&query) }
    }
}
