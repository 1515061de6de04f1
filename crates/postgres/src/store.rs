//! The store: which statement runs on which connection.

use std::time::Duration;

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_lifecycle::model::change::LoggedChange;
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::model::document::StoredVersion;
use docpath_lifecycle::model::token::{Role, Token};
use docpath_lifecycle::model::view::{Miss, VersionSummary};
use docpath_lifecycle::store::{
    ChangeLog, Counters, Followed, ListQuery, MissQuery, Purpose, Reader, Store, StoreResult, TokenStore,
    Transaction, VersionQuery,
};
use docpath_routing::resolve::CandidateQuery;

use crate::connect::{self, ConnectError, Settings};
use crate::lookups::Lookups;
use crate::pool::{DEADLINE, Pool, pooled};
use crate::sql::{changes, counters, feed, listing, reading, replication, tokens, writing};
use crate::transaction::PgTransaction;

/// Short, as a lookup that a replica fails still has to go to the primary.
const REPLICA_DEADLINE: Duration = Duration::from_secs(1);
const FOLLOW_DEADLINE: Duration = Duration::from_secs(2);

/// A Postgres database, and optionally its standby.
pub struct Postgres {
    primary: Server,
    replica: Option<Server>,
    /// Its own connection, so that no load can keep a server from confirming its cache.
    follower: Pool,
}

struct Server {
    pool: Pool,
    lookups: Lookups,
}

impl Postgres {
    /// Checks the server and migrates the database. A replica need not be up.
    pub async fn connect(settings: &Settings) -> Result<Self, ConnectError> {
        let primary = connect::options(&settings.url, "database")?;
        let replica =
            settings.replica_url.as_deref().map(|url| connect::options(url, "replica")).transpose()?;
        connect::prepare(&primary, settings.read_only).await?;
        let server = |options, deadline| {
            let pool = Pool::new(options, settings.pool_size as usize, deadline);
            Server { lookups: Lookups::new(&pool), pool }
        };
        Ok(Self {
            primary: server(&primary, DEADLINE),
            replica: replica.as_ref().map(|replica| server(replica, REPLICA_DEADLINE)),
            follower: Pool::new(&primary, 1, FOLLOW_DEADLINE),
        })
    }

    /// Closes every connection.
    pub async fn close(&self) {
        for server in self.replica.iter().chain([&self.primary]) {
            server.pool.close().await;
            server.lookups.close().await;
        }
        self.follower.close().await;
    }
}

#[async_trait]
impl Store for Postgres {
    fn primary(&self) -> &dyn Reader {
        &self.primary.lookups
    }

    fn replica(&self) -> Option<&dyn Reader> {
        Some(&self.replica.as_ref()?.lookups)
    }

    async fn replica_catches_up(&self) -> StoreResult<bool> {
        let Some(replica) = &self.replica else { return Ok(false) };
        let position = pooled!(self.follower, |db| replication::flushed(db))?;
        pooled!(replica.pool, |db| replication::reaches(db, &position))
    }

    fn pool_use(&self) -> (usize, usize) {
        self.primary.pool.usage()
    }

    async fn begin(&self, purpose: Purpose) -> StoreResult<Box<dyn Transaction>> {
        Ok(Box::new(PgTransaction::begin(&self.primary.pool, purpose).await?))
    }

    async fn create(&self, changes: &ChangeSet, displaced: &CandidateQuery) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| writing::create(db, changes, displaced))
    }

    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<(StoredVersion, bool)>> {
        pooled!(self.primary.pool, |db| listing::list(db, query))
    }

    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>> {
        pooled!(self.primary.pool, |db| reading::versions(db, query))
    }
}

#[async_trait]
impl ChangeLog for Postgres {
    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)> {
        pooled!(self.primary.pool, |db| feed::page(db, after, limit))
    }

    async fn history(
        &self,
        document: (CollectionId, DocumentId),
        after: i64,
        limit: usize,
    ) -> StoreResult<Vec<LoggedChange>> {
        pooled!(self.primary.pool, |db| changes::history(db, document, after, limit))
    }

    async fn follow(&self, after: Option<&str>, limit: usize) -> StoreResult<Followed> {
        pooled!(self.follower, |db| changes::follow(db, after, limit))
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

#[async_trait]
impl TokenStore for Postgres {
    async fn add_token(&self, name: &str, role: Role, hash: &[u8]) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::add(db, name, role, hash))
    }

    async fn tokens(&self, hash: Option<&[u8]>) -> StoreResult<Vec<Token>> {
        pooled!(self.primary.pool, |db| tokens::find(db, hash))
    }

    async fn remove_token(&self, name: &str) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::remove(db, name))
    }
}
