//! The change log.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId};

use crate::error::StoreResult;
use crate::model::change::LoggedChange;

/// The change log.
#[async_trait]
pub trait ChangeLog: Send + Sync {
    /// The changes after a cursor, or from the start, and the cursor after them.
    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)>;
    /// The cursor after every change so far.
    async fn present(&self) -> StoreResult<String>;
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

/// What a server learns from one look at the change log.
#[derive(Debug)]
pub struct Followed {
    /// The changes, unless they are more than the limit or there was no cursor.
    pub changes: Option<Vec<LoggedChange>>,
    /// The cursor for the next look.
    pub cursor: String,
    /// The generation of the configuration in force.
    pub generation: i32,
    /// The version of the rules' summary.
    pub rules_version: i64,
}
