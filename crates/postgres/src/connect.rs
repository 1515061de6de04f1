//! Opening a database: checking the server, and bringing the schema up to date.

use std::time::Duration;

use sqlx::migrate::MigrateError;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection};
use tokio::time::timeout;
use tracing::Dispatch;

use crate::sql::{changes, session};

const OLDEST_MAJOR_VERSION: i32 = 14;
const CONNECT_DEADLINE: Duration = Duration::from_secs(10);

/// What sqlx reads from a URL's query. A misspelled `sslmode` must not go unnoticed.
const PARAMETERS: &str = "sslmode ssl-mode sslrootcert ssl-root-cert ssl-ca sslcert ssl-cert sslkey ssl-key
    statement-cache-capacity host hostaddr port dbname user password application_name";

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

/// Reads a URL. The parser's errors and warnings can quote a password, so they are not passed on.
pub(crate) fn options(url: &str, what: &str) -> Result<PgConnectOptions, ConnectError> {
    let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
    let parsed = tracing::dispatcher::with_default(&Dispatch::none(), || url.parse::<PgConnectOptions>());
    let options = parsed.ok().filter(|_| is_postgres).ok_or_else(|| {
        let form = "postgres://USER:PASSWORD@HOST:PORT/NAME, with special characters percent-encoded";
        ConnectError(format!("the {what} URL is not valid: it must look like {form}"))
    })?;
    let query = url.split_once('?').map_or("", |(_, query)| query);
    for (name, _) in query.split('&').filter_map(|pair| pair.split_once('=')) {
        if !PARAMETERS.split_whitespace().any(|known| known == name) && !name.starts_with("options") {
            tracing::warn!("the {what} URL has the parameter {name:?}, which is ignored");
        }
    }
    let name = options.get_application_name().unwrap_or("docpath").to_owned();
    Ok(options.application_name(&name).disable_statement_logging())
}

/// Several processes may do this at once: each step takes a lock.
pub(crate) async fn prepare(options: &PgConnectOptions, read_only: bool) -> Result<(), ConnectError> {
    let unreachable = |cause: &dyn std::fmt::Display| {
        ConnectError(format!(
            "cannot connect to Postgres at {}:{}: {cause}",
            options.get_host(),
            options.get_port()
        ))
    };
    let connecting = timeout(CONNECT_DEADLINE, options.connect()).await;
    let mut db = connecting.map_err(|_| unreachable(&"no answer"))?.map_err(|error| unreachable(&error))?;
    check_server(&mut db).await?;
    migrate(&mut db).await?;
    if !read_only && changes::enter_era(&mut db).await? {
        tracing::info!("the database has moved to another cluster; change cursors go on by position");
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

async fn migrate(db: &mut PgConnection) -> Result<(), ConnectError> {
    session::prepare_for_migration(db).await?;
    let mut migrator = sqlx::migrate!();
    // The database may be shared with a program that has sqlx migrations of its own.
    migrator.dangerous_set_table_name("docpath_migrations");
    migrator.run_direct(None, db, false).await.map_err(|error| match error {
        MigrateError::VersionMissing(version) => ConnectError(format!(
            "the database is newer than this docpath (it has migration {version}): upgrade docpath"
        )),
        error => ConnectError(format!("cannot migrate the database: {error}")),
    })
}
