//! The pools of one database.

use std::time::Duration;

use async_trait::async_trait;
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::store::{Purpose, Reader, Store, StoreResult, Transaction};
use docpath_routing::resolve::CandidateQuery;

use crate::connect::{self, ConnectError, Settings};
use crate::lookups::Lookups;
use crate::pool::{DEADLINE, Pool, pooled};
use crate::sql::{replication, writing};
use crate::transaction::PgTransaction;

/// Short, as a lookup that a replica fails still has to go to the primary.
const REPLICA_DEADLINE: Duration = Duration::from_secs(1);
const FOLLOW_DEADLINE: Duration = Duration::from_secs(2);

/// A Postgres database, and optionally its standby.
pub struct Postgres {
    pub(super) primary: Server,
    replica: Option<Server>,
    /// Its own connection, so that no load can keep a server from confirming its cache.
    pub(super) follower: Pool,
}

pub(super) struct Server {
    pub pool: Pool,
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
}
