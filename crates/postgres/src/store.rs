//! The store: which statement runs on which connection.

use std::time::Duration;

use async_trait::async_trait;
use docpath_lifecycle::store::{
    Displaced, ListQuery, LoggedChange, Purpose, Reader, Scan, Store, StoreResult, Stored, Transaction,
    VersionQuery, Visibility, Writes,
};
use docpath_lifecycle::{Miss, Role, Token, VersionSummary};
use uuid::Uuid;

use crate::connect::{self, ConnectError, Settings};
use crate::lookups::Lookups;
use crate::pool::{DEADLINE, Pool, pooled};
use crate::sql::{changes, feed, listing, misses, reading, replication, tokens, writing};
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
        connect::prepare(&primary).await?;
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

    async fn create(&self, writes: &Writes) -> StoreResult<Displaced> {
        pooled!(self.primary.pool, |db| writing::create(db, writes))
    }

    async fn document(&self, id: Uuid, visibility: Visibility) -> StoreResult<Option<Stored>> {
        pooled!(self.primary.pool, |db| reading::document(db, id, visibility))
    }

    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<Stored>> {
        pooled!(self.primary.pool, |db| listing::list(db, query))
    }

    async fn scan(&self, query: &Scan) -> StoreResult<Vec<Stored>> {
        pooled!(self.primary.pool, |db| reading::scan(db, query))
    }

    async fn parents_among(
        &self,
        collection: Uuid,
        ids: &[Uuid],
        visibility: Visibility,
    ) -> StoreResult<Vec<Uuid>> {
        pooled!(self.primary.pool, |db| reading::parents_among(db, collection, ids, visibility))
    }

    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>> {
        pooled!(self.primary.pool, |db| reading::versions(db, query))
    }

    async fn history(
        &self,
        collection: Uuid,
        id: Uuid,
        after: i64,
        limit: usize,
    ) -> StoreResult<Vec<LoggedChange>> {
        pooled!(self.primary.pool, |db| changes::history(db, collection, id, after, limit))
    }

    async fn changes(&self, after: Option<&str>, limit: usize) -> StoreResult<(Vec<LoggedChange>, String)> {
        pooled!(self.primary.pool, |db| feed::page(db, after, limit))
    }

    async fn follow(
        &self,
        after: Option<&str>,
        limit: usize,
    ) -> StoreResult<(Option<Vec<LoggedChange>>, String)> {
        pooled!(self.follower, |db| changes::follow(db, after, limit))
    }

    async fn count_misses(&self, counts: &[(String, i64)], keep: usize) -> StoreResult<()> {
        pooled!(self.primary.pool, |db| misses::count(db, counts, keep))
    }

    async fn misses(&self, offset: usize, limit: usize) -> StoreResult<Vec<Miss>> {
        pooled!(self.primary.pool, |db| misses::most_requested(db, offset, limit))
    }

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
