//! A service that is ready to answer.

use std::sync::Arc;

use docpath_lifecycle::service::{Service, configuration};
use tokio::net::TcpListener;

use crate::database::Database;
use crate::error::{Error, Result};

/// A site on an open database, made by [`Builder::start`](crate::Builder::start).
///
/// Dropping it blocks until its private Postgres, if it has one, has stopped.
#[must_use = "a server answers nothing until `serve` is called"]
pub struct Server {
    pub(crate) service: Arc<Service>,
    pub(crate) http: docpath_http::Settings,
    pub(crate) database: Database,
}

impl Server {
    /// It is only advice, so a failure to give it stops nothing.
    pub(crate) async fn warn_of_missing_homes(&self) {
        if let Err(error) = configuration::warn_of_missing_homes(&self.service).await {
            tracing::warn!(%error, "cannot look for the home pages");
        }
    }

    /// Makes an editor token named `admin` if there is no token at all, and returns its secret.
    ///
    /// Only its hash is stored, so this is the one chance to show it.
    pub async fn first_token(&self) -> Result<Option<String>> {
        self.service.tokens.first_token().await.map_err(Error)
    }

    /// Answers HTTP until `shutdown` completes, finishes the requests in flight and closes the database.
    ///
    /// Connections get threads of their own, one for each core and eight at most. Writes, and so
    /// the hooks, run in the caller's runtime.
    pub async fn serve(self, listener: TcpListener, shutdown: impl Future<Output = ()> + Send) -> Result<()> {
        let served = docpath_http::serve(self.service, self.http, listener, shutdown).await;
        self.database.close().await;
        served.map_err(|error| Error::unavailable(format!("cannot serve: {error}")))
    }
}
