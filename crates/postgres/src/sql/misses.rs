//! Counts of the URLs that were not found.

use docpath_lifecycle::Miss;
use sqlx::PgConnection;

use super::{bigint, column};
use crate::failure::Outcome;

/// Rows are written in the order of their URL, so that two servers cannot deadlock.
pub async fn count(db: &mut PgConnection, counts: &[(String, i64)], keep: usize) -> Outcome<()> {
    sqlx::query!(
        "INSERT INTO docpath_misses AS old (url, count, last_seen_at)
        SELECT url, count, now() FROM unnest($1::text[], $2::bigint[]) new(url, count) ORDER BY url
        ON CONFLICT (url) DO UPDATE SET count = old.count + excluded.count, last_seen_at = now()",
        &column(counts, |(url, _)| url.as_str()) as &[&str],
        &column(counts, |(_, count)| *count)
    )
    .execute(&mut *db)
    .await?;
    sqlx::query!(
        "DELETE FROM docpath_misses WHERE (SELECT count(*) FROM docpath_misses) > $1 AND url = ANY(ARRAY(
            SELECT url FROM docpath_misses ORDER BY count DESC, last_seen_at DESC OFFSET $1
        ))",
        bigint(keep)
    )
    .execute(db)
    .await?;
    Ok(())
}

pub async fn most_requested(db: &mut PgConnection, offset: usize, limit: usize) -> Outcome<Vec<Miss>> {
    let query = sqlx::query_as!(
        Miss,
        "SELECT url, count, last_seen_at FROM docpath_misses ORDER BY count DESC, last_seen_at DESC, url
        OFFSET $1 LIMIT $2",
        bigint(offset),
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?)
}
