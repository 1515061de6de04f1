//! What answers one URL: the order of the manual's table, as a pure function of the candidates.

use std::cmp::Reverse;

use chrono::{DateTime, Utc};
use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::rows::MatchKind;
use docpath_core::url::{Target, below};

use super::claims::Claim;
use super::facts::Candidates;
use super::matching::RuleMatch;
use super::verdict::{StepKind, collapse};
use crate::layout::{Address, HostRole, Obstruction, PublicUrl, Router};
use crate::outline::Outline;
use crate::query::Query;
use crate::rules::RuleState;

/// One way to answer a URL.
#[derive(Debug, Clone)]
pub(super) struct Decision {
    pub kind: StepKind,
    pub rule: Option<RedirectId>,
    pub document: Option<DocumentId>,
    pub action: Action,
}

#[derive(Debug, Clone)]
pub(super) enum Action {
    /// The URL is the current path of the document.
    Serve,
    /// On to another URL.
    Redirect(Hop),
    /// The same, but only if the way from there ends at a document.
    RedirectIfFound(Hop),
    /// On to a deleted document's last URL, if a rule answers there. Otherwise it is gone.
    GoneUnlessRedirected(Hop),
    Gone(u16),
    /// Not found, even at the end of a redirect: its location would give a draft away.
    Conceal,
    /// Not found. A redirect that led here ends here.
    Nothing,
}

#[derive(Debug, Clone)]
pub(super) struct Hop {
    pub status: u16,
    /// It has the query that the visitor takes along.
    pub target: Target,
    /// The locale, if the target is known to be the document's URL in it.
    pub arrives_in: Option<Locale>,
    /// Whether the host of the target was written in a rule.
    pub names_host: bool,
    /// The pairs that a rule puts before the visitor's query, unless it drops that.
    pub written_query: Option<Query>,
}

/// Everything that is known about a URL.
pub(super) struct Evidence<'a> {
    pub router: &'a Router,
    pub now: DateTime<Utc>,
    pub address: &'a Address<'a>,
    /// The scheme and host by which it was reached.
    pub origin: &'a str,
    /// The document whose current path it is.
    pub current: Option<&'a Outline>,
    pub claims: &'a [Claim<'a>],
    pub rules: &'a [RuleMatch<'a>],
    pub candidates: &'a Candidates,
}

/// The ways to answer, in order. The first that applies wins, and the last always applies.
pub(super) fn decide<'a>(evidence: &'a Evidence<'a>) -> impl Iterator<Item = Decision> + 'a {
    let is_foreign = !matches!(evidence.address.role, Some(HostRole::Main | HostRole::Locale));
    let active = evidence.rules.iter().filter(|found| found.rule.state(evidence.now) == RuleState::Active);
    let (for_host, others): (Vec<_>, Vec<_>) =
        active.partition(|found| is_foreign && found.rule.host.is_some());
    let (for_host, rules) = (Ranked::new(evidence, for_host), Ranked::new(evidence, others));
    let follow = |found| evidence.follow(found);
    let former = evidence.claims.iter().find(|claim| claim.same_case && !claim.is_unseen);
    let for_host =
        [for_host.with_query, for_host.exact, for_host.other_case, for_host.patterns, for_host.prefixes];

    (for_host.into_iter().flatten().filter_map(follow))
        .chain(rules.with_query.into_iter().filter_map(follow))
        .chain(evidence.current.map(served))
        .chain(rules.exact.into_iter().filter_map(follow))
        .chain(former.and_then(|claim| evidence.arrive(StepKind::Former, claim)))
        .chain(std::iter::once_with(move || evidence.only_other_case(&rules.other_case)).flatten())
        .chain(rules.patterns.into_iter().filter_map(follow))
        .chain(rules.prefixes.into_iter().filter_map(follow))
        .chain(std::iter::once_with(move || evidence.unanswered(former)))
}

pub(super) fn served(document: &Outline) -> Decision {
    Decision { kind: StepKind::Current, rule: None, document: Some(document.id), action: Action::Serve }
}

/// Rules by the step at which they apply, each list in its order.
#[derive(Default)]
struct Ranked<'a> {
    with_query: Vec<&'a RuleMatch<'a>>,
    exact: Vec<&'a RuleMatch<'a>>,
    other_case: Vec<&'a RuleMatch<'a>>,
    patterns: Vec<&'a RuleMatch<'a>>,
    prefixes: Vec<&'a RuleMatch<'a>>,
}

