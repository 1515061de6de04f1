//! What a server must know of the rules without asking the database.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use docpath_core::url::Host;
use foldhash::{HashMap, HashSet};

use super::rule::{Rule, host_matches};
use crate::pattern::{Captures, PatternSet, Source, Template};
use crate::query::{Query, decode};

/// What a [`RuleIndex`] is built from.
#[derive(Debug, Clone, Default)]
pub struct RuleSummary {
    /// A number that rises with every change to what is summed up here.
    pub version: i64,
    /// Every pattern and regex, by position.
    pub patterns: Vec<Rule>,
    /// The key of the indexed pair of each other rule with a query, percent-encoded.
    pub query_keys: Vec<String>,
    /// Every `host`.
    pub hosts: Vec<String>,
    /// Every start and end.
    pub times: Vec<DateTime<Utc>>,
}

/// A pattern or a regex, ready to be matched.
#[derive(Debug)]
pub(crate) struct CompiledRule {
    pub rule: Rule,
    pub source: Source,
    pub template: Option<Template>,
}

/// The patterns and regexes, and when an exact rule could come before a document.
pub struct RuleIndex {
    /// The version of its summary.
    pub version: i64,
    patterns: PatternSet<usize>,
    compiled: Vec<Arc<CompiledRule>>,
    query_keys: HashSet<Vec<u8>>,
    exact_hosts: HashSet<String>,
    wildcard_hosts: Vec<String>,
    times: Vec<DateTime<Utc>>,
}

impl RuleIndex {
    /// Compiles the patterns, except those that `earlier` has compiled.
    pub fn new(mut summary: RuleSummary, earlier: Option<&Self>) -> Self {
        let known: HashMap<_, _> =
            earlier.iter().flat_map(|index| &index.compiled).map(|c| (c.rule.id, c)).collect();
        let compile = |rule: Rule| {
            let same_text = |known: &&&Arc<CompiledRule>| {
                (known.rule.kind, &known.rule.from, &known.rule.to) == (rule.kind, &rule.from, &rule.to)
            };
            let (source, template) = match known.get(&rule.id).filter(same_text) {
                Some(known) => (known.source.clone(), known.template.clone()),
                None => {
                    let source = Source::parse(rule.syntax()?, &rule.from).ok()?;
                    let template =
                        rule.to.as_deref().map(|to| Template::parse(to, &source)).transpose().ok()?;
                    (source, template)
                }
            };
            Some(Arc::new(CompiledRule { rule, source, template }))
        };
        let compiled: Vec<_> = summary.patterns.into_iter().filter_map(compile).collect();
        let of_patterns = compiled.iter().flat_map(|rule| rule.source.query_keys()).map(<[u8]>::to_vec);
        let of_others = Query::parse(&summary.query_keys.join("=&"));
        let (wildcard_hosts, exact_hosts): (Vec<_>, Vec<_>) =
            summary.hosts.into_iter().partition(|host| host.starts_with('*'));
        summary.times.sort_unstable();
        Self {
            version: summary.version,
            patterns: PatternSet::new(compiled.iter().map(|rule| rule.source.clone()).zip(0..)),
            query_keys: of_patterns.chain(of_others.pairs().iter().map(|pair| pair.key().to_vec())).collect(),
            exact_hosts: exact_hosts.into_iter().collect(),
            times: summary.times,
            wildcard_hosts,
            compiled,
        }
    }

    /// How many patterns and regexes there are.
    pub fn pattern_count(&self) -> usize {
        self.compiled.len()
    }

    /// The bytes that their regexes have compiled to.
    pub fn compiled_bytes(&self) -> usize {
        self.compiled.iter().map(|compiled| compiled.source.compiled_bytes()).sum()
    }

    /// The position after that of every pattern and regex.
    pub fn next_position(&self) -> i32 {
        self.compiled
            .iter()
            .filter_map(|compiled| compiled.rule.position)
            .max()
            .unwrap_or(0)
            .saturating_add(1)
    }

    /// Whether a rule starts or ends after `since`, and by `now`.
    pub fn changes_between(&self, since: DateTime<Utc>, now: DateTime<Utc>) -> bool {
        self.times.get(self.times.partition_point(|time| *time <= since)).is_some_and(|time| *time <= now)
    }

    /// The pairs of a query string whose key some rule names, each in its canonical spelling.
    pub(crate) fn named_pairs(&self, query: Option<&str>) -> Vec<String> {
        let Some(query) = query.filter(|_| !self.query_keys.is_empty()) else { return Vec::new() };
        query
            .split('&')
            .filter(|pair| self.names_key_of(pair))
            .map(|pair| Query::parse(pair).canonical())
            .collect()
    }

    /// Whether some rule names the key of this pair of a query string.
    pub(crate) fn names_key_of(&self, pair: &str) -> bool {
        let key = || decode(pair.split_once('=').map_or(pair, |(key, _)| key));
        !(self.query_keys.is_empty() || pair.is_empty()) && self.query_keys.contains(&key())
    }

    /// Whether some rule is for this host.
    pub(crate) fn names_host(&self, host: &Host) -> bool {
        [host.as_str(), host.name()].iter().any(|host| self.exact_hosts.contains(*host))
            || self.wildcard_hosts.iter().any(|pattern| host_matches(pattern, host))
    }

    /// The patterns and regexes that match, each with its place in their order.
    pub(crate) fn matches(&self, path: &str, query: &Query) -> Vec<(usize, &CompiledRule, Captures, Query)> {
        let found = self.patterns.matches(path, query);
        found.map(|(order, captures, rest)| (*order, &*self.compiled[*order], captures, rest)).collect()
    }
}

impl Default for RuleIndex {
    fn default() -> Self {
        Self::new(RuleSummary::default(), None)
    }
}
