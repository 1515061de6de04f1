//! New documents with one path each, in one statement: one round trip, and its own transaction.

use chrono::{DateTime, Utc};
use docpath_core::path::fold;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::model::change_set::{ChangeSet, PathRow};
use docpath_lifecycle::model::content::RowDigest;
use docpath_routing::resolve::CandidateQuery;
use sqlx::PgConnection;

use super::column;
use super::titles::{search_paths, sort_titles};
use crate::failure::SqlResult;

/// The rows of one new document.
pub struct NewDocument {
    path: PathRow,
    digest: RowDigest,
    created_at: DateTime<Utc>,
    published_version: Option<i32>,
    /// Joined by spaces, as an array of arrays must be square.
    published_locales: String,
    key: Option<String>,
    places: String,
    data: String,
    search_titles: Option<String>,
    sort_titles: Option<String>,
    search_paths: String,
    /// The lookup keys of the rules that it would hide.
    rule_keys: Vec<String>,
    actor: String,
    generation: i32,
}

impl NewDocument {
    /// None if the change set is more than one new document with one path.
    pub fn of(changes: &ChangeSet, displaced: &CandidateQuery) -> SqlResult<Option<Self>> {
        let ([(state, content, digest)], [path], []) =
            (&changes.created[..], &changes.claimed[..], &changes.updated[..])
        else {
            return Ok(None);
        };
        let titles = changes.titles.get(&(state.id, state.version));
        Ok(Some(Self {
            path: path.clone(),
            digest: *digest,
            created_at: state.created_at,
            published_version: state.published_version,
            published_locales: state.drafting.published_locales.join(" "),
            key: state.key.as_deref().map(str::to_owned),
            places: serde_json::to_string(&state.paths)?,
            data: serde_json::to_string(content)?,
            search_titles: titles.map(|titles| titles.searched.clone()),
            sort_titles: titles.and_then(sort_titles),
            search_paths: search_paths(&state.paths),
            rule_keys: displaced.exact.clone(),
            actor: changes.actor.clone(),
            generation: changes.generation,
        }))
    }

    /// The bytes of its values.
    pub fn bytes(&self) -> usize {
        self.data.len()
    }
}

/// Says of each document whether it was written.
///
/// One is left out if its path has a rule, a former holder or a twin in another case, all of which are rare.
/// Paths are claimed in their order, so that two such statements cannot deadlock on them.
pub async fn create(db: &mut PgConnection, rows: &[&NewDocument]) -> SqlResult<Vec<bool>> {
    let Some(generation) = rows.first().map(|first| first.generation) else { return Ok(Vec::new()) };
    if rows.iter().any(|row| row.generation != generation) {
        return Err(StoreError::Reconfigured.into());
    }
    let rule_keys =
        (1..).zip(rows).flat_map(|(at, row)| row.rule_keys.iter().map(move |key| (at, key.as_str())));
    let (rule_positions, rule_keys): (Vec<i64>, Vec<&str>) = rule_keys.collect();
    let written = sqlx::query_scalar!(
        r#"WITH clear AS MATERIALIZED (
            SELECT new.* FROM unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[], $5::text[], $6::bigint[], $7::bigint[],
                $8::timestamptz[], $9::int[], $10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::text[],
                $16::text[], $17::text[]) WITH ORDINALITY
                new(id, collection_id, locale, path, folded, digest, given, created_at, published_version, published_locales,
                    key, places, data, search_titles, sort_titles, search_paths, actor, position)
            WHERE (SELECT docpath_require_generation($20)) = $20 AND position <> ALL(ARRAY(
                SELECT k.position FROM unnest($18::bigint[], $19::text[]) k(position, key), LATERAL (
                    SELECT FROM docpath_redirects r WHERE coalesce(lookup_key, lower(r.key)) = k.key AND NOT prefix LIMIT 1
                ) rule
            )) AND NOT EXISTS (
                SELECT FROM docpath_former_paths WHERE collection_id = new.collection_id AND locale = new.locale AND path = new.path
                UNION ALL
                SELECT FROM byline_document_paths WHERE folded = new.folded AND collection_id = new.collection_id AND locale = new.locale
                UNION ALL
                SELECT FROM byline_document_paths
                WHERE new.path <> new.folded AND collection_id = new.collection_id AND locale = new.locale AND path = new.folded
                OFFSET 0
            )
            ORDER BY new.path COLLATE "C"
        ), document AS (
            INSERT INTO docpath_documents (id, collection_id, revision, digest, given, created_at, updated_at, version,
                published_version, ever_published, deleted, published_locales, places, data, key, search_titles,
                sort_titles, search_paths)
            SELECT id, collection_id, 1, digest, given, created_at, created_at, 1, published_version,
                published_version IS NOT NULL, false, string_to_array(published_locales, ' '), places::json, data::json, key,
                search_titles, sort_titles::jsonb, search_paths
            FROM clear
        ), path AS (
            INSERT INTO byline_document_paths (document_id, collection_id, locale, path, folded)
            SELECT id, collection_id, locale, path, nullif(folded, path) FROM clear
        ), change AS (
            INSERT INTO docpath_changes (action, collection_id, document_id, actor, locale, to_path, generation, is_public)
            SELECT 1, collection_id, id, actor, locale, path, $20, published_version IS NOT NULL FROM clear
        )
        SELECT ARRAY(SELECT position FROM clear) AS "written!""#,
        &column(rows, |row| row.path.document.0),
        &column(rows, |row| row.path.collection.0),
        &column(rows, |row| row.path.locale.as_str()) as &[&str],
        &column(rows, |row| row.path.path.as_str()) as &[&str],
        &column(rows, |row| fold(&row.path.path)),
        &column(rows, |row| row.digest.data),
        &column(rows, |row| row.digest.path),
        &column(rows, |row| row.created_at),
        &column(rows, |row| row.published_version) as &[Option<i32>],
        &column(rows, |row| row.published_locales.as_str()) as &[&str],
        &column(rows, |row| row.key.as_deref()) as &[Option<&str>],
        &column(rows, |row| row.places.as_str()) as &[&str],
        &column(rows, |row| row.data.as_str()) as &[&str],
        &column(rows, |row| row.search_titles.as_deref()) as &[Option<&str>],
        &column(rows, |row| row.sort_titles.as_deref()) as &[Option<&str>],
        &column(rows, |row| row.search_paths.as_str()) as &[&str],
        &column(rows, |row| row.actor.as_str()) as &[&str],
        &rule_positions,
        &rule_keys as &[&str],
        generation
    );
    let written = written.fetch_one(db).await?;
    Ok((1..).zip(rows).map(|(position, _)| written.contains(&position)).collect())
}
