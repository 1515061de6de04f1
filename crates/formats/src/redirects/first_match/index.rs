//! Finds the first of a file's rules that takes a request.

use std::collections::HashMap;

use docpath_routing::pattern::PatternSet;

use super::rule::{Request, Rule};

/// The places of some rules in their list, by host.
pub struct Index(HashMap<Option<String>, PatternSet<usize>>);

impl Index {
    pub fn new(rules: &[Rule], is_wanted: impl Fn(usize, &Rule) -> bool) -> Self {
        let mut by_host: HashMap<_, Vec<_>> = HashMap::new();
        for (place, rule) in rules.iter().enumerate().filter(|(place, rule)| is_wanted(*place, rule)) {
            by_host.entry(rule.row.host.clone()).or_default().push((rule.matcher.source.clone(), place));
        }
        Self(by_host.into_iter().map(|(host, sources)| (host, PatternSet::new(sources))).collect())
    }

    /// The first place before `end` whose source matches, and that `accepts` agrees to.
    pub fn first(&self, request: &Request, end: usize, accepts: impl Fn(usize) -> bool) -> Option<usize> {
        let host = request.host.as_deref().unwrap_or_default();
        let wildcards = host.match_indices('.').map(|(dot, _)| Some(format!("*{}", &host[dot..])));
        let hosts = [None].into_iter().chain(request.host.clone().map(Some)).chain(wildcards);
        let firsts = hosts.filter_map(|host| {
            let places = self.0.get(&host)?.matches(&request.path, &request.query).map(|(place, ..)| *place);
            places.take_while(|&place| place < end).find(|&place| accepts(place))
        });
        firsts.min()
    }
}
