//! The loop of load and plan, in a transaction that begins when it is first needed.

use std::sync::Arc;

use chrono::{SubsecRound, Utc};
use tokio::sync::{Mutex, OnceCell};
use tokio::task::JoinHandle;

use crate::error::{Cause, DocumentWarning, Error, Result, StoreError};
use crate::model::change_set::ChangeSet;
use crate::model::need::{Loaded, Lock, Need};
use crate::plan::diff::Diff;
use crate::store::{Purpose, Store, StoreResult, Transaction};
use crate::working_set::{ConflictCheck, Interrupt, PlanOptions, Planned, WorkingSet};

/// A tree has fewer levels. Only a path generator that never answers the same could need more.
const MAX_LOADS: usize = 1000;

/// A statement holds its parameters several times over.
const OWNERS_AT_ONCE: usize = 20_000;

/// The database work of one request or one bulk change.
pub(crate) struct Session<'a> {
    store: &'a dyn Store,
    purpose: Purpose,
    /// The configuration that must stay in force until the commit.
    generation: Option<i32>,
    tx: OnceCell<Arc<dyn Transaction>>,
    /// A write that the database is working on while the next is prepared.
    behind: Mutex<Option<JoinHandle<StoreResult<()>>>>,
}

/// The options of a plan that is made now.
pub(crate) fn plan_options() -> PlanOptions {
    PlanOptions {
        check: ConflictCheck::Lookup,
        on_conflict: None,
        bulk: false,
        suggests: true,
        validates: true,
        locks_tree: true,
        // The database keeps microseconds, and an answer must equal a later read.
        now: Utc::now().trunc_subsecs(6),
        seed: rand::random(),
    }
}

impl<'a> Session<'a> {
    pub fn new(store: &'a dyn Store, purpose: Purpose) -> Self {
        Self { store, purpose, generation: None, tx: OnceCell::new(), behind: Mutex::default() }
    }

    /// A session for one request's write, which fails if the configuration is not this one.
    pub fn for_edit(store: &'a dyn Store, generation: i32) -> Self {
        Self { generation: Some(generation), ..Self::new(store, Purpose::Edit) }
    }

    pub fn has_begun(&self) -> bool {
        self.tx.initialized()
    }

    /// The transaction, once it has every write so far.
    pub async fn tx(&self) -> StoreResult<&dyn Transaction> {
        Ok(&**self.shared_tx().await?)
    }

    async fn shared_tx(&self) -> StoreResult<&Arc<dyn Transaction>> {
        if let Some(running) = self.behind.lock().await.take() {
            running.await.map_err(|error| StoreError::Internal(Cause::new(error)))??;
        }
        let begin = async || {
            let tx: Arc<dyn Transaction> = self.store.begin(self.purpose).await?.into();
            if let Some(generation) = self.generation {
                tx.load(&Need::Lock(Lock::Configuration(generation))).await?;
            }
            Ok(tx)
        };
        self.tx.get_or_try_init(begin).await
    }

    pub async fn lock(&self, lock: Lock) -> StoreResult<()> {
        self.tx().await?.load(&Need::Lock(lock)).await.map(drop)
    }

    /// Runs `plan`, and again after each load that it asks for.
    pub async fn plan<'c, T>(
        &self,
        set: &mut WorkingSet<'c>,
        mut plan: impl FnMut(&mut WorkingSet<'c>) -> Planned<T>,
    ) -> Result<T> {
        let (mut loads, mut checkpoints) = (0, set.checkpoints);
        while loads < MAX_LOADS {
            let need = match set.attempt(&mut plan) {
                Ok(planned) => return Ok(planned),
                Err(Interrupt::Refused(error)) => return Err(error),
                Err(Interrupt::Needs(need)) => need,
            };
            if let Need::Owners(keys) = &need
                && keys.len() > OWNERS_AT_ONCE
            {
                for part in keys.chunks(OWNERS_AT_ONCE).map(|part| Need::Owners(part.to_vec())) {
                    let loaded = self.tx().await?.load(&part).await?;
                    set.absorb(part, loaded);
                }
                continue;
            }
            let loaded = match need {
                // What stores nothing keeps nobody waiting.
                Need::Lock(_) if matches!(self.purpose, Purpose::Read | Purpose::Export) => Loaded::default(),
                _ => self.tx().await?.load(&need).await?,
            };
            set.absorb(need, loaded);
            loads = if std::mem::replace(&mut checkpoints, set.checkpoints) == set.checkpoints {
                loads + 1
            } else {
                0
            };
        }
        Err(Error::Internal(Cause::new(
            "a plan keeps asking for more: does the path generator always answer the same?",
        )))
    }

    /// Looks up what a difference displaces.
    pub async fn complete(&self, diff: Diff<'_>) -> StoreResult<(ChangeSet, Vec<DocumentWarning>)> {
        let found = match diff.arrivals.query() {
            Some(query) => self.tx().await?.candidates(vec![query]).await?.pop(),
            None => None,
        };
        Ok(diff.complete(&found.unwrap_or_default()))
    }

    /// Starts writing, and returns at once.
    pub async fn apply_behind(&self, changes: ChangeSet) -> StoreResult<()> {
        let tx = self.shared_tx().await?.clone();
        *self.behind.lock().await = Some(tokio::spawn(async move { tx.apply(&changes).await }));
        Ok(())
    }

    /// Commits if `result` is a success, and rolls back otherwise.
    pub async fn finish<T>(&self, result: Result<T>) -> Result<T> {
        match result {
            Ok(value) if self.has_begun() => Ok(self.tx().await?.commit().await.map(|()| value)?),
            Ok(value) => Ok(value),
            Err(error) => {
                self.discard().await;
                Err(error)
            }
        }
    }

    /// Rolls back.
    pub async fn discard(&self) {
        if self.has_begun()
            && let Ok(tx) = self.tx().await
        {
            tx.rollback().await;
        }
    }
}
