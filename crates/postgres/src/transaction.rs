//! A transaction on a connection of its own.

use std::time::Duration;

use async_trait::async_trait;
use docpath_core::id::{DocumentId, OperationId};
use docpath_core::path::Path;
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::model::document::StoredVersion;
use docpath_lifecycle::model::need::{Loaded, Need};
use docpath_lifecycle::model::operation::OperationStep;
use docpath_lifecycle::model::registry::Registry;
use docpath_lifecycle::store::{
    DocumentQuery, History, PathListing, Purpose, Reader, Restructure, RuleQuery, StoreResult, Transaction,
};
use docpath_routing::resolve::{CandidateQuery, Candidates, FormerPath, PathQuery};
use docpath_routing::rules::{Rule, RuleSummary};
use tokio::sync::Mutex;

use crate::pool::{Lease, Pool, closed, leaves_connection_sound, within};
use crate::sql::session::End;
use crate::sql::{
    loading, operations, paths, presence, reading, registry, resolving, restructuring, rules, webhooks,
    writing,
};

/// An import may have to wait for another.
const BULK_DEADLINE: Duration = Duration::from_secs(3600);
/// What each document adds to the time that a call may take.
const TIME_PER_DOCUMENT: Duration = Duration::from_micros(500);

pub(crate) struct PgTransaction {
    /// Taken out during a call, so that one that is cut short closes the connection.
    lease: Mutex<Option<Lease>>,
    purpose: Purpose,
    deadline: Duration,
}

/// Makes one call in the transaction, with more time if it is about many documents.
macro_rules! call {
    ($tx:expr, $documents:expr, |$db:ident| $call:expr) => {
        within($tx.deadline + TIME_PER_DOCUMENT * $documents as u32, async {
            let mut slot = $tx.lease.lock().await;
            let mut lease = slot.take().ok_or_else(closed)?;
            let $db = lease.connection()?;
            let outcome = $call.await;
            *slot = leaves_connection_sound(&outcome).then_some(lease);
            outcome
        })
        .await
    };
    ($tx:expr, |$db:ident| $call:expr) => {
        call!($tx, 0, |$db| $call)
    };
}

impl PgTransaction {
    pub async fn begin(pool: &Pool, purpose: Purpose) -> StoreResult<Self> {
        let lease = within(pool.deadline, pool.lease(Some(purpose)));
        let deadline =
            if matches!(purpose, Purpose::Bulk | Purpose::Export) { BULK_DEADLINE } else { pool.deadline };
        Ok(Self { lease: Mutex::new(Some(lease.await?)), purpose, deadline })
    }

    async fn end(&self, end: End) -> StoreResult<()> {
        within(self.deadline, async { self.lease.lock().await.take().ok_or_else(closed)?.end(end).await })
            .await
    }
}

#[async_trait]
impl Transaction for PgTransaction {
    async fn load(&self, need: &Need) -> StoreResult<Loaded> {
        let count = match need {
            Need::Documents(ids) | Need::States(ids) => ids.len(),
            Need::Children(parents, _) => parents.len(),
            Need::Keys(_, keys) => keys.len(),
            Need::Owners(keys) => keys.len(),
            _ => 0,
        };
        call!(self, count, |db| loading::load(
            db,
            need,
            matches!(self.purpose, Purpose::Edit | Purpose::Bulk)
        ))
    }

    async fn apply(&self, changes: &ChangeSet) -> StoreResult<()> {
        call!(self, changes.changes.len(), |db| writing::apply(db, changes))
    }

    async fn commit(&self) -> StoreResult<()> {
        self.end(End::Commit).await
    }

    async fn rollback(&self) {
        if let Err(error) = self.end(End::Rollback).await {
            tracing::debug!(%error, "rolled back by closing the connection");
        }
    }
}

#[async_trait]
impl Reader for PgTransaction {
    async fn holders(&self, askers: Vec<Vec<PathQuery>>) -> StoreResult<Vec<Vec<StoredVersion>>> {
        call!(self, |db| resolving::holders(db, &askers))
    }

    async fn candidates(&self, queries: Vec<CandidateQuery>) -> StoreResult<Vec<Candidates>> {
        let count: usize = queries.iter().map(|query| query.paths.len()).sum();
        call!(self, count, |db| resolving::candidates(db, &queries))
    }

    async fn documents(&self, query: &DocumentQuery<'_>) -> StoreResult<Vec<StoredVersion>> {
        call!(self, |db| reading::documents(db, query))
    }

    async fn paths(&self, query: &PathListing<'_>) -> StoreResult<Vec<FormerPath>> {
        call!(self, |db| paths::list(db, query))
    }

    async fn rules(&self, query: &RuleQuery<'_>) -> StoreResult<(Vec<Rule>, i64)> {
        call!(self, |db| rules::find(db, query))
    }
}

#[async_trait]
impl History for PgTransaction {
    async fn registry(&self) -> StoreResult<Registry> {
        call!(self, |db| registry::read(db))
    }

    async fn register(&self, registry: &Registry) -> StoreResult<()> {
        call!(self, |db| registry::write(db, registry))
    }

    async fn register_webhooks(&self, urls: &[&str]) -> StoreResult<()> {
        call!(self, |db| webhooks::register(db, urls))
    }

    async fn restructure(&self, change: &Restructure<'_>) -> StoreResult<Vec<(DocumentId, Path)>> {
        call!(self, |db| restructuring::run(db, change))
    }

    async fn has_running_server(&self) -> StoreResult<bool> {
        call!(self, |db| presence::has_running_server(db))
    }

    async fn rule_summary(&self, known: Option<i64>) -> StoreResult<Option<RuleSummary>> {
        call!(self, |db| rules::summary(db, known))
    }

    async fn operation(&self, id: OperationId, after: i64) -> StoreResult<Option<(i64, Vec<OperationStep>)>> {
        call!(self, |db| operations::next_part(db, id, after))
    }
}
