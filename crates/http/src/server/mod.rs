//! Accepting connections, from the start to the shutdown.

mod connection;
mod socket;
mod threads;

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use docpath_lifecycle::service::freshness::Trust;
use docpath_lifecycle::service::{Service, background, key_scan, misses};
use tokio::net::TcpListener;
use tokio::sync::{oneshot, watch};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use threads::Threads;

use crate::gateway::{Admission, Gateway};
use crate::limits::{CONNECTIONS, SHED_CONNECTIONS, SHUTDOWN_TIMEOUT};
use crate::settings::Settings;

const FIRST_CONFIRMATION: Duration = Duration::from_secs(3);
const LAST_FLUSH: Duration = Duration::from_secs(2);
const AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(250);

/// Serves on `listener` until `shutdown` completes, then finishes the requests in flight.
///
/// It also drives the service's background work. A malformed CORS origin is an error of the kind
/// [`io::ErrorKind::InvalidInput`].
pub async fn serve(
    service: Arc<Service>,
    settings: Settings,
    listener: TcpListener,
    shutdown: impl Future<Output = ()> + Send,
) -> io::Result<()> {
    let gateway = Arc::new(Gateway::new(service.clone(), &settings)?);
    let serving = async {
        // Callers wait in the backlog meanwhile, so that the first of them finds the server ready.
        timeout(FIRST_CONFIRMATION, confirmation(&service)).await.ok();
        serve_on_threads(gateway, listener, shutdown).await
    };
    let served = tokio::select! {
        served = serving => served,
        never = background::run(&service) => match never {},
        never = key_scan::run(&service) => match never {},
    };
    timeout(LAST_FLUSH, misses::flush(&service)).await.ok();
    served
}

async fn confirmation(service: &Service) {
    while service.freshness.trust() != Trust::Current {
        sleep(Duration::from_millis(2)).await;
    }
}

/// The listener moves to the threads too, so that busy workers delay no new connection.
async fn serve_on_threads(
    gateway: Arc<Gateway>,
    listener: TcpListener,
    shutdown: impl Future<Output = ()>,
) -> io::Result<()> {
    let threads = Threads::start()?;
    let runtime = threads.first();
    let listener = {
        let _in_its_runtime = runtime.enter();
        TcpListener::from_std(listener.into_std()?)?
    };
    let (stop, stopped) = oneshot::channel::<()>();
    // In a set, so that dropping this future ends it.
    let mut accepting = JoinSet::new();
    accepting.spawn_on(accept(gateway, threads, listener, async { drop(stopped.await) }), &runtime);
    shutdown.await;
    drop(stop);
    accepting.join_next().await.transpose().map(drop).map_err(io::Error::other)
}

async fn accept(
    gateway: Arc<Gateway>,
    threads: Threads,
    listener: TcpListener,
    shutdown: impl Future<Output = ()>,
) {
    let (stop, stopping) = watch::channel(());
    let mut connections = JoinSet::new();
    let mut shutdown = pin!(shutdown);
    loop {
        tokio::select! {
            biased;
            () = &mut shutdown => break,
            Some(_) = connections.join_next() => {}
            accepted = listener.accept(), if connections.len() < CONNECTIONS + SHED_CONNECTIONS => match accepted {
                Ok((stream, _)) => {
                    let admission = if connections.len() < CONNECTIONS { Admission::Served } else { Admission::Shed };
                    let (gateway, stopping) = (gateway.clone(), stopping.clone());
                    let serve = move |stream| connection::serve(gateway, stream, admission, stopping);
                    if let Err(error) = threads.assign(stream, &mut connections, serve) {
                        tracing::error!(%error, "cannot serve a connection");
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    // Most likely there is no file descriptor left, and trying again at once would spin.
                    tracing::error!(%error, "cannot accept a connection");
                    sleep(AFTER_FAILED_ACCEPT).await;
                }
            },
        }
    }

    drop(listener);
    stop.send_replace(());
    let finished = async { while connections.join_next().await.is_some() {} };
    if timeout(SHUTDOWN_TIMEOUT, finished).await.is_err() {
        tracing::warn!(connections = connections.len(), "stopping before every request has finished");
    }
}
