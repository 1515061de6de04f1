//! Taking back a re-path or an import of rules. What was edited since is left alone, and listed.

use docpath_core::id::{DocumentId, OperationId};
use docpath_routing::rules::Rule;
use foldhash::{HashMap, HashSet};

use super::mover::Mover;
use crate::catalog::Catalog;
use crate::error::{Error, Result, Warning};
use crate::model::need::Lock;
use crate::model::operation::{OperationStep, PathMove};
use crate::model::token::Caller;
use crate::plan::relocation;
use crate::service::bulk::Bulk;
use crate::service::redirects::saving;
use crate::service::report::Report;
use crate::service::state::Service;
use crate::store::RuleQuery;

/// Undoes an operation. The report counts what was taken back as `updated`, and the rest as `skipped`.
pub async fn undo(service: &Service, id: OperationId, caller: &Caller, dry_run: bool) -> Report {
    let mut bulk = Bulk::new(service, caller, dry_run);
    let outcome = run(&mut bulk, id).await;
    bulk.conclude(outcome).await
}

async fn run(bulk: &mut Bulk<'_>, id: OperationId) -> Result<()> {
    let catalog = bulk.begin().await?;
    let (mut mover, mut left, mut after) = (Mover::new(&catalog, false), HashSet::default(), 0);
    while let Some((part, steps)) = bulk.session.tx().await?.operation(id, after).await? {
        after = part;
        let (mut moves, mut rules) = (Vec::new(), Vec::new());
        for step in steps {
            match step {
                OperationStep::Moved(step) => moves.push(step),
                OperationStep::SavedRule { before, after } => rules.push((before, after)),
            }
        }
        move_back(bulk, &catalog, &mut mover, &moves, &mut left).await?;
        restore_rules(bulk, &catalog, &rules).await?;
    }
    if after == 0 {
        return Err(Error::NotFound(format!("there is no operation {id}")));
    }
    for (relocation, error) in mover.take_blocked() {
        leave_document(bulk, &mut left, relocation.document, &error.to_string());
    }
    for (document, error) in mover.finish(bulk).await? {
        bulk.report.error(0, error.code(), format!("the document {document} cannot move back: {error}"));
    }
    bulk.report.updated += mover.moved.len() as u64;
    Ok(())
}

async fn move_back<'a>(
    bulk: &mut Bulk<'_>,
    catalog: &'a Catalog,
    mover: &mut Mover<'a>,
    steps: &[PathMove],
    left: &mut HashSet<DocumentId>,
) -> Result<()> {
    let Some(first) = steps.first() else { return Ok(()) };
    let collection = catalog.collection_by_id(first.collection);
    let collection = collection
        .ok_or_else(|| Error::invalid("the operation", "is of a collection that has been removed"))?;
    if collection.nested {
        bulk.session.lock(Lock::Tree { collection: collection.id, exclusive: true }).await?;
    }
    let reversed = bulk.session.plan(&mut mover.set, |set| {
        set.require_documents(steps.iter().map(|step| step.document))?;
        steps.iter().map(|step| relocation::reversed(set, collection, step)).collect::<Result<Vec<_>, _>>()
    });
    let reversed = reversed.await?;
    for (step, _) in steps.iter().zip(&reversed).filter(|(_, reversed)| reversed.is_none()) {
        leave_document(
            bulk,
            left,
            step.document,
            &format!("it has been edited since it moved to {:?}", step.after.1.path),
        );
    }
    mover.try_all(bulk, reversed.into_iter().flatten().collect()).await
}

fn leave_document(bulk: &mut Bulk<'_>, left: &mut HashSet<DocumentId>, id: DocumentId, why: &str) {
    if left.insert(id) {
        leave(bulk, format!("the document {id} was left alone: {why}"));
    }
}

fn leave(bulk: &mut Bulk<'_>, message: String) {
    bulk.report.skipped += 1;
    bulk.report.warn(0, Warning { code: "left_out", message });
}

async fn restore_rules(
    bulk: &mut Bulk<'_>,
    catalog: &Catalog,
    steps: &[(Option<Box<Rule>>, Box<Rule>)],
) -> Result<()> {
    if steps.is_empty() {
        return Ok(());
    }
    bulk.session.lock(Lock::Rules).await?;
    let ids: Vec<_> = steps.iter().map(|(_, after)| after.id).collect();
    let (stored, _) = bulk.session.tx().await?.rules(&RuleQuery::ById(&ids)).await?;
    let stored: HashMap<_, _> = stored.iter().map(|rule| (rule.id, rule)).collect();
    let mut changes = bulk.change_set();
    for (before, after) in steps {
        match stored.get(&after.id) {
            Some(now) if now.says_the_same(after) => {
                saving::take_back(catalog, now, before.as_deref(), &mut changes);
                bulk.report.updated += 1;
            }
            None if before.is_none() => bulk.report.unchanged += 1,
            _ => leave(
                bulk,
                format!(
                    "the redirect {} from {} was left alone: it has been edited since",
                    after.id, after.from
                ),
            ),
        }
    }
    bulk.write(changes).await
}
