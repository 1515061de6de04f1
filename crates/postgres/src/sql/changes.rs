//! Writing the change log, and the reads of it that need no cursor of a caller's.

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_lifecycle::model::change::{Action, LoggedChange, NewChange};
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::store::Followed;
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::bigint;
use super::copy::copy;
use crate::failure::SqlResult;

pub(super) struct ChangeRow {
    pub position: i64,
    pub at: DateTime<Utc>,
    pub action: i16,
    pub collection_id: Option<Uuid>,
    pub document_id: Option<Uuid>,
    pub actor: String,
    pub locale: Option<String>,
    pub from_path: Option<String>,
    pub to_path: Option<String>,
    pub other_paths: Option<Json<Vec<(Locale, Path)>>>,
    pub purges_all: bool,
    pub is_public: bool,
    pub generation: Option<i32>,
}

/// Selects [`ChangeRow`]s.
macro_rules! select_changes {
    ($rest:literal, $($argument:expr),+) => {
        sqlx::query_as!(
            ChangeRow,
            r#"SELECT position AS "position!", at AS "at!", action AS "action!", collection_id, document_id,
                actor AS "actor!", locale, from_path, to_path, other_paths AS "other_paths: _",
                purges_all AS "purges_all!", is_public AS "is_public!", generation "#
                + $rest,
            $($argument),+
        )
    };
}
pub(super) use select_changes;

impl From<ChangeRow> for LoggedChange {
    fn from(row: ChangeRow) -> Self {
        let change = NewChange {
            action: Action::from_stored(row.action),
            document: row.collection_id.map(CollectionId).zip(row.document_id.map(DocumentId)),
            locale: row.locale.as_deref().map(Locale::from),
            purges_all: row.purges_all,
            is_public: row.is_public,
            from: row.from_path,
            to: row.to_path,
            other_paths: row.other_paths.map(|paths| paths.0).unwrap_or_default(),
        };
        Self { position: row.position, at: row.at, actor: row.actor, generation: row.generation, change }
    }
}

pub async fn append(db: &mut PgConnection, set: &ChangeSet) -> SqlResult<()> {
    let statement = "COPY docpath_changes (action, collection_id, document_id, actor, locale, from_path, to_path, other_paths,
        generation, purges_all, is_public) FROM STDIN (FORMAT binary)";
    copy(db, statement, &set.changes, |row, change| {
        let (collection, document) = change.document.map(|(collection, id)| (collection.0, id.0)).unzip();
        row.value(change.action as i16)?.value(collection)?.value(document)?.value(&set.actor)?;
        row.value(change.locale.as_deref())?.value(&change.from)?.value(&change.to)?;
        row.json(Some(&change.other_paths).filter(|paths| !paths.is_empty()))?;
        row.value(set.generation)?.value(change.purges_all)?.value(change.is_public).map(drop)
    })
    .await
}

pub async fn history(
    db: &mut PgConnection,
    (collection, id): (CollectionId, DocumentId),
    after: i64,
    limit: usize,
) -> SqlResult<Vec<LoggedChange>> {
    let query = select_changes!(
        "FROM (SELECT * FROM docpath_changes WHERE document_id = $2 OFFSET 0) own
        WHERE collection_id = $1 AND position > $3 ORDER BY position LIMIT $4",
        collection.0,
        id.0,
        after,
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?.into_iter().map(LoggedChange::from).collect())
}

/// The cursor is a snapshot. It is taken first, so a change may be given twice but never missed.
pub async fn follow(db: &mut PgConnection, after: Option<&str>, limit: usize) -> SqlResult<Followed> {
    let now = sqlx::query!(
        r#"SELECT pg_current_snapshot()::text AS "cursor!", generation, rules_version FROM docpath_site"#
    );
    let now = now.fetch_one(&mut *db).await?;
    let changes = match after {
        None => None,
        Some(seen) if seen == now.cursor => Some(Vec::new()),
        Some(seen) => {
            let query = select_changes!(
                "FROM docpath_changes_between($1::text::pg_snapshot, $2::text::pg_snapshot) LIMIT $3",
                seen,
                now.cursor,
                bigint(limit + 1)
            );
            let rows = query.fetch_all(db).await?;
            (rows.len() <= limit).then(|| rows.into_iter().map(LoggedChange::from).collect())
        }
    };
    Ok(Followed { changes, cursor: now.cursor, generation: now.generation, rules_version: now.rules_version })
}

/// Notes the cluster, and starts a new era if the log came from another. Returns whether it did.
pub async fn enter_era(db: &mut PgConnection) -> sqlx::Result<bool> {
    let allowed = sqlx::query_scalar!("SELECT has_function_privilege('pg_control_system()', 'EXECUTE')");
    if allowed.fetch_one(&mut *db).await? != Some(true) {
        return Ok(false);
    }
    // The id 1 is older than every snapshot.
    let frozen = sqlx::query!(
        "WITH moved AS (
            UPDATE docpath_site SET cluster = system_identifier, era_start = greatest(
                (SELECT max(position) FROM docpath_changes), (SELECT position FROM docpath_pruned)
            )
            FROM pg_control_system() WHERE cluster <> system_identifier RETURNING era_start
        ), pruned AS (
            UPDATE docpath_pruned SET xid = 0 FROM moved
        )
        UPDATE docpath_changes SET former_xid = xid, xid = '1' WHERE position <= (SELECT era_start FROM moved)"
    );
    Ok(frozen.execute(db).await?.rows_affected() > 0)
}
