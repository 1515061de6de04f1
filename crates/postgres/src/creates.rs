//! Group commit: creates that are waiting at the same moment go to the database as one statement.
//!
//! Postgres spends most of a single create on preparing its indexes and on the commit. A create that is alone
//! goes at once. Otherwise its caller waits for the statement in progress, and then writes for all who wait.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::store::StoreResult;
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::pool::{Pool, closed, pooled};
use crate::sql::creating::{self, NewDocument};

/// The longest wait for the statement before, which may itself be waiting for a path that an import holds.
const MAX_WAIT: Duration = Duration::from_millis(10);
/// A larger document would only hold up the others.
const MAX_GROUPED_BYTES: usize = 16 << 10;

/// It is sent `None` if the group was refused, so that each of it has to try alone.
type Reply = oneshot::Sender<StoreResult<Option<bool>>>;

pub(crate) struct Creates {
    pool: Pool,
    /// As many as the requests in flight, which the server bounds.
    waiting: Mutex<Vec<(Arc<NewDocument>, Reply)>>,
    turn: tokio::sync::Mutex<()>,
}

impl Creates {
    pub fn new(pool: &Pool) -> Self {
        Self { pool: pool.clone(), waiting: Mutex::default(), turn: tokio::sync::Mutex::default() }
    }

    /// Returns whether the document was written. Dropping this fails the others of a group that it writes.
    pub async fn create(&self, document: NewDocument) -> StoreResult<bool> {
        let document = Arc::new(document);
        if document.bytes() <= MAX_GROUPED_BYTES
            && let Some(is_written) = self.in_group(document.clone()).await?
        {
            return Ok(is_written);
        }
        Ok(self.write(&[&document]).await? == [true])
    }

    async fn in_group(&self, document: Arc<NewDocument>) -> StoreResult<Option<bool>> {
        let (reply, mut answer) = oneshot::channel();
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner).push((document.clone(), reply));
        tokio::select! {
            biased;
            answer = &mut answer => return answer.map_err(|_| closed())?,
            _turn = timeout(MAX_WAIT, self.turn.lock()) => self.write_waiting_with(&document).await,
        }
        answer.await.map_err(|_| closed())?
    }

    /// Does nothing if another caller has taken `own` already.
    async fn write_waiting_with(&self, own: &Arc<NewDocument>) {
        let group = {
            let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
            if !waiting.iter().any(|(document, _)| Arc::ptr_eq(document, own)) {
                return;
            }
            std::mem::take(&mut *waiting)
        };
        let documents: Vec<_> = group.iter().map(|(document, _)| &**document).collect();
        let (outcome, is_alone) = (self.write(&documents).await, group.len() == 1);
        for (position, (_, reply)) in group.into_iter().enumerate() {
            let own = match &outcome {
                Ok(written) => Ok(Some(written[position])),
                // Only when the database is unavailable may something have been written.
                Err(error) if is_alone || matches!(error, StoreError::Unavailable(_)) => Err(error.clone()),
                Err(_) => Ok(None),
            };
            reply.send(own).ok();
        }
    }

    async fn write(&self, documents: &[&NewDocument]) -> StoreResult<Vec<bool>> {
        pooled!(self.pool, |db| creating::create(db, documents))
    }
}
