//! What the service needs of a database. The traits decide nothing: they fetch and they write.

mod queries;
mod records;

use async_trait::async_trait;
use docpath_core::url::Forbidden;
use uuid::Uuid;

pub use queries::*;
pub use records::*;

use crate::{Miss, Role, Token, VersionSummary};

/// The result of a call to the database.
pub type StoreResult<T> = Result<T, StoreError>;

/// Why the database did not do what was asked.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// The unique constraint on paths refused the write.
    #[error("another write took one of the paths first")]
    PathTaken,
    /// A document with this id exists.
    #[error("another write took one of the ids first")]
    IdTaken,
    /// A lock was not granted in time, or deadlocked. Nothing was written.
    #[error("another write is holding the same documents")]
    Busy,
    /// The database cannot hold or read the input.
    #[error("{0}")]
    Rejected(String),
    /// The answer would be past a limit, which the text states.
    #[error("{0}")]
    TooLarge(String),
    /// The database failed or cannot be reached. A write's outcome is unknown.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
}

/// The reads that resolve URLs. They run on the primary, on a replica or in a transaction.
#[async_trait]
pub trait Reader: Send + Sync {
    /// For each query, the visible documents with that path, nearest locale first.
    async fn holders_of(&self, queries: Vec<PathQuery>) -> StoreResult<Vec<Vec<Stored>>>;
    /// For each probe, everything besides a current path that could answer it.
    async fn leads(&self, probes: Vec<Probe>) -> StoreResult<Vec<Vec<Lead>>>;
}

/// A database.
#[async_trait]
pub trait Store: Send + Sync {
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
    /// Commits writes that only create one document with one path, in a single statement.
    async fn create(&self, writes: &Writes) -> StoreResult<Displaced>;

    /// One document, unless it is deleted.
    async fn document(&self, id: Uuid, visibility: Visibility) -> StoreResult<Option<Stored>>;
    /// Documents in the order of their path along the chain, then of their id.
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<Stored>>;
    /// Documents in the order of their id.
    async fn scan(&self, query: &Scan) -> StoreResult<Vec<Stored>>;
    /// Those of `ids` that have a visible child.
    async fn parents_among(
        &self,
        collection: Uuid,
        ids: &[Uuid],
        visibility: Visibility,
    ) -> StoreResult<Vec<Uuid>>;
    /// A document's versions after number `after`. Empty if the collection has no such document.
    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>>;
    /// A document's changes after position `after`.
    async fn history(
        &self,
        collection: Uuid,
        id: Uuid,
        after: i64,
        limit: usize,
    ) -> StoreResult<Vec<LoggedChange>>;

    /// The changes after a cursor, or from the start, and the cursor after them.
    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)>;
    /// Follows the log on a connection of its own: what was committed since `after`, and the
    /// cursor for now. It gives no changes if it cannot list them all within `limit`.
    async fn follow(
        &self,
        after: Option<&str>,
        limit: usize,
    ) -> StoreResult<(Option<Vec<LoggedChange>>, String)>;

    /// Adds to the counts of missed URLs, and forgets all but the `keep` most requested.
    async fn count_misses(&self, counts: &[(String, i64)], keep: usize) -> StoreResult<()>;
    /// The most requested missed URLs.
    async fn misses(&self, offset: usize, limit: usize) -> StoreResult<Vec<Miss>>;

    /// Stores a token. False if its name is taken.
    async fn add_token(&self, name: &str, role: Role, hash: &[u8]) -> StoreResult<bool>;
    /// Every token, or the one with this hash.
    async fn tokens(&self, hash: Option<&[u8]>) -> StoreResult<Vec<Token>>;
    /// Removes a token. False if there is none of that name.
    async fn remove_token(&self, name: &str) -> StoreResult<bool>;
}

/// A transaction. Dropping it rolls it back.
#[async_trait]
pub trait Transaction: Reader {
    /// Makes everything permanent.
    async fn commit(&self) -> StoreResult<()>;
    /// Undoes everything, and keeps the connection for reuse.
    async fn rollback(&self);
    /// Takes a named lock until the transaction ends.
    async fn lock(&self, name: &str, exclusive: bool) -> StoreResult<()>;

