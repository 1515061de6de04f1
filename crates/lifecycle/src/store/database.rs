//! The database as a whole, and its transactions.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId, OperationId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::resolve::CandidateQuery;
use docpath_routing::rules::RuleSummary;

use super::change_log::ChangeLog;
use super::lists::{Counters, Lists};
use super::reader::Reader;
use super::retention::Pruning;
use super::tokens::TokenStore;
use super::webhooks::Outbox;
use crate::error::StoreResult;
use crate::model::change_set::ChangeSet;
use crate::model::need::{Loaded, Need};
use crate::model::operation::OperationStep;
use crate::model::registry::Registry;

/// A database.
#[async_trait]
pub trait Store: ChangeLog + Counters + Lists + Outbox + Pruning + TokenStore {
    /// Reads that see every committed write.
    fn primary(&self) -> &dyn Reader;
    /// Reads that may lag, if a replica is configured.
    fn replica(&self) -> Option<&dyn Reader>;
    /// Whether the replica has, or very soon gets, everything that was committed before the call.
    async fn replica_catches_up(&self) -> StoreResult<bool>;
    /// How many pooled connections are open, and how many of those are in use.
    fn pool_use(&self) -> (usize, usize);

    /// Starts a transaction.
    async fn begin(&self, purpose: Purpose) -> StoreResult<Box<dyn Transaction>>;
    /// Commits one new document with one path in a single statement, unless `displaced` finds
    /// anything. Returns whether it did.
    async fn create(&self, changes: &ChangeSet, displaced: &CandidateQuery) -> StoreResult<bool>;
}

/// What a transaction is for, which sets its timeouts and isolation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// One request's write: it gives up quickly.
    Edit,
    /// One request's reads.
    Read,
    /// One request's reads, all from one snapshot.
    List,
    /// An import, a re-path or a change of configuration: it takes as long as it needs.
    Bulk,
    /// An export: it only reads, from one snapshot, for as long as it needs.
    Export,
}

/// A transaction. Dropping it rolls it back.
#[async_trait]
pub trait Transaction: Reader + History {
    /// Fetches what a plan needs.
    async fn load(&self, need: &Need) -> StoreResult<Loaded>;
    /// Writes what a plan has come to.
    async fn apply(&self, changes: &ChangeSet) -> StoreResult<()>;
    /// Makes everything permanent.
    async fn commit(&self) -> StoreResult<()>;
    /// Undoes everything, and keeps the connection for reuse.
    async fn rollback(&self);
}

/// The configurations and the operations that a database has had, and its rules in sum.
#[async_trait]
pub trait History: Send + Sync {
    /// Every configuration and collection.
    async fn registry(&self) -> StoreResult<Registry>;
    /// Stores the collections, and puts the last configuration in force.
    async fn register(&self, registry: &Registry) -> StoreResult<()>;
    /// Forgets the webhooks with other URLs, and starts the new ones at the present. It comes before any write.
    async fn register_webhooks(&self, urls: &[&str]) -> StoreResult<()>;
    /// Brings stored documents in line with a configuration, and returns a few that cannot follow.
    async fn restructure(&self, change: &Restructure<'_>) -> StoreResult<Vec<(DocumentId, Path)>>;
    /// Whether any server follows the change log.
    async fn has_running_server(&self) -> StoreResult<bool>;
    /// What the index of the rules is built from, unless it still has the version `known`.
    async fn rule_summary(&self, known: Option<i64>) -> StoreResult<Option<RuleSummary>>;
    /// The part of an operation that follows the part `after`, with its own number.
    async fn operation(&self, id: OperationId, after: i64) -> StoreResult<Option<(i64, Vec<OperationStep>)>>;
}

/// What a change of configuration does to stored documents. None of them rewrites a path.
#[derive(Debug, Clone, Copy)]
pub enum Restructure<'a> {
    /// Sets each document's parent from its path in the locale, or with none clears all parents.
    /// A path that does not continue its parent's cannot follow.
    LinkParents(CollectionId, Option<&'a Locale>),
    /// Makes the paths of these collections unique under one id, or with none each on its own.
    /// A path that two of them have cannot follow.
    SetNamespace(&'a [CollectionId], Option<CollectionId>),
    /// Takes the home from a document that kept it through a rename.
    ReleaseHome(CollectionId),
}
