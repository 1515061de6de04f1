//! Connections that are reused only after a call that ended cleanly.
//!
//! sqlx's own pool pings on every release. That costs a round trip for each request, and has no
//! timeout, so a stalled network would keep its connections for good.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{self, Metrics, Object, PoolError, RecycleError, RecycleResult};
use docpath_lifecycle::error::{Cause, StoreError};
use docpath_lifecycle::store::{Purpose, StoreResult};
use sqlx::{Connection, PgConnection};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

use crate::endpoint::{Endpoint, OpenConnection};
use crate::failure::{Failure, SqlResult};
use crate::sql::session::{self, CHECK_CONNECTION_EVERY, End, Scope};

/// How long a request waits for the database, so that an outage is answered within five seconds.
pub(crate) const DEADLINE: Duration = Duration::from_millis(3500);

/// A connection that was idle for this long is pinged before use, as is one beside which another has broken.
const PING_AFTER: Duration = Duration::from_secs(1);
const PING_DEADLINE: Duration = Duration::from_millis(500);

/// How long Postgres may go on with an abandoned statement. No other connection takes its place meanwhile.
const WINDING_DOWN: Duration = CHECK_CONNECTION_EVERY.saturating_mul(3);

pub(crate) struct Connector(Arc<Endpoint>);

impl managed::Manager for Connector {
    type Type = OpenConnection;
    type Error = sqlx::Error;

    async fn create(&self) -> sqlx::Result<OpenConnection> {
        let mut open = self.0.connect().await?;
        session::configure(&mut open.db, open.scope).await?;
        Ok(open)
    }

    async fn recycle(&self, open: &mut OpenConnection, metrics: &Metrics) -> RecycleResult<sqlx::Error> {
        if metrics.last_used() > PING_AFTER || self.0.has_failed_within(metrics.last_used()) {
            timeout(PING_DEADLINE, open.db.ping())
                .await
                .map_err(|_| RecycleError::message("no answer"))??;
            open.db.shrink_buffers();
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct Pool {
    connections: managed::Pool<Connector>,
    /// A lease takes a permit of each: from the narrowest share to the whole pool.
    limits: Vec<Arc<Semaphore>>,
    pub deadline: Duration,
}

impl Pool {
    /// Connections are opened as they are needed.
    pub fn new(endpoint: &Arc<Endpoint>, size: usize, deadline: Duration) -> Self {
        let builder =
            managed::Pool::builder(Connector(endpoint.clone())).queue_mode(managed::QueueMode::Lifo);
        let connections = builder.max_size(size.max(1)).build().expect("only a pool with timeouts can fail");
        Self { connections, limits: Vec::new(), deadline }.share(size)
    }

    /// A separate pool for the same server.
    pub fn another(&self, size: usize) -> Self {
        Self::new(&self.connections.manager().0, size, self.deadline)
    }

    /// The same pool, for callers who together hold at most `size` of its connections.
    pub fn share(&self, size: usize) -> Self {
        let mut share = self.clone();
        share.limits.insert(0, Arc::new(Semaphore::new(size.max(1))));
        share
    }

    pub fn is_behind_pooler(&self) -> bool {
        self.connections.manager().0.is_pooler()
    }

    /// A connection in a transaction for `purpose`. Without one it is for a single call, and in a
    /// transaction only behind a pooler.
    pub async fn lease(&self, purpose: Option<Purpose>) -> SqlResult<Lease> {
        let mut permits = Vec::with_capacity(self.limits.len());
        for limit in &self.limits {
            permits.push(limit.clone().acquire_owned().await.map_err(|_| closed())?);
        }
        let open = self.connections.get().await.map_err(|error| match error {
            PoolError::Backend(error) => StoreError::Unavailable(Cause::new(error)),
            error => StoreError::Unavailable(Cause::new(error)),
        })?;
        let scope = open.scope;
        let in_transaction = purpose.is_some() || scope == Scope::Transaction;
        let mut lease = Lease { open: Some(open), permits, in_transaction };
        if in_transaction {
            session::begin(lease.connection()?, scope, purpose).await?;
        }
        Ok(lease)
    }

    /// How many connections are open, and how many of those are in use.
    pub fn usage(&self) -> (usize, usize) {
        let status = self.connections.status();
        (status.size, status.size.saturating_sub(status.available))
    }

    /// Says goodbye on each idle connection, and lends no more.
    pub async fn close(&self) {
        let idle = self.connections.retain(|_, _| false).removed;
        self.connections.close();
        for open in idle {
            if !matches!(timeout(PING_DEADLINE, open.db.close()).await, Ok(Ok(()))) {
                break;
            }
        }
    }
}

/// A borrowed connection. Dropping it closes it, which cancels its statement and rolls back.
pub(crate) struct Lease {
    open: Option<Object<Connector>>,
    permits: Vec<OwnedSemaphorePermit>,
    in_transaction: bool,
}

impl Lease {
    pub fn connection(&mut self) -> SqlResult<&mut PgConnection> {
        Ok(&mut self.open.as_mut().ok_or_else(closed)?.db)
    }

    /// Ends its transaction, if it has one, and gives the connection back.
    pub async fn end(mut self, end: End) -> SqlResult<()> {
        if self.in_transaction {
            session::end(self.connection()?, end).await?;
        }
        drop(self.open.take());
        Ok(())
    }

    /// Ends a single call. A connection that its outcome casts doubt on is closed.
    pub async fn finish<T>(mut self, outcome: SqlResult<T>) -> SqlResult<T> {
        if leaves_connection_sound(&outcome) {
            self.end(if outcome.is_ok() { End::Commit } else { End::Rollback }).await?;
        } else if let Some(open) = self.open.take() {
            if let (Err(Failure(StoreError::Unavailable(_))), Some(pool)) = (&outcome, Object::pool(&open)) {
                pool.manager().0.note_failure();
            }
            drop(Object::take(open));
        }
        outcome
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(open) = self.open.take() else { return };
        drop(Object::take(open));
        if let Ok(runtime) = Handle::try_current() {
            let permits = std::mem::take(&mut self.permits);
            runtime.spawn(async move {
                sleep(WINDING_DOWN).await;
                drop(permits);
            });
        }
    }
}

pub(crate) fn leaves_connection_sound<T>(outcome: &SqlResult<T>) -> bool {
    !matches!(outcome, Err(Failure(StoreError::Unavailable(_) | StoreError::TooLarge(_))))
}

pub(crate) fn closed() -> Failure {
    StoreError::Unavailable(Cause::new("the connection is closed")).into()
}

pub(crate) async fn within<T>(
    deadline: Duration,
    call: impl Future<Output = SqlResult<T>>,
) -> StoreResult<T> {
    let late = |_| StoreError::Unavailable(Cause::new(format!("no answer within {deadline:?}")));
    Ok(timeout(deadline, call).await.map_err(late)??)
}

/// Makes one call on a connection of a pool, within the pool's deadline.
///
/// With a purpose, the call is a transaction. It must never begin one itself: behind a pooler it is in one.
macro_rules! pooled {
    ($pool:expr, |$db:ident| $call:expr) => {
        $crate::pool::pooled!($pool, None, |$db| $call)
    };
    ($pool:expr, $purpose:expr, |$db:ident| $call:expr) => {
        $crate::pool::within($pool.deadline, async {
            let mut lease = $pool.lease($purpose).await?;
            let $db = lease.connection()?;
            let outcome = $call.await;
            lease.finish(outcome).await
        })
        .await
    };
}
pub(crate) use pooled;
