//! Running a command on the database, so that a private Postgres stops however the command ends.

use std::future::poll_fn;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::task::Poll;

use docpath_lifecycle::hooks::Hooks;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::configuration::{self, Intent};
use docpath_lifecycle::store::Store;
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::oneshot;

use super::site::SiteArgs;
use crate::database::{Database, Location};
use crate::error::{Error, Result};

/// Who the change log says made the changes of a command.
pub const ACTOR: &str = "cli";

/// The signals that ask the process to end. From its creation on, they do not kill it.
pub struct Stop(Vec<Signal>);

impl Stop {
    fn listen() -> io::Result<Self> {
        let mut kinds = vec![SignalKind::interrupt(), SignalKind::terminate()];
        // Only on a terminal, because a handler would undo what `nohup` does.
        if io::stderr().is_terminal() {
            kinds.push(SignalKind::hangup());
        }
        kinds.into_iter().map(signal).collect::<io::Result<_>>().map(Self)
    }

    pub async fn requested(&mut self) {
        poll_fn(|context| {
            let arrived = self.0.iter_mut().any(|signal| signal.poll_recv(context).is_ready());
            if arrived { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
        tracing::info!("stopping");
    }

    /// The outcome of `work`, unless a signal comes first.
    pub async fn or<T>(&mut self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            outcome = work => Some(outcome),
            () = self.requested() => None,
        }
    }
}

/// Dropping the runtime waits for a private Postgres that is still starting, and stops it.
pub fn runtime() -> Result<(Runtime, Stop)> {
    let failed = |error: io::Error| Error::unavailable(format!("cannot start: {error}"));
    let runtime = Runtime::new().map_err(failed)?;
    let stop = runtime.block_on(async { Stop::listen() }).map_err(failed)?;
    Ok((runtime, stop))
}

/// Runs `job` on the migrated database. It has a thread of its own, and may block on a pipe.
pub fn with_store<T: Send + 'static>(
    site: &SiteArgs,
    intent: Intent,
    job: impl AsyncFnOnce(Arc<dyn Store>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let interrupted = || Error::unavailable("interrupted");
    let (runtime, mut stop) = runtime()?;
    let location = Location { read_only: intent == Intent::Read, ..site.location() };
    let database = runtime.block_on(stop.or(Database::open(location))).ok_or_else(interrupted)??;
    let (handle, store) = (runtime.handle().clone(), database.store());
    let (sender, receiver) = oneshot::channel();
    std::thread::spawn(move || sender.send(handle.block_on(job(store))).is_ok());
    let Some(outcome) = runtime.block_on(stop.or(receiver)) else {
        // The job is abandoned, and its transaction ends with its connection. Until the process
        // exits, its thread still needs the runtime.
        runtime.block_on(async { drop(database) });
        std::mem::forget(runtime);
        return Err(interrupted());
    };
    runtime.block_on(stop.or(database.close()));
    outcome.map_err(|_| Error::unavailable("the command crashed"))?
}

/// Runs `job` on the configured site, as [`with_store`] does.
pub fn with_service<T: Send + 'static>(
    site: &SiteArgs,
    intent: Intent,
    job: impl AsyncFnOnce(&Service) -> Result<T> + Send + 'static,
) -> Result<T> {
    let file = site.file()?;
    with_store(site, intent, async move |store| {
        job(&configuration::open(store, Hooks::default(), file, intent, ACTOR).await.map_err(Error)?).await
    })
}

/// That of a command that takes `--dry-run`.
pub fn intent(dry_run: bool) -> Intent {
    if dry_run { Intent::Read } else { Intent::Write }
}
