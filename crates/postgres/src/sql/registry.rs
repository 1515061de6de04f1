//! What the database knows of the configuration, and which documents stand in the way of a new one.

use docpath_lifecycle::store::{CollectionRow, Obstacle, Registry};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::failure::Outcome;

/// How many documents a refusal names.
const NAMED: i64 = 10;

pub async fn read(db: &mut PgConnection) -> Outcome<Registry> {
    let site = sqlx::query!("SELECT default_locale, locales FROM docpath_site").fetch_one(&mut *db).await?;
    let collections = sqlx::query_as!(
        CollectionRow,
        "SELECT id, name, fingerprint, version, nested, translated_paths FROM docpath_collections ORDER BY id"
    );
    Ok(Registry {
        default_locale: site.default_locale,
        locales: site.locales,
        collections: collections.fetch_all(db).await?,
    })
}

pub async fn write(db: &mut PgConnection, registry: &Registry) -> Outcome<()> {
    sqlx::query!(
        "UPDATE docpath_site SET default_locale = $1, locales = $2",
        registry.default_locale,
        &registry.locales
    )
    .execute(&mut *db)
    .await?;
    for row in &registry.collections {
        sqlx::query!(
            "INSERT INTO docpath_collections (id, name, fingerprint, version, nested, translated_paths)
            VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (id) DO UPDATE SET fingerprint = $3, version = $4, nested = $5, translated_paths = $6",
            row.id,
            row.name,
            row.fingerprint,
            row.version,
            row.nested,
            row.translated_paths
        )
        .execute(&mut *db)
        .await?;
    }
    Ok(())
}

struct Named {
    id: Uuid,
    path: String,
}

pub async fn obstacles(
    db: &mut PgConnection,
    collection: Uuid,
    obstacle: Obstacle<'_>,
) -> Outcome<Vec<(Uuid, String)>> {
    let named = match obstacle {
        Obstacle::AnyDocument => any_documents(db, collection).await,
        Obstacle::InLocale(locale) => {
            sqlx::query_as!(
                Named,
                "SELECT document_id AS id, path FROM byline_document_paths WHERE collection_id = $1 AND locale = $2
                ORDER BY path LIMIT $3",
                collection,
                locale,
                NAMED
            )
            .fetch_all(db)
            .await
        }
        Obstacle::Hidden(rule, locales) => {
            sqlx::query_as!(
                Named,
                r#"SELECT id AS "id!", path AS "path!" FROM unnest($2::text[]) tag, LATERAL (
                    SELECT document_id AS id, path FROM byline_document_paths
                    WHERE collection_id = $1 AND locale = tag AND path = $3
                    UNION ALL
                    SELECT document_id, path FROM byline_document_paths
                    WHERE $4 AND collection_id = $1 AND locale = tag AND path > $3 || '/' AND path < $3 || '0'
                    LIMIT $5
                ) hidden LIMIT $5"#,
                collection,
                locales,
                rule.path,
                rule.subtree,
                NAMED
            )
            .fetch_all(db)
            .await
        }
        Obstacle::Orphan => orphans(db, collection).await,
    };
    Ok(named?.into_iter().map(|named| (named.id, named.path)).collect())
}

async fn any_documents(db: &mut PgConnection, collection: Uuid) -> sqlx::Result<Vec<Named>> {
    sqlx::query_as!(
        Named,
        r#"(SELECT document_id AS "id!", path AS "path!" FROM byline_document_paths
            WHERE collection_id = $1 ORDER BY locale, path LIMIT $2)
        UNION ALL
        (SELECT id, coalesce(places -> (SELECT default_locale FROM docpath_site) ->> 'path', '') FROM docpath_documents
            WHERE deleted AND collection_id = $1 LIMIT $2)
        LIMIT $2"#,
        collection,
        NAMED
    )
    .fetch_all(db)
    .await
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
        NAMED
    )
    .fetch_all(db)
    .await
}

pub async fn link_parents(
    db: &mut PgConnection,
    collection: Uuid,
    locale: &str,
    nested: bool,
) -> Outcome<()> {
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
