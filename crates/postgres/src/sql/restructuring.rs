//! What a change of configuration does to stored rows, and the documents that cannot follow.

use docpath_core::id::DocumentId;
use docpath_core::path::Path;
use docpath_lifecycle::store::Restructure;
use sqlx::PgConnection;
use uuid::Uuid;

use super::column;
use crate::failure::SqlResult;

/// How many documents a refusal names.
const MAX_NAMED: i64 = 10;

struct Named {
    id: Uuid,
    path: String,
}

pub async fn run(db: &mut PgConnection, change: &Restructure<'_>) -> SqlResult<Vec<(DocumentId, Path)>> {
    let named = match *change {
        Restructure::LinkParents(collection, locale) => {
            link_parents(db, collection.0, locale.map_or("", |locale| locale), locale.is_some()).await?;
            if locale.is_some() { orphans(db, collection.0).await? } else { Vec::new() }
        }
        Restructure::SetNamespace(collections, namespace) => {
            set_namespace(db, &column(collections, |id| id.0), namespace.map(|id| id.0)).await?
        }
        Restructure::ReleaseHome(collection) => {
            let release = sqlx::query!(
                "UPDATE docpath_documents SET keeps_home = false WHERE keeps_home AND collection_id = $1",
                collection.0
            );
            release.execute(db).await.map(|_| Vec::new())?
        }
    };
    Ok(named.into_iter().map(|named| (DocumentId(named.id), Path::unchecked(named.path))).collect())
}

async fn set_namespace(
    db: &mut PgConnection,
    collections: &[Uuid],
    namespace: Option<Uuid>,
) -> SqlResult<Vec<Named>> {
    let twice = sqlx::query_as!(
        Named,
        r#"SELECT id AS "id!", path AS "path!" FROM (
            SELECT document_id AS id, path, count(*) OVER (PARTITION BY locale, path) FROM byline_document_paths
            WHERE $2::uuid IS NOT NULL AND collection_id = ANY($1)
        ) counted WHERE count > 1 LIMIT $3"#,
        collections,
        namespace,
        MAX_NAMED
    );
    let twice = twice.fetch_all(&mut *db).await?;
    if twice.is_empty() {
        sqlx::query!(
            "UPDATE byline_document_paths SET namespace = $2 WHERE collection_id = ANY($1) AND namespace IS DISTINCT FROM $2",
            collections,
            namespace
        )
        .execute(db)
        .await?;
    }
    Ok(twice)
}

/// Paths whose directory is not a path of the parent, or that lack a locale in which the parent has one.
async fn orphans(db: &mut PgConnection, collection: Uuid) -> sqlx::Result<Vec<Named>> {
    sqlx::query_as!(
        Named,
        "SELECT p.document_id AS id, p.path FROM byline_document_paths p, LATERAL (
            SELECT array_agg(path::text) AS paths, array_agg(locale::text) AS locales,
                max(path) FILTER (WHERE locale = p.locale) AS here
            FROM byline_document_paths WHERE document_id = p.parent_id
        ) parent, substring(p.path FROM '^(.*)/') directory
        WHERE p.collection_id = $1 AND CASE WHEN parent.paths IS NULL THEN directory IS NOT NULL ELSE
            coalesce(directory = parent.here, directory = ANY(parent.paths)) IS NOT TRUE OR NOT parent.locales <@ ARRAY(
                SELECT locale::text FROM byline_document_paths WHERE document_id = p.document_id
            )
        END
        LIMIT $2",
        collection,
        MAX_NAMED
    )
    .fetch_all(db)
    .await
}

async fn link_parents(db: &mut PgConnection, collection: Uuid, locale: &str, nested: bool) -> SqlResult<()> {
    sqlx::query!(
        "UPDATE docpath_documents d SET parent_id = (
            SELECT document_id FROM byline_document_paths
            WHERE $3 AND NOT d.deleted AND collection_id = $1 AND locale = $2
                AND path = substring(d.places -> $2 ->> 'path' FROM '^(.*)/')
        ) WHERE collection_id = $1",
        collection,
        locale,
        nested
    )
    .execute(&mut *db)
    .await?;
    sqlx::query!(
        "UPDATE byline_document_paths p
        SET parent_id = (SELECT coalesce(parent_id, $3) FROM docpath_documents WHERE $2 AND id = p.document_id)
        WHERE collection_id = $1",
        collection,
        nested,
        Uuid::nil()
    )
    .execute(db)
    .await?;
    Ok(())
}
