//! The change feed, whose cursor gives each change exactly once.
//!
//! The feed moves from snapshot to snapshot. The changes between two form a window that can never
//! grow, so it is safe to page through one by position.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::model::change::LoggedChange;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::bigint;
use super::changes::{ChangeRow, select_changes};
use crate::failure::{Failure, SqlResult};

/// Callers store it, so its form is part of the API.
#[derive(Default, Serialize, Deserialize)]
struct Cursor {
    #[serde(rename = "c")]
    cluster: i64,
    /// Everything that this snapshot sees has been given.
    #[serde(rename = "s")]
    seen: Option<String>,
    /// The highest position in all finished windows.
    #[serde(rename = "p")]
    position: i64,
    #[serde(rename = "w", default, skip_serializing_if = "Option::is_none")]
    window: Option<Window>,
}

#[derive(Serialize, Deserialize)]
struct Window {
    #[serde(rename = "s")]
    snapshot: String,
    #[serde(rename = "a")]
    after: i64,
    #[serde(rename = "l")]
    last: i64,
}

fn bad_cursor() -> Failure {
    StoreError::Rejected("after must be the `next` of an earlier answer".to_owned()).into()
}

pub async fn page(
    db: &mut PgConnection,
    after: Option<&str>,
    limit: usize,
) -> SqlResult<(Vec<LoggedChange>, String)> {
    let decode = |text| serde_json::from_slice::<Cursor>(&BASE64.decode(text).ok()?).ok();
    let cursor = after.map(|text| decode(text).ok_or_else(bad_cursor)).transpose()?;
    let mut cursor = resume(db, cursor).await?;
    let mut changes = Vec::new();
    let mut opened = false;
    while changes.len() < limit {
        let mut window = match cursor.window.take() {
            Some(window) => window,
            None if std::mem::replace(&mut opened, true) => break,
            None => match open_window(db, &cursor).await? {
                Some(window) => window,
                None => break,
            },
        };
        let wanted = limit - changes.len();
        let rows = read_window(db, &cursor, &window, wanted).await?;
        window.after = rows.last().filter(|_| rows.len() == wanted).map_or(window.last, |row| row.position);
        changes.extend(rows.into_iter().map(LoggedChange::from));
        if window.after < window.last {
            cursor.window = Some(window);
        } else {
            (cursor.seen, cursor.position) = (Some(window.snapshot), cursor.position.max(window.last));
        }
    }
    Ok((changes, BASE64.encode(serde_json::to_vec(&cursor)?)))
}

/// Holds a cursor against this database, which may have been restored since.
async fn resume(db: &mut PgConnection, cursor: Option<Cursor>) -> SqlResult<Cursor> {
    let window = cursor.as_ref().and_then(|cursor| cursor.window.as_ref());
    let site = sqlx::query!(
        r#"SELECT cluster, era_start, greatest(
            pg_snapshot_xmax($1::text::pg_snapshot), pg_snapshot_xmax($2::text::pg_snapshot)
        ) > pg_snapshot_xmax(pg_current_snapshot()) AS ahead FROM docpath_site"#,
        cursor.as_ref().and_then(|cursor| cursor.seen.as_deref()),
        window.map(|window| &window.snapshot)
    );
    let site = site.fetch_one(&mut *db).await.map_err(|error| match Failure::from(error) {
        Failure(StoreError::Rejected(_)) => bad_cursor(),
        failure => failure,
    })?;
    let start = |position| Cursor { cluster: site.cluster, position, ..Cursor::default() };
    match cursor {
        None => Ok(start(0)),
        Some(old) if old.cluster != site.cluster => {
            Ok(start(given_without_gap(db, old).await?.min(site.era_start)))
        }
        Some(_) if site.ahead == Some(true) => {
            let lost =
                "after is ahead of this database, which has lost recent writes: start again without it";
            Err(StoreError::Rejected(lost.to_owned()).into())
        }
        Some(cursor) => Ok(cursor),
    }
}

/// The position up to which a cursor from the cluster before has been given every change.
///
/// It is below one that committed late, so later changes may be given again but none is skipped.
async fn given_without_gap(db: &mut PgConnection, cursor: Cursor) -> SqlResult<i64> {
    let (position, snapshot) = match cursor.window {
        Some(window) => (window.after, Some(window.snapshot)),
        None => (cursor.position, cursor.seen),
    };
    let query = sqlx::query_scalar!(
        r#"SELECT least($1, min(position) - 1) AS "given!" FROM (
            SELECT position FROM docpath_changes WHERE former_xid >= pg_snapshot_xmin($2::text::pg_snapshot)
                AND NOT pg_visible_in_snapshot(former_xid, $2::text::pg_snapshot)
            OFFSET 0
        ) unseen"#,
        position,
        snapshot
    );
    Ok(query.fetch_one(db).await?)
}

/// The window from the cursor to now, unless it is empty.
async fn open_window(db: &mut PgConnection, cursor: &Cursor) -> SqlResult<Option<Window>> {
    let (snapshot, after, last) = match &cursor.seen {
        None => {
            let query = sqlx::query!(
                r#"SELECT pg_current_snapshot()::text AS "now!", max(position) FROM docpath_changes"#
            );
            let row = query.fetch_one(db).await?;
            (row.now, Some(cursor.position), row.max)
        }
        Some(seen) => {
            let query = sqlx::query!(
                r#"SELECT pg_current_snapshot()::text AS "now!", min(position) - 1 AS after, max(position)
                FROM docpath_changes_between($1::text::pg_snapshot, pg_current_snapshot())"#,
                seen
            );
            let row = query.fetch_one(db).await?;
            (row.now, row.after, row.max)
        }
    };
    Ok(after.zip(last).map(|(after, last)| Window { snapshot, after, last }))
}

async fn read_window(
    db: &mut PgConnection,
    cursor: &Cursor,
    window: &Window,
    limit: usize,
) -> SqlResult<Vec<ChangeRow>> {
    let query = select_changes!(
        "FROM docpath_changes WHERE position > $1 AND position <= $2 AND pg_visible_in_snapshot(xid, $3::text::pg_snapshot)
            AND pg_visible_in_snapshot(xid, $4::text::pg_snapshot) IS NOT TRUE
        ORDER BY position LIMIT $5",
        window.after,
        window.last,
        window.snapshot,
        cursor.seen,
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?)
}