    /// Documents of any collection, deleted ones included.
    async fn nodes(&self, ids: &[Uuid]) -> StoreResult<Vec<Node>>;
    /// The same with their latest content, locked unless the transaction only reads.
    async fn heads(&self, ids: &[Uuid]) -> StoreResult<Vec<(Node, crate::Content)>>;
    /// The children of these documents.
    async fn children(&self, collection: Uuid, parents: &[Uuid], limit: usize) -> StoreResult<Vec<Node>>;
    /// How many paths lie under `path`.
    async fn count_below(&self, collection: Uuid, locale: &str, path: &str) -> StoreResult<i64>;
    /// The content of each of these superseded versions that exists.
    async fn old_contents(&self, versions: &[(Uuid, i32)]) -> StoreResult<Vec<(Uuid, crate::Content)>>;
    /// For each locale and path, the document that holds it.
    async fn holders(&self, collection: Uuid, paths: &[(String, String)]) -> StoreResult<Vec<Option<Uuid>>>;
    /// For each sample, a document that is not deleted and matches it.
    async fn twins(&self, collection: Uuid, samples: &[Sample]) -> StoreResult<Vec<Option<Uuid>>>;
    /// Writes documents, paths and changes.
    async fn apply(&self, writes: &Writes) -> StoreResult<Displaced>;
    /// Lets the planner know of a bulk load.
    async fn refresh_statistics(&self) -> StoreResult<()>;

    /// Documents in the order of their id.
    async fn scan(&self, query: &Scan) -> StoreResult<Vec<Stored>>;
    /// The former paths of these documents.
    async fn former_paths_of(&self, documents: &[Uuid]) -> StoreResult<Vec<FormerPath>>;
    /// Former paths in the order of their key.
    async fn former_paths(&self, after: Option<&FormerPath>, limit: usize) -> StoreResult<Vec<FormerPath>>;

    /// Manual redirects in the order of their id.
    async fn redirects(&self, query: &RedirectQuery<'_>) -> StoreResult<Vec<RedirectRule>>;
    /// Stores manual redirects, each replacing the one with its key and kind.
    async fn put_redirects(&self, rules: &[RedirectRule]) -> StoreResult<()>;
    /// Removes a manual redirect, and returns it.
    async fn remove_redirect(&self, id: Uuid) -> StoreResult<Option<RedirectRule>>;
    /// Appends to the change log.
    async fn log(&self, actor: &str, changes: &[NewChange]) -> StoreResult<()>;

    /// What was recorded at the last start.
    async fn registry(&self) -> StoreResult<Registry>;
    /// Records this start's locales and collections.
    async fn register(&self, registry: &Registry) -> StoreResult<()>;
    /// A few documents that stand in the way of a configuration, as id and path.
    async fn obstacles(&self, collection: Uuid, obstacle: Obstacle<'_>) -> StoreResult<Vec<(Uuid, String)>>;
    /// Sets each document's parent from its path in `locale`, or clears all parents.
    async fn link_parents(&self, collection: Uuid, locale: &str, nested: bool) -> StoreResult<()>;
}

/// What a transaction is for, which sets its timeouts and isolation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// One request's write: it gives up quickly.
    Edit,
    /// One request's reads.
    Look,
    /// An import or a start: it takes as long as it needs.
    Bulk,
    /// An export: it only reads, from one snapshot, for as long as it needs.
    Export,
}

/// A kind of stored path that a configuration cannot live with.
#[derive(Debug, Clone, Copy)]
pub enum Obstacle<'a> {
    /// Any document, deleted ones included.
    AnyDocument,
    /// Any path in this locale.
    InLocale(&'a str),
    /// A forbidden path in one of these locales.
    Hidden(&'a Forbidden, &'a [String]),
    /// A path that does not continue its parent's, after parents have been linked.
    Orphan,
}
