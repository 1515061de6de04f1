//! Delivering the change log to webhooks: at least once, in order, and from one server at a time.
//!
//! Every server that learns of a change tries for the webhook's lease. The one that gets it sends the
//! next batch until the receiver takes it, and gives the lease up with the cursor moved on.

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use docpath_core::config::Webhook;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::timeout;
use uuid::Uuid;

use super::changes::describe;
use super::freshness::Trust;
use super::state::Service;
use crate::error::{Result, StoreError};
use crate::model::change::ChangeView;
use crate::store::{Backlog, LeaseHolder};

/// How long one attempt may take.
pub const SEND_TIMEOUT: Duration = Duration::from_secs(10);
/// An attempt starts only on a lease that is younger than this, and so ends before the lease does.
const RENEW_AFTER: Duration = Duration::from_secs(2);
const LEASE_TERM: Duration = SEND_TIMEOUT.saturating_add(RENEW_AFTER);
/// With the lease's term, this is how long a takeover takes.
const ASK_AGAIN_AFTER: Duration = Duration::from_millis(500);
/// It is a look at memory: an idle webhook costs the database nothing.
const LOOK_EVERY: Duration = Duration::from_millis(50);

/// Two polls of the change log, so that a receiver that asks another server at once gets the new answer.
const LET_CACHES_FOLLOW: Duration = Duration::from_millis(100);
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(60);

const MAX_BATCH_CHANGES: usize = 100;
/// Of text in a batch, which leaves the body under 1 MB with its keys and escapes.
const MAX_BATCH_BYTES: usize = 400_000;
const MAX_COUNTED_BACKLOG: usize = 100_000;

/// What takes changes to one webhook.
pub trait Courier: Send + Sync + 'static {
    /// Makes one attempt, within [`SEND_TIMEOUT`]. The error says why the receiver has not taken them.
    fn send(&self, changes: &[ChangeView]) -> impl Future<Output = Result<(), String>> + Send;
}

/// Delivers to the webhooks of the configuration in force until `shutdown`, and then ends the attempts in flight.
pub async fn run<C: Courier>(
    service: &Arc<Service>,
    courier_for: impl Fn(&Webhook) -> Result<C, String>,
    shutdown: impl Future<Output = ()>,
) {
    let (mut shutdown, mut tasks) = (pin!(shutdown), JoinSet::new());
    // Dropping a webhook's sender stops its task.
    let mut running: Vec<(Webhook, watch::Sender<()>)> = Vec::new();
    loop {
        let catalog = service.catalog();
        running.retain(|(webhook, _)| catalog.config.webhooks.contains(webhook));
        for webhook in &catalog.config.webhooks {
            if running.iter().any(|(known, _)| known == webhook) {
                continue;
            }
            let (sender, stop) = watch::channel(());
            running.push((webhook.clone(), sender));
            match courier_for(webhook) {
                Ok(courier) => {
                    let (service, webhook) = (service.clone(), webhook.clone());
                    tasks.spawn(
                        Delivery { service, webhook, courier, id: Uuid::new_v4(), stop, is_behind: false }
                            .run(),
                    );
                }
                Err(problem) => {
                    tracing::error!("this server cannot deliver to {}: {problem}", webhook.label())
                }
            }
        }
        while tasks.try_join_next().is_some() {}
        if timeout(LOOK_EVERY, &mut shutdown).await.is_ok() {
            break;
        }
    }
    drop(running);
    while tasks.join_next().await.is_some() {}
}

/// Each webhook's label and backlog. There is none while the database does not answer.
pub async fn backlogs(service: &Service) -> Vec<(String, Backlog)> {
    let mut backlogs = Vec::new();
    for webhook in &service.catalog().config.webhooks {
        if service.freshness.trust() != Trust::Current {
            break;
        }
        let Ok(backlog) = service.store.backlog(&webhook.url, MAX_COUNTED_BACKLOG).await else { break };
        backlogs.push((webhook.label().to_owned(), backlog));
    }
    backlogs
}

/// One server's part in delivering to one webhook.
struct Delivery<C> {
    service: Arc<Service>,
    webhook: Webhook,
    courier: C,
    id: Uuid,
    stop: watch::Receiver<()>,
    /// Whether the last batch was full. A backlog need not wait for the other servers' caches.
    is_behind: bool,
}

struct Lease {
    cursor: String,
    /// When it was last asked for, which is before its term began.
    renewed: Instant,
}

struct Batch {
    changes: Vec<ChangeView>,
    next: String,
    is_last: bool,
}

