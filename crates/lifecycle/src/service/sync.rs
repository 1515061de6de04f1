//! Making documents what a CMS says that they are, in one transaction.

use std::sync::Arc;

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::Status;
use docpath_core::sync::SyncDocument;

use super::attempts::to_the_end;
use super::session::plan_options;
use super::state::Service;
use super::transact::{Attempt, Write, transact};
use crate::error::{Error, Result};
use crate::model::sync::Synced;
use crate::model::token::Caller;
use crate::plan::diff::Diffs;
use crate::plan::sync::SyncPlan;
use crate::rules::rights;
use crate::working_set::{PlanOptions, WorkingSet};

/// How some documents should be.
pub struct SyncRequest {
    /// The documents, in any order.
    pub documents: Vec<SyncDocument>,
    /// Who asks for it.
    pub caller: Arc<Caller>,
    /// Whether to plan it and store nothing.
    pub dry_run: bool,
}

/// Returns what has become of each document. It runs to its end even if the caller stops waiting.
pub async fn sync(service: &Arc<Service>, request: SyncRequest) -> Result<Vec<Synced>> {
    if let Some(SyncDocument { collection, key, .. }) = request.documents.get(BATCH_ITEMS) {
        let error =
            Error::TooLarge(format!("a sync has at most {BATCH_ITEMS} documents: import more as a file"));
        return Err(error.in_document(0, collection, key, None));
    }
    for SyncDocument { collection, key, .. } in &request.documents {
        let covered = rights::require_collection(&request.caller.grant, collection);
        covered.map_err(|error| error.in_document(0, collection, key, None))?;
    }
    let service = service.clone();
    to_the_end(async move { transact(&service, request.dry_run, &request).await }).await
}

impl Write for SyncRequest {
    type Answer = Vec<Synced>;

    fn caller(&self) -> &Caller {
        &self.caller
    }

    async fn write(&self, attempt: &mut Attempt<'_>) -> Result<Vec<Synced>> {
        let mut plan = SyncPlan::new(attempt.catalog, Status::Draft);
        (0..).zip(&self.documents).for_each(|(position, document)| plan.add(position, document.clone()));
        let locks_tree = attempt.has_collided || self.dry_run;
        let mut set =
            WorkingSet::new(attempt.catalog, PlanOptions { bulk: true, locks_tree, ..plan_options() });
        let mut synced = attempt.session.plan(&mut set, |set| plan.run(set)).await?;

        if !self.dry_run {
            rights::require_for_effects(&set, &self.caller.grant, &rights::OF_EFFECTS)?;
            rights::require_for_versions(&plan.source_versions, &self.caller.grant)?;
        }
        let diffs = Diffs::take(&mut set, &self.caller.name, true).with(plan.source_versions);
        for (id, warning) in attempt.commit(None, diffs).await? {
            // That of a descendant goes with the first document.
            let position = synced.iter().position(|own| own.id == Some(id)).unwrap_or(0);
            synced[position].warnings.push(warning);
        }
        Ok(synced)
    }
}
