//! Removing what is older than the configuration asks to keep.

use async_trait::async_trait;
use docpath_core::id::DocumentId;

use crate::error::StoreResult;

/// Each call looks at no more than `limit` rows.
#[async_trait]
pub trait Pruning: Send + Sync {
    /// Of the versions after a document and a number, removes those that were replaced more than `days`
    /// ago and are not the published one. Returns the last that it looked at.
    async fn prune_versions(
        &self,
        days: u16,
        after: (DocumentId, i32),
        limit: usize,
    ) -> StoreResult<Option<(DocumentId, i32)>>;
    /// Of the oldest changes, removes those that are more than `days` old and that every webhook has had.
    /// Returns whether there were any.
    async fn prune_changes(&self, days: u16, limit: usize) -> StoreResult<bool>;
}
