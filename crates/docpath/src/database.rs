//! Opening and closing the database, be it the user's or the private one.

use std::path::PathBuf;
use std::sync::Arc;

use docpath_lifecycle::store::Store;
use docpath_local_postgres::{LocalPostgres, Options};
use docpath_postgres::{Postgres, Settings};
use tokio::task::spawn_blocking;

use crate::error::{Error, Result};

pub(crate) const DEFAULT_DATA_DIR: &str = ".docpath";

/// Where the database is, and how to use it.
pub(crate) struct Location {
    /// Without one, a private Postgres runs in `data_dir`.
    pub url: Option<String>,
    pub data_dir: PathBuf,
    pub replica_url: Option<String>,
    pub pool_size: Option<u32>,
    /// Whether nothing but the migrations may be stored.
    pub read_only: bool,
}

impl Default for Location {
    fn default() -> Self {
        Self {
            url: None,
            data_dir: DEFAULT_DATA_DIR.into(),
            replica_url: None,
            pool_size: None,
            read_only: false,
        }
    }
}

/// A migrated database. Dropping it stops a private Postgres without waiting for its users.
pub(crate) struct Database {
    postgres: Arc<Postgres>,
    private: Option<LocalPostgres>,
}

impl Database {
    pub async fn open(location: Location) -> Result<Self> {
        let (url, private) = match location.url.and_then(given) {
            Some(url) => (url, None),
            None => {
                let private = start_private(location.data_dir).await?;
                (private.url().to_owned(), Some(private))
            }
        };
        let mut settings = Settings::new(url);
        settings.replica_url = location.replica_url.and_then(given);
        settings.pool_size = location.pool_size.unwrap_or(settings.pool_size);
        settings.read_only = location.read_only;
        let postgres = Postgres::connect(&settings).await.map_err(Error::unavailable)?;
        Ok(Self { postgres: Arc::new(postgres), private })
    }

    pub fn store(&self) -> Arc<dyn Store> {
        self.postgres.clone()
    }

    /// Waits for the connections in use, and then for a private Postgres to stop.
    pub async fn close(self) {
        self.postgres.close().await;
        let private = self.private;
        if let Err(error) = spawn_blocking(move || drop(private)).await {
            tracing::warn!(%error, "could not stop the private Postgres");
        }
    }
}

/// A setting without the white space around it, unless nothing is left.
pub(crate) fn given(text: String) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

async fn start_private(data_dir: PathBuf) -> Result<LocalPostgres> {
    let started = spawn_blocking(move || LocalPostgres::start(&Options::new(data_dir))).await;
    started.map_err(Error::unavailable)?.map_err(Error::unavailable)
}
