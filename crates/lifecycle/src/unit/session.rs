//! A transaction that begins when it is first needed.

use std::sync::Arc;

use tokio::sync::{Mutex, OnceCell};
use tokio::task::JoinHandle;

use crate::Result;
use crate::store::{Displaced, Purpose, Store, StoreError, StoreResult, Transaction, Writes};

/// The database work of one request or one import.
pub(crate) struct Session<'a> {
    store: &'a dyn Store,
    pub purpose: Purpose,
    tx: OnceCell<Arc<dyn Transaction>>,
    behind: Mutex<Behind>,
}

/// Writes that the database is working on while the next ones are prepared.
#[derive(Default)]
struct Behind {
    running: Option<JoinHandle<StoreResult<Displaced>>>,
    displaced: Displaced,
}

impl<'a> Session<'a> {
    pub fn new(store: &'a dyn Store, purpose: Purpose) -> Self {
        Self { store, purpose, tx: OnceCell::new(), behind: Mutex::default() }
    }

    /// The transaction, once it has every write so far.
    pub async fn tx(&self) -> StoreResult<&Arc<dyn Transaction>> {
        let mut behind = self.behind.lock().await;
        if let Some(running) = behind.running.take() {
            let displaced = running.await.map_err(|error| StoreError::Unavailable(error.to_string()))??;
            behind.displaced.former_paths.extend(displaced.former_paths);
            behind.displaced.redirects.extend(displaced.redirects);
        }
        self.tx.get_or_try_init(|| async { Ok(self.store.begin(self.purpose).await?.into()) }).await
    }

    /// Writes and waits. A create that needed no read needs no transaction either.
    pub async fn apply(&self, writes: &Writes) -> StoreResult<Displaced> {
        if !self.tx.initialized() && writes.created.len() == 1 && writes.claimed.len() == 1 {
            return self.store.create(writes).await;
        }
        self.tx().await?.apply(writes).await
    }

    /// Starts writing, and returns at once.
    pub async fn apply_behind(&self, writes: Writes) -> StoreResult<()> {
        let tx = self.tx().await?.clone();
        self.behind.lock().await.running = Some(tokio::spawn(async move { tx.apply(&writes).await }));
        Ok(())
    }

    /// What the writes of [`Self::apply_behind`] took the place of.
    pub async fn displaced(&self) -> StoreResult<Displaced> {
        self.tx().await?;
        Ok(std::mem::take(&mut self.behind.lock().await.displaced))
    }

    /// Commits if `result` is a success, and rolls back otherwise.
    pub async fn finish<T>(&self, result: Result<T>) -> Result<T> {
        if !self.tx.initialized() {
            return result;
        }
        match result {
            Ok(value) => Ok(self.tx().await?.commit().await.map(|()| value)?),
            Err(error) => {
                self.discard().await;
                Err(error)
            }
        }
    }

    /// Rolls back.
    pub async fn discard(&self) {
        if self.tx.initialized()
            && let Ok(tx) = self.tx().await
        {
            tx.rollback().await;
        }
    }
}
