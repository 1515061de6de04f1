//! Lists and counts.

use async_trait::async_trait;
use docpath_core::id::RedirectId;
use docpath_lifecycle::model::document::StoredVersion;
use docpath_lifecycle::model::view::{Miss, VersionSummary};
use docpath_lifecycle::store::{Counters, ListQuery, Lists, MissQuery, StoreResult, VersionQuery};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::{counters, listing, reading};

#[async_trait]
impl Lists for Postgres {
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<(StoredVersion, bool)>> {
        pooled!(self.primary.pool, |db| listing::list(db, query))
    }

    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>> {
        pooled!(self.primary.pool, |db| reading::versions(db, query))
    }
}

#[async_trait]
impl Counters for Postgres {
    async fn count_misses(&self, counts: &[((String, String), i64)], keep: usize) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::count_misses(db, counts, keep))
    }

    async fn misses(&self, query: &MissQuery<'_>) -> StoreResult<Vec<Miss>> {
        pooled!(self.primary.pool, |db| counters::most_missed(db, query))
    }

    async fn dismiss_misses(&self, site: &str, url: Option<&str>) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::dismiss_misses(db, site, url))
    }

    async fn count_hits(&self, counts: &[(RedirectId, i64)]) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::count_hits(db, counts))
    }
}
