//! Choosing the way to a page's documents, and reading them.

use docpath_core::id::DocumentId;
use docpath_lifecycle::store::{ListQuery, Listed, Listing, SortKey, SortValue, State};
use docpath_routing::outline::Visibility;
use futures_util::TryStreamExt;
use sqlx::postgres::PgRow;
use sqlx::{Executor, PgConnection, Row};

use super::statement::{self, AccessPath, Window};
use crate::failure::SqlResult;
use crate::sql::reading::{ByteBudget, VersionRow};
use crate::sql::{bigint, column};

/// Documents are read this many at a time, so that a page that is full by its bytes reads few in vain.
const READ_AT_ONCE: usize = 100;

/// A sequential scan reads about this much of a table in the time of one lookup by an index.
const BYTES_PER_LOOKUP: usize = 16 << 10;

const FOR_RELATIONS: &str = "SET LOCAL enable_bitmapscan = on; SET LOCAL work_mem = '32MB'";
/// Without their costs, a large table gets parallel workers whatever its statistics say.
const FOR_A_SCAN: &str = "SET LOCAL enable_bitmapscan = on; SET LOCAL enable_seqscan = on;
    SET LOCAL max_parallel_workers_per_gather = 2; SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0";
/// An index is read in its order, however few rows the statistics promise.
const FOR_LOOKUPS: &str = "SET LOCAL enable_bitmapscan = off; SET LOCAL enable_seqscan = off;
    SET LOCAL max_parallel_workers_per_gather = 0";

type Position = (SortValue, DocumentId);

/// It runs in a transaction with one snapshot, so that the page, its documents and the total agree.
pub async fn list(db: &mut PgConnection, query: &ListQuery<'_>) -> SqlResult<Listing> {
    let mut finder = Finder { db, query, settings: "", source: None, total: None };
    let mut positions = finder.positions().await?;
    let total = match query.counts {
        false => None,
        true if query.after.is_none() && positions.len() <= query.limit => Some(bigint(positions.len())),
        true => Some(finder.total().await?),
    };
    let found = positions.len();
    positions.truncate(query.limit);
    finder.set(FOR_LOOKUPS).await?;
    let items = documents(finder.db, query, &positions).await?;
    Ok(Listing { has_more: items.len() < found, items, total })
}

struct Finder<'a, 'q> {
    db: &'a mut PgConnection,
    query: &'a ListQuery<'q>,
    settings: &'static str,
    /// The cheapest that has every match, once that is known.
    source: Option<AccessPath>,
    /// How many match, if a page has told.
    total: Option<i64>,
}

impl Finder<'_, '_> {
    /// Those of the page, and of one more document if there is one.
    async fn positions(&mut self) -> SqlResult<Vec<Position>> {
        let query = self.query;
        self.source = self.few_related().await?;
        if self.source.is_none() && query.order.key == SortKey::Path && query.state != Some(State::Deleted) {
            let window = AccessPath::Window(Window { rows: statement::few(query), from_cursor: true });
            let positions = self.page(window, false).await?;
            if positions.len() > query.limit || self.is_small(window).await? {
                return Ok(positions);
            }
        }
        let source = self.source_of_all().await?;
        // Counting on the way holds every match in memory, which pays only where finding them is the work.
        self.page(source, query.counts && (query.search.is_some() || !query.filters.is_empty())).await
    }

    async fn total(&mut self) -> SqlResult<i64> {
        if let Some(total) = self.total {
            return Ok(total);
        }
        let source = self.source_of_all().await?;
        self.set_for(source).await?;
        let mut sql = statement::count(self.query, source);
        Ok(sql.build_query_scalar().persistent(false).fetch_one(&mut *self.db).await?)
    }

