//! The earlier versions of a document.

use docpath_core::id::DocumentId;
use docpath_lifecycle::model::document::OldVersion;
use sqlx::PgConnection;

use crate::failure::SqlResult;

pub async fn old_version(
    db: &mut PgConnection,
    document: DocumentId,
    version: i32,
) -> SqlResult<Option<OldVersion>> {
    let query = sqlx::query!(
        r#"SELECT created_at, published, data::text AS "data!" FROM docpath_versions WHERE document_id = $1 AND version = $2"#,
        document.0,
        version
    );
    let Some(row) = query.fetch_optional(db).await? else { return Ok(None) };
    let content = serde_json::from_str(&row.data)?;
    Ok(Some(OldVersion { document, version, published: row.published, content, created_at: row.created_at }))
}
