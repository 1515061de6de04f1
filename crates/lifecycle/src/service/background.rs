//! What a server does between requests.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use chrono::Utc;
use tokio::time::sleep;

use super::freshness::MAX_CHANGES_AT_ONCE;
use super::state::Service;
use super::{misses, retention};
use crate::error::Result;

const POLL_EVERY: Duration = Duration::from_millis(50);
const FLUSH_COUNTS_EVERY: Duration = Duration::from_millis(500);

/// Follows the change log and the replica, stores the counts and prunes, until it is dropped.
pub async fn run(service: &Service) -> Infallible {
    tokio::select! {
        never = follow_changes(service) => never,
        never = follow_clock(service) => never,
        never = follow_replica(service), if service.store.replica().is_some() => never,
        never = store_counts(service) => never,
        never = retention::run(service) => never,
    }
}

async fn follow_changes(service: &Service) -> Infallible {
    let mut cursor: Option<String> = None;
    let mut lost = false;
    loop {
        let asked = Instant::now();
        // After a failure there is no cursor: the next connection may reach a standby with another history.
        match poll(service, cursor.take()).await {
            Ok(next) => {
                service.freshness.confirm(asked);
                cursor = Some(next);
                if std::mem::take(&mut lost) {
                    tracing::info!("the database is back");
                }
            }
            Err(error) => {
                service.freshness.lose_contact();
                if !std::mem::replace(&mut lost, true) {
                    tracing::error!(%error, "cannot follow the change log");
                }
            }
        }
        sleep(POLL_EVERY).await;
    }
}

async fn poll(service: &Service, cursor: Option<String>) -> Result<String> {
    let followed = service.store.follow(cursor.as_deref(), MAX_CHANGES_AT_ONCE).await?;
    match followed.changes {
        Some(changes) => service.freshness.invalidate(changes.iter().map(|logged| &logged.change)),
        None => service.freshness.invalidate_all(),
    }
    if (followed.generation, followed.rules_version)
        != (service.catalog().generation, service.rule_index().version)
    {
        service.catch_up().await?;
    }
    Ok(followed.cursor)
}

/// A rule starts or ends without any write, also during an outage.
async fn follow_clock(service: &Service) -> Infallible {
    let mut since = Utc::now();
    loop {
        sleep(POLL_EVERY).await;
        let now = Utc::now();
        if service.rule_index().changes_between(std::mem::replace(&mut since, now), now) {
            service.freshness.invalidate_all();
        }
    }
}

async fn follow_replica(service: &Service) -> Infallible {
    let mut bypassed = false;
    loop {
        let (tick, asked) = (service.freshness.tick(), Instant::now());
        let outcome = service.store.replica_catches_up().await;
        if matches!(outcome, Ok(true)) {
            service.freshness.confirm_replica(tick, asked);
            if std::mem::take(&mut bypassed) {
                tracing::info!("the replica has caught up");
            }
        } else {
            service.freshness.bypass_replica();
            if !std::mem::replace(&mut bypassed, true) {
                let cause = outcome.err().map_or("it lags".to_owned(), |error| error.to_string());
                tracing::warn!(cause, "bypassing the replica");
            }
        }
        sleep(POLL_EVERY).await;
    }
}

async fn store_counts(service: &Service) -> Infallible {
    loop {
        sleep(FLUSH_COUNTS_EVERY).await;
        misses::flush(service).await;
    }
}
