//! Writing a change set.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::model::change_set::{ChangeSet, PathRow};
use docpath_lifecycle::model::document::DocumentState;
use docpath_routing::resolve::FormerPath;
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::copy::{Columns, copy};
use super::titles::{search_paths, sort_titles};
use super::{changes, column, folded, operations, rules, session, sources, tags};
use crate::failure::SqlResult;

/// A unique index is checked row by row, so every path is freed before any is claimed.
pub async fn apply(db: &mut PgConnection, changes: &ChangeSet) -> SqlResult<()> {
    insert_documents(db, changes).await?;
    update_documents(db, changes).await?;
    insert_versions(db, changes).await?;
    free(db, &changes.freed).await?;
    claim(db, &changes.claimed).await?;
    remember(db, &changes.remembered).await?;
    sources::write(db, &changes.source_versions).await?;
    rules::apply(db, changes).await?;
    changes::append(db, changes).await?;
    if let Some((id, steps)) = &changes.operation {
        operations::append(db, *id, steps).await?;
    }
    if changes.renews_statistics { session::refresh_statistics(db).await } else { Ok(()) }
}

fn withheld(state: &DocumentState) -> Option<Vec<&str>> {
    Some(tags(&state.drafting.withheld)).filter(|withheld| !withheld.is_empty())
}

async fn insert_documents(db: &mut PgConnection, changes: &ChangeSet) -> SqlResult<()> {
    let statement = "COPY docpath_documents (id, collection_id, revision, digest, given, created_at, updated_at, version,
        published_version, ever_published, deleted, keeps_home, parent_id, withheld, published_locales, places, pending, data,
        key, search_paths, search_titles, sort_titles) FROM STDIN (FORMAT binary)";
    copy(db, statement, &changes.created, |row, (state, content, digest)| {
        row.value(state.id.0)?
            .value(state.collection.0)?
            .value(state.revision)?
            .value(digest.data)?
            .value(digest.path)?;
        row.value(state.created_at)?
            .value(state.updated_at)?
            .value(state.version)?
            .value(state.published_version)?;
        row.value(state.ever_published)?
            .value(state.deleted)?
            .value(state.keeps_home)?
            .value(state.parent.map(|id| id.0))?;
        row.value(withheld(state))?
            .value(tags(&state.drafting.published_locales))?
            .json(Some(&state.paths))?;
        row.json(Some(&state.drafting.pending).filter(|pending| !pending.is_empty()))?
            .json(Some(content))?
            .value(state.key.as_deref())?
            .value(search_paths(&state.paths))?;
        write_titles(row, changes, state.id, state.version)
    })
    .await
}

async fn insert_versions(db: &mut PgConnection, changes: &ChangeSet) -> SqlResult<()> {
    let statement = "COPY docpath_versions (document_id, created_at, version, published, data, search_titles, sort_titles)
        FROM STDIN (FORMAT binary)";
    copy(db, statement, &changes.superseded, |row, old| {
        row.value(old.document.0)?.value(old.created_at)?.value(old.version)?.value(old.published)?;
        write_titles(row.json(Some(&old.content))?, changes, old.document, old.version)
    })
    .await
}

fn write_titles(row: &mut Columns<'_>, changes: &ChangeSet, id: DocumentId, version: i32) -> SqlResult<()> {
    let titles = changes.titles.get(&(id, version));
    row.value(titles.map(|titles| titles.searched.as_str()))?;
    row.value(titles.and_then(|titles| titles.sorted.as_ref()).map(Json)).map(drop)
}

