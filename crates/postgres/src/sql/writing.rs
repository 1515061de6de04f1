//! Writing documents and their paths.

use docpath_core::path::fold;
use docpath_lifecycle::Content;
use docpath_lifecycle::store::{Displaced, FormerPath, NewChange, Node, PathRow, StoreError, Writes};
use sqlx::PgConnection;
use uuid::Uuid;

use super::copy::copy;
use super::{changes, column};
use crate::failure::Outcome;

fn folded(row: &PathRow) -> Option<String> {
    Some(fold(&row.path)).filter(|folded| *folded != row.path)
}

/// One statement, and so one round trip and its own transaction.
pub async fn create(db: &mut PgConnection, writes: &Writes) -> Outcome<Displaced> {
    let ([(node, content, sample)], [path]) = (&writes.created[..], &writes.claimed[..]) else {
        return Err(
            StoreError::Rejected("a single statement creates one document with one path".into()).into()
        );
    };
    let row = sqlx::query!(
        r#"WITH document AS (
            INSERT INTO docpath_documents (id, collection_id, revision, digest, given, created_at, updated_at,
                version, published_version, ever_published, deleted, places, data)
            VALUES ($1, $2, 1, $3, $4, $5, $5, 1, $6, $6::int IS NOT NULL, false, $7::text::json, $8::text::json)
        ), path AS (
            INSERT INTO byline_document_paths (document_id, collection_id, locale, path, folded)
            VALUES ($1, $2, $9::text, $10::text, $11)
        ), removed AS (
            DELETE FROM docpath_redirects WHERE key = ANY($13) AND NOT prefix RETURNING from_url
        ), logged AS (
            INSERT INTO docpath_changes (action, collection_id, document_id, actor, locale, from_path, to_path)
            SELECT 1, $2, $1, $12, $9, NULL, $10 UNION ALL SELECT 8, NULL, NULL, $12, NULL, from_url, NULL FROM removed
        )
        SELECT ARRAY(SELECT from_url FROM removed) AS "redirects!", ARRAY(
            SELECT path FROM docpath_former_paths WHERE $14 AND collection_id = $2 AND locale = $9 AND path = $10
        ) AS "former_paths!""#,
        node.id,
        node.collection,
        sample.data,
        sample.path,
        node.created_at,
        node.published_version,
        serde_json::to_string(&node.places)?,
        serde_json::to_string(content)?,
        path.locale,
        path.path,
        folded(path),
        writes.actor,
        &writes.published_keys,
        writes.look_for_former
    );
    // The commit comes after the row, so only reading to the end shows whether it succeeded.
    let row = row.fetch_all(db).await?.pop().ok_or(sqlx::Error::RowNotFound)?;
    Ok(Displaced { former_paths: row.former_paths, redirects: row.redirects })
}

/// A unique index is checked row by row, so every path is freed before any is claimed.
pub async fn apply(db: &mut PgConnection, writes: &Writes) -> Outcome<Displaced> {
    insert_documents(db, writes).await?;
    update_documents(db, &writes.updated).await?;
    free(db, &writes.freed).await?;
    claim(db, writes).await?;
    remember(db, &writes.remembered).await?;
    let displaced = Displaced {
        former_paths: former_paths_taken(db, writes).await?,
        redirects: remove_redirects(db, &writes.published_keys).await?,
    };
    changes::append(db, &writes.actor, &writes.changes).await?;
    let removals = column(&displaced.redirects, |from| NewChange::of_redirect(from, None));
    changes::append(db, &writes.actor, &removals).await?;
    Ok(displaced)
}

async fn insert_documents(db: &mut PgConnection, writes: &Writes) -> Outcome<()> {
    let documents = "COPY docpath_documents (id, collection_id, revision, digest, given, created_at, updated_at, version,
        published_version, ever_published, deleted, parent_id, places, pending, data) FROM STDIN (FORMAT binary)";
    copy(db, documents, &writes.created, |row, (node, content, sample)| {
        row.value(node.id)?
            .value(node.collection)?
            .value(node.revision)?
            .value(sample.data)?
            .value(sample.path)?;
        row.value(node.created_at)?
            .value(node.updated_at)?
            .value(node.version)?
            .value(node.published_version)?;
        row.value(node.ever_published)?.value(node.deleted)?.value(node.parent)?.json(Some(&node.places))?;
        row.json(Some(&node.pending).filter(|pending| !pending.is_empty()))?.json(Some(content)).map(drop)
    })
    .await?;
    let versions = "COPY docpath_versions (document_id, created_at, version, published, data) FROM STDIN (FORMAT binary)";
    copy(db, versions, &writes.superseded, |row, old| {
        row.value(old.document)?.value(old.created_at)?.value(old.version)?.value(old.published)?;
        row.json(Some(&old.content)).map(drop)
    })
    .await
}

