//! Storing rules: which document each follows, and which stored rule it replaces.

use docpath_core::url::Target;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::StepKind;
use docpath_routing::rules::{Rule, lookup_keys};
use foldhash::HashMap;

use crate::catalog::Catalog;
use crate::error::{Result, Warning};
use crate::model::change::NewChange;
use crate::model::change_set::ChangeSet;
use crate::service::resolver::DatabaseResolver;
use crate::service::state::Service;
use crate::store::{RuleQuery, Transaction};

/// What storing a rule does.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Effect {
    Added,
    Replaced(Box<Rule>),
    Unchanged,
}

impl Effect {
    pub fn warning(&self, rule: &Rule) -> Option<Warning> {
        let message = || format!("the earlier redirect from {} was replaced", rule.from);
        matches!(self, Self::Replaced(_)).then(|| Warning { code: "redirect_displaced", message: message() })
    }
}

/// The URL of this site that a rule's `to` names, without its query and fragment.
pub fn local_target(source: DatabaseResolver<'_>, rule: &Rule) -> Option<String> {
    let router = source.resolver.router;
    let target = Target::parse(&rule.absolute(&router.current, rule.to.as_deref()?)?).ok()?;
    let url = target.request()?;
    let is_local = target.is_path() || router.locate_target(&target, &router.locate(url))?.is_served();
    is_local.then(|| Target { query: None, fragment: None, ..target }.to_string())
}

/// Makes each exact or prefix rule whose `to` is a document's URL follow that document.
///
/// A draft counts only where the URL means nothing to the public.
pub async fn bind(source: DatabaseResolver<'_>, rules: Vec<&mut Rule>) -> Result<()> {
    let literal = rules.into_iter().filter(|rule| rule.syntax().is_none());
    let (mut urls, mut open): (Vec<_>, Vec<_>) =
        literal.filter_map(|rule| Some((local_target(source, rule)?, rule))).unzip();
    for visibility in [Visibility::Published, Visibility::Any] {
        let resolutions = source.seeing(visibility).following(0).resolve(&urls).await?;
        let asked = std::mem::take(&mut urls).into_iter().zip(std::mem::take(&mut open));
        for ((url, rule), resolution) in asked.zip(resolutions) {
            match resolution.first_kind() {
                StepKind::Current | StepKind::Canonical => rule.follows = resolution.reached,
                // With no step allowed, this stands for any redirect.
                StepKind::TooManySteps => {}
                _ => {
                    urls.push(url);
                    open.push(rule);
                }
            }
        }
    }
    Ok(())
}

/// The stored rules that have the source of one of these, by that source.
pub async fn stored_like(tx: &dyn Transaction, rules: &[Rule]) -> Result<HashMap<String, Vec<Rule>>> {
    let keys: Vec<_> =
        rules.iter().flat_map(|rule| lookup_keys(&rule.key).chain([rule.lookup_key()])).collect();
    let mut stored = HashMap::<_, Vec<_>>::default();
    for rule in tx.rules(&RuleQuery::ByLookupKey(&keys)).await?.0 {
        stored.entry(rule.source()).or_default().push(rule);
    }
    Ok(stored)
}

/// Adds rules with different identities to `changes`, as far as they change something.
///
/// One that takes the place of another takes its id, its hits and its position too.
pub async fn merge(
    service: &Service,
    tx: &dyn Transaction,
    catalog: &Catalog,
    rules: &mut [Rule],
    changes: &mut ChangeSet,
) -> Result<Vec<Effect>> {
    let stored = stored_like(tx, rules).await?;
    let has_patterns = rules.iter().any(|rule| rule.syntax().is_some());
    let first_free = if has_patterns { service.rules_in(tx).await?.next_position() } else { 0 };
    let mut last_position = rules.iter().filter_map(|rule| rule.position).fold(first_free - 1, i32::max);
    let mut effects = Vec::with_capacity(rules.len());
    for rule in rules {
        let in_place_of = |old: &Rule| {
            let Rule { id, created_at, hits, last_hit_at, .. } = *old;
            Rule {
                id,
                created_at,
                hits,
                last_hit_at,
                position: rule.position.or(old.position),
                ..rule.clone()
            }
        };
        let is_replaced = |old: &&Rule| match rule.identity() {
            Some(identity) => old.identity() == Some(identity),
            None => in_place_of(old).says_the_same(old),
        };
        let effect = match stored.get(&rule.source()).into_iter().flatten().find(is_replaced) {
            Some(old) => {
                *rule = in_place_of(old);
                let is_same = rule.says_the_same(old) && old.hidden_by.is_none();
                if is_same { Effect::Unchanged } else { Effect::Replaced(Box::new(old.clone())) }
            }
            None => Effect::Added,
        };
        if rule.syntax().is_some() && rule.position.is_none() {
            last_position = last_position.saturating_add(1);
            rule.position = Some(last_position);
        }
        if effect != Effect::Unchanged {
            put(catalog, rule, changes);
        }
        effects.push(effect);
    }
    Ok(effects)
}

pub fn put(catalog: &Catalog, rule: &Rule, changes: &mut ChangeSet) {
    changes.reindexes_rules |= rule.is_indexed();
    changes.changes.push(NewChange::of_rule(&catalog.router.current, rule));
    changes.saved_rules.push(rule.clone());
}

pub fn remove(catalog: &Catalog, rule: &Rule, changes: &mut ChangeSet) {
    changes.reindexes_rules |= rule.is_indexed();
    changes.changes.push(NewChange { to: None, ..NewChange::of_rule(&catalog.router.current, rule) });
    changes.removed_rules.push(rule.id);
}

/// Puts back the rule that `rule` has replaced, or else removes it.
pub fn take_back(catalog: &Catalog, rule: &Rule, before: Option<&Rule>, changes: &mut ChangeSet) {
    match before {
        Some(before) => put(catalog, before, changes),
        None => remove(catalog, rule, changes),
    }
}
