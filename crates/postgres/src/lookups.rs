//! Lookups that are waiting at the same moment go to the database as one statement.
//!
//! There is no timer: an idle server sends a lookup at once, and batches form only under load.
//! Each runtime has a batcher of its own, so that a lookup never has to wake another thread.

use std::sync::{Arc, PoisonError, RwLock};

use async_trait::async_trait;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::model::document::StoredVersion;
use docpath_lifecycle::store::{DocumentQuery, PathListing, Reader, RuleQuery, StoreResult};
use docpath_routing::resolve::{CandidateQuery, Candidates, FormerPath, PathQuery};
use docpath_routing::rules::Rule;
use sqlx::PgConnection;
use tokio::runtime::{self, Handle};
use tokio::sync::{mpsc, oneshot};

use crate::failure::SqlResult;
use crate::pool::{Pool, closed, pooled, within};
use crate::sql::{paths, reading, resolving, rules};

const MAX_BATCH: usize = 48;

trait BatchQuery: Sized + Send + Sync + 'static {
    type Answer: Send + 'static;

    fn queue(batcher: &Batcher) -> &Queue<Self>;

    fn ask(
        db: &mut PgConnection,
        queries: &[Self],
    ) -> impl Future<Output = SqlResult<Vec<Self::Answer>>> + Send;
}

impl BatchQuery for Vec<PathQuery> {
    type Answer = Vec<StoredVersion>;

    fn queue(batcher: &Batcher) -> &Queue<Self> {
        &batcher.paths
    }

    async fn ask(db: &mut PgConnection, queries: &[Self]) -> SqlResult<Vec<Vec<StoredVersion>>> {
        resolving::holders(db, queries).await
    }
}

impl BatchQuery for CandidateQuery {
    type Answer = Candidates;

    fn queue(batcher: &Batcher) -> &Queue<Self> {
        &batcher.candidates
    }

    async fn ask(db: &mut PgConnection, queries: &[Self]) -> SqlResult<Vec<Candidates>> {
        resolving::candidates(db, queries).await
    }
}

type Reply<A> = oneshot::Sender<StoreResult<A>>;
type Job<Q> = (Q, Reply<<Q as BatchQuery>::Answer>);
/// As long as the requests in flight, which the server bounds.
type Queue<Q> = mpsc::UnboundedSender<Job<Q>>;

/// The reads that resolve URLs, on one server.
pub(crate) struct Lookups {
    batchers: RwLock<Vec<Arc<Batcher>>>,
    /// For a caller who brings a batch, so that it holds up no page view.
    general: Pool,
}

/// One connection, on which batches of both kinds take turns.
struct Batcher {
    runtime: runtime::Id,
    connection: Pool,
    paths: Queue<Vec<PathQuery>>,
    candidates: Queue<CandidateQuery>,
}

impl Lookups {
    pub fn new(general: &Pool) -> Self {
        Self { batchers: RwLock::default(), general: general.clone() }
    }

    pub async fn close(&self) {
        let batchers = std::mem::take(&mut *self.batchers.write().unwrap_or_else(PoisonError::into_inner));
        for batcher in batchers {
            batcher.connection.close().await;
        }
    }

    /// The batcher of the calling runtime, which starts at its first lookup.
    fn batcher(&self) -> Arc<Batcher> {
        let runtime = Handle::current().id();
        // A runtime's id may be given out again once it has ended, and with it its batcher's tasks.
        let is_own = |batcher: &&Arc<Batcher>| batcher.runtime == runtime && !batcher.paths.is_closed();
        if let Some(batcher) =
            self.batchers.read().unwrap_or_else(PoisonError::into_inner).iter().find(is_own)
        {
            return batcher.clone();
        }
        let mut batchers = self.batchers.write().unwrap_or_else(PoisonError::into_inner);
        batchers.iter().find(is_own).cloned().unwrap_or_else(|| {
            let connection = self.general.another(1);
            let (paths, candidates) = (start_queue(&connection), start_queue(&connection));
            batchers.push_mut(Arc::new(Batcher { runtime, connection, paths, candidates })).clone()
        })
    }

    async fn ask<Q: BatchQuery>(&self, queries: Vec<Q>) -> StoreResult<Vec<Q::Answer>> {
        let query = match <[Q; 1]>::try_from(queries) {
            Ok([query]) => query,
            Err(queries) if queries.is_empty() => return Ok(Vec::new()),
            Err(queries) => return pooled!(self.general, |db| Q::ask(db, &queries)),
        };
        let (reply, answer) = oneshot::channel();
        Q::queue(&self.batcher()).send((query, reply)).map_err(|_| closed())?;
        within(self.general.deadline, async { Ok(vec![answer.await.map_err(|_| closed())??]) }).await
    }
}

#[async_trait]
impl Reader for Lookups {
    async fn holders(&self, queries: Vec<Vec<PathQuery>>) -> StoreResult<Vec<Vec<StoredVersion>>> {
        self.ask(queries).await
    }

    async fn candidates(&self, queries: Vec<CandidateQuery>) -> StoreResult<Vec<Candidates>> {
        self.ask(queries).await
    }

    async fn documents(&self, query: &DocumentQuery<'_>) -> StoreResult<Vec<StoredVersion>> {
        pooled!(self.general, |db| reading::documents(db, query))
    }

    async fn paths(&self, query: &PathListing<'_>) -> StoreResult<Vec<FormerPath>> {
        pooled!(self.general, |db| paths::list(db, query))
    }

    async fn rules(&self, query: &RuleQuery<'_>) -> StoreResult<(Vec<Rule>, i64)> {
        pooled!(self.general, |db| rules::find(db, query))
    }
}

fn start_queue<Q: BatchQuery>(connection: &Pool) -> Queue<Q> {
    let (queue, jobs) = mpsc::unbounded_channel();
    tokio::spawn(answer_batches(connection.clone(), jobs));
    queue
}

async fn answer_batches<Q: BatchQuery>(connection: Pool, mut queue: mpsc::UnboundedReceiver<Job<Q>>) {
    while let Some(first) = queue.recv().await {
        // Requests that have arrived but not yet run join this batch.
        tokio::task::yield_now().await;
        let waiting = std::iter::once(first).chain(std::iter::from_fn(|| queue.try_recv().ok()));
        // A caller who has gone needs no answer.
        let (queries, replies): (Vec<_>, Vec<_>) =
            waiting.filter(|(_, reply)| !reply.is_closed()).take(MAX_BATCH).unzip();
        if queries.is_empty() {
            continue;
        }
        match pooled!(connection, |db| Q::ask(db, &queries)) {
            // One caller's query or row, or the size of all answers together, must not fail the others.
            Err(StoreError::Rejected(_) | StoreError::TooLarge(_) | StoreError::Internal(_))
                if queries.len() > 1 =>
            {
                for (query, reply) in queries.chunks(1).zip(replies) {
                    if !reply.is_closed() {
                        deliver(pooled!(connection, |db| Q::ask(db, query)), [reply]);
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
