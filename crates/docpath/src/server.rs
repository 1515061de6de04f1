//! A service that is ready to answer.

mod courier;

use std::sync::Arc;

use docpath_lifecycle::service::{Service, configuration, webhooks};
use tokio::net::TcpListener;
use tokio::sync::oneshot;

use courier::HttpCourier;
pub(crate) use courier::check_webhooks;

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
    ///
    /// It also delivers the webhooks, and fails at once if the environment lacks the secret of one.
    pub async fn serve(self, listener: TcpListener, shutdown: impl Future<Output = ()> + Send) -> Result<()> {
        let Self { service, http, database } = self;
        let served = async {
            check_webhooks(&service.catalog().config)?;
            let (stop, stopped) = oneshot::channel::<()>();
            let shutdown = async move {
                shutdown.await;
                drop(stop);
            };
            let (served, ()) = tokio::join!(
                docpath_http::serve(service.clone(), http, listener, shutdown),
                webhooks::run(&service, HttpCourier::new, async { drop(stopped.await) }),
            );
            served.map_err(|error| Error::unavailable(format!("cannot serve: {error}")))
        };
        let served = served.await;
        database.close().await;
        served
    }
}
