//! Each webhook's cursor, and the lease of the server that delivers to it.

use std::time::Duration;

use docpath_lifecycle::store::{Backlog, LeaseHolder};
use sqlx::PgConnection;

use super::feed;
use crate::cursor::Cursor;
use crate::failure::SqlResult;

/// The transaction must have written nothing yet, or the new cursors could pass over its changes.
pub async fn register(db: &mut PgConnection, urls: &[&str]) -> SqlResult<()> {
    let present = feed::present(db).await?;
    sqlx::query!(
        "WITH removed AS (DELETE FROM docpath_webhooks WHERE url <> ALL($1))
        INSERT INTO docpath_webhooks (url, cursor) SELECT unnest($1::text[]), $2 ON CONFLICT DO NOTHING",
        urls as &[&str],
        present
    )
    .execute(db)
    .await?;
    Ok(())
}

pub async fn lease(
    db: &mut PgConnection,
    holder: LeaseHolder<'_>,
    term: Duration,
) -> SqlResult<Option<String>> {
    let query = sqlx::query_scalar!(
        "UPDATE docpath_webhooks SET holder = $2, leased_until = clock_timestamp() + make_interval(secs => $3)
        WHERE url = $1 AND (holder IS NULL OR holder = $2 OR leased_until < clock_timestamp()) RETURNING cursor",
        holder.url,
        holder.id,
        term.as_secs_f64()
    );
    Ok(query.fetch_optional(db).await?)
}

pub async fn release(db: &mut PgConnection, holder: LeaseHolder<'_>, cursor: Option<&str>) -> SqlResult<()> {
    sqlx::query!(
        "UPDATE docpath_webhooks SET cursor = coalesce($3, cursor), holder = NULL, leased_until = NULL
        WHERE url = $1 AND holder = $2",
        holder.url,
        holder.id,
        cursor
    )
    .execute(db)
    .await?;
    Ok(())
}

pub async fn backlog(db: &mut PgConnection, url: &str, limit: usize) -> SqlResult<Backlog> {
    let query = sqlx::query_scalar!("SELECT cursor FROM docpath_webhooks WHERE url = $1", url);
    match query.fetch_optional(&mut *db).await? {
        Some(cursor) => feed::backlog(db, &cursor, limit).await,
        None => Ok(Backlog::default()),
    }
}

/// Every webhook has been delivered the changes of all transactions before this one.
pub(super) async fn delivered_before(db: &mut PgConnection) -> SqlResult<i64> {
    let query = sqlx::query!("SELECT cursor, cluster FROM docpath_webhooks, docpath_site");
    let bounds = query.fetch_all(db).await?.into_iter().map(|row| {
        let cursor = Cursor::decode(&row.cursor).filter(|cursor| cursor.cluster == row.cluster);
        cursor.and_then(|cursor| cursor.seen).map_or(0, |seen| seen.xmin())
    });
    Ok(bounds.min().unwrap_or(i64::MAX))
}
