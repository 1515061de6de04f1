//! One request's write: load, plan, commit, and again if another write came first.

use docpath_routing::outline::Visibility;

use super::attempts::Attempts;
use super::freshness::MAX_CHANGES_AT_ONCE;
use super::session::Session;
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Conflict, DocumentWarning, Error, Result, StoreError};
use crate::model::change::NewChange;
use crate::model::token::{Caller, Grant};
use crate::plan::diff::{Diff, Diffs};
use crate::rules::fallback;
use crate::store::{Detail, DocumentQuery, Purpose};

/// A write that can be planned again from its start.
pub(super) trait Write: Sync {
    type Answer: Send;

    fn caller(&self) -> &Caller;
    fn write(&self, attempt: &mut Attempt<'_>) -> impl Future<Output = Result<Self::Answer>> + Send;
}

/// One try of a write, in a transaction of its own.
pub(super) struct Attempt<'a> {
    pub service: &'a Service,
    pub session: &'a Session<'a>,
    pub catalog: &'a Catalog,
    /// Whether an earlier try has met another write, or has turned out to need its tree.
    pub has_collided: bool,
    dry_run: bool,
    /// What may have been written, and so what cached answers must learn of.
    pub logged: Vec<NewChange>,
}

impl Attempt<'_> {
    /// Writes a difference, unless it is a dry run. Returns the warnings of what it displaces.
    pub async fn commit<'c>(
        &mut self,
        first: Option<Diff<'c>>,
        rest: Diffs<'c>,
    ) -> Result<Vec<DocumentWarning>> {
        let mut warnings = Vec::new();
        for diff in first.into_iter().chain(rest) {
            let (changes, displaced) = self.session.complete(diff).await?;
            warnings.extend(displaced);
            if !self.dry_run && changes.has_edits() {
                self.session.tx().await?.apply(&changes).await?;
                // One past the limit is enough to have the whole cache invalidated.
                self.logged.extend(changes.changes);
                self.logged.truncate(MAX_CHANGES_AT_ONCE + 1);
            }
        }
        Ok(warnings)
    }
}

pub(super) async fn transact<W: Write>(service: &Service, dry_run: bool, write: &W) -> Result<W::Answer> {
    let mut attempts = Attempts::new();
    loop {
        let catalog = &*service.catalog();
        let session = &match dry_run {
            true => Session::new(&*service.store, Purpose::Read),
            false => Session::for_edit(&*service.store, catalog.generation),
        };
        let has_collided = attempts.has_collided();
        let mut attempt = Attempt { service, session, catalog, has_collided, dry_run, logged: Vec::new() };
        let mut result = session.finish(write.write(&mut attempt).await).await;
        // A commit whose answer was lost may still have happened.
        if matches!(result, Ok(_) | Err(Error::Store(StoreError::Unavailable(_)))) {
            match attempt.logged.len() > MAX_CHANGES_AT_ONCE {
                true => service.freshness.invalidate_all(),
                false => service.freshness.invalidate(&attempt.logged),
            }
        }
        if let Some(conflict) = result.as_mut().err().and_then(Error::conflict_mut) {
            name_holder(service, catalog, &write.caller().grant, conflict).await;
        }
        if !attempts.should_repeat(&result) {
            return result;
        }
        if matches!(result, Err(Error::Store(StoreError::Reconfigured))) {
            service.catch_up().await?;
        }
    }
}

/// Adds what the holder of a path is called, as far as the caller may see. It goes without if the database fails.
pub(super) async fn name_holder(
    service: &Service,
    catalog: &Catalog,
    grant: &Grant,
    conflict: &mut Conflict,
) {
    let Conflict { holder, locale, .. } = conflict;
    for visibility in [Visibility::Any, Visibility::Published] {
        let query = DocumentQuery::ById(&[holder.id], visibility, Detail::Values);
        let Some(stored) = service.store.primary().documents(&query).await.ok().and_then(|mut all| all.pop())
        else {
            return;
        };
        let Some(collection) = catalog.collection_by_id(stored.outline.collection) else { return };
        holder.collection.clone_from(&collection.name);
        if !grant.covers(&collection.name) {
            return;
        }
        if grant.reads_drafts() || (visibility == Visibility::Published && stored.outline.visible) {
            return holder.name(fallback::title(
                collection,
                &stored.content,
                locale,
                &stored.outline.withheld,
            ));
        }
    }
}