    async fn source_of_all(&mut self) -> SqlResult<AccessPath> {
        if let Some(source) = self.source {
            return Ok(source);
        }
        let mut source = AccessPath::of_all(self.query);
        if self.query.state != Some(State::Deleted) {
            let mut rows = statement::few(self.query);
            if source == AccessPath::Documents {
                let size = sqlx::query_scalar!(r#"SELECT pg_relation_size('docpath_documents') AS "bytes!""#);
                rows =
                    rows.max(size.fetch_one(&mut *self.db).await?.unsigned_abs() as usize / BYTES_PER_LOOKUP);
            }
            let window = AccessPath::Window(Window { rows, from_cursor: false });
            source = if self.is_small(window).await? { window } else { source };
        }
        Ok(*self.source.insert(source))
    }

    async fn few_related(&mut self) -> SqlResult<Option<AccessPath>> {
        for related in AccessPath::relations(self.query) {
            if self.is_small(related).await? {
                return Ok(Some(related));
            }
        }
        Ok(None)
    }

    async fn is_small(&mut self, source: AccessPath) -> SqlResult<bool> {
        self.set_for(source).await?;
        let mut sql = statement::is_small(self.query, source);
        Ok(sql.build().persistent(false).fetch_optional(&mut *self.db).await?.is_some())
    }

    async fn page(&mut self, source: AccessPath, counts: bool) -> SqlResult<Vec<Position>> {
        self.set_for(source).await?;
        let mut sql = statement::page(self.query, source, counts);
        let rows = sql.build().persistent(false).fetch_all(&mut *self.db).await?;
        self.total = rows.first().map(|row| row.try_get("total")).transpose()?.flatten();
        let position = |row: &PgRow| {
            let value = match self.query.order.key {
                SortKey::UpdatedAt => SortValue::Time(row.try_get("key")?),
                _ => SortValue::Text(row.try_get("key")?),
            };
            Ok((value, DocumentId(row.try_get("id")?)))
        };
        rows.iter().map(position).collect()
    }

    async fn set_for(&mut self, source: AccessPath) -> SqlResult<()> {
        self.set(match source {
            AccessPath::Window(_) => FOR_LOOKUPS,
            AccessPath::Related(_) => FOR_RELATIONS,
            AccessPath::Paths | AccessPath::Documents => FOR_A_SCAN,
        })
        .await
    }

    async fn set(&mut self, settings: &'static str) -> SqlResult<()> {
        if std::mem::replace(&mut self.settings, settings) != settings {
            self.db.execute(settings).await?;
        }
        Ok(())
    }
}

/// The documents at these positions, as far as they fit the page's bytes. The first always does.
async fn documents(
    db: &mut PgConnection,
    query: &ListQuery<'_>,
    positions: &[Position],
) -> SqlResult<Vec<Listed>> {
    let (mut items, mut bytes, mut budget) = (Vec::new(), 0, ByteBudget::default());
    for chunk in positions.chunks(READ_AT_ONCE) {
        let ids = column(chunk, |(_, id)| id.0);
        let rows = sqlx::query!(
            r#"SELECT d AS "d!: VersionRow", octet_length(d.data) + octet_length(d.places::text) AS "bytes!", $3 AND EXISTS (
                SELECT FROM byline_document_paths child WHERE child.parent_id = wanted AND ($2 OR (NOT child.withheld
                    AND (SELECT published_version IS NOT NULL FROM docpath_documents WHERE id = child.document_id)))
                OFFSET 0
            ) AS "has_children!"
            FROM unnest($1::uuid[]) WITH ORDINALITY page(wanted, place), docpath_read_version(wanted, $2, true) d ORDER BY place"#,
            &ids,
            query.visibility == Visibility::Any,
            query.nested
        );
        let mut rows = rows.fetch(&mut *db);
        for (value, _) in chunk {
            let Some(row) = rows.try_next().await? else { break };
            bytes += row.bytes.unsigned_abs() as usize;
            if bytes > query.bytes && !items.is_empty() {
                return Ok(items);
            }
            items.push(Listed {
                stored: budget.admit(row.d)?,
                has_children: row.has_children,
                value: value.clone(),
            });
        }
    }
    Ok(items)
}
