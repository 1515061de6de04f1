//! Webhooks.

use std::time::Duration;

use async_trait::async_trait;
use docpath_lifecycle::store::{Backlog, LeaseHolder, Outbox, StoreResult};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::webhooks;

#[async_trait]
impl Outbox for Postgres {
    async fn lease(&self, holder: LeaseHolder<'_>, term: Duration) -> StoreResult<Option<String>> {
        pooled!(self.primary.pool, |db| webhooks::lease(db, holder, term))
    }

    async fn release(&self, holder: LeaseHolder<'_>, cursor: Option<&str>) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| webhooks::release(db, holder, cursor))
    }

    async fn backlog(&self, url: &str, limit: usize) -> StoreResult<Backlog> {
        pooled!(self.primary.reads, |db| webhooks::backlog(db, url, limit))
    }
}
