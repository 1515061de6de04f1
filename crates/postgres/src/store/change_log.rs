//! The change log.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_lifecycle::model::change::LoggedChange;
use docpath_lifecycle::store::{ChangeLog, Followed, StoreResult};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::{changes, feed};

#[async_trait]
impl ChangeLog for Postgres {
    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)> {
        pooled!(self.primary.reads, |db| feed::page(db, after, limit))
    }

    async fn present(&self) -> StoreResult<String> {
        pooled!(self.primary.reads, |db| feed::present(db))
    }

    async fn history(
        &self,
        document: (CollectionId, DocumentId),
        after: i64,
        limit: usize,
    ) -> StoreResult<Vec<LoggedChange>> {
        pooled!(self.primary.reads, |db| changes::history(db, document, after, limit))
    }

    async fn follow(&self, after: Option<&str>, limit: usize) -> StoreResult<Followed> {
        self.follower.follow(after, limit).await
    }
}
