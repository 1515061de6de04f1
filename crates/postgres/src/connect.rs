//! Opening a database: checking the server, and bringing the schema up to date.

use std::collections::BTreeSet;
use std::time::Duration;

use sqlx::migrate::{Migrate, MigrateError, Migrator};
use sqlx::{Connection, PgConnection};
use tokio::time::timeout;

use crate::endpoint::Endpoint;
use crate::sql::{changes, grants, session};

const OLDEST_MAJOR_VERSION: i32 = 14;
const CONNECT_DEADLINE: Duration = Duration::from_secs(10);
/// The database may be shared with a program that has sqlx migrations of its own.
const MIGRATIONS_TABLE: &str = "docpath_migrations";

/// Where the database is. It has no `Debug`, as the URLs may hold passwords.
#[derive(Clone)]
pub struct Settings {
    /// The primary's URL.
    pub url: String,
    /// The URL of a streaming standby, for anonymous lookups.
    pub replica_url: Option<String>,
    /// The most connections for writes and lists. Lookups and the change log have their own.
    pub pool_size: u32,
    /// Whether the command only reads, and so must store nothing but the migrations.
    pub read_only: bool,
}

impl Settings {
    /// The defaults for the database at `url`.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), replica_url: None, pool_size: 16, read_only: false }
    }
}

/// Why a database cannot be used. The text holds no password.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConnectError(pub(crate) String);

impl From<sqlx::Error> for ConnectError {
    fn from(error: sqlx::Error) -> Self {
        Self(format!("cannot prepare the database: {error}"))
    }
}

/// Several processes may do this at once. Each step is a transaction under a lock that ends with it, as
/// a pooler demands, and no table that it makes is ever seen open to other roles.
pub(crate) async fn prepare(endpoint: &Endpoint, read_only: bool) -> Result<(), ConnectError> {
    let connecting = timeout(CONNECT_DEADLINE, endpoint.connect()).await;
    let connected = connecting.map_err(|_| ConnectError(endpoint.explain("no answer")))?;
    let mut db = connected.map_err(|error| ConnectError(endpoint.explain(error)))?.db;
    let mut migrator = sqlx::migrate!();
    migrator.set_locking(false).dangerous_set_table_name(MIGRATIONS_TABLE);
    // The first step applies nothing, and learns what is missing.
    let (mut next, mut shut_out) = (Some(0), BTreeSet::new());
    while let Some(version) = next {
        let mut step = db.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
        check_server(&mut step).await?;
        session::lock_schema(&mut step).await?;
        next = migrate(&mut step, &migrator, version).await?;
        shut_out.extend(grants::close_to_others(&mut step).await?);
        if next.is_none() && !read_only && changes::enter_era(&mut step).await? {
            tracing::info!("the database has moved to another cluster; change cursors go on by position");
        }
        step.commit().await?;
    }
    if !shut_out.is_empty() {
        let roles = Vec::from_iter(shut_out).join(", ");
        tracing::warn!("closed docpath's tables to {roles}; who could read byline_document_paths still can");
    }
    Ok(db.close().await?)
}

async fn check_server(db: &mut PgConnection) -> Result<(), ConnectError> {
    let server = session::describe_server(db).await?;
    let major = server.version / 10_000;
    Err(ConnectError(if major < OLDEST_MAJOR_VERSION {
        format!("Postgres {major} is too old: docpath needs {OLDEST_MAJOR_VERSION} or later")
    } else if server.encoding != "UTF8" {
        format!("the database's encoding is {}: create it with ENCODING 'UTF8'", server.encoding)
    } else if server.read_only {
        "the database is read-only: name the primary as the database, and a standby as the replica".to_owned()
    } else {
        return Ok(());
    }))
}

/// Applies the migrations up to `version`, and returns the next that is missing.
async fn migrate(
    db: &mut PgConnection,
    migrator: &Migrator,
    version: i64,
) -> Result<Option<i64>, ConnectError> {
    let failed = |error| match error {
        MigrateError::VersionMissing(version) => ConnectError(format!(
            "the database is newer than this docpath (it has migration {version}): upgrade docpath"
        )),
        error => ConnectError(format!("cannot migrate the database: {error}")),
    };
    migrator.run_direct(Some(version), &mut *db, false).await.map_err(failed)?;
    let applied = db.list_applied_migrations(MIGRATIONS_TABLE).await.map_err(failed)?;
    let known = |version| applied.iter().find(|applied| applied.version == version);
    // One that was applied with another text counts as missing, so that the migrator refuses it.
    let missing =
        migrator.iter().find(|own| known(own.version).is_none_or(|known| known.checksum != own.checksum));
    Ok(missing.map(|migration| migration.version))
}
