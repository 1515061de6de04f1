//! One rule at a time, from a request.

use std::sync::Arc;

use docpath_core::id::RedirectId;
use docpath_core::rows::RedirectRow;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{StepKind, Verdict};
use docpath_routing::rules::{HostPolicy, Rule, RuleIndex, validate};

use super::checking::{check_count, try_out};
use super::reading::{RuleView, no_rule, views};
use super::saving::{self, Effect};
use crate::catalog::Catalog;
use crate::error::{Error, Result, StoreError, Warning};
use crate::model::change_set::ChangeSet;
use crate::model::need::Lock;
use crate::service::attempts::{Attempts, to_the_end};
use crate::service::lookups::{self, Resolved};
use crate::service::resolver::DatabaseResolver;
use crate::service::session::{Session, plan_options};
use crate::service::state::Service;
use crate::store::{RuleQuery, Transaction};

/// A rule after it was stored.
#[derive(Debug, Clone)]
pub struct SavedRule {
    /// The rule.
    pub view: RuleView,
    /// What else the caller should know.
    pub warnings: Vec<Warning>,
    /// In a preview, what the sample URL comes to.
    pub tried: Option<Tried>,
}

/// What a URL comes to with a rule in place.
#[derive(Debug, Clone)]
pub struct Tried {
    /// Whether it is that rule which takes the URL.
    pub matches: bool,
    /// The answer.
    pub resolved: Resolved,
}

/// Adds a rule, or with an `id` puts it in the place of that one. It replaces any other with its identity.
pub async fn save(
    service: &Arc<Service>,
    actor: &str,
    id: Option<RedirectId>,
    row: RedirectRow,
) -> Result<SavedRule> {
    let saved = write(service, actor, id, Some(row)).await?;
    saved.ok_or_else(|| no_rule(id.unwrap_or_default()))
}

/// What [`save`] would answer, and what `sample` would then come to. It stores nothing.
pub async fn preview(
    service: &Service,
    id: Option<RedirectId>,
    row: &RedirectRow,
    sample: Option<&str>,
) -> Result<SavedRule> {
    let catalog = service.catalog();
    let session = Session::for_edit(&*service.store, catalog.generation);
    let previewed = async {
        let mut changes = ChangeSet::new("", catalog.generation);
        let saved = attempt(service, &session, &catalog, id, Some(row), &mut changes).await?;
        let (saved, index) = saved.ok_or_else(|| no_rule(id.unwrap_or_default()))?;
        let source = DatabaseResolver::new(session.tx().await?, &catalog, &index);
        Ok::<_, Error>((saved, source.resolve(sample.map(String::from).as_slice()).await?.pop()))
    };
    let previewed = previewed.await;
    session.discard().await;
    let (mut saved, resolution) = previewed?;
    if let Some((resolution, sample)) = resolution.zip(sample) {
        let matches = resolution.steps.first().is_some_and(|first| {
            first.rule == Some(saved.view.rule.id)
                && !matches!(first.kind, StepKind::Disabled | StepKind::OutOfTime)
        });
        // Only a rule with a query comes before a document, so the path alone finds the same one today.
        let path = sample.split('?').next().filter(|_| resolution.verdict == Verdict::Document);
        let (mut today, _) = lookups::resolve(service, path.as_slice(), Visibility::Published).await?;
        let page = today.pop().and_then(|today| today.page);
        saved.tried = Some(Tried { matches, resolved: Resolved { resolution, page, is_from_memory: false } });
    }
    Ok(saved)
}

/// Removes a rule.
pub async fn remove(service: &Arc<Service>, actor: &str, id: RedirectId) -> Result<()> {
    write(service, actor, Some(id), None).await.map(drop)
}

