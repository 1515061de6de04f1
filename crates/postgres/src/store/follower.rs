//! The connection on which a server follows the change log, and shows that it runs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use docpath_lifecycle::store::{Followed, StoreResult};
use tokio::sync::Mutex;
use uuid::Uuid;

use crate::endpoint::Endpoint;
use crate::pool::{Pool, pooled};
use crate::sql::{changes, presence};

const DEADLINE: Duration = Duration::from_secs(2);

pub(super) struct Follower {
    /// Its own, so that no load can keep a server from confirming its cache.
    pub connection: Pool,
    server: Uuid,
    last_heartbeat: Mutex<Option<Instant>>,
}

impl Follower {
    pub fn new(endpoint: &Arc<Endpoint>) -> Self {
        let connection = Pool::new(endpoint, 1, DEADLINE);
        Self { connection, server: Uuid::new_v4(), last_heartbeat: Mutex::default() }
    }

    pub async fn follow(&self, after: Option<&str>, limit: usize) -> StoreResult<Followed> {
        let mut last_heartbeat = self.last_heartbeat.lock().await;
        pooled!(self.connection, |db| async {
            if !self.connection.is_behind_pooler() {
                if after.is_none() {
                    presence::hold_lock(db).await?;
                }
            } else if last_heartbeat.is_none_or(|last| last.elapsed() >= presence::HEARTBEAT_EVERY) {
                *last_heartbeat = Some(Instant::now());
                presence::heartbeat(db, self.server).await?;
            }
            changes::follow(db, after, limit).await
        })
    }

    pub async fn close(&self) {
        if self.last_heartbeat.lock().await.is_some()
            && let Err(error) = pooled!(self.connection, |db| presence::leave(db, self.server))
        {
            tracing::debug!(%error, "this server counts as running for a few more seconds");
        }
        self.connection.close().await;
    }
}
