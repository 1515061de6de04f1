//! Settings, transactions and locks.

use std::time::Duration;

use docpath_lifecycle::model::need::Lock;
use docpath_lifecycle::store::Purpose;
use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

use crate::failure::SqlResult;

/// For how long a connection has a Postgres session to itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Session,
    /// Behind a pooler. Nothing that it sets, locks or prepares may outlast a transaction.
    Transaction,
}

/// The lock timeout is below the default `deadlock_timeout`, so a request gives way to an import.
/// Every statement is written for an index, and a plan made while a table was empty must not scan it
/// once it has grown. Planning a batch anew for each size would cost more than running it.
const SETTINGS: [&str; 8] = [
    "statement_timeout = '4s'",
    "lock_timeout = '900ms'",
    "idle_in_transaction_session_timeout = '10s'",
    "client_min_messages = error",
    "enable_seqscan = off",
    "plan_cache_mode = force_generic_plan",
    "max_parallel_workers_per_gather = 0",
    "jit = off",
];

/// How often a running statement looks whether its connection has closed, and so ends with its locks.
pub const CHECK_CONNECTION_EVERY: Duration = Duration::from_millis(100);

/// The statements that make the settings, for as long as the scope lasts.
fn settings(scope: Scope) -> String {
    let is_local = scope == Scope::Transaction;
    let set =
        SETTINGS.map(|setting| format!("SET {}{setting};", if is_local { "LOCAL " } else { "" })).concat();
    // Postgres refuses the check of the connection on systems where it cannot make it.
    format!(
        "{set}
        SELECT set_config('synchronous_commit', 'on', {is_local}) WHERE current_setting('synchronous_commit') = 'off';
        SELECT set_config('client_connection_check_interval', '{}', {is_local}) WHERE strpos(version(), 'linux') > 0
            OR (strpos(version(), 'darwin') > 0 AND current_setting('server_version_num')::int >= 150000);",
        CHECK_CONNECTION_EVERY.as_millis()
    )
}

/// Whether the session was started by this very connection. A pooler starts its own, and `SET`s these.
pub async fn is_direct(db: &mut PgConnection) -> sqlx::Result<bool> {
    let statement =
        "SELECT bool_and(source = 'client') FROM pg_settings WHERE name IN ('application_name', 'TimeZone')";
    db.fetch_one(statement).await?.try_get(0)
}

/// Makes a new connection ready for requests.
pub async fn configure(db: &mut PgConnection, scope: Scope) -> sqlx::Result<()> {
    if scope == Scope::Session {
        let session = "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10;
            SET default_transaction_isolation = 'read committed'";
        return db.execute(AssertSqlSafe(settings(scope) + session)).await.map(drop);
    }
    learn_row_types(db).await
}

/// sqlx looks a type up when it first meets it, which would discard the unnamed statement that it met it in.
async fn learn_row_types(db: &mut PgConnection) -> sqlx::Result<()> {
    let types = r"BEGIN; SELECT 'SELECT ' || string_agg(format('NULL::%1$s, NULL::%1$s[]', oid::regtype), ', ')
        FROM pg_type WHERE typtype = 'c' AND typname LIKE 'docpath\_%' AND pg_type_is_visible(oid)";
    let statement: String = db.fetch_one(types).await?.try_get(0)?;
    sqlx::query(AssertSqlSafe(statement)).persistent(false).execute(&mut *db).await?;
    db.execute("COMMIT").await.map(drop)
}

/// Waits until no other process migrates, and lets this transaction take as long as it needs.
pub async fn lock_schema(db: &mut PgConnection) -> sqlx::Result<()> {
    db.execute(
        "SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL client_min_messages = error;
        SELECT pg_advisory_xact_lock(hashtextextended('docpath schema', 0))",
    )
    .await
    .map(drop)
}

pub struct ServerFacts {
    pub version: i32,
    pub encoding: String,
    pub read_only: bool,
}

pub async fn describe_server(db: &mut PgConnection) -> sqlx::Result<ServerFacts> {
    sqlx::query_as!(
        ServerFacts,
        r#"SELECT current_setting('server_version_num')::int AS "version!",
            current_setting('server_encoding') AS "encoding!",
            current_setting('transaction_read_only')::bool AS "read_only!""#
    )
    .fetch_one(db)
    .await
}

/// Without a purpose, the transaction stands in for a call that needs none on a session of its own.
pub async fn begin(db: &mut PgConnection, scope: Scope, purpose: Option<Purpose>) -> SqlResult<()> {
    let (mode, limits) = match purpose {
        None => ("READ COMMITTED", ""),
        Some(Purpose::Edit) => ("READ COMMITTED", "SET LOCAL statement_timeout = '120s'"),
        Some(Purpose::Read) => ("READ COMMITTED READ ONLY", ""),
        Some(Purpose::List) => ("REPEATABLE READ READ ONLY", ""),
        Some(Purpose::Bulk) => (
            "READ COMMITTED",
            "SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0",
        ),
        Some(Purpose::Export) => (
            "REPEATABLE READ READ ONLY",
            "SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0",
        ),
    };
    let settings = if scope == Scope::Transaction { settings(scope) } else { String::new() };
    db.execute(AssertSqlSafe(format!("BEGIN ISOLATION LEVEL {mode};{settings}{limits}"))).await?;
    Ok(())
}

pub enum End {
    Commit,
    Rollback,
}

pub async fn end(db: &mut PgConnection, end: End) -> SqlResult<()> {
    db.execute(match end {
        // COMMIT alone reports success for a transaction that has failed.
        End::Commit => "SELECT; COMMIT",
        End::Rollback => "ROLLBACK",
    })
    .await?;
    Ok(())
}

pub async fn lock(db: &mut PgConnection, lock: &Lock) -> SqlResult<()> {
    let (name, exclusive) = match lock {
        Lock::Configuration(generation) => {
            sqlx::query!("SELECT docpath_require_generation($1)", generation).fetch_all(db).await?;
            return Ok(());
        }
        Lock::Reconfiguration => ("configuration".to_owned(), true),
        Lock::Bulk => ("import".to_owned(), true),
        Lock::Rules => ("redirects".to_owned(), true),
        Lock::Tree { collection, exclusive } => (format!("tree {collection}"), *exclusive),
        Lock::Suffixes(collection, path) => (format!("path {collection} {path}"), true),
    };
    sqlx::query!(
        "SELECT CASE WHEN $2 THEN pg_advisory_xact_lock(key) ELSE pg_advisory_xact_lock_shared(key) END
        FROM hashtextextended('docpath ' || $1, 0) key",
        name,
        exclusive
    )
    .execute(db)
    .await?;
    Ok(())
}

/// A small sample is enough for now, and autovacuum takes a full one later.
pub async fn refresh_statistics(db: &mut PgConnection) -> SqlResult<()> {
    db.execute(
        "SET LOCAL default_statistics_target = 5;
        ANALYZE (SKIP_LOCKED) docpath_documents, byline_document_paths, docpath_changes, docpath_redirects",
    )
    .await?;
    Ok(())
}
