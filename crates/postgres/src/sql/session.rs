//! Settings, transactions and locks.

use docpath_lifecycle::store::Purpose;
use sqlx::{Executor, PgConnection};

use crate::failure::Outcome;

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

pub async fn begin(db: &mut PgConnection, purpose: Purpose) -> Outcome<()> {
    db.execute(match purpose {
        Purpose::Edit => "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = '120s'",
        Purpose::Look => "BEGIN READ ONLY",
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

pub async fn end(db: &mut PgConnection, end: End) -> Outcome<()> {
    db.execute(match end {
        // COMMIT alone reports success for a transaction that has failed.
        End::Commit => "SELECT; COMMIT",
        End::Rollback => "ROLLBACK",
    })
    .await?;
    Ok(())
}

pub async fn lock(db: &mut PgConnection, name: &str, exclusive: bool) -> Outcome<()> {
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
pub async fn refresh_statistics(db: &mut PgConnection) -> Outcome<()> {
    db.execute(
        "SET LOCAL default_statistics_target = 5;
        ANALYZE (SKIP_LOCKED) docpath_documents, byline_document_paths, docpath_changes, docpath_redirects",
    )
    .await?;
    Ok(())
}
