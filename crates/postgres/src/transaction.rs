//! A transaction on a connection of its own.

use std::time::Duration;

use async_trait::async_trait;
use docpath_lifecycle::Content;
use docpath_lifecycle::store::{
    Displaced, FormerPath, Lead, NewChange, Node, Obstacle, PathQuery, Probe, Purpose, Reader, RedirectQuery,
    RedirectRule, Registry, Sample, Scan, StoreResult, Stored, Transaction, Writes,
};
use tokio::sync::Mutex;
use uuid::Uuid;

use crate::pool::{Lease, Pool, closed, leaves_connection_sound, within};
use crate::sql::session::{self, End};
use crate::sql::{changes, nodes, reading, redirects, registry, resolving, writing};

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
        let lease = within(pool.deadline, async {
            let mut lease = pool.lease().await?;
            session::begin(lease.connection()?, purpose).await?;
            Ok(lease)
        });
        let deadline =
            if matches!(purpose, Purpose::Bulk | Purpose::Export) { BULK_DEADLINE } else { pool.deadline };
        Ok(Self { lease: Mutex::new(Some(lease.await?)), purpose, deadline })
    }

    async fn end(&self, end: End) -> StoreResult<()> {
        within(self.deadline, async {
            let mut lease = self.lease.lock().await.take().ok_or_else(closed)?;
            session::end(lease.connection()?, end).await?;
            lease.release(&Ok(()));
            Ok(())
        })
        .await
    }
}

#[async_trait]
impl Reader for PgTransaction {
    async fn holders_of(&self, queries: Vec<PathQuery>) -> StoreResult<Vec<Vec<Stored>>> {
        call!(self, |db| resolving::holders_of(db, &queries))
    }

    async fn leads(&self, probes: Vec<Probe>) -> StoreResult<Vec<Vec<Lead>>> {
        call!(self, |db| resolving::leads(db, &probes))
    }
}

#[async_trait]
impl Transaction for PgTransaction {
    async fn commit(&self) -> StoreResult<()> {
        self.end(End::Commit).await
    }

    async fn rollback(&self) {
        if let Err(error) = self.end(End::Rollback).await {
            tracing::debug!(%error, "rolled back by closing the connection");
        }
    }

    async fn lock(&self, name: &str, exclusive: bool) -> StoreResult<()> {
        call!(self, |db| session::lock(db, name, exclusive))
    }

    async fn nodes(&self, ids: &[Uuid]) -> StoreResult<Vec<Node>> {
        call!(self, ids.len(), |db| nodes::by_id(db, ids))
    }

    async fn heads(&self, ids: &[Uuid]) -> StoreResult<Vec<(Node, Content)>> {
        call!(self, |db| nodes::heads(db, ids, matches!(self.purpose, Purpose::Edit | Purpose::Bulk)))
    }

    async fn children(&self, collection: Uuid, parents: &[Uuid], limit: usize) -> StoreResult<Vec<Node>> {
        call!(self, parents.len(), |db| nodes::children(db, collection, parents, limit))
    }

    async fn count_below(&self, collection: Uuid, locale: &str, path: &str) -> StoreResult<i64> {
        call!(self, |db| nodes::count_below(db, collection, locale, path))
    }

    async fn old_contents(&self, versions: &[(Uuid, i32)]) -> StoreResult<Vec<(Uuid, Content)>> {
        call!(self, |db| nodes::old_contents(db, versions))
    }

    async fn holders(&self, collection: Uuid, paths: &[(String, String)]) -> StoreResult<Vec<Option<Uuid>>> {
        call!(self, paths.len(), |db| nodes::holders(db, collection, paths))
    }

    async fn twins(&self, collection: Uuid, samples: &[Sample]) -> StoreResult<Vec<Option<Uuid>>> {
        call!(self, |db| nodes::twins(db, collection, samples))
    }

    async fn apply(&self, writes: &Writes) -> StoreResult<Displaced> {
        call!(self, writes.changes.len(), |db| writing::apply(db, writes))
    }

    async fn refresh_statistics(&self) -> StoreResult<()> {
        call!(self, |db| session::refresh_statistics(db))
    }

    async fn scan(&self, query: &Scan) -> StoreResult<Vec<Stored>> {
        call!(self, |db| reading::scan(db, query))
    }

    async fn former_paths_of(&self, documents: &[Uuid]) -> StoreResult<Vec<FormerPath>> {
        call!(self, |db| redirects::former_paths_of(db, documents))
    }

    async fn former_paths(&self, after: Option<&FormerPath>, limit: usize) -> StoreResult<Vec<FormerPath>> {
        call!(self, |db| redirects::former_paths(db, after, limit))
    }

    async fn redirects(&self, query: &RedirectQuery<'_>) -> StoreResult<Vec<RedirectRule>> {
        call!(self, |db| redirects::find(db, query))
    }

    async fn put_redirects(&self, rules: &[RedirectRule]) -> StoreResult<()> {
        call!(self, |db| redirects::put(db, rules))
    }

    async fn remove_redirect(&self, id: Uuid) -> StoreResult<Option<RedirectRule>> {
        call!(self, |db| redirects::remove(db, id))
    }

    async fn log(&self, actor: &str, entries: &[NewChange]) -> StoreResult<()> {
        call!(self, |db| changes::append(db, actor, entries))
    }

    async fn registry(&self) -> StoreResult<Registry> {
        call!(self, |db| registry::read(db))
    }

    async fn register(&self, registry: &Registry) -> StoreResult<()> {
        call!(self, |db| registry::write(db, registry))
    }

    async fn obstacles(&self, collection: Uuid, obstacle: Obstacle<'_>) -> StoreResult<Vec<(Uuid, String)>> {
        call!(self, |db| registry::obstacles(db, collection, obstacle))
    }

    async fn link_parents(&self, collection: Uuid, locale: &str, nested: bool) -> StoreResult<()> {
        call!(self, |db| registry::link_parents(db, collection, locale, nested))
    }
}
