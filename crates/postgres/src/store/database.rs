//! The pools of one database.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::store::{Purpose, Reader, Store, StoreResult, Transaction};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::CandidateQuery;

use super::follower::Follower;
use crate::connect::{self, ConnectError, Settings};
use crate::creates::Creates;
use crate::endpoint::Endpoint;
use crate::lookups::Lookups;
use crate::pool::{DEADLINE, Pool, pooled};
use crate::sql::creating::NewDocument;
use crate::sql::replication;
use crate::transaction::PgTransaction;

/// Short, as a lookup that a replica fails still has to go to the primary.
const REPLICA_DEADLINE: Duration = Duration::from_secs(1);

/// A Postgres database, and optionally its standby.
pub struct Postgres {
    pub(super) primary: Pools,
    replica: Option<Pools>,
    pub(super) follower: Follower,
    creates: Creates,
}

pub(super) struct Pools {
    pub pool: Pool,
    /// Half of the pool, so that reads of any cost leave writes the other half.
    pub reads: Pool,
    /// Half of that, because anyone can ask for a slow filter.
    public_lists: Pool,
    lookups: Lookups,
}

impl Pools {
    fn new(endpoint: &Arc<Endpoint>, size: usize, deadline: Duration) -> Self {
        let pool = Pool::new(endpoint, size, deadline);
        let reads = pool.share(size / 2);
        Self { public_lists: reads.share(size / 4), lookups: Lookups::new(&reads), reads, pool }
    }

    /// The share of the pool for a list of documents.
    pub fn lists(&self, visibility: Visibility) -> &Pool {
        if visibility == Visibility::Any { &self.reads } else { &self.public_lists }
    }
}

impl Postgres {
    /// Checks the server and migrates the database. A replica need not be up.
    pub async fn connect(settings: &Settings) -> Result<Self, ConnectError> {
        let endpoint = |url, what| Endpoint::parse(url, what).map(Arc::new).map_err(ConnectError);
        let primary = endpoint(&settings.url, "database")?;
        let replica = settings.replica_url.as_ref().map(|url| endpoint(url, "replica")).transpose()?;
        connect::prepare(&primary, settings.read_only).await?;
        let size = settings.pool_size as usize;
        let pools = Pools::new(&primary, size, DEADLINE);
        Ok(Self {
            creates: Creates::new(&pools.pool),
            primary: pools,
            replica: replica.map(|replica| Pools::new(&replica, size, REPLICA_DEADLINE)),
            follower: Follower::new(&primary),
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
        let position = pooled!(self.follower.connection, |db| replication::flushed(db))?;
        pooled!(replica.pool, |db| replication::reaches(db, &position))
    }

    fn pool_use(&self) -> (usize, usize) {
        self.primary.pool.usage()
    }

    async fn begin(&self, purpose: Purpose) -> StoreResult<Box<dyn Transaction>> {
        Ok(Box::new(PgTransaction::begin(&self.primary.pool, purpose).await?))
    }

    async fn create(&self, changes: &ChangeSet, displaced: &CandidateQuery) -> StoreResult<bool> {
        match NewDocument::of(changes, displaced)? {
            Some(document) => self.creates.create(document).await,
            None => Ok(false),
        }
    }
}
