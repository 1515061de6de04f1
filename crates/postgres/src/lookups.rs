//! Lookups that are waiting at the same moment go to the database as one statement.
//!
//! There is no timer: an idle server sends a lookup at once, and batches form only under load.

use std::sync::Arc;

use async_trait::async_trait;
use docpath_lifecycle::store::{Lead, PathQuery, Probe, Reader, StoreResult, Stored};
use sqlx::PgConnection;
use tokio::sync::{Mutex, mpsc, oneshot};

use crate::failure::Outcome;
use crate::pool::{Pool, closed, pooled, within};
use crate::sql::resolving;

/// Batches of one kind in flight. With two, the database works on one while the other is answered.
const LANES: usize = 2;
/// The connections that all lanes need.
pub(crate) const CONNECTIONS: usize = 2 * LANES;
/// A lane leaves what is past this to the other, so that the server and the database work at once.
const USUAL_BATCH: usize = 12;
/// Under a backlog, batches grow to this.
const LARGEST_BATCH: usize = 48;

trait Question: Sized + Send + Sync + 'static {
    type Answer: Send + 'static;

    fn ask(
        db: &mut PgConnection,
        questions: &[Self],
    ) -> impl Future<Output = Outcome<Vec<Self::Answer>>> + Send;
}

impl Question for PathQuery {
    type Answer = Vec<Stored>;

    async fn ask(db: &mut PgConnection, queries: &[Self]) -> Outcome<Vec<Vec<Stored>>> {
        resolving::holders_of(db, queries).await
    }
}

impl Question for Probe {
    type Answer = Vec<Lead>;

    async fn ask(db: &mut PgConnection, probes: &[Self]) -> Outcome<Vec<Vec<Lead>>> {
        resolving::leads(db, probes).await
    }
}

type Job<Q> = (Q, oneshot::Sender<StoreResult<<Q as Question>::Answer>>);

/// The reads that resolve URLs, on one server.
pub(crate) struct Lookups {
    paths: mpsc::UnboundedSender<Job<PathQuery>>,
    probes: mpsc::UnboundedSender<Job<Probe>>,
    /// For a caller who brings a batch, so that it holds up no page view.
    general: Pool,
}

impl Lookups {
    pub fn new(lanes: &Pool, general: &Pool) -> Self {
        Self { paths: start_lanes(lanes), probes: start_lanes(lanes), general: general.clone() }
    }

    async fn ask<Q: Question>(
        &self,
        queue: &mpsc::UnboundedSender<Job<Q>>,
        questions: Vec<Q>,
    ) -> StoreResult<Vec<Q::Answer>> {
        let question = match <[Q; 1]>::try_from(questions) {
            Ok([question]) => question,
            Err(questions) if questions.is_empty() => return Ok(Vec::new()),
            Err(questions) => return pooled!(self.general, |db| Q::ask(db, &questions)),
        };
        let (reply, answer) = oneshot::channel();
        queue.send((question, reply)).map_err(|_| closed())?;
        within(self.general.deadline, async { Ok(vec![answer.await.map_err(|_| closed())??]) }).await
    }
}

#[async_trait]
impl Reader for Lookups {
    async fn holders_of(&self, queries: Vec<PathQuery>) -> StoreResult<Vec<Vec<Stored>>> {
        self.ask(&self.paths, queries).await
    }

    async fn leads(&self, probes: Vec<Probe>) -> StoreResult<Vec<Vec<Lead>>> {
        self.ask(&self.probes, probes).await
    }
}

/// The queue is as long as the requests in flight, which the server bounds.
fn start_lanes<Q: Question>(pool: &Pool) -> mpsc::UnboundedSender<Job<Q>> {
    let (sender, receiver) = mpsc::unbounded_channel();
    let receiver = Arc::new(Mutex::new(receiver));
    for _ in 0..LANES {
        tokio::spawn(run_lane(pool.clone(), receiver.clone()));
    }
    sender
}

async fn run_lane<Q: Question>(pool: Pool, queue: Arc<Mutex<mpsc::UnboundedReceiver<Job<Q>>>>) {
    let mut jobs = Vec::new();
    loop {
        {
            let mut queue = queue.lock().await;
            while jobs.is_empty() {
                if queue.recv_many(&mut jobs, USUAL_BATCH).await == 0 {
                    return;
                }
                jobs.retain(|(_, reply)| !reply.is_closed());
            }
            // Requests that have arrived but not yet run join this batch.
            if jobs.len() < USUAL_BATCH {
                tokio::task::yield_now().await;
            }
            let room = (queue.len() / LANES).clamp(USUAL_BATCH, LARGEST_BATCH) - jobs.len();
            jobs.extend(std::iter::from_fn(|| queue.try_recv().ok()).take(room));
        }
        let (questions, replies): (Vec<_>, Vec<_>) = jobs.drain(..).unzip();
        // A caller who has gone needs no answer.
        match pooled!(pool, |db| Q::ask(db, &questions)) {
            Ok(answers) => {
                replies.into_iter().zip(answers).for_each(|(reply, answer)| drop(reply.send(Ok(answer))))
            }
            Err(error) => replies.into_iter().for_each(|reply| drop(reply.send(Err(error.clone())))),
        }
    }
}