/// Each row must still have the revision that the plan has read.
async fn update_documents(db: &mut PgConnection, changes: &ChangeSet) -> SqlResult<()> {
    let rows = &changes.updated;
    if rows.is_empty() {
        return Ok(());
    }
    let (mut places, mut pending, mut data) = (Vec::new(), Vec::new(), Vec::new());
    for (state, version) in rows {
        let waiting = Some(&state.drafting.pending).filter(|pending| !pending.is_empty());
        places.push(serde_json::to_string(&state.paths)?);
        pending.push(waiting.map(serde_json::to_string).transpose()?);
        data.push(version.as_ref().map(|(content, _)| serde_json::to_string(content)).transpose()?);
    }
    let titles = column(rows, |(state, _)| changes.titles.get(&(state.id, state.version)));
    // An array of arrays must be square, so the locales of a row travel as one text. No tag has a space.
    let updated = sqlx::query!(
        "UPDATE docpath_documents d SET revision = new.revision, updated_at = new.updated_at, version = new.version,
            published_version = new.published_version, ever_published = new.ever_published, deleted = new.deleted,
            key = new.key, parent_id = new.parent_id, places = new.places::json, pending = new.pending::json,
            data = coalesce(new.data::json, d.data), digest = coalesce(new.digest, d.digest), keeps_home = new.keeps_home,
            withheld = string_to_array(new.withheld, ' '), published_locales = string_to_array(new.published_locales, ' '),
            search_paths = new.search_paths, search_titles = coalesce(new.search_titles, d.search_titles),
            sort_titles = CASE WHEN new.search_titles IS NULL THEN d.sort_titles ELSE new.sort_titles::jsonb END
        FROM unnest($1::uuid[], $2::bigint[], $3::timestamptz[], $4::int[], $5::int[], $6::bool[], $7::bool[],
            $8::uuid[], $9::text[], $10::text[], $11::text[], $12::bigint[], $13::bool[], $14::text[], $15::text[],
            $16::text[], $17::text[], $18::text[], $19::text[])
            new(id, revision, updated_at, version, published_version, ever_published, deleted,
                parent_id, places, pending, data, digest, keeps_home, withheld, published_locales, key,
                search_paths, search_titles, sort_titles)
        WHERE d.id = new.id AND d.revision + 1 = new.revision",
        &column(rows, |(state, _)| state.id.0),
        &column(rows, |(state, _)| state.revision),
        &column(rows, |(state, _)| state.updated_at),
        &column(rows, |(state, _)| state.version),
        &column(rows, |(state, _)| state.published_version) as &[Option<i32>],
        &column(rows, |(state, _)| state.ever_published),
        &column(rows, |(state, _)| state.deleted),
        &column(rows, |(state, _)| state.parent.map(|id| id.0)) as &[Option<Uuid>],
        &places,
        &pending as &[Option<String>],
        &data as &[Option<String>],
        &column(rows, |(_, version)| version.as_ref().map(|(_, digest)| *digest)) as &[Option<i64>],
        &column(rows, |(state, _)| state.keeps_home),
        &column(rows, |(state, _)| withheld(state).map(|tags| tags.join(" "))) as &[Option<String>],
        &column(rows, |(state, _)| state.drafting.published_locales.join(" ")),
        &column(rows, |(state, _)| state.key.as_deref()) as &[Option<&str>],
        &column(rows, |(state, _)| search_paths(&state.paths)),
        &column(&titles, |titles| titles.map(|titles| titles.searched.as_str())) as &[Option<&str>],
        &column(&titles, |titles| titles.and_then(sort_titles)) as &[Option<String>]
    );
    match updated.execute(db).await?.rows_affected() == rows.len() as u64 {
        true => Ok(()),
        false => Err(StoreError::Busy.into()),
    }
}

async fn free(db: &mut PgConnection, rows: &[(DocumentId, Locale)]) -> SqlResult<()> {
    if !rows.is_empty() {
        sqlx::query!(
            "DELETE FROM byline_document_paths p USING unnest($1::uuid[], $2::text[]) old(document_id, locale)
            WHERE p.document_id = old.document_id AND p.locale = old.locale",
            &column(rows, |(document, _)| document.0),
            &column(rows, |(_, locale)| locale.as_str()) as &[&str]
        )
        .execute(db)
        .await?;
    }
    Ok(())
}

async fn claim(db: &mut PgConnection, rows: &[PathRow]) -> SqlResult<()> {
    let statement =
        "COPY byline_document_paths (document_id, locale, collection_id, path, folded, parent_id, translated,
        namespace, withheld) FROM STDIN (FORMAT binary)";
    copy(db, statement, rows, |row, path| {
        row.value(path.document.0)?
            .value(path.locale.as_str())?
            .value(path.collection.0)?
            .value(path.path.as_str())?;
        row.value(folded(&path.path))?.value(path.parent.map(|id| id.0))?.value(path.translated)?;
        row.value(path.namespace.map(|id| id.0))?.value(path.withheld).map(drop)
    })
    .await
}

async fn remember(db: &mut PgConnection, rows: &[FormerPath]) -> SqlResult<()> {
    if !rows.is_empty() {
        sqlx::query!(
            "INSERT INTO docpath_former_paths (collection_id, document_id, locale, path, folded)
            SELECT * FROM unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[], $5::text[])
            ON CONFLICT (collection_id, locale, path) DO UPDATE
            SET document_id = excluded.document_id, folded = excluded.folded, left_at = excluded.left_at",
            &column(rows, |row| row.collection.0),
            &column(rows, |row| row.document.0),
            &column(rows, |row| row.locale.as_str()) as &[&str],
            &column(rows, |row| row.path.as_str()) as &[&str],
            &column(rows, |row| folded(&row.path)) as &[Option<String>]
        )
        .execute(db)
        .await?;
    }
    Ok(())
}
