//! Lists of current and former paths.

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::path::Path;
use docpath_lifecycle::store::PathListing;
use docpath_routing::resolve::FormerPath;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{bigint, uuids};
use crate::failure::SqlResult;

pub struct PathRecord {
    pub collection: Uuid,
    pub locale: String,
    pub path: String,
    pub document: Uuid,
}

impl From<PathRecord> for FormerPath {
    fn from(row: PathRecord) -> Self {
        Self {
            collection: CollectionId(row.collection),
            locale: row.locale.as_str().into(),
            path: Path::unchecked(row.path),
            document: DocumentId(row.document),
        }
    }
}

pub async fn list(db: &mut PgConnection, query: &PathListing<'_>) -> SqlResult<Vec<FormerPath>> {
    let rows = match *query {
        PathListing::FormerOf(documents, limit) => {
            sqlx::query_as!(
                PathRecord,
                r#"SELECT collection_id AS "collection!", locale AS "locale!", path AS "path!", document AS "document!"
                FROM unnest($1::uuid[]) document, LATERAL (
                    SELECT collection_id, locale, path FROM docpath_former_paths WHERE document_id = document LIMIT $2
                ) former"#,
                &uuids(documents),
                bigint(limit)
            )
            .fetch_all(db)
            .await?
        }
        PathListing::InRange { former, range, locale, after, limit } => {
            // `0` is the character after `/`, and no path is as long as 256 of the last one.
            let end = if range.path.is_empty() { char::MAX.to_string().repeat(256) } else { format!("{}0", range.path) };
            sqlx::query_as!(
                PathRecord,
                r#"SELECT $1::uuid AS "collection!", $2::text AS "locale!", path AS "path!", document_id AS "document!" FROM (
                    (SELECT path, document_id FROM docpath_former_paths
                    WHERE $3 AND collection_id = $1 AND locale = $2 AND path > $4 AND path >= $5 AND path < $6
                        AND ($5 = '' OR path = $5 OR starts_with(path, $5 || '/')) ORDER BY path LIMIT $7)
                    UNION ALL
                    (SELECT path, document_id FROM byline_document_paths
                    WHERE NOT $3 AND collection_id = $1 AND locale = $2 AND path > $4 AND path >= $5 AND path < $6
                        AND ($5 = '' OR path = $5 OR starts_with(path, $5 || '/')) ORDER BY path LIMIT $7)
                ) stored ORDER BY path"#,
                range.collection.0,
                locale.as_str(),
                former,
                after,
                range.path,
                end,
                bigint(limit)
            )
            .fetch_all(db)
            .await?
        }
    };
    Ok(rows.into_iter().map(FormerPath::from).collect())
}
