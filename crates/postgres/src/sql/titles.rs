//! The columns that lists are searched and sorted by.

use docpath_core::id::DocumentId;
use docpath_core::search::search_form;
use docpath_lifecycle::model::titles::Titles;
use docpath_lifecycle::store::{TitleScan, TitleSource};
use docpath_routing::paths::LocalizedPaths;
use sqlx::PgConnection;
use sqlx::types::Json;

use super::{bigint, column};
use crate::failure::SqlResult;

/// The value of `search_paths`.
pub(super) fn search_paths(paths: &LocalizedPaths) -> String {
    Vec::from_iter(paths.iter().map(|(_, path)| search_form(path))).join("\n")
}

/// The value of `sort_titles`, for a parameter.
pub(super) fn sort_titles(titles: &Titles) -> Option<String> {
    titles.sorted.as_ref().and_then(|sorted| serde_json::to_string(sorted).ok())
}

/// A collection without documents is done at once.
pub async fn start(db: &mut PgConnection, scan: &TitleScan<'_>) -> SqlResult<bool> {
    let query = sqlx::query_scalar!(
        r#"UPDATE docpath_collections SET title_field = CASE
            WHEN NOT EXISTS (SELECT FROM byline_document_paths WHERE collection_id = $1)
                AND NOT EXISTS (SELECT FROM docpath_documents WHERE deleted AND collection_id = $1) THEN $2 END
        WHERE id = $1 AND title_field IS DISTINCT FROM $2 AND (SELECT docpath_require_generation($3)) = $3
        RETURNING title_field IS NULL AS "outdated!""#,
        scan.collection.0,
        scan.field,
        scan.generation
    );
    Ok(query.fetch_optional(db).await?.unwrap_or(false))
}

pub async fn finish(db: &mut PgConnection, scan: &TitleScan<'_>) -> SqlResult<()> {
    sqlx::query!(
        "UPDATE docpath_collections SET title_field = $2 WHERE id = $1 AND (SELECT docpath_require_generation($3)) = $3",
        scan.collection.0,
        scan.field,
        scan.generation
    )
    .execute(db)
    .await?;
    Ok(())
}

/// The limit counts the documents of every collection, so that each call is short.
pub async fn sources(
    db: &mut PgConnection,
    scan: &TitleScan<'_>,
) -> SqlResult<Option<(DocumentId, Vec<TitleSource>)>> {
    let query = sqlx::query!(
        r#"SELECT d.id AS "id!", v.version AS "version?", v.places AS "places?: Json<LocalizedPaths>", (
            SELECT json_object_agg(key, json_build_object($2::text, value -> $2::text))::text FROM json_each(v.data)
        ) AS titles
        FROM (SELECT * FROM docpath_documents WHERE id > $3 ORDER BY id LIMIT $4) d LEFT JOIN LATERAL (
            SELECT d.version, d.places, d.data WHERE d.collection_id = $1
            UNION ALL SELECT version, d.places, data FROM docpath_versions
                WHERE d.collection_id = $1 AND document_id = d.id AND version = d.published_version
            OFFSET 0
        ) v ON true"#,
        scan.collection.0,
        scan.field,
        scan.after.0,
        bigint(scan.limit)
    );
    let rows = query.fetch_all(db).await?;
    let (last, mut sources) = (rows.iter().map(|row| DocumentId(row.id)).max(), Vec::new());
    for row in rows {
        if let (Some(version), Some(Json(paths))) = (row.version, row.places) {
            let content = serde_json::from_str(row.titles.as_deref().unwrap_or("{}"))?;
            sources.push(TitleSource { document: DocumentId(row.id), version, paths, content });
        }
    }
    Ok(last.map(|last| (last, sources)))
}

/// A write that came between has stored its own titles with its version, and its own paths.
pub async fn store(db: &mut PgConnection, generation: i32, rows: &[(&TitleSource, Titles)]) -> SqlResult<()> {
    if rows.is_empty() {
        return Ok(());
    }
    sqlx::query!(
        "WITH new AS MATERIALIZED (
            SELECT * FROM unnest($1::uuid[], $2::int[], $3::text[], $4::text[], $5::text[]) new(id, version, searched, sorted, paths)
            WHERE (SELECT docpath_require_generation($6)) = $6
        ), older AS (
            UPDATE docpath_versions v SET search_titles = new.searched, sort_titles = new.sorted::jsonb
            FROM new WHERE v.document_id = ANY($1) AND (v.document_id, v.version) = (new.id, new.version)
        )
        UPDATE docpath_documents d SET search_titles = new.searched, sort_titles = new.sorted::jsonb,
            search_paths = coalesce(d.search_paths, new.paths)
        FROM new WHERE d.id = ANY($1) AND (d.id, d.version) = (new.id, new.version)",
        &column(rows, |(source, _)| source.document.0),
        &column(rows, |(source, _)| source.version),
        &column(rows, |(_, titles)| titles.searched.as_str()) as &[&str],
        &column(rows, |(_, titles)| sort_titles(titles)) as &[Option<String>],
        &column(rows, |(source, _)| search_paths(&source.paths)),
        generation
    )
    .execute(db)
    .await?;
    Ok(())
}
