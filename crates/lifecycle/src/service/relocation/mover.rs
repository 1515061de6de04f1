//! Carrying out relocations: at once where the path is free, and all others together at the end.

use docpath_core::id::DocumentId;
use foldhash::{HashMap, HashSet};

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::operation::OperationStep;
use crate::plan::import::require_for_claims;
use crate::plan::relocation::Relocation;
use crate::rules::tree;
use crate::service::batches::BATCH_ROWS;
use crate::service::bulk::Bulk;
use crate::working_set::{Planned, WorkingSet};

pub(super) struct Mover<'a> {
    pub set: WorkingSet<'a>,
    /// The documents that have got another path.
    pub moved: HashSet<DocumentId>,
    /// Those that were refused, each with the cause.
    deferred: Vec<(Relocation<'a>, Error)>,
    /// Those that were carried out and not written yet.
    done: Vec<Relocation<'a>>,
    /// Whether to note the steps, so that they can be undone.
    is_operation: bool,
}

impl<'a> Mover<'a> {
    pub fn new(catalog: &'a Catalog, is_operation: bool) -> Self {
        Self {
            set: Bulk::working_set(catalog),
            moved: HashSet::default(),
            deferred: Vec::new(),
            done: Vec::new(),
            is_operation,
        }
    }

    /// Tries relocations of one collection.
    pub async fn try_all(&mut self, bulk: &mut Bulk<'_>, relocations: Vec<Relocation<'a>>) -> Result<()> {
        bulk.session.plan(&mut self.set, |set| preload(set, &relocations)).await?;
        let is_tree = relocations.first().is_some_and(|first| first.collection.nested);
        for relocation in relocations {
            match bulk.session.plan(&mut self.set, |set| relocation.try_move(set)).await {
                Ok(()) => self.done.extend(relocation.step(&self.set).map(|_| relocation)),
                Err(error) if error.is_failure() => return Err(error),
                Err(error) => self.deferred.push((relocation, error)),
            }
        }
        self.set.warnings.clear();
        // A tree is written once, as a descendant would otherwise be given paths that it only passes through.
        if is_tree || self.set.entries().iter().any(|entry| entry.state.parent.is_some()) {
            self.set.forget_values();
            return Ok(());
        }
        self.flush(bulk).await
    }

    /// Takes out the relocations that a document outside them stands in the way of, or that wait for such a one.
    pub fn take_blocked(&mut self) -> Vec<(Relocation<'a>, Error)> {
        let holder = |error: &Error| {
            if let Error::PathConflict(conflict) = error { Some(conflict.holder.id) } else { None }
        };
        let waiting: HashSet<_> = self.deferred.iter().map(|(relocation, _)| relocation.document).collect();
        let done: HashSet<_> = self.done.iter().map(|relocation| relocation.document).collect();
        let (mut waiters, mut stuck) = (HashMap::<_, Vec<_>>::default(), Vec::new());
        for (relocation, error) in &self.deferred {
            match holder(error) {
                Some(holder) if waiting.contains(&holder) => {
                    waiters.entry(holder).or_default().push(relocation.document)
                }
                Some(holder) if self.moved.contains(&holder) || done.contains(&holder) => {}
                _ => stuck.push(relocation.document),
            }
        }
        let mut blocked = HashSet::default();
        while let Some(document) = stuck.pop() {
            blocked.insert(document);
            stuck.extend(waiters.remove(&document).unwrap_or_default());
        }
        self.deferred.extract_if(.., |(relocation, _)| blocked.contains(&relocation.document)).collect()
    }

    /// Moves the deferred ones: all leave their paths, and then each takes its new one.
    ///
    /// Returns those that are refused even then, in which case nothing more is written.
    pub async fn finish(&mut self, bulk: &mut Bulk<'_>) -> Result<Vec<(DocumentId, Error)>> {
        let deferred: Vec<_> = self.deferred.drain(..).map(|(relocation, _)| relocation).collect();
        for batch in deferred.chunks(BATCH_ROWS) {
            bulk.session.plan(&mut self.set, |set| preload(set, batch)).await?;
            for relocation in batch {
                bulk.session.plan(&mut self.set, |set| relocation.park(set)).await?;
            }
        }
        let mut refused = Vec::new();
        for relocation in deferred {
            match bulk.session.plan(&mut self.set, |set| relocation.carry_out(set)).await {
                Ok(()) => self.done.push(relocation),
                Err(error) if error.is_failure() => return Err(error),
                Err(error) => refused.push((relocation.document, error)),
            }
        }
        self.set.warnings.drain(..).for_each(|warning| bulk.report.warn(0, warning));
        if refused.is_empty() {
            self.flush(bulk).await?;
        }
        Ok(refused)
    }

    async fn flush(&mut self, bulk: &mut Bulk<'_>) -> Result<()> {
        for batch in std::mem::take(&mut self.done).chunks(BATCH_ROWS) {
            let steps: Vec<_> = batch.iter().filter_map(|relocation| relocation.step(&self.set)).collect();
            self.moved.extend(steps.iter().map(|step| step.document));
            if self.is_operation {
                bulk.note(steps.into_iter().map(OperationStep::Moved).collect()).await?;
            }
        }
        bulk.flush(&mut self.set, Vec::new(), |_| None).await
    }
}

/// Asks for what the relocations will need, all at once.
fn preload(set: &mut WorkingSet<'_>, relocations: &[Relocation<'_>]) -> Planned<()> {
    let Some(collection) = relocations.first().map(|first| first.collection) else { return Ok(()) };
    let ids = || relocations.iter().map(|relocation| relocation.document);
    set.require_states(ids())?;
    set.require_states(ids().filter_map(|id| set.find(id)?.state.parent))?;
    tree::require_subtrees(set, collection, ids().collect())?;
    let claims: Vec<_> = relocations.iter().filter_map(|relocation| relocation.claim(set).ok()).collect();
    require_for_claims(set, collection, &Vec::from_iter(&claims))
}
