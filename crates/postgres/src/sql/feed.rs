//! The change feed, whose cursor gives each change exactly once. It moves from snapshot to snapshot.

use chrono::DateTime;
use docpath_lifecycle::error::{Cause, StoreError};
use docpath_lifecycle::model::change::LoggedChange;
use docpath_lifecycle::store::Backlog;
use sqlx::PgConnection;

use super::bigint;
use super::changes::{ChangeRow, select_changes};
use crate::cursor::{Anchor, Cursor, Pruned, Snapshot, Window};
use crate::failure::{Failure, SqlResult};

const NO_CURSOR: &str = "after must be `now`, or the `next` of an earlier answer";
const LOST: &str = "after is ahead of this database, which has lost recent writes: start again without it";
const BEHIND: &str = "after is older than the changes that this database keeps: start again without it";

fn refusal(reason: &str) -> Failure {
    StoreError::Rejected(reason.to_owned()).into()
}

/// Which log this is, and where it begins.
struct Log {
    cluster: i64,
    era_start: i64,
    pruned: Pruned,
}

async fn describe_log(db: &mut PgConnection) -> SqlResult<Log> {
    let query = sqlx::query!("SELECT cluster, era_start, position, xid FROM docpath_site, docpath_pruned");
    let row = query.fetch_one(db).await?;
    let pruned = Pruned { position: row.position, xid: row.xid };
    Ok(Log { cluster: row.cluster, era_start: row.era_start, pruned })
}

pub async fn page(
    db: &mut PgConnection,
    after: Option<&str>,
    limit: usize,
) -> SqlResult<(Vec<LoggedChange>, String)> {
    let log = describe_log(db).await?;
    let start = match after {
        Some(text) => resume(db, &log, text).await?,
        None => Cursor { cluster: log.cluster, floor: Some(log.pruned.position), ..Cursor::default() },
    };
    let (mut cursor, mut changes, mut opened) = (start.clone(), Vec::new(), false);
    while changes.len() < limit {
        let mut window = match cursor.window.take() {
            Some(window) => window,
            None if std::mem::replace(&mut opened, true) => break,
            None => open_window(db, &log, &mut cursor).await?,
        };
        let wanted = limit - changes.len();
        let rows = read_window(db, &cursor, &window, wanted).await?;
        window.after = rows.last().filter(|_| rows.len() == wanted).map_or(window.last, |row| row.position);
        changes.extend(rows.into_iter().map(LoggedChange::from));
        if window.after < window.last {
            cursor.window = Some(window);
        } else {
            close_window(&mut cursor, window);
        }
    }
    // Last, because the log may have been pruned while it was read.
    if after.is_some() && start.is_behind(describe_log(db).await?.pruned) {
        return Err(refusal(BEHIND));
    }
    Ok((changes, cursor.encode()?))
}

/// The cursor of a reader that has been given everything so far.
pub async fn present(db: &mut PgConnection) -> SqlResult<String> {
    let log = describe_log(db).await?;
    let mut cursor = Cursor { cluster: log.cluster, position: log.pruned.position, ..Cursor::default() };
    let window = open_window(db, &log, &mut cursor).await?;
    close_window(&mut cursor, window);
    Ok(cursor.encode()?)
}

/// The changes after a cursor, as far as the limit.
pub async fn backlog(db: &mut PgConnection, after: &str, limit: usize) -> SqlResult<Backlog> {
    let log = describe_log(db).await?;
    let cursor = resume(db, &log, after).await?;
    let query = sqlx::query_as!(
        Backlog,
        r#"SELECT count(*) AS "changes!", min(at) AS oldest FROM (
            (SELECT at, position, xid FROM docpath_changes WHERE $1::text IS NULL AND position > $2 LIMIT $4)
            UNION ALL SELECT at, position, xid FROM docpath_changes_between($1::text::pg_snapshot, pg_current_snapshot())
            WHERE (position <= $2 AND pg_visible_in_snapshot(xid, $3::text::pg_snapshot)) IS NOT TRUE
            LIMIT $4
        ) waiting"#,
        cursor.seen.as_ref().map(Snapshot::to_string),
        cursor.progress(),
        cursor.window.as_ref().map(|window| window.snapshot.to_string()),
        bigint(limit)
    );
    Ok(query.fetch_one(db).await?)
}

