//! Lists and counts.

use async_trait::async_trait;
use docpath_core::id::{DocumentId, RedirectId};
use docpath_lifecycle::model::document::OldVersion;
use docpath_lifecycle::model::titles::Titles;
use docpath_lifecycle::model::view::{Miss, VersionSummary};
use docpath_lifecycle::store::{
    Counters, ListQuery, Listing, Lists, MissQuery, Purpose, StoreResult, TitleScan, TitleSource,
    VersionQuery,
};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::{counters, listing, reading, titles, versions};

#[async_trait]
impl Lists for Postgres {
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Listing> {
        pooled!(self.primary.lists(query.visibility), Some(Purpose::List), |db| listing::list(db, query))
    }

    async fn old_version(&self, document: DocumentId, number: i32) -> StoreResult<Option<OldVersion>> {
        pooled!(self.primary.reads, |db| versions::old_version(db, document, number))
    }

    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>> {
        pooled!(self.primary.reads, |db| reading::versions(db, query))
    }

    async fn start_titles(&self, scan: &TitleScan<'_>) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| titles::start(db, scan))
    }

    async fn title_sources(
        &self,
        scan: &TitleScan<'_>,
    ) -> StoreResult<Option<(DocumentId, Vec<TitleSource>)>> {
        pooled!(self.primary.pool, |db| titles::sources(db, scan))
    }

    async fn store_titles(&self, generation: i32, rows: &[(&TitleSource, Titles)]) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| titles::store(db, generation, rows))
    }

    async fn finish_titles(&self, scan: &TitleScan<'_>) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| titles::finish(db, scan))
    }
}

#[async_trait]
impl Counters for Postgres {
    async fn count_misses(&self, counts: &[((String, String), i64)], keep: usize) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::count_misses(db, counts, keep))
    }

    async fn misses(&self, query: &MissQuery<'_>) -> StoreResult<Vec<Miss>> {
        pooled!(self.primary.reads, |db| counters::most_missed(db, query))
    }

    async fn dismiss_misses(&self, site: &str, url: Option<&str>) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::dismiss_misses(db, site, url))
    }

    async fn count_hits(&self, counts: &[(RedirectId, i64)]) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| counters::count_hits(db, counts))
    }
}
