//! Comparing a standby with its primary.

use std::time::Duration;

use sqlx::PgConnection;

use crate::failure::SqlResult;

const LOOKS: u32 = 10;
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);

/// A place in one cluster's write-ahead log.
pub struct Position {
    cluster: i64,
    lsn: String,
}

/// A position at or after every commit so far.
pub async fn flushed(db: &mut PgConnection) -> SqlResult<Position> {
    let query = sqlx::query_as!(
        Position,
        r#"SELECT cluster, pg_current_wal_flush_lsn()::text AS "lsn!" FROM docpath_site"#
    );
    Ok(query.fetch_one(db).await?)
}

/// Whether the standby replays up to `position` within a moment. One that was promoted never does.
pub async fn reaches(db: &mut PgConnection, position: &Position) -> SqlResult<bool> {
    for _ in 0..LOOKS {
        let query = sqlx::query_scalar!(
            "SELECT cluster = $1 AND pg_is_in_recovery() AND pg_last_wal_replay_lsn() >= $2::text::pg_lsn FROM docpath_site",
            position.cluster,
            position.lsn
        );
        if query.fetch_one(&mut *db).await? == Some(true) {
            return Ok(true);
        }
        tokio::time::sleep(BETWEEN_LOOKS).await;
    }
    Ok(false)
}
