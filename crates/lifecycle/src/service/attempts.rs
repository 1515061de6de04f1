//! Repeating a write that lost a race, and finishing one whose caller has gone.

use std::time::{Duration, Instant};

use tracing::Instrument;

use crate::error::{Cause, Error, Result, StoreError};

/// No attempt starts later than this, so that a caller has an answer within five seconds.
const RETRY_DEADLINE: Duration = Duration::from_secs(3);

/// The attempts of one write.
pub(crate) struct Attempts {
    started: Instant,
    refused: bool,
    blocked: bool,
}

impl Attempts {
    pub fn new() -> Self {
        Self { started: Instant::now(), refused: false, blocked: false }
    }

    /// Whether an attempt has met another write, so that the next should look before it writes.
    ///
    /// Two writes that want each other's path would otherwise block each other again.
    pub fn has_collided(&self) -> bool {
        self.refused || self.blocked
    }

    pub fn should_repeat<T>(&mut self, result: &Result<T>) -> bool {
        let in_time = self.started.elapsed() < RETRY_DEADLINE;
        match result {
            Err(Error::Store(StoreError::PathTaken | StoreError::IdTaken)) => {
                !std::mem::replace(&mut self.refused, true) || in_time
            }
            Err(Error::Store(StoreError::Busy)) => {
                self.blocked = true;
                in_time
            }
            Err(Error::Store(StoreError::Reconfigured)) => in_time,
            _ => false,
        }
    }
}

/// Runs `write` as a task of its own, so that nothing can come between a commit and what follows it.
pub(crate) async fn to_the_end<T: Send + 'static>(
    write: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    let outcome = tokio::spawn(write.in_current_span()).await;
    outcome.map_err(|error| Error::Internal(Cause::new(error)))?
}
