//! Where everything but an anonymous lookup runs, so that no import or large edit holds up a page view.

use docpath_lifecycle::error::{Cause, Error};
use tokio::runtime::Handle;
use tokio::task::JoinSet;

/// The runtime in which the server was started.
pub struct Workers(Handle);

impl Workers {
    pub fn current() -> Self {
        Self(Handle::current())
    }

    /// Starts `work`, which is cancelled if the returned future is dropped.
    pub fn run<T, E, F>(&self, work: F) -> impl Future<Output = Result<T, E>> + use<T, E, F>
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let mut task = JoinSet::new();
        task.spawn_on(work, &self.0);
        async move {
            let outcome = task.join_next().await.expect("a task was just added");
            outcome.map_err(|error| match error.is_panic() {
                true => Error::Internal(Cause::new(error.to_string())),
                false => Error::Unavailable(Cause::new("the server is stopping")),
            })?
        }
    }
}
