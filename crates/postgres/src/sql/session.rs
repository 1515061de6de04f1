//! Settings, transactions and locks.

use docpath_lifecycle::model::need::Lock;
use docpath_lifecycle::store::Purpose;
use sqlx::{Executor, PgConnection};

use crate::failure::SqlResult;

/// The lock timeout is below the default `deadlock_timeout`, so a request gives way to an import.
/// Every statement is written for an index, and a plan made while a table was empty must not scan it
/// once it has grown. Planning a batch anew for each size would cost more than running it.
const SETTINGS: &str = "
    SET statement_timeout = '4s';
    SET lock_timeout = '900ms';
    SET idle_in_transaction_session_timeout = '10s';
    SET tcp_keepalives_idle = 30;
    SET tcp_keepalives_interval = 10;
    SET default_transaction_isolation = 'read committed';
    SET client_min_messages = error;
    SET enable_seqscan = off;
    SET plan_cache_mode = force_generic_plan;
    SET max_parallel_workers_per_gather = 0;
    SET jit = off;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";

pub async fn configure(db: &mut PgConnection) -> sqlx::Result<()> {
    db.execute(SETTINGS).await.map(drop)
}

pub async fn prepare_for_migration(db: &mut PgConnection) -> sqlx::Result<()> {
    db.execute("SET statement_timeout = 0; SET lock_timeout = 0; SET client_min_messages = error")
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

pub async fn begin(db: &mut PgConnection, purpose: Purpose) -> SqlResult<()> {
    db.execute(match purpose {
        Purpose::Edit => "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = '120s'",
        Purpose::Read => "BEGIN READ ONLY",
        Purpose::Bulk => {
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
            SET LOCAL idle_in_transaction_session_timeout = 0"
        }
        Purpose::Export => {
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = 0;
            SET LOCAL idle_in_transaction_session_timeout = 0"
        }
    })
    .await?;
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

/// The two halves of the advisory lock that each server holds on the connection that follows the log.
const RUNNING_SERVER: (i32, i32) = (0x646f_6370, 1);

pub async fn mark_running_server(db: &mut PgConnection) -> SqlResult<()> {
    sqlx::query!("SELECT pg_try_advisory_lock_shared($1, $2)", RUNNING_SERVER.0, RUNNING_SERVER.1)
        .fetch_all(db)
        .await?;
    Ok(())
}

pub async fn has_running_server(db: &mut PgConnection) -> SqlResult<bool> {
    let query = sqlx::query_scalar!(
        r#"SELECT EXISTS (
            SELECT FROM pg_locks WHERE locktype = 'advisory' AND (classid, objid, objsubid) = ($1::int::oid, $2::int::oid, 2)
                AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        ) AS "runs!""#,
        RUNNING_SERVER.0,
        RUNNING_SERVER.1
    );
    Ok(query.fetch_one(db).await?)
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
