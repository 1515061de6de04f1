//! Writing one document: load, plan, commit, and again if another write came first.

use std::sync::Arc;

use docpath_core::id::DocumentId;
use docpath_routing::outline::Visibility;

use super::attempts::{Attempts, to_the_end};
use super::session::{Session, plan_options};
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Conflict, Error, Result, StoreError};
use crate::model::change::NewChange;
use crate::model::edit::{Edit, Operation, Saved};
use crate::model::view::{Preview, PreviewRequest};
use crate::plan;
use crate::plan::diff::Diff;
use crate::plan::edit::Command;
use crate::rules::{cascade, fallback};
use crate::store::{Detail, DocumentQuery, Purpose};
use crate::working_set::{ConflictCheck, PlanOptions, WorkingSet};

const MAX_TITLE_CHARS: usize = 500;

/// Makes one write, or with `dry_run` only plans it. It runs to its end even if the caller stops waiting.
pub async fn edit(service: &Arc<Service>, edit: Edit) -> Result<Saved> {
    let service = service.clone();
    to_the_end(async move {
        let mut attempts = Attempts::new();
        loop {
            let catalog = service.catalog();
            let result = attempt(&service, &catalog, &edit, attempts.has_collided()).await;
            match result {
                Err(Error::PathConflict(mut conflict)) => {
                    name_holder(&service, &catalog, &mut conflict).await;
                    return Err(Error::PathConflict(conflict));
                }
                _ if !attempts.should_repeat(&result) => return result,
                Err(Error::Store(StoreError::Reconfigured)) => service.catch_up().await?,
                _ => {}
            }
        }
    })
    .await
}

async fn attempt(service: &Service, catalog: &Catalog, edit: &Edit, has_collided: bool) -> Result<Saved> {
    let session = match edit.dry_run {
        true => Session::new(&*service.store, Purpose::Read),
        false => Session::for_edit(&*service.store, catalog.generation),
    };
    let mut logged = Vec::new();
    let result =
        session.finish(write(service, &session, catalog, edit, has_collided, &mut logged).await).await;
    // A commit whose answer was lost may still have happened.
    if matches!(result, Ok(_) | Err(Error::Store(StoreError::Unavailable(_)))) {
        service.freshness.invalidate(&logged);
    }
    result
}

async fn write(
    service: &Service,
    session: &Session<'_>,
    catalog: &Catalog,
    edit: &Edit,
    has_collided: bool,
    logged: &mut Vec<NewChange>,
) -> Result<Saved> {
    let collection = catalog.collection(&edit.collection)?;
    let is_plain_create = matches!(edit.operation, Operation::Create(_)) && !collection.nested;
    let check = match is_plain_create && !has_collided && !edit.dry_run {
        true => ConflictCheck::Constraint,
        false => ConflictCheck::Lookup,
    };
    let Edit { operation, precondition, .. } = edit;
    let command = Command { collection, operation, precondition, new_id: DocumentId::generate() };
    let locks_tree = has_collided || edit.dry_run || operation.changes_tree();
    let mut set = WorkingSet::new(catalog, PlanOptions { check, locks_tree, ..plan_options() });
    let planned = session.plan(&mut set, |set| plan::edit::plan(set, &command)).await;
    let mut saved = match planned {
        // A refusal must not depend on what was taken for granted: a dry run gives the same.
        Err(error) if check == ConflictCheck::Constraint && !error.is_failure() => {
            return Box::pin(write(service, session, catalog, edit, true, logged)).await;
        }
        planned => planned?,
    };

    if saved.warnings.iter().any(|warning| warning.code == cascade::PATH_IGNORED) && !edit.dry_run {
        tracing::warn!(
            collection = collection.name,
            locale = operation.locale(),
            "ignoring a path on a translation"
        );
    }
    let diff = Diff::take(&mut set, &edit.actor, true);
    if !edit.dry_run {
        logged.clone_from(&diff.changes.changes);
    }
    let is_one_statement =
        check == ConflictCheck::Constraint && !session.has_begun() && collection.namespace().is_none();
    if is_one_statement
        && service.store.create(&diff.changes, &diff.arrivals.query().unwrap_or_default()).await?
    {
        return Ok(saved);
    }
    let (changes, warnings) = session.complete(diff).await?;
    saved.warnings.extend(warnings);
    if !edit.dry_run && !changes.changes.is_empty() {
        session.tx().await?.apply(&changes).await?;
    }
    Ok(saved)
}

/// Adds what the holder of a path is called. It goes without if the database fails now.
async fn name_holder(service: &Service, catalog: &Catalog, Conflict { holder, locale, .. }: &mut Conflict) {
    let query = DocumentQuery::ById(&[holder.id], Visibility::Any, Detail::Values);
    if let Ok(found) = service.store.primary().documents(&query).await
        && let Some(stored) = found.first()
        && let Some(collection) = catalog.collection_by_id(stored.outline.collection)
    {
        let title = fallback::title(collection, &stored.content, locale, &[]);
        holder.title = title.map(|title| title.chars().take(MAX_TITLE_CHARS).collect());
        holder.collection.clone_from(&collection.name);
    }
}

/// Says what saving this form would do to the path. It writes nothing.
pub async fn preview(service: &Service, collection: &str, request: &PreviewRequest) -> Result<Preview> {
    let (catalog, session) = (service.catalog(), Session::new(&*service.store, Purpose::Read));
    let (collection, new_id) = (catalog.collection(collection)?, DocumentId::generate());
    let mut set = WorkingSet::new(&catalog, PlanOptions { validates: false, ..plan_options() });
    let planned = async {
        let mut preview =
            session.plan(&mut set, |set| plan::preview::plan(set, collection, request, new_id)).await?;
        if preview.path.is_some() {
            preview.warnings.extend(session.complete(Diff::take(&mut set, "", true)).await?.1);
        }
        Ok(preview)
    };
    let mut preview = session.finish(planned.await).await?;
    if let Some(taken) = &mut preview.taken {
        name_holder(service, &catalog, taken).await;
    }
    Ok(preview)
}
