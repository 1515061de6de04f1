//! Documents as readers see them.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_lifecycle::budget;
use docpath_lifecycle::model::content::Content;
use docpath_lifecycle::model::document::{Drafting, StoredVersion};
use docpath_lifecycle::model::view::VersionSummary;
use docpath_lifecycle::store::{Detail, DocumentQuery, Selection, VersionQuery};
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::paths::LocalizedPaths;
use futures_util::TryStreamExt;
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::{bigint, column, locales, uuids};
use crate::failure::SqlResult;

/// What a locale adds to a document besides its values: a path, a URL and their bookkeeping.
const BYTES_PER_LOCALE: usize = 256;

/// A row of `docpath_read_version`.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "docpath_stored_version", no_pg_array)]
pub struct VersionRow {
    id: Uuid,
    collection_id: Uuid,
    key: Option<String>,
    parent_id: Option<Uuid>,
    revision: i64,
    version: i32,
    drafts: bool,
    published_version: Option<i32>,
    deleted: bool,
    ever_published: bool,
    keeps_home: bool,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    withheld: Option<Vec<String>>,
    published_locales: Option<Vec<String>>,
    places: Json<LocalizedPaths>,
    pending: Option<Json<BTreeMap<Locale, Path>>>,
    shadowed_by: Option<Json<Vec<LocalizedPaths>>>,
    data: Option<String>,
}

impl VersionRow {
    pub fn into_version(self) -> SqlResult<StoredVersion> {
        let content: Option<Content> = self.data.as_deref().map(serde_json::from_str).transpose()?;
        let (withheld, published_locales) = (locales(self.withheld), locales(self.published_locales));
        let outline = Outline {
            id: DocumentId(self.id),
            collection: CollectionId(self.collection_id),
            paths: self.places.0,
            shadowed_by: self.shadowed_by.map(|paths| paths.0).unwrap_or_default(),
            translations: content.as_ref().map_or_else(|| published_locales.clone(), Content::locales),
            withheld: if self.drafts { Vec::new() } else { withheld.clone() },
            keeps_home: self.keeps_home,
            visible: !self.deleted && (self.drafts || self.published_version.is_some()),
            deleted: self.deleted,
            ever_published: self.ever_published,
            created_at: self.created_at,
        };
        let pending = self.pending.map(|pending| pending.0).unwrap_or_default();
        Ok(StoredVersion {
            outline,
            key: self.key.as_deref().map(DocumentKey::unchecked),
            parent: self.parent_id.map(DocumentId),
            revision: self.revision,
            version: self.version,
            status: status(self.published_version == Some(self.version)),
            published_version: self.published_version.filter(|_| self.drafts),
            drafting: self.drafts.then_some(Drafting { pending, withheld, published_locales }),
            content: content.unwrap_or_default(),
            updated_at: self.updated_at,
        })
    }
}

fn status(published: bool) -> Status {
    if published { Status::Published } else { Status::Draft }
}

/// Roughly the bytes that a document takes in an answer.
fn weight(value_bytes: usize, paths: &LocalizedPaths, translations: usize) -> usize {
    value_bytes + (1 + paths.iter().count().max(translations)) * BYTES_PER_LOCALE
}

/// Counts the bytes of the documents that one statement returns, also towards the answer that they are for.
#[derive(Default)]
pub struct ByteBudget(usize);

impl ByteBudget {
    /// Counts a row before it is parsed, so that too many are refused quickly.
    pub fn count(&mut self, row: &VersionRow) -> SqlResult<()> {
        let (is_first, bytes) =
            (self.0 == 0, weight(row.data.as_ref().map_or(0, String::len), &row.places, 0));
        self.0 += bytes;
        // One document can always be read, whatever its locales add up to.
        if self.0 > budget::MAX_ANSWER_BYTES && !is_first {
            return Err(budget::too_large().into());
        }
        Ok(budget::count(bytes)?)
    }

    pub fn admit(&mut self, row: VersionRow) -> SqlResult<StoredVersion> {
        self.count(&row)?;
        row.into_version()
    }
}

