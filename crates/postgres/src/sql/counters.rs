//! Counts of the URLs that were not found, and of the hits of rules.
//!
//! Rows are written in the order of their key, so that two servers cannot deadlock.

use docpath_core::id::RedirectId;
use docpath_lifecycle::model::view::Miss;
use docpath_lifecycle::store::MissQuery;
use sqlx::PgConnection;

use super::{bigint, column, text_search};
use crate::failure::SqlResult;

pub async fn count_misses(
    db: &mut PgConnection,
    counts: &[((String, String), i64)],
    keep: usize,
) -> SqlResult<()> {
    sqlx::query!(
        "INSERT INTO docpath_misses AS old (site, url, count, last_seen_at)
        SELECT site, url, count, now() FROM unnest($1::text[], $2::text[], $3::bigint[]) new(site, url, count) ORDER BY site, url
        ON CONFLICT (site, url) DO UPDATE SET count = old.count + excluded.count, last_seen_at = now()",
        &column(counts, |((site, _), _)| site.as_str()) as &[&str],
        &column(counts, |((_, url), _)| url.as_str()) as &[&str],
        &column(counts, |(_, count)| *count)
    )
    .execute(&mut *db)
    .await?;
    // After the most requested, the latest stay, so that a new URL has time to gather its count.
    sqlx::query!(
        "DELETE FROM docpath_misses WHERE (SELECT count(*) FROM docpath_misses) > 2 * $1::bigint AND ctid = ANY(ARRAY(
            SELECT ctid FROM (
                SELECT ctid, count, last_seen_at FROM docpath_misses ORDER BY count DESC, last_seen_at DESC OFFSET $1
            ) others ORDER BY last_seen_at DESC, count DESC OFFSET $1
        ))",
        bigint(keep)
    )
    .execute(db)
    .await?;
    Ok(())
}

pub async fn most_missed(db: &mut PgConnection, query: &MissQuery<'_>) -> SqlResult<Vec<Miss>> {
    let query = sqlx::query_as!(
        Miss,
        "SELECT url, count, last_seen_at FROM docpath_misses
        WHERE site = $1 AND ($2::text IS NULL OR lower(url) ~ $2)
        ORDER BY count DESC, last_seen_at DESC, url OFFSET $3 LIMIT $4",
        query.site,
        query.search.map(text_search::regex),
        bigint(query.offset),
        bigint(query.limit)
    );
    Ok(query.fetch_all(db).await?)
}

pub async fn dismiss_misses(db: &mut PgConnection, site: &str, url: Option<&str>) -> SqlResult<()> {
    sqlx::query!("DELETE FROM docpath_misses WHERE site = $1 AND ($2::text IS NULL OR url = $2)", site, url)
        .execute(db)
        .await?;
    Ok(())
}

/// It fails if a rule is locked: waiting for an import, which locks in any order, could abort that in a deadlock.
pub async fn count_hits(db: &mut PgConnection, counts: &[(RedirectId, i64)]) -> SqlResult<()> {
    sqlx::query!(
        "UPDATE docpath_redirects r SET hits = r.hits + new.count, last_hit_at = now() FROM (
            SELECT locked.id, counted.count FROM (SELECT * FROM unnest($1::uuid[], $2::bigint[]) k(id, count) ORDER BY id) counted,
            LATERAL (SELECT id FROM docpath_redirects WHERE id = counted.id FOR UPDATE NOWAIT) locked
        ) new WHERE r.id = new.id",
        &column(counts, |(id, _)| id.0),
        &column(counts, |(_, count)| *count)
    )
    .execute(db)
    .await?;
    Ok(())
}
