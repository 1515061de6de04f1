//! What a CMS has last said of each of its keys.

use docpath_core::id::CollectionId;
use docpath_core::key::DocumentKey;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::model::sync::{SourceVersion, SourceVersionRow};
use sqlx::PgConnection;

use super::column;
use crate::failure::SqlResult;

pub async fn read(
    db: &mut PgConnection,
    collection: CollectionId,
    keys: &[DocumentKey],
) -> SqlResult<Vec<Option<SourceVersion>>> {
    let query = sqlx::query!(
        r#"SELECT v.version AS "version?", v.deleted AS "deleted?"
        FROM unnest($2::text[]) WITH ORDINALITY k(key, position) LEFT JOIN LATERAL (
            SELECT version, deleted FROM docpath_source_versions WHERE collection_id = $1 AND key = k.key OFFSET 0
        ) v ON true ORDER BY position"#,
        collection.0,
        &column(keys, |key| &**key) as &[&str]
    );
    let rows = query.fetch_all(db).await?;
    Ok(column(&rows, |row| Some(SourceVersion { number: row.version?, deleted: row.deleted? })))
}

/// Each key must still have the version that the plan has read. A key without a document has no other lock.
pub async fn write(db: &mut PgConnection, rows: &[SourceVersionRow]) -> SqlResult<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let query = sqlx::query_scalar!(
        r#"WITH new AS (
            SELECT * FROM unnest($1::uuid[], $2::text[], $3::bigint[], $4::bool[], $5::bigint[])
                new(collection_id, key, version, deleted, replaces)
        ), replaced AS (
            UPDATE docpath_source_versions old SET version = new.version, deleted = new.deleted FROM new
            WHERE (old.collection_id, old.key, old.version) = (new.collection_id, new.key, new.replaces) RETURNING 1
        ), added AS (
            INSERT INTO docpath_source_versions (collection_id, key, version, deleted)
            SELECT collection_id, key, version, deleted FROM new WHERE replaces IS NULL ON CONFLICT DO NOTHING RETURNING 1
        )
        SELECT (SELECT count(*) FROM replaced) + (SELECT count(*) FROM added) = cardinality($1) AS "all!""#,
        &column(rows, |row| row.collection.0),
        &column(rows, |row| &*row.key) as &[&str],
        &column(rows, |row| row.version.number),
        &column(rows, |row| row.version.deleted),
        &column(rows, |row| row.replaces) as &[Option<i64>]
    );
    if query.fetch_one(db).await? { Ok(()) } else { Err(StoreError::Busy.into()) }
}
