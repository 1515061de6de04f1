//! Documents as readers see them.

use chrono::{DateTime, Utc};
use docpath_core::rows::Status;
use docpath_lifecycle::store::{Scan, ScanKind, StoreError, Stored, VersionQuery, Visibility};
use docpath_lifecycle::{Places, VersionSummary};
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::bigint;
use crate::failure::Outcome;

/// A thousand of the largest documents would take gigabytes.
const MOST_ANSWER_BYTES: usize = 128 << 20;

/// A row of `docpath_read`.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "docpath_reading", no_pg_array)]
pub struct Reading {
    id: Uuid,
    collection_id: Uuid,
    parent_id: Option<Uuid>,
    revision: i64,
    version: i32,
    published: bool,
    published_version: Option<i32>,
    deleted: bool,
    ever_published: bool,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    places: Json<Places>,
    rivals: Option<Json<Vec<Places>>>,
    data: Option<String>,
}

impl Reading {
    pub fn into_stored(self) -> Outcome<Stored> {
        Ok(Stored {
            id: self.id,
            collection: self.collection_id,
            parent: self.parent_id,
            revision: self.revision,
            version: self.version,
            status: status(self.published),
            published_version: self.published_version,
            deleted: self.deleted,
            ever_published: self.ever_published,
            content: self.data.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default(),
            places: self.places.0,
            rivals: self.rivals.map(|rivals| rivals.0).unwrap_or_default(),
            created_at: self.created_at,
            updated_at: self.updated_at,
        })
    }
}

fn status(published: bool) -> Status {
    if published { Status::Published } else { Status::Draft }
}

/// Counts the bytes of the documents in one answer.
#[derive(Default)]
pub struct Allowance(usize);

impl Allowance {
    pub fn admit(&mut self, reading: Reading) -> Outcome<Stored> {
        self.0 += reading.data.as_ref().map_or(0, String::len);
        if self.0 > MOST_ANSWER_BYTES {
            let limit =
                format!("the documents of one answer have at most {MOST_ANSWER_BYTES} bytes: ask for fewer");
            return Err(StoreError::TooLarge(limit).into());
        }
        reading.into_stored()
    }
}

pub async fn document(db: &mut PgConnection, id: Uuid, visibility: Visibility) -> Outcome<Option<Stored>> {
    let query = sqlx::query_scalar!(
        r#"SELECT d AS "d!: Reading" FROM docpath_read($1, $2, 'values') d WHERE NOT d.deleted AND ($2 OR d.published)"#,
        id,
        visibility == Visibility::Any
    );
    query.fetch_optional(db).await?.map(Reading::into_stored).transpose()
}

pub async fn scan(db: &mut PgConnection, scan: &Scan) -> Outcome<Vec<Stored>> {
    let (after, limit) = (scan.after.unwrap_or_default(), bigint(scan.limit));
    let readings = if scan.kind == ScanKind::Deleted {
        sqlx::query_scalar!(
            r#"SELECT d AS "d!: Reading" FROM unnest($1::uuid[]) wanted, LATERAL (
                SELECT id FROM docpath_documents WHERE deleted AND collection_id = wanted AND id > $2 ORDER BY id LIMIT $3
            ) page, docpath_read(page.id, true, 'values') d ORDER BY page.id LIMIT $3"#,
            &scan.collections,
            after,
            limit
        )
        .fetch_all(db)
        .await?
    } else {
        sqlx::query_scalar!(
            r#"SELECT d AS "d!: Reading" FROM (
                SELECT id FROM docpath_documents
                WHERE id > $2 AND collection_id = ANY($1) AND NOT deleted AND ($4 OR published_version IS NOT NULL)
                ORDER BY id LIMIT $3
            ) page, docpath_read(page.id, false, CASE WHEN $4 THEN 'values' ELSE 'locales' END) d ORDER BY page.id"#,
            &scan.collections,
            after,
            limit,
            scan.kind == ScanKind::Exports
        )
        .fetch_all(db)
        .await?
    };
    readings.into_iter().map(Reading::into_stored).collect()
}

pub async fn parents_among(
    db: &mut PgConnection,
    collection: Uuid,
    ids: &[Uuid],
    visibility: Visibility,
) -> Outcome<Vec<Uuid>> {
    let query = sqlx::query_scalar!(
        r#"SELECT parent AS "parent!" FROM unnest($2::uuid[]) parent, LATERAL (
            SELECT FROM byline_document_paths p WHERE p.parent_id = parent AND p.collection_id = $1
                AND ($3 OR (SELECT published_version IS NOT NULL FROM docpath_documents WHERE id = p.document_id))
            LIMIT 1
        ) child"#,
        collection,
        ids,
        visibility == Visibility::Any
    );
    Ok(query.fetch_all(db).await?)
}

pub async fn versions(db: &mut PgConnection, query: &VersionQuery<'_>) -> Outcome<Vec<VersionSummary>> {
    let rows = sqlx::query!(
        r#"SELECT v.version AS "version!", v.created_at AS "created_at!", left(v.data #>> $3, 500) AS title,
            v.published AND d.published_version IS NOT NULL AS "published!",
            v.version IS NOT DISTINCT FROM d.published_version AS "live!"
        FROM docpath_documents d, LATERAL (
            (SELECT version, created_at, published, data FROM docpath_versions
                WHERE document_id = d.id AND version > $4 ORDER BY version LIMIT $5)
            UNION ALL SELECT d.version, d.updated_at, d.version = d.published_version, d.data WHERE d.version > $4
            ORDER BY 1 LIMIT $5
        ) v
        WHERE d.id = $2 AND d.collection_id = $1 AND NOT d.deleted ORDER BY 1"#,
        query.collection,
        query.document,
        query.title.as_ref().map(|keys| &keys[..]) as Option<&[&str]>,
        query.after,
        bigint(query.limit)
    );
    let summaries = rows.fetch_all(db).await?.into_iter().map(|row| VersionSummary {
        version: row.version,
        status: status(row.published),
        live: row.live,
        title: row.title,
        created_at: row.created_at,
    });
    Ok(summaries.collect())
}
