//! The configurations that a database has had, and their collections.

use std::collections::BTreeMap;

use docpath_core::id::CollectionId;
use docpath_lifecycle::model::registry::{CollectionRow, Registry, StoredConfiguration};
use sqlx::PgConnection;
use sqlx::types::Json;

use super::{locales, tags};
use crate::failure::SqlResult;

/// The configurations are read first: the collections that are read later have all of theirs.
pub async fn read(db: &mut PgConnection) -> SqlResult<Registry> {
    let configurations = sqlx::query!(
        r#"SELECT generation, source, collections AS "collections: Json<BTreeMap<String, CollectionId>>", applied_at
        FROM docpath_configurations ORDER BY generation"#
    );
    let configurations =
        configurations.fetch_all(&mut *db).await?.into_iter().map(|row| StoredConfiguration {
            generation: row.generation,
            source: row.source,
            collections: row.collections.0,
            applied_at: row.applied_at,
        });
    let site = sqlx::query!("SELECT default_locale, locales FROM docpath_site").fetch_one(&mut *db).await?;
    let collections = sqlx::query!(
        "SELECT id, name, fingerprint, version, nested, translated_paths FROM docpath_collections ORDER BY id"
    );
    let collections = collections.fetch_all(db).await?.into_iter().map(|row| CollectionRow {
        id: CollectionId(row.id),
        name: row.name,
        fingerprint: row.fingerprint,
        version: row.version,
        nested: row.nested,
        translated_paths: row.translated_paths,
    });
    Ok(Registry {
        configurations: configurations.collect(),
        collections: collections.collect(),
        default_locale: site.default_locale.as_deref().map(Into::into),
        locales: locales(Some(site.locales)),
    })
}

pub async fn write(db: &mut PgConnection, registry: &Registry) -> SqlResult<()> {
    let Some(last) = registry.configurations.last() else { return Ok(()) };
    sqlx::query!(
        "WITH stored AS (
            INSERT INTO docpath_configurations (generation, source, collections, applied_at) VALUES ($1, $2, $3::text::json, $4)
        )
        UPDATE docpath_site SET generation = $1, default_locale = $5, locales = $6",
        last.generation,
        last.source,
        serde_json::to_string(&last.collections)?,
        last.applied_at,
        registry.default_locale.as_deref(),
        &tags(&registry.locales) as &[&str]
    )
    .execute(&mut *db)
    .await?;
    // A new collection may take the name that another leaves, and has the later id.
    let mut rows = Vec::from_iter(&registry.collections);
    rows.sort_by_key(|row| row.id);
    for row in rows {
        sqlx::query!(
            "INSERT INTO docpath_collections (id, name, fingerprint, version, nested, translated_paths)
            VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (id) DO UPDATE SET name = $2, fingerprint = $3, version = $4, nested = $5, translated_paths = $6",
            row.id.0,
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
