//! Which rules match a URL, and where each sends it.

use docpath_core::limits::PREFIX_SEGMENTS;
use docpath_core::locale::Locale;
use docpath_core::rows::MatchKind;
use docpath_core::url::{Host, Target, UrlKey, below};

use super::facts::{CandidateQuery, Candidates};
use crate::layout::{Address, Router};
use crate::query::Query;
use crate::rules::{Rule, RuleIndex, host_matches, lookup_keys};

/// A request may repeat a named key any number of times, and each pair costs lookups.
const MAX_NAMED_PAIRS: usize = 32;

/// A rule that matches a URL, whatever its state.
pub(super) struct RuleMatch<'a> {
    pub rule: &'a Rule,
    /// Its `to`, with the captures filled in and without the tail. None for 410 and 451.
    pub target: Option<Target>,
    /// What lies below a prefix and goes to the target, as it was sent.
    pub tail: String,
    /// The visitor's query, without the pairs that the rule has used up.
    pub rest_of_query: Query,
    /// How many pairs that is.
    pub pairs: usize,
    pub same_case: bool,
    /// The locale that it leads to, if it matched through `allLocales`.
    pub locale: Option<&'a Locale>,
    /// Its order among those of its kind: by position, by longest prefix or by spelling.
    pub order: usize,
}

/// The forms of a URL that rules are held against.
pub(super) struct RuleKeys<'a> {
    address: &'a Address<'a>,
    /// The host that was asked, or else the site's.
    host: Option<&'a Host>,
    /// Each key, with its locale if it is the URL after that locale's prefix.
    keys: Vec<(UrlKey, Option<&'a Locale>)>,
    query: Query,
}

impl<'a> RuleKeys<'a> {
    pub fn new(router: &'a Router, address: &'a Address<'a>) -> Self {
        let in_locale = address.locale().filter(|(locale, rest)| {
            **rest != *address.url.key
                || address.site().is_some_and(|site| site.config.locales.default != **locale)
        });
        let in_locale = in_locale.map(|(locale, rest)| (UrlKey::join([rest]), Some(locale)));
        let keys = in_locale.into_iter().chain(router.rule_keys(address).into_iter().map(|key| (key, None)));
        Self {
            address,
            host: address.url.host.as_ref().or_else(|| address.site()?.main_host()),
            keys: keys.collect(),
            query: Query::parse(address.url.query.as_deref().unwrap_or_default()),
        }
    }

    /// Adds the lookup key of every exact and prefix rule that could match.
    pub fn add_to(&self, query: &mut CandidateQuery, named_pairs: &[String]) {
        let add = |keys: &mut Vec<String>, key: &str| {
            let paired = named_pairs.iter().take(MAX_NAMED_PAIRS).map(|pair| format!("{key}?{pair}"));
            keys.extend(paired.chain([key.to_owned()]));
        };
        for (key, _) in &self.keys {
            for folded in lookup_keys(key) {
                add(&mut query.exact, &folded);
                let ends = folded.match_indices('/').map(|(end, _)| end).chain([folded.len()]);
                ends.take(PREFIX_SEGMENTS).for_each(|end| add(&mut query.prefixes, &folded[..end]));
            }
        }
        for keys in [&mut query.exact, &mut query.prefixes] {
            keys.sort_unstable();
            keys.dedup();
        }
        // Added after sorting, because `memcmp` is slow on the dangling pointer of an empty text.
        if !query.prefixes.first().is_some_and(String::is_empty) {
            add(&mut query.prefixes, "");
        }
    }

    /// Every rule that matches.
    pub fn matches(&self, index: &'a RuleIndex, candidates: &'a Candidates) -> Vec<RuleMatch<'a>> {
        let literal = candidates.rules.iter().filter(|rule| self.is_for_here(rule));
        let mut matches: Vec<_> = literal.filter_map(|rule| self.literal(rule)).collect();
        if index.pattern_count() == 0 {
            return matches;
        }
        let in_locale =
            self.keys.iter().filter_map(|(key, locale)| Some((self.address.url.tail(key), Some((*locale)?))));
        for (path, locale) in in_locale.chain([(self.address.url.path.clone(), None)]) {
            for (order, compiled, captures, rest_of_query) in index.matches(&path, &self.query) {
                let (rule, template) = (&compiled.rule, compiled.template.as_ref());
                let applies_on =
                    |host: &str| Host::parse(host).is_some_and(|host| self.applies_on(rule, &host));
                if !self.is_for_here(rule)
                    || (locale.is_some() && !rule.all_locales)
                    || template.is_some_and(|template| template.skips(&path, applies_on))
                {
                    continue;
                }
                let Ok(target) =
                    template.map(|template| Target::parse(&template.render(&captures))).transpose()
                else {
                    continue;
                };
                let (pairs, tail) = (compiled.source.query_len(), String::new());
                matches.push(RuleMatch {
                    rule,
                    target,
                    tail,
                    rest_of_query,
                    pairs,
                    same_case: true,
                    locale,
                    order,
                });
            }
        }
        matches
    }

    fn is_for_here(&self, rule: &Rule) -> bool {
        match &rule.host {
            Some(pattern) => self.host.is_some_and(|host| host_matches(pattern, host)),
            None => self.address.site().is_some_and(|site| site.config.name == rule.site),
        }
    }

    /// Whether a rule that applies here would apply on `host` too.
    fn applies_on(&self, rule: &Rule, host: &Host) -> bool {
        rule.host.as_ref().map_or(self.host == Some(host), |pattern| host_matches(pattern, host))
    }

    fn literal(&self, rule: &'a Rule) -> Option<RuleMatch<'a>> {
        let wanted = rule.query();
        let target = rule.to.as_deref().map(Target::parse).transpose().ok()?;
        let keys = self.keys.iter().filter(|(_, locale)| locale.is_none() || rule.all_locales);
        let matches = keys.zip(0..).filter_map(|((key, locale), spelling)| {
            let (rest, same_case) = match rule.kind {
                MatchKind::Prefix => (below(key, &rule.key)?, true),
                _ => (rule.key.fold() == key.fold()).then_some(("", rule.key == *key))?,
            };
            let own_target = target.as_ref().filter(|target| {
                target.is_path() || target.host().is_some_and(|host| self.applies_on(rule, &host))
            });
            let is_at_target = |own: UrlKey| match rule.kind {
                // A prefix skips what lies under its own target, so that it ends.
                MatchKind::Prefix => {
                    below(&own, &rule.key).is_some() && below(key, &own).is_some() && wanted.is_empty()
                }
                _ => !same_case && own.fold() == key.fold(),
            };
            let is_skipped = own_target.and_then(Target::request).is_some_and(|own| is_at_target(own.key));
            (!is_skipped).then_some((!same_case, rest.len(), spelling, rest, *locale))
        });
        let (other_case, length, spelling, rest, locale) =
            matches.min_by_key(|(a, b, c, ..)| (*a, *b, *c))?;
        self.query.contains_all(&wanted).then(|| RuleMatch {
            rule,
            tail: if rest.is_empty() || !rule.passes_tail() {
                String::new()
            } else {
                self.address.url.tail(rest)
            },
            rest_of_query: self.query.without(&wanted),
            pairs: wanted.len(),
            same_case: !other_case,
            // A rule that is written for this locale's URL comes before one for all locales.
            order: (length * 2 + usize::from(locale.is_some())) * self.keys.len() + spelling,
            target,
            locale,
        })
    }
}