async fn write(
    service: &Arc<Service>,
    actor: &str,
    id: Option<RedirectId>,
    row: Option<RedirectRow>,
) -> Result<Option<SavedRule>> {
    let (service, actor) = (service.clone(), actor.to_owned());
    to_the_end(async move {
        let mut attempts = Attempts::new();
        loop {
            let catalog = service.catalog();
            let session = Session::for_edit(&*service.store, catalog.generation);
            let mut changes = ChangeSet::new(&actor, catalog.generation);
            let result = session
                .finish(attempt(&service, &session, &catalog, id, row.as_ref(), &mut changes).await)
                .await;
            service.freshness.invalidate(&changes.changes);
            let is_outdated = matches!(result, Err(Error::Store(StoreError::Reconfigured)))
                || (result.is_ok() && changes.reindexes_rules);
            // If this fails, the next look at the change log catches up.
            if is_outdated && let Err(error) = service.catch_up().await {
                tracing::debug!(%error, "cannot read the rules again");
            }
            if !attempts.should_repeat(&result) {
                return Ok(result?.map(|(saved, _)| saved));
            }
        }
    })
    .await
}

/// Writes the change, and returns the rule that it has saved, with the index that has it.
async fn attempt(
    service: &Service,
    session: &Session<'_>,
    catalog: &Catalog,
    id: Option<RedirectId>,
    row: Option<&RedirectRow>,
    changes: &mut ChangeSet,
) -> Result<Option<(SavedRule, Arc<RuleIndex>)>> {
    let validated = row
        .map(|row| validate(&catalog.router.current, row, HostPolicy::Lone, plan_options().now))
        .transpose()?;
    session.lock(Lock::Rules).await?;
    let tx = session.tx().await?;
    let old = match id {
        Some(id) => Some(tx.rules(&RuleQuery::ById(&[id])).await?.0.pop().ok_or_else(|| no_rule(id))?),
        None => None,
    };
    let Some((mut rule, notices)) = validated else {
        old.iter().for_each(|old| saving::remove(catalog, old, changes));
        return Ok(tx.apply(changes).await.map(|()| None)?);
    };
    saving::bind(DatabaseResolver::new(tx, catalog, &service.rule_index()), vec![&mut rule]).await?;
    let effect = match old {
        Some(old) => replace(service, tx, catalog, old, &mut rule, changes).await?,
        None => {
            saving::merge(service, tx, catalog, std::slice::from_mut(&mut rule), changes).await?.remove(0)
        }
    };
    tx.apply(changes).await?;

    let index = service.rules_in(tx).await?;
    check_count(&index)?;
    let source = DatabaseResolver::new(tx, catalog, &index);
    let trial = try_out(source, &[&rule]).await?.pop().unwrap_or_default();
    if let Some(refusal) = trial.refusal {
        return Err(refusal);
    }
    let warnings = effect.warning(&rule).into_iter().chain(notices.into_iter().map(Warning::from));
    let warnings = warnings.chain(trial.shadowed).chain(trial.dead_end).collect();
    let view = views(source, vec![rule]).await?.pop();
    Ok(view.map(|view| (SavedRule { view, warnings, tried: None }, index)))
}

/// Puts `rule` in the place of `old`. The effect is that on any other rule with its identity.
async fn replace(
    service: &Service,
    tx: &dyn Transaction,
    catalog: &Catalog,
    old: Rule,
    rule: &mut Rule,
    changes: &mut ChangeSet,
) -> Result<Effect> {
    (rule.id, rule.created_at, rule.hits, rule.last_hit_at) =
        (old.id, old.created_at, old.hits, old.last_hit_at);
    rule.position = rule.position.or(old.position);
    if rule.syntax().is_some() && rule.position.is_none() {
        rule.position = Some(service.rules_in(tx).await?.next_position());
    }
    if rule.source() == old.source() {
        rule.hidden_by = old.hidden_by;
    } else {
        saving::remove(catalog, &old, changes);
    }
    changes.reindexes_rules |= old.is_indexed();
    let stored = saving::stored_like(tx, std::slice::from_ref(rule)).await?.into_values().flatten();
    let twin = stored.into_iter().find(|other| {
        other.id != rule.id && other.identity().is_some() && other.identity() == rule.identity()
    });
    twin.iter().for_each(|twin| saving::remove(catalog, twin, changes));
    saving::put(catalog, rule, changes);
    Ok(twin.map_or(Effect::Added, |twin| Effect::Replaced(Box::new(twin))))
}
