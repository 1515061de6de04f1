//! Lookups that are waiting at the same moment go to the database as one statement.
//!
//! There is no timer: an idle server sends a lookup at once, and batches form only under load.
//! Each runtime has a lane of its own, so that a lookup never has to wake another thread.

use std::sync::{Arc, PoisonError, RwLock};

use async_trait::async_trait;
use docpath_lifecycle::store::{Lead, PathQuery, Probe, Reader, StoreError, StoreResult, Stored};
use sqlx::PgConnection;
use tokio::runtime::{self, Handle};
use tokio::sync::{mpsc, oneshot};

use crate::failure::Outcome;
use crate::pool::{Pool, closed, pooled, within};
use crate::sql::resolving;

const LARGEST_BATCH: usize = 48;

trait Question: Sized + Send + Sync + 'static {
    type Answer: Send + 'static;

    fn queue(lane: &Lane) -> &Queue<Self>;

    fn ask(
        db: &mut PgConnection,
        questions: &[Self],
    ) -> impl Future<Output = Outcome<Vec<Self::Answer>>> + Send;
}

impl Question for PathQuery {
    type Answer = Vec<Stored>;

    fn queue(lane: &Lane) -> &Queue<Self> {
        &lane.paths
    }

    async fn ask(db: &mut PgConnection, queries: &[Self]) -> Outcome<Vec<Vec<Stored>>> {
        resolving::holders_of(db, queries).await
    }
}

impl Question for Probe {
    type Answer = Vec<Lead>;

    fn queue(lane: &Lane) -> &Queue<Self> {
        &lane.probes
    }

    async fn ask(db: &mut PgConnection, probes: &[Self]) -> Outcome<Vec<Vec<Lead>>> {
        resolving::leads(db, probes).await
    }
}

type Reply<A> = oneshot::Sender<StoreResult<A>>;
type Job<Q> = (Q, Reply<<Q as Question>::Answer>);
/// As long as the requests in flight, which the server bounds.
type Queue<Q> = mpsc::UnboundedSender<Job<Q>>;

/// The reads that resolve URLs, on one server.
pub(crate) struct Lookups {
    lanes: RwLock<Vec<Arc<Lane>>>,
    /// For a caller who brings a batch, so that it holds up no page view.
    general: Pool,
}

/// One connection, on which batches of both kinds take turns.
struct Lane {
    runtime: runtime::Id,
    connection: Pool,
    paths: Queue<PathQuery>,
    probes: Queue<Probe>,
}

impl Lookups {
    pub fn new(general: &Pool) -> Self {
        Self { lanes: RwLock::default(), general: general.clone() }
    }

    pub async fn close(&self) {
        let lanes = std::mem::take(&mut *self.lanes.write().unwrap_or_else(PoisonError::into_inner));
        for lane in lanes {
            lane.connection.close().await;
        }
    }

    /// The lane of the calling runtime, which starts at its first lookup.
    fn lane(&self) -> Arc<Lane> {
        let runtime = Handle::current().id();
        // A runtime's id may be given out again once it has ended, and with it its lane's tasks.
        let is_own = |lane: &&Arc<Lane>| lane.runtime == runtime && !lane.paths.is_closed();
        if let Some(lane) = self.lanes.read().unwrap_or_else(PoisonError::into_inner).iter().find(is_own) {
            return lane.clone();
        }
        let mut lanes = self.lanes.write().unwrap_or_else(PoisonError::into_inner);
        lanes.iter().find(is_own).cloned().unwrap_or_else(|| {
            let connection = self.general.another(1);
            let (paths, probes) = (start_queue(&connection), start_queue(&connection));
            lanes.push_mut(Arc::new(Lane { runtime, connection, paths, probes })).clone()
        })
    }

    async fn ask<Q: Question>(&self, questions: Vec<Q>) -> StoreResult<Vec<Q::Answer>> {
        let question = match <[Q; 1]>::try_from(questions) {
            Ok([question]) => question,
            Err(questions) if questions.is_empty() => return Ok(Vec::new()),
            Err(questions) => return pooled!(self.general, |db| Q::ask(db, &questions)),
        };
        let (reply, answer) = oneshot::channel();
        Q::queue(&self.lane()).send((question, reply)).map_err(|_| closed())?;
        within(self.general.deadline, async { Ok(vec![answer.await.map_err(|_| closed())??]) }).await
    }
}

#[async_trait]
impl Reader for Lookups {
    async fn holders_of(&self, queries: Vec<PathQuery>) -> StoreResult<Vec<Vec<Stored>>> {
        self.ask(queries).await
    }

    async fn leads(&self, probes: Vec<Probe>) -> StoreResult<Vec<Vec<Lead>>> {
        self.ask(probes).await
    }
}

fn start_queue<Q: Question>(connection: &Pool) -> Queue<Q> {
    let (queue, jobs) = mpsc::unbounded_channel();
    tokio::spawn(answer_batches(connection.clone(), jobs));
    queue
}

async fn answer_batches<Q: Question>(connection: Pool, mut queue: mpsc::UnboundedReceiver<Job<Q>>) {
    while let Some(first) = queue.recv().await {
        // Requests that have arrived but not yet run join this batch.
        tokio::task::yield_now().await;
        let waiting = std::iter::once(first).chain(std::iter::from_fn(|| queue.try_recv().ok()));
        // A caller who has gone needs no answer.
        let (questions, replies): (Vec<_>, Vec<_>) =
            waiting.filter(|(_, reply)| !reply.is_closed()).take(LARGEST_BATCH).unzip();
        if questions.is_empty() {
            continue;
        }
        match pooled!(connection, |db| Q::ask(db, &questions)) {
            // One caller's question, or the size of all answers together, must not fail the others.
            Err(StoreError::Rejected(_) | StoreError::TooLarge(_)) if questions.len() > 1 => {
                for (question, reply) in questions.chunks(1).zip(replies) {
                    if !reply.is_closed() {
                        deliver(pooled!(connection, |db| Q::ask(db, question)), [reply]);
                    }
                }
            }
            answers => deliver(answers, replies),
        }
    }
}

fn deliver<A>(answers: StoreResult<Vec<A>>, replies: impl IntoIterator<Item = Reply<A>>) {
    let replies = replies.into_iter();
    match answers {
        Ok(answers) => replies.zip(answers).for_each(|(reply, answer)| drop(reply.send(Ok(answer)))),
        Err(error) => replies.for_each(|reply| drop(reply.send(Err(error.clone())))),
    }
}