impl<C: Courier> Delivery<C> {
    async fn run(mut self) {
        let (mut caught_up_at, mut is_failing) = (None, false);
        loop {
            let tick = self.service.freshness.tick();
            let mut pause = LOOK_EVERY;
            if caught_up_at != Some(tick) {
                let outcome = self.take_turn().await;
                if let (Err(error), false) = (&outcome, std::mem::replace(&mut is_failing, outcome.is_err()))
                {
                    tracing::warn!(%error, webhook = self.webhook.label(), "cannot read a webhook's changes");
                }
                match outcome {
                    Ok(Some(batch)) if batch.is_last => caught_up_at = Some(tick),
                    Ok(Some(_)) => pause = Duration::ZERO,
                    Ok(None) | Err(_) => pause = ASK_AGAIN_AFTER,
                }
            }
            if self.is_stopped_within(pause).await {
                return;
            }
        }
    }

    async fn is_stopped_within(&mut self, pause: Duration) -> bool {
        self.stop.has_changed().is_err()
            || (!pause.is_zero() && timeout(pause, self.stop.changed()).await.is_ok())
    }

    fn holder(&self) -> LeaseHolder<'_> {
        LeaseHolder { url: &self.webhook.url, id: self.id }
    }

    async fn lease(&self) -> Result<Option<Lease>> {
        let renewed = Instant::now();
        Ok(self.service.store.lease(self.holder(), LEASE_TERM).await?.map(|cursor| Lease { cursor, renewed }))
    }

    /// The batch that it has delivered, unless the turn is another server's or this one stops.
    async fn take_turn(&mut self) -> Result<Option<Batch>> {
        let Some(lease) = self.lease().await? else { return Ok(None) };
        let outcome = self.deliver(lease).await;
        let next = outcome.as_ref().ok().and_then(|batch| Some(batch.as_ref()?.next.as_str()));
        self.service.store.release(self.holder(), next).await?;
        outcome
    }

    async fn deliver(&mut self, mut lease: Lease) -> Result<Option<Batch>> {
        let batch = self.read(&lease.cursor).await?;
        let is_old = std::mem::replace(&mut self.is_behind, !batch.is_last) && !batch.is_last;
        if batch.changes.is_empty() {
            return Ok(Some(batch));
        }
        let (mut due, mut failures) =
            (Instant::now() + if is_old { Duration::ZERO } else { LET_CACHES_FOLLOW }, 0);
        loop {
            if lease.renewed.elapsed() >= RENEW_AFTER {
                // A cursor that has moved means that another server has had a turn meanwhile.
                match self.lease().await?.filter(|renewed| renewed.cursor == lease.cursor) {
                    Some(renewed) => lease = renewed,
                    None => return Ok(None),
                }
            } else if Instant::now() >= due {
                let Err(cause) = self.courier.send(&batch.changes).await else { return Ok(Some(batch)) };
                let wait = retry_delay(failures);
                tracing::warn!(webhook = self.webhook.label(), cause, ?wait, "a webhook has failed");
                (due, failures) = (Instant::now() + wait, failures.saturating_add(1));
            }
            let pause = due.min(lease.renewed + RENEW_AFTER).saturating_duration_since(Instant::now());
            if self.is_stopped_within(pause).await {
                return Ok(None);
            }
        }
    }

    async fn read(&self, cursor: &str) -> Result<Batch> {
        let (mut after, mut limit) = (Some(cursor), MAX_BATCH_CHANGES);
        loop {
            let (changes, next) = match self.service.store.changes(after, limit).await {
                Err(StoreError::Rejected(reason)) if after.take().is_some() => {
                    tracing::error!(webhook = self.webhook.label(), reason, "sending every change again");
                    continue;
                }
                read => read?,
            };
            let mut changes = describe(&self.service, changes).await?;
            changes.iter_mut().filter(|change| bytes(change) > MAX_BATCH_BYTES).for_each(|change| {
                change.urls.clear();
                change.logged.change.purges_all = true;
            });
            if changes.len() <= 1 || changes.iter().map(bytes).sum::<usize>() <= MAX_BATCH_BYTES {
                return Ok(Batch { is_last: changes.len() < limit, changes, next });
            }
            limit = changes.len() / 2;
        }
    }
}

fn bytes(view: &ChangeView) -> usize {
    let change = &view.logged.change;
    view.urls.iter().chain(&change.from).chain(&change.to).map(|text| text.len() + 3).sum()
}

fn retry_delay(earlier_failures: u32) -> Duration {
    FIRST_RETRY.saturating_mul(2_u32.saturating_pow(earlier_failures)).min(LONGEST_RETRY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_start_at_a_second_and_double_up_to_a_minute() {
        assert_eq!(
            [0, 1, 2, 5, 6, u32::MAX].map(|failures| retry_delay(failures).as_secs()),
            [1, 2, 4, 32, 60, 60]
        );
    }
}
