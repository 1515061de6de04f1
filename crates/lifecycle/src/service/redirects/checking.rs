//! Trying stored rules out: whether they loop, and where they lead.

use std::collections::BTreeSet;

use docpath_core::id::RedirectId;
use docpath_core::limits::{BATCH_ITEMS, MAX_COMPILED_TOTAL_BYTES, MAX_PATTERN_RULES, REDIRECT_STEPS};
use docpath_core::rows::MatchKind;
use docpath_routing::resolve::{Resolution, Resolver, StepKind, Verdict};
use docpath_routing::rules::{Rule, RuleIndex, target_key};
use foldhash::HashSet;

use super::saving::local_target;
use crate::error::{Error, Result, Warning};
use crate::service::resolver::{DatabaseResolver, resolve_each};
use crate::store::RuleQuery;

/// A chain that is still going after this many steps counts as a loop.
const LOOP_STEPS: usize = 40;

/// What a rule's target gives today.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LeadsTo {
    /// A public document.
    Document,
    /// Another site.
    External,
    /// 410 or 451.
    Gone,
    /// A document that is not public.
    Draft,
    /// Nothing.
    NotFound,
    /// It depends on the URL that is asked for.
    Varies,
}

/// What trying a rule has shown.
#[derive(Default)]
pub struct Trial {
    pub refusal: Option<Error>,
    /// There if a document is at its `from`.
    pub shadowed: Option<Warning>,
    /// There if its target is on this site, and no public document.
    pub dead_end: Option<Warning>,
}

pub fn check_count(index: &RuleIndex) -> Result<()> {
    match index.pattern_count() > MAX_PATTERN_RULES || index.compiled_bytes() > MAX_COMPILED_TOTAL_BYTES {
        true => Err(Error::TooLarge(format!(
            "a database holds at most {MAX_PATTERN_RULES} patterns and regexes, which compile to at most {MAX_COMPILED_TOTAL_BYTES} bytes"
        ))),
        false => Ok(()),
    }
}

/// Each rule's own URL, resolved at a moment at which the rule applies.
async fn resolve_sources(source: DatabaseResolver<'_>, rules: &[&Rule]) -> Result<Vec<Option<Resolution>>> {
    let urls: Vec<_> = rules
        .iter()
        .map(|rule| rule.sample_url(&source.resolver.router.current).filter(|_| rule.enabled))
        .collect();
    let jobs = rules.iter().zip(&urls).filter_map(|(rule, url)| {
        let now = rule.starts_at.map_or(source.resolver.now, |start| start.max(source.resolver.now));
        Some((Resolver { now, ..source.resolver }, url.as_deref()?))
    });
    let mut found = resolve_each(source.reader, &jobs.collect::<Vec<_>>(), None).await?.into_iter();
    Ok(urls.iter().map(|url| url.as_ref().and_then(|_| Some(found.next()?.0))).collect())
}

/// Tries rules that the transaction of `source` has stored.
pub async fn try_out(source: DatabaseResolver<'_>, rules: &[&Rule]) -> Result<Vec<Trial>> {
    let own = resolve_sources(source.following(LOOP_STEPS), rules).await?;
    let (overlong, destinations) = (on_overlong_chains(source, rules).await?, leads_to(source, rules).await?);
    let trials = rules.iter().zip(own).zip(destinations).map(|((rule, own), destination)| {
        let steps = own.as_ref().map_or(&[][..], |own| &own.steps);
        let takes_part = steps.iter().any(|step| step.rule == Some(rule.id));
        let redirects = steps.iter().filter(|step| !matches!(step.kind, StepKind::Current | StepKind::Canonical | StepKind::Gone) && step.kind.answers());
        let is_overlong = overlong.contains(&rule.id) || (takes_part && redirects.count() > REDIRECT_STEPS);
        let problem = match own.as_ref().map(Resolution::last_kind) {
            Some(StepKind::TooManySteps) if takes_part => Some("would redirect in a loop".to_owned()),
            _ => (is_overlong && rule.kind == MatchKind::Exact)
                .then(|| format!("would make a chain of more than {REDIRECT_STEPS} redirects: point it at the end of the chain")),
        };
        let is_shadowed = rule.kind == MatchKind::Exact && steps.first().is_some_and(|first| matches!(first.kind, StepKind::Current | StepKind::Canonical));
        let leads_nowhere = matches!(destination, LeadsTo::NotFound | LeadsTo::Draft | LeadsTo::Gone);
        Trial {
            refusal: problem.map(|problem| Error::invalid("from", format_args!("{} {problem}", rule.from))),
            shadowed: is_shadowed.then(|| Warning {
                code: "redirect_shadowed",
                message: format!("a document is published at {}, and wins while it is there", rule.from),
            }),
            dead_end: rule.to.as_ref().filter(|_| leads_nowhere && !rule.only_if_found).map(|to| Warning {
                code: "target_not_found",
                message: format!("the target {to} is no public document"),
            }),
        }
    });
    Ok(trials.collect())
}

/// The rules that lie on a chain which starts before them, and is longer than a resolve follows.
async fn on_overlong_chains(source: DatabaseResolver<'_>, rules: &[&Rule]) -> Result<HashSet<RedirectId>> {
    let mut keys: BTreeSet<_> =
        rules.iter().filter(|rule| rule.kind == MatchKind::Exact).map(|rule| target_key(&rule.key)).collect();
    let (mut seen, mut overlong) =
        (rules.iter().map(|rule| rule.id).collect::<HashSet<_>>(), HashSet::default());
    for _ in 0..REDIRECT_STEPS {
        if keys.is_empty() {
            break;
        }
        let (mut earlier, _) =
            source.reader.rules(&RuleQuery::ByTargetKey(&Vec::from_iter(keys), BATCH_ITEMS)).await?;
        earlier
            .retain(|rule| rule.kind == MatchKind::Exact && rule.follows.is_none() && seen.insert(rule.id));
        for found in resolve_sources(source, &Vec::from_iter(&earlier)).await?.into_iter().flatten() {
            overlong.extend(
                found
                    .steps
                    .iter()
                    .filter(|_| found.last_kind() == StepKind::TooManySteps)
                    .filter_map(|step| step.rule),
            );
        }
        keys = earlier.iter().map(|rule| target_key(&rule.key)).collect();
    }
    Ok(overlong)
}

/// What each rule's target gives today. The `to` of one that follows a document is that document's URL.
pub async fn leads_to(source: DatabaseResolver<'_>, rules: &[&Rule]) -> Result<Vec<LeadsTo>> {
    let asked = rules.iter().map(|rule| match &rule.to {
        None => Err(LeadsTo::Gone),
        Some(_) if rule.target_varies() => Err(LeadsTo::Varies),
        Some(_) => local_target(source, rule).ok_or(LeadsTo::External),
    });
    let asked: Vec<_> = asked.collect();
    let mut found = source.resolve(&asked.iter().flatten().cloned().collect::<Vec<_>>()).await?.into_iter();
    let destination = |resolution: Resolution| match (&resolution.verdict, resolution.last_kind()) {
        _ if resolution.reached.is_some() => LeadsTo::Document,
        (Verdict::Gone { .. }, _) => LeadsTo::Gone,
        (_, StepKind::Draft | StepKind::Withheld | StepKind::Untranslated) => LeadsTo::Draft,
        (Verdict::Redirect { .. }, last) if last.answers() => LeadsTo::External,
        _ => LeadsTo::NotFound,
    };
    Ok(asked
        .into_iter()
        .map(|asked| {
            asked.map_or_else(|known| known, |_| found.next().map_or(LeadsTo::NotFound, destination))
        })
        .collect())
}
