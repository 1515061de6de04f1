//! Importing documents that are stated as in a sync.

use docpath_core::config::OnConflict;
use docpath_core::rows::{DocumentRow, Entry, Finding};
use docpath_core::sync::SyncDocument;
use foldhash::HashSet;

use super::prune;
use crate::catalog::Catalog;
use crate::error::{Code, Error, Result};
use crate::model::import::{ConflictPolicy, ImportOptions};
use crate::model::sync::SyncResult;
use crate::plan::sync::SyncPlan;
use crate::rules::rights;
use crate::service::batches::{Batched, RowBatches};
use crate::service::bulk::Bulk;
use crate::service::report::MIXED;
use crate::working_set::WorkingSet;

/// A sync that is written a batch at a time, in the transaction of an import.
pub(super) struct Syncer<'a, 'b> {
    bulk: &'a mut Bulk<'b>,
    plan: SyncPlan<'a>,
    set: WorkingSet<'a>,
}

/// Loads `first` and the rest of the file.
pub(super) async fn load(
    bulk: &mut Bulk<'_>,
    catalog: &Catalog,
    options: &ImportOptions,
    first: Vec<Entry<<DocumentRow as Batched>::Packed>>,
    mut file: RowBatches<DocumentRow>,
) -> Result<()> {
    if matches!(options.on_conflict, Some(ConflictPolicy::Skip | ConflictPolicy::Update)) {
        return Err(Error::invalid(
            "the conflict policy",
            "must be fail or counter for documents with locales",
        ));
    }
    let (mut syncer, mut named, mut batch) =
        (Syncer::new(bulk, catalog, options), HashSet::default(), Some(first));
    while let Some(entries) = batch {
        for Entry { line, finding } in entries {
            match finding {
                Finding::Sync(document) => {
                    rights::require_collection(&syncer.bulk.caller.grant, &document.collection)?;
                    named.extend(
                        catalog.collection(&document.collection).ok().map(|collection| collection.id),
                    );
                    syncer.plan.add(line, *document);
                }
                Finding::Row(_) => syncer.bulk.report.error(line, Code::Validation, MIXED.to_owned()),
                finding => drop(syncer.bulk.report.row_of(Entry { line, finding })),
            }
        }
        syncer.read().await?;
        syncer.flush().await?;
        batch = file.next().await?;
    }
    let named = named.into_iter().filter(|_| options.prune);
    let deletions =
        prune::deletions(syncer.bulk, catalog, named, |id| syncer.plan.lines.contains_key(&id)).await?;
    syncer.finish(deletions).await
}

impl<'a, 'b> Syncer<'a, 'b> {
    pub fn new(bulk: &'a mut Bulk<'b>, catalog: &'a Catalog, options: &ImportOptions) -> Self {
        let mut set = Bulk::working_set(catalog);
        set.options.on_conflict = options.on_conflict.map(OnConflict::from);
        Self { bulk, plan: SyncPlan::new(catalog, options.status.unwrap_or_default()), set }
    }

    async fn read(&mut self) -> Result<()> {
        while let Err(error) = self.bulk.session.plan(&mut self.set, |set| self.plan.read(set, true)).await {
            let Error::InDocument(place) = &error else { return Err(error) };
            self.bulk.report.refuse(place.line, error)?;
        }
        Ok(())
    }

    async fn flush(&mut self) -> Result<()> {
        let report = &mut self.bulk.report;
        for synced in self.plan.done.drain(..) {
            let state = synced.id.and_then(|id| self.set.find(id)).map(|entry| &entry.state);
            report.drafts += u64::from(state.is_some_and(|state| !state.deleted && !state.is_public()));
            *match synced.result {
                SyncResult::Created => &mut report.created,
                SyncResult::Updated => &mut report.updated,
                SyncResult::Deleted if state.is_some() => &mut report.deleted,
                SyncResult::Deleted | SyncResult::Unchanged => &mut report.unchanged,
                SyncResult::Outdated => &mut report.skipped,
            } += 1;
            synced.warnings.into_iter().for_each(|warning| report.warn(synced.line, warning));
        }
        let versions = std::mem::take(&mut self.plan.source_versions);
        self.bulk.flush(&mut self.set, versions, |id| self.plan.lines.get(&id).copied()).await
    }

    /// Places all that waits, together with these deletions.
    pub async fn finish(mut self, deletions: Vec<SyncDocument>) -> Result<()> {
        // What follows from a document that was refused would only hide the cause.
        if self.bulk.report.failure().is_some() {
            return Ok(());
        }
        for (count, document) in (1..).zip(deletions) {
            self.plan.add(0, document);
            if count % prune::DOCUMENTS_AT_ONCE == 0 {
                self.read().await?;
                self.set.forget_values();
            }
        }
        self.read().await?;
        match self.bulk.session.plan(&mut self.set, |set| self.plan.settle(set)).await {
            Ok(()) => self.flush().await,
            // The documents that wait stand or fall together, so none of them can be left out.
            Err(Error::InDocument(place)) => {
                self.bulk.report.skips_bad_rows = false;
                self.bulk.report.refuse(place.line, Error::InDocument(place))
            }
            Err(error) => Err(error),
        }
    }
}
