//! Whether any server runs on the database.
//!
//! A server holds an advisory lock on the connection that follows the log, which ends with the process.
//! Behind a pooler that lock would outlive it, so there it keeps a row up to date instead.

use std::time::Duration;

use sqlx::PgConnection;
use uuid::Uuid;

use crate::failure::SqlResult;

/// The two halves of the lock.
const RUNNING_SERVER: (i32, i32) = (0x646f_6370, 1);

pub const HEARTBEAT_EVERY: Duration = Duration::from_secs(1);
const HEARTBEAT_LASTS: Duration = Duration::from_secs(4);

pub async fn hold_lock(db: &mut PgConnection) -> SqlResult<()> {
    sqlx::query!("SELECT pg_try_advisory_lock_shared($1, $2)", RUNNING_SERVER.0, RUNNING_SERVER.1)
        .fetch_all(db)
        .await?;
    Ok(())
}

/// Its commit waits for no disk and no standby, which would keep the server from confirming its cache.
pub async fn heartbeat(db: &mut PgConnection, server: Uuid) -> SqlResult<()> {
    sqlx::query!(
        "WITH ended AS (DELETE FROM docpath_servers WHERE id <> $1 AND seen_at < now() - interval '1 hour')
        INSERT INTO docpath_servers VALUES ($1, now()) ON CONFLICT (id) DO UPDATE SET seen_at = now()
        RETURNING set_config('synchronous_commit', 'off', true)",
        server
    )
    .fetch_all(db)
    .await?;
    Ok(())
}

pub async fn leave(db: &mut PgConnection, server: Uuid) -> SqlResult<()> {
    sqlx::query!("DELETE FROM docpath_servers WHERE id = $1", server).execute(db).await?;
    Ok(())
}

pub async fn has_running_server(db: &mut PgConnection) -> SqlResult<bool> {
    let query = sqlx::query_scalar!(
        r#"SELECT EXISTS (
            SELECT FROM pg_locks WHERE locktype = 'advisory' AND (classid, objid, objsubid) = ($1::int::oid, $2::int::oid, 2)
                AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        ) OR EXISTS (SELECT FROM docpath_servers WHERE seen_at > clock_timestamp() - make_interval(secs => $3)) AS "runs!""#,
        RUNNING_SERVER.0,
        RUNNING_SERVER.1,
        HEARTBEAT_LASTS.as_secs_f64()
    );
    Ok(query.fetch_one(db).await?)
}
