//! Writing one document, and previewing that.

use std::sync::Arc;

use docpath_core::id::DocumentId;

use super::attempts::to_the_end;
use super::session::{Session, plan_options};
use super::state::Service;
use super::transact::{Attempt, Write, name_holder, transact};
use crate::error::Result;
use crate::model::edit::{Edit, Operation, Saved};
use crate::model::token::{Caller, Grant, Right};
use crate::model::view::{Preview, PreviewRequest};
use crate::plan;
use crate::plan::diff::Diffs;
use crate::plan::edit::Command;
use crate::rules::{cascade, rights};
use crate::store::Purpose;
use crate::working_set::{ConflictCheck, PlanOptions, WorkingSet};

/// Makes one write, or with `dry_run` only plans it. It runs to its end even if the caller stops waiting.
pub async fn edit(service: &Arc<Service>, edit: Edit) -> Result<Saved> {
    let service = service.clone();
    to_the_end(async move { transact(&service, edit.dry_run, &edit).await }).await
}

impl Write for Edit {
    type Answer = Saved;

    fn caller(&self) -> &Caller {
        &self.caller
    }

    async fn write(&self, attempt: &mut Attempt<'_>) -> Result<Saved> {
        write(attempt, self).await
    }
}

async fn write(attempt: &mut Attempt<'_>, edit: &Edit) -> Result<Saved> {
    let Attempt { service, session, catalog, has_collided, .. } = *attempt;
    let collection = catalog.collection(&edit.collection)?;
    let is_plain_create = matches!(edit.operation, Operation::Create(_)) && !collection.nested;
    let check = match is_plain_create && !has_collided && !edit.dry_run {
        true => ConflictCheck::Constraint,
        false => ConflictCheck::Lookup,
    };
    let (Edit { operation, precondition, .. }, grant) = (edit, &edit.caller.grant);
    let command = Command { collection, operation, precondition, grant, new_id: DocumentId::generate() };
    let locks_tree = has_collided || edit.dry_run || operation.changes_tree();
    let mut set = WorkingSet::new(catalog, PlanOptions { check, locks_tree, ..plan_options() });
    let planned = session.plan(&mut set, |set| plan::edit::plan(set, &command)).await;
    let mut saved = match planned {
        // A refusal must not depend on what was taken for granted: a dry run gives the same.
        Err(error) if check == ConflictCheck::Constraint && !error.is_failure() => {
            attempt.has_collided = true;
            return Box::pin(write(attempt, edit)).await;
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
    if !edit.dry_run {
        // The route has asked for the operation's own right, and an undelete to a path is a move too.
        let moves = matches!(operation, Operation::Undelete(_, Some(_)));
        let among: &[_] = if moves { &[Right::Write, Right::Publish] } else { &[Right::Publish] };
        rights::require_for_effects(&set, grant, among)?;
    }
    let mut diffs = Diffs::take(&mut set, &edit.caller.name, true);
    let is_one_statement =
        check == ConflictCheck::Constraint && !session.has_begun() && collection.namespace().is_none();
    let first = diffs.next();
    if let Some(diff) = first.as_ref().filter(|_| is_one_statement) {
        attempt.logged.clone_from(&diff.changes.changes);
        if service.store.create(&diff.changes, &diff.arrivals.query().unwrap_or_default()).await? {
            return Ok(saved);
        }
    }
    saved.warnings.extend(attempt.commit(first, diffs).await?.into_iter().map(|(_, warning)| warning));
    Ok(saved)
}

/// Says what saving this form would do to the path. It writes nothing.
pub async fn preview(
    service: &Service,
    grant: &Grant,
    collection: &str,
    request: &PreviewRequest,
) -> Result<Preview> {
    let (catalog, session) = (service.catalog(), Session::new(&*service.store, Purpose::Read));
    let (collection, new_id) = (catalog.collection(collection)?, DocumentId::generate());
    let mut set = WorkingSet::new(&catalog, PlanOptions { validates: false, ..plan_options() });
    let planned = async {
        let mut preview =
            session.plan(&mut set, |set| plan::preview::plan(set, collection, request, new_id)).await?;
        // What its descendants displace is left to the save, if they are very many.
        if let Some(diff) = Diffs::take(&mut set, "", true).next().filter(|_| preview.path.is_some()) {
            preview.warnings.extend(session.complete(diff).await?.1.into_iter().map(|(_, own)| own));
        }
        Ok(preview)
    };
    let mut preview = session.finish(planned.await).await?;
    if let Some(taken) = &mut preview.taken {
        name_holder(service, &catalog, grant, taken).await;
    }
    Ok(preview)
}
