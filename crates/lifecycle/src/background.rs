//! What a server does between requests.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use tokio::time::sleep;

use crate::Service;

const POLL_EVERY: Duration = Duration::from_millis(50);
const FLUSH_MISSES_EVERY: Duration = Duration::from_millis(500);

/// Past this many changes in one poll, starting afresh is quicker than reading them.
pub(crate) const MOST_CHANGES_PER_POLL: usize = 20_000;

impl Service {
    /// Follows the change log and the replica, and stores missed URLs, until it is dropped.
    pub async fn run_background(&self) -> Infallible {
        tokio::select! {
            never = self.follow_changes() => never,
            never = self.follow_replica(), if self.store.replica().is_some() => never,
            never = self.store_misses() => never,
        }
    }

    async fn follow_changes(&self) -> Infallible {
        let mut cursor: Option<String> = None;
        let mut lost = false;
        loop {
            let asked = Instant::now();
            match self.store.follow(cursor.as_deref(), MOST_CHANGES_PER_POLL).await {
                Ok((changes, next)) => {
                    match changes {
                        Some(changes) => self.freshness.outdate(changes.iter().map(|logged| &logged.change)),
                        None => self.freshness.outdate_all(),
                    }
                    self.freshness.confirm(asked);
                    cursor = Some(next);
                    if std::mem::take(&mut lost) {
                        tracing::info!("the database is back");
                    }
                }
                Err(error) => {
                    // The next connection may reach a promoted standby with another history.
                    cursor = None;
                    self.freshness.lose_contact();
                    if !std::mem::replace(&mut lost, true) {
                        tracing::error!(%error, "cannot follow the change log");
                    }
                }
            }
            sleep(POLL_EVERY).await;
        }
    }

    async fn follow_replica(&self) -> Infallible {
        let mut bypassed = false;
        loop {
            let (tick, asked) = (self.freshness.tick(), Instant::now());
            let outcome = self.store.replica_catches_up().await;
            if outcome == Ok(true) {
                self.freshness.confirm_replica(tick, asked);
                if std::mem::take(&mut bypassed) {
                    tracing::info!("the replica has caught up");
                }
            } else {
                self.freshness.bypass_replica();
                if !std::mem::replace(&mut bypassed, true) {
                    let cause = outcome.err().map_or("it lags".to_owned(), |error| error.to_string());
                    tracing::warn!(cause, "bypassing the replica");
                }
            }
            sleep(POLL_EVERY).await;
        }
    }

    async fn store_misses(&self) -> Infallible {
        loop {
            sleep(FLUSH_MISSES_EVERY).await;
            self.flush_misses().await;
        }
    }
}
