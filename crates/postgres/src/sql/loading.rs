//! What a plan needs before it decides.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_lifecycle::model::content::{Content, RowDigest};
use docpath_lifecycle::model::document::{DocumentState, Drafting};
use docpath_lifecycle::model::need::{Loaded, Need, PathKey};
use docpath_routing::paths::LocalizedPaths;
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::{bigint, column, locales, session, sources, uuids};
use crate::failure::SqlResult;

struct DocumentRow {
    id: Uuid,
    collection_id: Uuid,
    key: Option<String>,
    parent_id: Option<Uuid>,
    revision: i64,
    version: i32,
    published_version: Option<i32>,
    ever_published: bool,
    deleted: bool,
    keeps_home: bool,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    withheld: Option<Vec<String>>,
    published_locales: Option<Vec<String>>,
    places: Json<LocalizedPaths>,
    pending: Option<Json<BTreeMap<Locale, Path>>>,
    data: Option<Json<Content>>,
}

/// Selects documents `d` as [`DocumentRow`]s, with their values if `$1` is true.
macro_rules! select_documents {
    ($rest:literal, $($argument:expr),+) => {
        sqlx::query_as!(
            DocumentRow,
            r#"SELECT d.id, d.collection_id, d.key, d.parent_id, d.revision, d.version, d.published_version,
                d.ever_published, d.deleted, d.keeps_home, d.created_at, d.updated_at, d.withheld,
                coalesce(d.published_locales, docpath_published_locales(d.id)) AS published_locales,
                d.places AS "places: _", d.pending AS "pending: _", CASE WHEN $1 THEN d.data END AS "data: _"
            FROM docpath_documents d "#
                + $rest,
            $($argument),+
        )
    };
}

impl From<DocumentRow> for (DocumentState, Option<Content>) {
    fn from(row: DocumentRow) -> Self {
        let drafting = Drafting {
            pending: row.pending.map(|pending| pending.0).unwrap_or_default(),
            withheld: locales(row.withheld),
            published_locales: locales(row.published_locales),
        };
        let state = DocumentState {
            id: DocumentId(row.id),
            collection: CollectionId(row.collection_id),
            key: row.key.as_deref().map(DocumentKey::unchecked),
            parent: row.parent_id.map(DocumentId),
            revision: row.revision,
            version: row.version,
            published_version: row.published_version,
            ever_published: row.ever_published,
            deleted: row.deleted,
            keeps_home: row.keeps_home,
            paths: row.places.0,
            created_at: row.created_at,
            updated_at: row.updated_at,
            drafting,
        };
        (state, row.data.map(|data| data.0))
    }
}

pub async fn load(db: &mut PgConnection, need: &Need, locks: bool) -> SqlResult<Loaded> {
    let ids =
        |ids: Vec<Option<Uuid>>| Loaded { ids: column(&ids, |id| id.map(DocumentId)), ..Loaded::default() };
    let rows = match need {
        Need::Documents(ids) => by_id(db, &uuids(ids), true, locks).await?,
        Need::States(ids) => by_id(db, &uuids(ids), false, false).await?,
        Need::Keys(collection, keys) => {
            let query = select_documents!(
                "WHERE d.id = ANY(ARRAY(
                    SELECT keyed.id FROM unnest($3::text[]) wanted, LATERAL (
                        SELECT id FROM docpath_documents WHERE collection_id = $2 AND key = wanted OFFSET 0
                    ) keyed
                ))",
                false,
                collection.0,
                &column(keys, |key| &**key) as &[&str]
            );
            query.fetch_all(db).await?
        }
        Need::Children(parents, limit) => {
            let ids = children(db, parents, *limit).await?;
            by_id(db, &ids, false, locks).await?
        }
        Need::HomeKeepers(collection) => {
            select_documents!("WHERE keeps_home AND collection_id = $2", false, collection.0)
                .fetch_all(db)
                .await?
        }
        Need::SourceVersions(collection, keys) => {
            return Ok(Loaded {
                source_versions: sources::read(db, *collection, keys).await?,
                ..Loaded::default()
            });
        }
        Need::Versions(versions) => return old_versions(db, versions).await,
        Need::Owners(keys) => return owners(db, keys).await.map(ids),
        Need::Twins(collection, digests) => return twins(db, *collection, digests).await.map(ids),
        Need::Lock(lock) => return session::lock(db, lock).await.map(|()| Loaded::default()),
    };
    Ok(Loaded { documents: rows.into_iter().map(Into::into).collect(), ..Loaded::default() })
}

