//! The database, by what it is used for.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId, OperationId, RedirectId};
use docpath_core::path::Path;
use docpath_routing::resolve::{CandidateQuery, Candidates, FormerPath, PathQuery};
use docpath_routing::rules::{Rule, RuleSummary};

use super::queries::*;
use crate::error::StoreError;
use crate::model::change::LoggedChange;
use crate::model::change_set::ChangeSet;
use crate::model::document::StoredVersion;
use crate::model::need::{Loaded, Need};
use crate::model::operation::OperationStep;
use crate::model::registry::Registry;
use crate::model::token::{Role, Token};
use crate::model::view::{Miss, VersionSummary};

/// The result of a call to the database.
pub type StoreResult<T> = Result<T, StoreError>;

/// A database.
#[async_trait]
pub trait Store: ChangeLog + Counters + TokenStore {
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

    /// Documents in the order of their path along the chain and of their id, with whether each has a child.
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<(StoredVersion, bool)>>;
    /// A document's versions. Empty if the collection has no such document.
    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>>;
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

/// Reads that run on the primary, on a replica or in a transaction.
#[async_trait]
pub trait Reader: Send + Sync {
    /// For each asker, the visible documents at one of its paths, in the order of the paths and chains.
    async fn holders(&self, askers: Vec<Vec<PathQuery>>) -> StoreResult<Vec<Vec<StoredVersion>>>;
    /// For each query, everything besides a current path that could answer it.
    async fn candidates(&self, queries: Vec<CandidateQuery>) -> StoreResult<Vec<Candidates>>;
    /// Documents in the order of their id.
    async fn documents(&self, query: &DocumentQuery<'_>) -> StoreResult<Vec<StoredVersion>>;
    /// Current or former paths, each with its document.
    async fn paths(&self, query: &PathListing<'_>) -> StoreResult<Vec<FormerPath>>;
    /// Redirect rules, and for a page how many there are in all.
    async fn rules(&self, query: &RuleQuery<'_>) -> StoreResult<(Vec<Rule>, i64)>;
}

/// The configurations and the operations that a database has had, and its rules in sum.
#[async_trait]
pub trait History: Send + Sync {
    /// Every configuration and collection.
    async fn registry(&self) -> StoreResult<Registry>;
    /// Stores the collections, and puts the last configuration in force.
    async fn register(&self, registry: &Registry) -> StoreResult<()>;
    /// Brings stored documents in line with a configuration, and returns a few that cannot follow.
    async fn restructure(&self, change: &Restructure<'_>) -> StoreResult<Vec<(DocumentId, Path)>>;
    /// Whether any server follows the change log.
    async fn has_running_server(&self) -> StoreResult<bool>;
    /// What the index of the rules is built from, unless it still has the version `known`.
    async fn rule_summary(&self, known: Option<i64>) -> StoreResult<Option<RuleSummary>>;
    /// The part of an operation that follows the part `after`, with its own number.
    async fn operation(&self, id: OperationId, after: i64) -> StoreResult<Option<(i64, Vec<OperationStep>)>>;
}

/// The change log.
#[async_trait]
pub trait ChangeLog: Send + Sync {
    /// The changes after a cursor, or from the start, and the cursor after them.
    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)>;
    /// A document's changes after position `after`.
    async fn history(
        &self,
        document: (CollectionId, DocumentId),
        after: i64,
        limit: usize,
    ) -> StoreResult<Vec<LoggedChange>>;
    /// What was committed since `after`, on a connection of its own that marks a running server.
    async fn follow(&self, after: Option<&str>, limit: usize) -> StoreResult<Followed>;
}

/// Counts of missed URLs and of the hits of rules.
#[async_trait]
pub trait Counters: Send + Sync {
    /// Adds to the counts by site and URL. Of the most requested and of the latest, `keep` each stay.
    async fn count_misses(&self, counts: &[((String, String), i64)], keep: usize) -> StoreResult<()>;
    /// The most requested missed URLs.
    async fn misses(&self, query: &MissQuery<'_>) -> StoreResult<Vec<Miss>>;
    /// Forgets one missed URL of a site, or all of them.
    async fn dismiss_misses(&self, site: &str, url: Option<&str>) -> StoreResult<()>;
    /// Adds to the hits of rules.
    async fn count_hits(&self, counts: &[(RedirectId, i64)]) -> StoreResult<()>;
}

/// Named tokens.
#[async_trait]
pub trait TokenStore: Send + Sync {
    /// Stores a token. False if its name is taken.
    async fn add_token(&self, name: &str, role: Role, hash: &[u8]) -> StoreResult<bool>;
    /// Every token, or the one with this hash.
    async fn tokens(&self, hash: Option<&[u8]>) -> StoreResult<Vec<Token>>;
    /// Removes a token. False if there is none of that name.
    async fn remove_token(&self, name: &str) -> StoreResult<bool>;
}
