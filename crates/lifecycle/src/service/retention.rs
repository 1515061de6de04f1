//! Removing old versions and changes, if the configuration asks for it.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use docpath_core::config::Retention;
use tokio::time::sleep;

use super::state::Service;
use crate::error::Result;

const PRUNE_EVERY: Duration = Duration::from_secs(6 * 3600);
const AFTER_FAILURE: Duration = Duration::from_secs(60);
const LOOK_EVERY: Duration = Duration::from_millis(500);
/// Each batch is a short transaction, and the pause leaves the database to requests.
const BATCH_ROWS: usize = 1000;
const BETWEEN_BATCHES: Duration = Duration::from_millis(20);

/// Prunes at the start, when the retention changes, and every few hours. Several servers may do so at once.
pub(super) async fn run(service: &Service) -> Infallible {
    let configured = || service.catalog().config.retention;
    loop {
        let retention = configured();
        let changed = async {
            while configured() == retention {
                sleep(LOOK_EVERY).await;
            }
        };
        let pruning = async {
            let started = Instant::now();
            let pause = match prune(service, retention).await {
                Ok(()) => PRUNE_EVERY.saturating_sub(started.elapsed()),
                Err(error) => {
                    tracing::warn!(%error, "cannot remove old versions and changes");
                    AFTER_FAILURE
                }
            };
            sleep(pause).await;
        };
        tokio::select! {
            () = changed => {}
            () = pruning => {}
        }
    }
}

async fn prune(service: &Service, retention: Retention) -> Result<()> {
    if let Some(days) = retention.change_days {
        while service.store.prune_changes(days, BATCH_ROWS).await? {
            sleep(BETWEEN_BATCHES).await;
        }
    }
    if let Some(days) = retention.version_days {
        let mut after = Default::default();
        while let Some(last) = service.store.prune_versions(days, after, BATCH_ROWS).await? {
            after = last;
            sleep(BETWEEN_BATCHES).await;
        }
    }
    Ok(())
}