/// Holds a cursor against this database, which may have been restored or have failed over since.
async fn resume(db: &mut PgConnection, log: &Log, text: &str) -> SqlResult<Cursor> {
    let cursor = Cursor::decode(text).ok_or_else(|| refusal(NO_CURSOR))?;
    if cursor.cluster != log.cluster {
        let position = given_without_gap(db, &cursor).await?.min(log.era_start);
        return Ok(Cursor { cluster: log.cluster, position, ..Cursor::default() });
    }
    let latest = cursor.window.as_ref().map(|window| &window.snapshot).or(cursor.seen.as_ref());
    let anchor = cursor.newest.filter(|anchor| anchor.xid > log.pruned.xid);
    let query = sqlx::query_scalar!(
        "SELECT $1 > pg_snapshot_xmax(pg_current_snapshot())::text::bigint
            OR ($2::bigint IS NOT NULL AND NOT EXISTS (SELECT FROM docpath_changes WHERE position = $2 AND at = $3))",
        latest.map_or(0, |snapshot| snapshot.xmax),
        anchor.map(|anchor| anchor.position),
        anchor.and_then(|anchor| DateTime::from_timestamp_micros(anchor.at))
    );
    if query.fetch_one(db).await? == Some(true) { Err(refusal(LOST)) } else { Ok(cursor) }
}

/// The position up to which a cursor from the cluster before has been given every change.
///
/// It is below one that committed late, so later changes may be given again but none is skipped.
async fn given_without_gap(db: &mut PgConnection, cursor: &Cursor) -> SqlResult<i64> {
    let snapshot = cursor.window.as_ref().map(|window| &window.snapshot).or(cursor.seen.as_ref());
    let query = sqlx::query_scalar!(
        r#"SELECT least($1, min(position) - 1) AS "given!" FROM (
            SELECT position FROM docpath_changes WHERE former_xid >= pg_snapshot_xmin($2::text::pg_snapshot)
                AND NOT pg_visible_in_snapshot(former_xid, $2::text::pg_snapshot)
            OFFSET 0
        ) unseen"#,
        cursor.progress(),
        snapshot.map(Snapshot::to_string)
    );
    Ok(query.fetch_one(db).await?)
}

/// What has been committed since a cursor.
struct Unseen {
    now: String,
    after: Option<i64>,
    last: Option<i64>,
    newest_xid: Option<i64>,
}

/// The window from the cursor to now, which may be empty. The cursor gets its newest change as its anchor.
async fn open_window(db: &mut PgConnection, log: &Log, cursor: &mut Cursor) -> SqlResult<Window> {
    let unseen = match &cursor.seen {
        None => {
            let query = sqlx::query_as!(
                Unseen,
                r#"SELECT pg_current_snapshot()::text AS "now!", $1::bigint AS after,
                    (SELECT max(position) FROM docpath_changes) AS last,
                    (SELECT c.xid::text::bigint FROM docpath_changes c ORDER BY c.xid DESC LIMIT 1) AS newest_xid"#,
                cursor.position
            );
            query.fetch_one(&mut *db).await?
        }
        Some(seen) => {
            let query = sqlx::query_as!(
                Unseen,
                r#"SELECT pg_current_snapshot()::text AS "now!", min(position) - 1 AS after, max(position) AS last,
                    max(xid::text::bigint) AS newest_xid
                FROM docpath_changes_between($1::text::pg_snapshot, pg_current_snapshot())"#,
                seen.to_string()
            );
            query.fetch_one(&mut *db).await?
        }
    };
    if let Some(xid) = unseen.newest_xid.filter(|xid| cursor.newest.is_none_or(|known| known.xid < *xid)) {
        let query = sqlx::query!(
            "SELECT position, at FROM docpath_changes WHERE xid = $1::bigint::text::xid8 LIMIT 1",
            xid
        );
        let found = query.fetch_optional(db).await?;
        cursor.newest =
            found.map(|row| Anchor { xid, position: row.position, at: row.at.timestamp_micros() });
    }
    let newest_seen = cursor.seen.as_ref().map_or(0, |seen| seen.xmax - 1);
    let newest = unseen.newest_xid.unwrap_or(0).max(newest_seen).max(log.pruned.xid);
    let now = Snapshot::try_from(unseen.now).map_err(|problem| StoreError::Internal(Cause::new(problem)))?;
    Ok(Window {
        snapshot: now.up_to(newest),
        after: unseen.after.unwrap_or(0),
        last: unseen.last.unwrap_or(0),
    })
}

fn close_window(cursor: &mut Cursor, window: Window) {
    cursor.position = cursor.position.max(window.last).max(cursor.floor.take().unwrap_or(0));
    cursor.seen = Some(window.snapshot);
}

async fn read_window(
    db: &mut PgConnection,
    cursor: &Cursor,
    window: &Window,
    limit: usize,
) -> SqlResult<Vec<ChangeRow>> {
    if window.after >= window.last {
        return Ok(Vec::new());
    }
    let query = select_changes!(
        "FROM docpath_changes WHERE position > $1 AND position <= $2 AND pg_visible_in_snapshot(xid, $3::text::pg_snapshot)
            AND pg_visible_in_snapshot(xid, $4::text::pg_snapshot) IS NOT TRUE
        ORDER BY position LIMIT $5",
        window.after,
        window.last,
        window.snapshot.to_string(),
        cursor.seen.as_ref().map(Snapshot::to_string),
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?)
}