async fn by_id(
    db: &mut PgConnection,
    ids: &[Uuid],
    with_values: bool,
    locks: bool,
) -> SqlResult<Vec<DocumentRow>> {
    Ok(match (ids, locks) {
        ([], _) => Vec::new(),
        (_, true) => {
            select_documents!("WHERE id = ANY($2) FOR UPDATE", with_values, ids).fetch_all(db).await?
        }
        (_, false) => select_documents!("WHERE id = ANY($2)", with_values, ids).fetch_all(db).await?,
    })
}

/// With no condition on the collection, only the index on the parent can answer it.
async fn children(db: &mut PgConnection, parents: &[DocumentId], limit: usize) -> SqlResult<Vec<Uuid>> {
    let query = sqlx::query_scalar!(
        r#"SELECT ARRAY(
            SELECT child.document_id FROM unnest($1::uuid[]) parent, LATERAL (
                SELECT document_id FROM byline_document_paths WHERE parent_id = parent AND NOT translated OFFSET 0
            ) child LIMIT $2
        ) AS "children!""#,
        &uuids(parents),
        bigint(limit)
    );
    Ok(query.fetch_one(db).await?)
}

async fn old_versions(db: &mut PgConnection, versions: &[(DocumentId, i32)]) -> SqlResult<Loaded> {
    let query = sqlx::query!(
        r#"SELECT k.id AS "id!", k.version AS "version!", v.data AS "data!: Json<Content>"
        FROM unnest($1::uuid[], $2::int[]) k(id, version),
        LATERAL (SELECT data FROM docpath_versions WHERE document_id = k.id AND version = k.version OFFSET 0) v"#,
        &column(versions, |(id, _)| id.0),
        &column(versions, |(_, version)| *version)
    );
    let versions =
        query.fetch_all(db).await?.into_iter().map(|row| ((DocumentId(row.id), row.version), row.data.0));
    Ok(Loaded { versions: versions.collect(), ..Loaded::default() })
}

async fn owners(db: &mut PgConnection, keys: &[PathKey]) -> SqlResult<Vec<Option<Uuid>>> {
    let query = sqlx::query_scalar!(
        r#"SELECT ARRAY(
            SELECT CASE WHEN k.shared
                THEN (SELECT document_id FROM byline_document_paths WHERE namespace = k.scope AND locale = k.locale AND path = k.path)
                ELSE (SELECT document_id FROM byline_document_paths WHERE collection_id = k.scope AND locale = k.locale AND path = k.path)
            END FROM unnest($1::uuid[], $2::bool[], $3::text[], $4::text[]) WITH ORDINALITY k(scope, shared, locale, path, position)
            ORDER BY position
        ) AS "owners!: Vec<Option<Uuid>>""#,
        &column(keys, |key| key.scope.0),
        &column(keys, |key| key.shared),
        &column(keys, |key| key.locale.as_str()) as &[&str],
        &column(keys, |key| key.path.as_str()) as &[&str]
    );
    Ok(query.fetch_one(db).await?)
}

async fn twins(
    db: &mut PgConnection,
    collection: CollectionId,
    digests: &[RowDigest],
) -> SqlResult<Vec<Option<Uuid>>> {
    let bound = |any: i64| column(digests, |digest| if digest.path == 0 { any } else { digest.path });
    let query = sqlx::query_scalar!(
        r#"SELECT ARRAY(
            SELECT (
                SELECT id FROM docpath_documents
                WHERE digest = k.digest AND given BETWEEN k.low AND k.high AND collection_id = $1 AND NOT deleted
                LIMIT 1
            ) FROM unnest($2::bigint[], $3::bigint[], $4::bigint[]) WITH ORDINALITY k(digest, low, high, position)
            ORDER BY position
        ) AS "twins!: Vec<Option<Uuid>>""#,
        collection.0,
        &column(digests, |digest| digest.data),
        &bound(i64::MIN),
        &bound(i64::MAX)
    );
    Ok(query.fetch_one(db).await?)
}
