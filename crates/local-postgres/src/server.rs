//! A process's share in the private Postgres.

use std::path::Path;

use crate::cluster::Cluster;
use crate::{Error, Options, location};

/// Keeps the private Postgres of a data directory running.
///
/// Dropping the last one, across all processes, stops the server and blocks until it has gone.
#[derive(Debug)]
#[must_use = "dropping this stops Postgres"]
pub struct LocalPostgres {
    cluster: Cluster,
    url: String,
}

impl LocalPostgres {
    /// Starts the server or attaches to the running one, and blocks until it accepts connections.
    pub fn start(options: &Options) -> Result<Self, Error> {
        let cluster = Cluster::open(&location::home(options)?)?;
        // Built first, so that a failure below stops a server that nobody else uses.
        let postgres = Self { url: cluster.socket.url(), cluster };
        postgres.join(options)?;
        Ok(postgres)
    }

    /// The URL of a UTF8 database, for sqlx or psql. Its role is a superuser.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Postgres's own data directory. For root it can lie outside [`Options::data_dir`].
    pub fn cluster_dir(&self) -> &Path {
        &self.cluster.data
    }

    fn join(&self, options: &Options) -> Result<(), Error> {
        let cluster = &self.cluster;
        let _gate = cluster.locks.enter_gate()?;
        let mut launched = false;
        // A live server may be starting, stopping or dying, so each round looks afresh.
        cluster.wait_until("start", || {
            if !cluster.locks.server_is_alive()? {
                if launched {
                    return Err(cluster.failure("it stopped while starting"));
                }
                cluster.launch(options)?;
                launched = true;
            }
            let Some(pid) = cluster.ready_pid() else {
                return Ok(false);
            };
            cluster.locks.record_pid(pid)?;
            if !cluster.socket.path().exists() {
                // Only a restart brings back a socket that was deleted or left behind by a move.
                cluster.stop(pid)?;
                return Ok(false);
            }
            cluster.socket.check_private(&cluster.account)?;
            Ok(cluster.socket.accepts_sessions().unwrap_or(false))
        })?;
        let verb = if launched { "started" } else { "attached to" };
        tracing::info!("{verb} the private Postgres; its data is in {:?}", cluster.data);
        cluster.locks.join()
    }
}

impl Drop for LocalPostgres {
    fn drop(&mut self) {
        let released = self.cluster.locks.enter_gate().and_then(|_gate| self.cluster.release());
        if let Err(error) = released {
            tracing::warn!("could not stop the private Postgres: {error}");
        }
    }
}