impl<'a> Ranked<'a> {
    fn new(evidence: &Evidence<'_>, mut matches: Vec<&'a RuleMatch<'a>>) -> Self {
        // Where two stand beside each other, the one that has a time is the exception to the other.
        matches.sort_by_key(|found| {
            let rule = found.rule;
            let kind = (rule.kind == MatchKind::Prefix, rule.syntax().is_some());
            let host = rule
                .host
                .as_ref()
                .map_or((2, Reverse(0)), |host| (u8::from(host.starts_with('*')), Reverse(host.len())));
            (Reverse(found.pairs), host, kind, found.order, !rule.is_timed(), Reverse(rule.id))
        });
        let mut ranked = Self::default();
        for found in matches.into_iter().filter(|found| !evidence.is_hidden(found)) {
            match found.rule.kind {
                _ if !found.same_case => &mut ranked.other_case,
                _ if found.pairs > 0 => &mut ranked.with_query,
                MatchKind::Exact => &mut ranked.exact,
                MatchKind::Pattern | MatchKind::Regex => &mut ranked.patterns,
                MatchKind::Prefix => &mut ranked.prefixes,
            }
            .push(found);
        }
        ranked
    }
}

impl Evidence<'_> {
    /// A document hides a rule only at URLs that it has had: the rule may also apply on other hosts.
    fn is_hidden(&self, found: &RuleMatch<'_>) -> bool {
        let Some(hider) = found.rule.hidden_by.and_then(|id| self.candidates.document(id)) else {
            return false;
        };
        let claim = self.claims.iter().find(|claim| claim.document.id == hider.id);
        let forgets = self.router.current.collection(hider.collection).is_some_and(|own| !own.redirects);
        let locale = claim.map(|claim| claim.locale).or(self
            .address
            .locale()
            .filter(|_| forgets)
            .map(|(locale, _)| locale));
        locale.is_some_and(|locale| self.hop_to(hider, locale).is_ok())
    }

    /// The way to a document, which takes the visitor's query along.
    fn hop_to(&self, document: &Outline, locale: &Locale) -> Result<Hop, Obstruction> {
        let Some(collection) = self.router.current.collection(document.collection) else {
            return Err(if document.visible || (document.deleted && document.ever_published) {
                Obstruction::Gone
            } else {
                Obstruction::Draft
            });
        };
        let landing = collection.landing(document, locale)?;
        let locales = collection.locales();
        let locale = if landing.temporary { &locales.default } else { &locales.chain(locale)[0] };
        Ok(Hop {
            status: if landing.temporary { 302 } else { 301 },
            target: Target { query: self.address.url.query.clone(), ..landing.url.target() },
            arrives_in: Some(locale.clone()),
            names_host: false,
            written_query: Some(Query::default()),
        })
    }

    fn arrive(&self, kind: StepKind, claim: &Claim<'_>) -> Option<Decision> {
        let action = Action::Redirect(self.hop_to(claim.document, claim.locale).ok()?);
        Some(Decision { kind, rule: None, document: Some(claim.document.id), action })
    }

    /// A current path in another case comes before a rule, and that before a former path.
    fn only_other_case(&self, rules: &[&RuleMatch<'_>]) -> Option<Decision> {
        let claims = self.claims.iter().filter(|claim| !claim.same_case && !claim.is_unseen);
        let reachable = claims.filter(|claim| self.hop_to(claim.document, claim.locale).is_ok());
        let (current, former): (Vec<&Claim<'_>>, Vec<_>) = reachable.partition(|claim| claim.is_current);
        let only = |claims: &[&Claim<'_>]| {
            let first = claims.first()?;
            let is_only =
                claims.iter().all(|other| other.path == first.path || other.document.id == first.document.id);
            self.arrive(StepKind::Case, is_only.then_some(first)?)
        };
        match rules.first().filter(|_| current.is_empty()) {
            Some(first) => {
                let is_only = rules
                    .iter()
                    .all(|other| other.rule.key == first.rule.key || other.target == first.target);
                self.follow(is_only.then_some(first)?)
            }
            None if current.is_empty() => only(&former),
            None => only(&current),
        }
    }

    /// What a rule does with the URL, unless it is known not to apply.
    fn follow(&self, found: &RuleMatch<'_>) -> Option<Decision> {
        let rule = found.rule;
        let kind = match rule.kind {
            _ if !found.same_case => StepKind::Case,
            MatchKind::Exact => StepKind::Manual,
            MatchKind::Prefix => StepKind::Prefix,
            MatchKind::Pattern => StepKind::Pattern,
            MatchKind::Regex => StepKind::Regex,
        };
        let followed =
            rule.follows.as_ref().and_then(|(id, locale)| Some((self.candidates.document(*id)?, locale)));
        let decision = |kind, action| {
            Some(Decision { kind, rule: Some(rule.id), document: followed.map(|(d, _)| d.id), action })
        };
        let Some(written) = &found.target else { return decision(StepKind::Gone, Action::Gone(rule.status)) };
        let visitor = if rule.passes_query() { &found.rest_of_query } else { &Query::default() };
        let written_query = Query::parse(written.query.as_deref().unwrap_or_default());
        let query = written_query.merged_with(visitor);
        let mut hop = Hop {
            status: rule.status,
            target: self.absolute(found, written),
            arrives_in: None,
            names_host: !written.is_path(),
            written_query: rule.passes_query().then_some(written_query),
        };
        hop.target.query = (!query.is_empty()).then(|| query.to_string());

        if let Some((document, locale)) = followed {
            let locale =
                found.locale.unwrap_or_else(|| self.router.remaining_locale(document.collection, locale));
            match self.hop_to(document, locale) {
                Ok(way) if found.tail.is_empty() => {
                    let status =
                        if way.status == 301 { rule.status } else { collapse(rule.status, way.status) };
                    hop = Hop {
                        status,
                        target: hop.target.moved_to(way.target),
                        written_query: hop.written_query,
                        ..way
                    };
                }
                Ok(_) => hop.target = self.router.subtree_target(document, locale, hop.target),
                Err(obstruction) if found.tail.is_empty() || !document.ever_published => {
                    let obstructed = self.obstructed(document, locale, obstruction, hop);
                    return (!rule.only_if_found).then_some(Decision { rule: Some(rule.id), ..obstructed });
                }
                Err(_) => {}
            }
        }
        hop.target = hop.target.descend(&found.tail);
        decision(kind, if rule.only_if_found { Action::RedirectIfFound(hop) } else { Action::Redirect(hop) })
    }

    /// A rule's target with the host and the base path that it is meant for.
    fn absolute(&self, found: &RuleMatch<'_>, target: &Target) -> Target {
        let Some(site) = self.address.site().filter(|_| target.is_path()) else {
            let origin = if target.is_path() { self.origin } else { &target.origin };
            return Target { origin: origin.to_owned(), ..target.clone() };
        };
        let mut url = PublicUrl { base: site.config.base_url.as_ref(), path: target.path.clone() };
        if let Some(locale) = found.locale {
            let default = format!("/{}", site.config.locales.default);
            let path = below(&target.path, &default).map_or(&target.path[1..], |rest| rest);
            let names_locale = target.request().is_some_and(|url| {
                site.locale_prefix(&url.key).is_some_and(|own| *own != site.config.locales.default)
            });
            if !names_locale {
                url = site.locale_root(locale);
                url.path = Target { path: url.path, ..Target::default() }.descend(path).path;
                url.path.extend(url.path.is_empty().then_some('/'));
            }
        } else if self.address.role == Some(HostRole::Locale)
            || (found.rule.host.is_some() && self.address.role != Some(HostRole::Main))
        {
            return Target { origin: self.origin.to_owned(), ..target.clone() };
        }
        target.clone().moved_to(url.target())
    }

    /// What a way to a document comes to when the reader cannot go there.
    fn obstructed(
        &self,
        document: &Outline,
        locale: &Locale,
        obstruction: Obstruction,
        hop: Hop,
    ) -> Decision {
        let collection = self.router.current.collection(document.collection);
        let action = match (obstruction, collection) {
            (Obstruction::Gone, Some(collection)) => {
                let target = hop.target.moved_to(collection.url(document, locale).target());
                Action::GoneUnlessRedirected(Hop { target, arrives_in: None, ..hop })
            }
            (Obstruction::Gone, None) => Action::Gone(410),
            _ => Action::Conceal,
        };
        Decision { kind: obstruction.into(), rule: None, document: Some(document.id), action }
    }

    /// A deleted document's path is gone. Anything else is not found, for the likeliest cause.
    fn unanswered(&self, former: Option<&Claim<'_>>) -> Decision {
        if let Some(claim) = former
            && let Err(obstruction) = self.hop_to(claim.document, claim.locale)
        {
            let target = Target { query: self.address.url.query.clone(), ..Target::default() };
            return self.obstructed(
                claim.document,
                claim.locale,
                obstruction,
                Hop {
                    status: 301,
                    target,
                    arrives_in: None,
                    names_host: false,
                    written_query: Some(Query::default()),
                },
            );
        }
        let nothing = Decision { kind: StepKind::None, rule: None, document: None, action: Action::Nothing };
        let unseen = self.claims.iter().find(|claim| claim.same_case && claim.is_unseen).map(|claim| {
            let kind = if claim.document.visible { StepKind::Withheld } else { StepKind::Draft };
            Decision { kind, document: Some(claim.document.id), ..nothing.clone() }
        });
        let inactive = self.rules.iter().find_map(|found| {
            let kind = match found.rule.state(self.now) {
                RuleState::Active => return None,
                RuleState::Disabled => StepKind::Disabled,
                RuleState::OutOfTime => StepKind::OutOfTime,
            };
            Some(Decision { kind, rule: Some(found.rule.id), ..nothing.clone() })
        });
        unseen.or(inactive).unwrap_or(nothing)
    }
}