async fn update_documents(db: &mut PgConnection, rows: &[(Node, Option<(Content, i64)>)]) -> Outcome<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let (mut places, mut pending, mut data) = (Vec::new(), Vec::new(), Vec::new());
    for (node, version) in rows {
        places.push(serde_json::to_string(&node.places)?);
        pending.push((!node.pending.is_empty()).then(|| serde_json::to_string(&node.pending)).transpose()?);
        data.push(version.as_ref().map(|(content, _)| serde_json::to_string(content)).transpose()?);
    }
    sqlx::query!(
        "UPDATE docpath_documents d SET revision = new.revision, updated_at = new.updated_at, version = new.version,
            published_version = new.published_version, ever_published = new.ever_published, deleted = new.deleted,
            parent_id = new.parent_id, places = new.places::json, pending = new.pending::json,
            data = coalesce(new.data::json, d.data), digest = coalesce(new.digest, d.digest)
        FROM unnest($1::uuid[], $2::bigint[], $3::timestamptz[], $4::int[], $5::int[], $6::bool[], $7::bool[],
            $8::uuid[], $9::text[], $10::text[], $11::text[], $12::bigint[])
            new(id, revision, updated_at, version, published_version, ever_published, deleted,
                parent_id, places, pending, data, digest)
        WHERE d.id = new.id",
        &column(rows, |(node, _)| node.id),
        &column(rows, |(node, _)| node.revision),
        &column(rows, |(node, _)| node.updated_at),
        &column(rows, |(node, _)| node.version),
        &column(rows, |(node, _)| node.published_version) as &[Option<i32>],
        &column(rows, |(node, _)| node.ever_published),
        &column(rows, |(node, _)| node.deleted),
        &column(rows, |(node, _)| node.parent) as &[Option<Uuid>],
        &places,
        &pending as &[Option<String>],
        &data as &[Option<String>],
        &column(rows, |(_, version)| version.as_ref().map(|(_, digest)| *digest)) as &[Option<i64>]
    )
    .execute(db)
    .await?;
    Ok(())
}

async fn free(db: &mut PgConnection, rows: &[(Uuid, String)]) -> Outcome<()> {
    if !rows.is_empty() {
        sqlx::query!(
            "DELETE FROM byline_document_paths p USING unnest($1::uuid[], $2::text[]) old(document_id, locale)
            WHERE p.document_id = old.document_id AND p.locale = old.locale",
            &column(rows, |(document, _)| *document),
            &column(rows, |(_, locale)| locale.as_str()) as &[&str]
        )
        .execute(db)
        .await?;
    }
    Ok(())
}

async fn claim(db: &mut PgConnection, writes: &Writes) -> Outcome<()> {
    let statement =
        "COPY byline_document_paths (document_id, locale, collection_id, path, folded, parent_id, translated)
        FROM STDIN (FORMAT binary)";
    copy(db, statement, &writes.claimed, |row, path| {
        row.value(path.document)?.value(&path.locale)?.value(writes.collection)?.value(&path.path)?;
        row.value(folded(path))?.value(path.parent)?.value(path.translated).map(drop)
    })
    .await
}

async fn remember(db: &mut PgConnection, rows: &[FormerPath]) -> Outcome<()> {
    if !rows.is_empty() {
        sqlx::query!(
            "INSERT INTO docpath_former_paths (collection_id, document_id, locale, path)
            SELECT * FROM unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[])
            ON CONFLICT (collection_id, locale, path) DO UPDATE SET document_id = excluded.document_id",
            &column(rows, |row| row.collection),
            &column(rows, |row| row.document),
            &column(rows, |row| row.locale.as_str()) as &[&str],
            &column(rows, |row| row.path.as_str()) as &[&str]
        )
        .execute(db)
        .await?;
    }
    Ok(())
}

async fn former_paths_taken(db: &mut PgConnection, writes: &Writes) -> Outcome<Vec<String>> {
    let rows: Vec<_> =
        writes.claimed.iter().chain(&writes.republished).filter(|_| writes.look_for_former).collect();
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let query = sqlx::query_scalar!(
        r#"SELECT DISTINCT new.path AS "path!" FROM unnest($2::uuid[], $3::text[], $4::text[]) new(document_id, locale, path),
        LATERAL (
            SELECT FROM docpath_former_paths
            WHERE collection_id = $1 AND locale = new.locale AND path = new.path AND document_id <> new.document_id OFFSET 0
        ) former"#,
        writes.collection,
        &column(&rows, |row| row.document),
        &column(&rows, |row| row.locale.as_str()) as &[&str],
        &column(&rows, |row| row.path.as_str()) as &[&str]
    );
    Ok(query.fetch_all(db).await?)
}

async fn remove_redirects(db: &mut PgConnection, keys: &[String]) -> Outcome<Vec<String>> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let query = sqlx::query_scalar!(
        "DELETE FROM docpath_redirects WHERE key = ANY($1) AND NOT prefix RETURNING from_url",
        keys
    );
    Ok(query.fetch_all(db).await?)
}
