//! Retention.

use async_trait::async_trait;
use docpath_core::id::DocumentId;
use docpath_lifecycle::store::{Pruning, StoreResult};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::retention;

#[async_trait]
impl Pruning for Postgres {
    async fn prune_versions(
        &self,
        days: u16,
        after: (DocumentId, i32),
        limit: usize,
    ) -> StoreResult<Option<(DocumentId, i32)>> {
        pooled!(self.primary.reads, |db| retention::prune_versions(db, days, after, limit))
    }

    async fn prune_changes(&self, days: u16, limit: usize) -> StoreResult<bool> {
        pooled!(self.primary.reads, |db| retention::prune_changes(db, days, limit))
    }
}
