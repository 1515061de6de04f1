//! How far each webhook has been delivered, and by whom.

use std::time::Duration;

use async_trait::async_trait;
use chrono::{DateTime, Utc};
use uuid::Uuid;

use crate::error::StoreResult;

/// The webhooks' cursors in the change log.
#[async_trait]
pub trait Outbox: Send + Sync {
    /// Takes or renews the lease on a webhook, and returns its cursor, unless another holds it.
    async fn lease(&self, holder: LeaseHolder<'_>, term: Duration) -> StoreResult<Option<String>>;
    /// Gives up a lease that no other has taken since, and moves the cursor if one is given.
    async fn release(&self, holder: LeaseHolder<'_>, cursor: Option<&str>) -> StoreResult<()>;
    /// What a webhook has yet to be delivered, as far as the limit.
    async fn backlog(&self, url: &str, limit: usize) -> StoreResult<Backlog>;
}

/// One who delivers to a webhook.
#[derive(Debug, Clone, Copy)]
pub struct LeaseHolder<'a> {
    /// The webhook's URL.
    pub url: &'a str,
    /// What tells it from the others who do.
    pub id: Uuid,
}

/// The changes that wait for a webhook.
#[derive(Debug, Clone, Copy, Default)]
pub struct Backlog {
    /// How many they are.
    pub changes: i64,
    /// When the oldest was made.
    pub oldest: Option<DateTime<Utc>>,
}