pub async fn documents(db: &mut PgConnection, query: &DocumentQuery<'_>) -> SqlResult<Vec<StoredVersion>> {
    let mut rows = match *query {
        DocumentQuery::ById([], ..) => return Ok(Vec::new()),
        DocumentQuery::ById(ids, visibility, detail) => {
            sqlx::query_scalar!(
                r#"SELECT d AS "d!: VersionRow" FROM unnest($1::uuid[]) wanted, docpath_read_version(wanted, $2, $3) d"#,
                &uuids(ids),
                visibility == Visibility::Any,
                detail != Detail::Outline
            )
            .fetch(db)
        }
        DocumentQuery::ByKey(collection, keys, visibility, detail) => {
            sqlx::query_scalar!(
                r#"SELECT d AS "d!: VersionRow" FROM unnest($2::text[]) wanted, LATERAL (
                    SELECT id FROM docpath_documents WHERE collection_id = $1 AND key = wanted OFFSET 0
                ) keyed, docpath_read_version(keyed.id, $3, $4) d"#,
                collection.0,
                &column(keys, |key| &**key) as &[&str],
                visibility == Visibility::Any,
                detail != Detail::Outline
            )
            .fetch(db)
        }
        DocumentQuery::AnyWithKey => {
            sqlx::query_scalar!(
                r#"SELECT d AS "d!: VersionRow" FROM (
                    SELECT id FROM docpath_documents WHERE key IS NOT NULL ORDER BY collection_id, key LIMIT 1
                ) keyed, docpath_read_version(keyed.id, true, false) d"#
            )
            .fetch(db)
        }
        DocumentQuery::Scan { collections, selection: Selection::Deleted, detail, after, limit } => {
            sqlx::query_scalar!(
                r#"SELECT d AS "d!: VersionRow" FROM unnest($1::uuid[]) wanted, LATERAL (
                    SELECT id FROM docpath_documents WHERE deleted AND collection_id = wanted AND id > $2 ORDER BY id LIMIT $3
                ) page, docpath_read_version(page.id, true, $4) d ORDER BY page.id LIMIT $3"#,
                &column(collections, |id| id.0),
                after.0,
                bigint(limit),
                detail != Detail::Outline
            )
            .fetch(db)
        }
        DocumentQuery::Scan { collections, selection, detail, after, limit } => {
            sqlx::query_scalar!(
                r#"SELECT d AS "d!: VersionRow" FROM (
                    SELECT id FROM docpath_documents
                    WHERE id > $2 AND collection_id = ANY($1) AND NOT deleted AND ($4 OR published_version IS NOT NULL)
                    ORDER BY id LIMIT $3
                ) page, docpath_read_version(page.id, false, $5) d ORDER BY page.id"#,
                &column(collections, |id| id.0),
                after.0,
                bigint(limit),
                selection == Selection::Existing,
                detail != Detail::Outline
            )
            .fetch(db)
        }
    };
    let mut documents = Vec::new();
    while let Some(row) = rows.try_next().await? {
        let mut stored = row.into_version()?;
        if let Detail::Field(name) = query.detail() {
            stored.content = stored.content.only(name);
        }
        budget::count(weight(
            stored.content.bytes(),
            &stored.outline.paths,
            stored.outline.translations.len(),
        ))?;
        documents.push(stored);
    }
    Ok(documents)
}

pub async fn versions(db: &mut PgConnection, query: &VersionQuery<'_>) -> SqlResult<Vec<VersionSummary>> {
    let rows = sqlx::query!(
        r#"SELECT v.version AS "version!", v.created_at AS "created_at!", left(v.data #>> $3, 500) AS title,
            v.published AND d.published_version IS NOT NULL AS "published!",
            v.version IS NOT DISTINCT FROM d.published_version AS "live!"
        FROM docpath_documents d, LATERAL (
            (SELECT version, created_at, published, data FROM docpath_versions
                WHERE document_id = d.id AND version > $4 ORDER BY version LIMIT $5)
            UNION ALL SELECT d.version, d.updated_at, d.version = d.published_version, d.data WHERE d.version > $4
            ORDER BY 1 LIMIT $5
        ) v
        WHERE d.id = $2 AND d.collection_id = $1 AND NOT d.deleted ORDER BY 1"#,
        query.collection.0,
        query.document.0,
        query.title.as_ref().map(|keys| &keys[..]) as Option<&[&str]>,
        query.after,
        bigint(query.limit)
    );
    let summaries = rows.fetch_all(db).await?.into_iter().map(|row| VersionSummary {
        version: row.version,
        status: status(row.published),
        live: row.live,
        title: row.title,
        created_at: row.created_at,
    });
    Ok(summaries.collect())
}
