//! What a write reads before it decides.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_lifecycle::store::{Node, Sample};
use docpath_lifecycle::{Content, Places};
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::{bigint, column};
use crate::failure::Outcome;

struct NodeRow {
    id: Uuid,
    collection_id: Uuid,
    parent_id: Option<Uuid>,
    revision: i64,
    version: i32,
    published_version: Option<i32>,
    ever_published: bool,
    deleted: bool,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    places: Json<Places>,
    pending: Option<Json<BTreeMap<String, String>>>,
    data: Option<Json<Content>>,
}

/// Selects documents `d` as [`NodeRow`]s, with their content if `$1` is true.
macro_rules! select_nodes {
    ($rest:literal, $($argument:expr),+) => {
        sqlx::query_as!(
            NodeRow,
            r#"SELECT d.id, d.collection_id, d.parent_id, d.revision, d.version, d.published_version,
                d.ever_published, d.deleted, d.created_at, d.updated_at, d.places AS "places: _",
                d.pending AS "pending: _", CASE WHEN $1 THEN d.data END AS "data: _" "#
                + $rest,
            $($argument),+
        )
    };
}

impl NodeRow {
    fn split(self) -> (Node, Content) {
        let node = Node {
            id: self.id,
            collection: self.collection_id,
            parent: self.parent_id,
            revision: self.revision,
            version: self.version,
            published_version: self.published_version,
            ever_published: self.ever_published,
            deleted: self.deleted,
            places: self.places.0,
            pending: self.pending.map(|pending| pending.0).unwrap_or_default(),
            created_at: self.created_at,
            updated_at: self.updated_at,
        };
        (node, self.data.map(|data| data.0).unwrap_or_default())
    }
}

async fn unlocked(db: &mut PgConnection, ids: &[Uuid], with_content: bool) -> sqlx::Result<Vec<NodeRow>> {
    select_nodes!("FROM docpath_documents d WHERE id = ANY($2)", with_content, ids).fetch_all(db).await
}

pub async fn by_id(db: &mut PgConnection, ids: &[Uuid]) -> Outcome<Vec<Node>> {
    Ok(unlocked(db, ids, false).await?.into_iter().map(|row| row.split().0).collect())
}

pub async fn heads(db: &mut PgConnection, ids: &[Uuid], lock: bool) -> Outcome<Vec<(Node, Content)>> {
    let rows = match lock {
        true => {
            select_nodes!("FROM docpath_documents d WHERE id = ANY($2) FOR UPDATE", true, ids)
                .fetch_all(db)
                .await
        }
        false => unlocked(db, ids, true).await,
    };
    Ok(rows?.into_iter().map(NodeRow::split).collect())
}

pub async fn children(
    db: &mut PgConnection,
    collection: Uuid,
    parents: &[Uuid],
    limit: usize,
) -> Outcome<Vec<Node>> {
    let query = select_nodes!(
        "FROM docpath_documents d WHERE d.id = ANY(ARRAY(
            SELECT child.document_id FROM unnest($3::uuid[]) parent, LATERAL (
                SELECT document_id FROM byline_document_paths
                WHERE parent_id = parent AND collection_id = $2 AND NOT translated OFFSET 0
            ) child LIMIT $4
        ))",
        false,
        collection,
        parents,
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?.into_iter().map(|row| row.split().0).collect())
}

/// `0` is the character after `/`.
pub async fn count_below(db: &mut PgConnection, collection: Uuid, locale: &str, path: &str) -> Outcome<i64> {
    let query = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM byline_document_paths
        WHERE collection_id = $1 AND locale = $2 AND path > $3 || '/' AND path < $3 || '0'"#,
        collection,
        locale,
        path
    );
    Ok(query.fetch_one(db).await?)
}

pub async fn old_contents(db: &mut PgConnection, versions: &[(Uuid, i32)]) -> Outcome<Vec<(Uuid, Content)>> {
    let query = sqlx::query!(
        r#"SELECT k.id AS "id!", v.data AS "data!: Json<Content>" FROM unnest($1::uuid[], $2::int[]) k(id, version),
        LATERAL (SELECT data FROM docpath_versions WHERE document_id = k.id AND version = k.version OFFSET 0) v"#,
        &column(versions, |(id, _)| *id),
        &column(versions, |(_, version)| *version)
    );
    Ok(query.fetch_all(db).await?.into_iter().map(|row| (row.id, row.data.0)).collect())
}

pub async fn holders(
    db: &mut PgConnection,
    collection: Uuid,
    paths: &[(String, String)],
) -> Outcome<Vec<Option<Uuid>>> {
    let query = sqlx::query_scalar!(
        r#"SELECT ARRAY(
            SELECT (
                SELECT document_id FROM byline_document_paths
                WHERE collection_id = $1 AND locale = k.locale AND path = k.path
            ) FROM unnest($2::text[], $3::text[]) WITH ORDINALITY k(locale, path, position) ORDER BY position
        ) AS "holders!: Vec<Option<Uuid>>""#,
        collection,
        &column(paths, |(locale, _)| locale.as_str()) as &[&str],
        &column(paths, |(_, path)| path.as_str()) as &[&str]
    );
    Ok(query.fetch_one(db).await?)
}

pub async fn twins(
    db: &mut PgConnection,
    collection: Uuid,
    samples: &[Sample],
) -> Outcome<Vec<Option<Uuid>>> {
    let bound = |any: i64| column(samples, |sample| if sample.path == 0 { any } else { sample.path });
    let query = sqlx::query_scalar!(
        r#"SELECT ARRAY(
            SELECT (
                SELECT id FROM docpath_documents
                WHERE digest = k.digest AND given BETWEEN k.low AND k.high AND collection_id = $1 AND NOT deleted
                LIMIT 1
            ) FROM unnest($2::bigint[], $3::bigint[], $4::bigint[]) WITH ORDINALITY k(digest, low, high, position)
            ORDER BY position
        ) AS "twins!: Vec<Option<Uuid>>""#,
        collection,
        &column(samples, |sample| sample.data),
        &bound(i64::MIN),
        &bound(i64::MAX)
    );
    Ok(query.fetch_one(db).await?)
}
