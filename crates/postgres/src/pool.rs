//! Connections that are reused only after a call that ended cleanly.
//!
//! sqlx's own pool pings on every release. That costs a round trip for each request, and has no
//! timeout, so a stalled network would keep its connections for good.

use std::time::Duration;

use deadpool::managed::{self, Metrics, Object, PoolError, RecycleError, RecycleResult};
use docpath_lifecycle::error::{Cause, StoreError};
use docpath_lifecycle::store::StoreResult;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection};
use tokio::time::timeout;

use crate::failure::{Failure, SqlResult};
use crate::sql::session;

/// How long a request waits for the database, so that an outage is answered within five seconds.
pub(crate) const DEADLINE: Duration = Duration::from_millis(3500);

/// A connection that was idle for this long is pinged before use.
const PING_AFTER: Duration = Duration::from_secs(1);
const PING_DEADLINE: Duration = Duration::from_millis(500);

pub(crate) struct Connector(PgConnectOptions);

impl managed::Manager for Connector {
    type Type = PgConnection;
    type Error = sqlx::Error;

    async fn create(&self) -> sqlx::Result<PgConnection> {
        let mut connection = self.0.connect().await?;
        session::configure(&mut connection).await?;
        Ok(connection)
    }

    async fn recycle(&self, connection: &mut PgConnection, metrics: &Metrics) -> RecycleResult<sqlx::Error> {
        if metrics.last_used() > PING_AFTER {
            timeout(PING_DEADLINE, connection.ping())
                .await
                .map_err(|_| RecycleError::message("no answer"))??;
            connection.shrink_buffers();
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct Pool {
    connections: managed::Pool<Connector>,
    pub deadline: Duration,
}

impl Pool {
    /// Connections are opened as they are needed.
    pub fn new(options: &PgConnectOptions, size: usize, deadline: Duration) -> Self {
        let builder = managed::Pool::builder(Connector(options.clone())).queue_mode(managed::QueueMode::Lifo);
        let connections = builder.max_size(size.max(1)).build().expect("only a pool with timeouts can fail");
        Self { connections, deadline }
    }

    /// A separate pool for the same server.
    pub fn another(&self, size: usize) -> Self {
        Self::new(&self.connections.manager().0, size, self.deadline)
    }

    pub async fn lease(&self) -> SqlResult<Lease> {
        match self.connections.get().await {
            Ok(connection) => Ok(Lease { connection: Some(connection), reusable: false }),
            Err(PoolError::Backend(error)) => Err(StoreError::Unavailable(Cause::new(error)).into()),
            Err(error) => Err(StoreError::Unavailable(Cause::new(error)).into()),
        }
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
        for connection in idle {
            if !matches!(timeout(PING_DEADLINE, connection.close()).await, Ok(Ok(()))) {
                break;
            }
        }
    }
}

/// A borrowed connection. Unless it is released, dropping it closes it, which rolls back.
pub(crate) struct Lease {
    connection: Option<Object<Connector>>,
    reusable: bool,
}

impl Lease {
    pub fn connection(&mut self) -> SqlResult<&mut PgConnection> {
        self.connection.as_deref_mut().ok_or_else(closed)
    }

    /// Gives the connection back, unless `outcome` casts doubt on it.
    pub fn release<T>(mut self, outcome: &SqlResult<T>) {
        self.reusable = leaves_connection_sound(outcome);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        drop(self.connection.take_if(|_| !self.reusable).map(Object::take));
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
macro_rules! pooled {
    ($pool:expr, |$db:ident| $call:expr) => {
        $crate::pool::within($pool.deadline, async {
            let mut lease = $pool.lease().await?;
            let $db = lease.connection()?;
            let outcome = $call.await;
            lease.release(&outcome);
            outcome
        })
        .await
    };
}
pub(crate) use pooled;
