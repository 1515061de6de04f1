//! Manual redirects and former paths.

use chrono::{DateTime, Utc};
use docpath_lifecycle::store::{FormerPath, RedirectQuery, RedirectRule};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{bigint, column};
use crate::failure::Outcome;

/// A whole row of the table.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "docpath_redirects", no_pg_array)]
pub struct RuleRow {
    id: Uuid,
    key: String,
    prefix: bool,
    from_url: String,
    to_url: Option<String>,
    document_id: Option<Uuid>,
    locale: Option<String>,
    status: i16,
    created_at: DateTime<Utc>,
}

impl From<RuleRow> for RedirectRule {
    fn from(row: RuleRow) -> Self {
        Self {
            id: row.id,
            key: row.key,
            from: row.from_url,
            to: row.to_url,
            follows: row.document_id.zip(row.locale),
            status: row.status.cast_unsigned(),
            prefix: row.prefix,
            created_at: row.created_at,
        }
    }
}

pub async fn find(db: &mut PgConnection, query: &RedirectQuery<'_>) -> Outcome<Vec<RedirectRule>> {
    let rows = match *query {
        RedirectQuery::Keys(keys) => {
            sqlx::query_scalar!(r#"SELECT r AS "r!: RuleRow" FROM docpath_redirects r WHERE key = ANY($1)"#, keys)
                .fetch_all(db)
                .await
        }
        RedirectQuery::Following(ids) => {
            sqlx::query_scalar!(r#"SELECT r AS "r!: RuleRow" FROM docpath_redirects r WHERE document_id = ANY($1)"#, ids)
                .fetch_all(db)
                .await
        }
        RedirectQuery::Page { containing, after, limit } => {
            sqlx::query_scalar!(
                r#"SELECT r AS "r!: RuleRow" FROM docpath_redirects r WHERE id > $2 AND ($1::text IS NULL
                    OR strpos(lower(concat_ws(E'\n', from_url, '/' || key, to_url) COLLATE "C"), lower($1 COLLATE "C")) > 0)
                ORDER BY id LIMIT $3"#,
                containing,
                after.unwrap_or_default(),
                bigint(limit)
            )
            .fetch_all(db)
            .await
        }
    };
    Ok(rows?.into_iter().map(RedirectRule::from).collect())
}

pub async fn put(db: &mut PgConnection, rules: &[RedirectRule]) -> Outcome<()> {
    sqlx::query!(
        "INSERT INTO docpath_redirects (id, key, prefix, from_url, to_url, document_id, locale, status, created_at)
        SELECT * FROM unnest($1::uuid[], $2::text[], $3::bool[], $4::text[], $5::text[], $6::uuid[], $7::text[],
            $8::smallint[], $9::timestamptz[])
        ON CONFLICT (key, prefix) DO UPDATE SET from_url = excluded.from_url, to_url = excluded.to_url,
            document_id = excluded.document_id, locale = excluded.locale, status = excluded.status",
        &column(rules, |rule| rule.id),
        &column(rules, |rule| rule.key.as_str()) as &[&str],
        &column(rules, |rule| rule.prefix),
        &column(rules, |rule| rule.from.as_str()) as &[&str],
        &column(rules, |rule| rule.to.as_deref()) as &[Option<&str>],
        &column(rules, |rule| rule.follows.as_ref().map(|(id, _)| *id)) as &[Option<Uuid>],
        &column(rules, |rule| rule.follows.as_ref().map(|(_, locale)| locale.as_str())) as &[Option<&str>],
        &column(rules, |rule| rule.status.cast_signed()),
        &column(rules, |rule| rule.created_at)
    )
    .execute(db)
    .await?;
    Ok(())
}

pub async fn remove(db: &mut PgConnection, id: Uuid) -> Outcome<Option<RedirectRule>> {
    let query = sqlx::query_scalar!(
        r#"DELETE FROM docpath_redirects r WHERE id = $1 RETURNING r AS "r!: RuleRow""#,
        id
    );
    Ok(query.fetch_optional(db).await?.map(RedirectRule::from))
}

pub async fn former_paths_of(db: &mut PgConnection, documents: &[Uuid]) -> Outcome<Vec<FormerPath>> {
    let query = sqlx::query_as!(
        FormerPath,
        "SELECT collection_id AS collection, locale, path, document_id AS document FROM docpath_former_paths
        WHERE document_id = ANY($1)",
        documents
    );
    Ok(query.fetch_all(db).await?)
}

pub async fn former_paths(
    db: &mut PgConnection,
    after: Option<&FormerPath>,
    limit: usize,
) -> Outcome<Vec<FormerPath>> {
    let (collection, locale, path) = after.map(|f| (f.collection, &*f.locale, &*f.path)).unwrap_or_default();
    let query = sqlx::query_as!(
        FormerPath,
        "SELECT collection_id AS collection, locale, path, document_id AS document FROM docpath_former_paths
        WHERE (collection_id, locale, path) > ($1, $2, $3) ORDER BY collection_id, locale, path LIMIT $4",
        collection,
        locale,
        path,
        bigint(limit)
    );
    Ok(query.fetch_all(db).await?)
}
