//! A page of a collection. The filters shape this statement, so it alone is built at run time.

use docpath_lifecycle::model::document::StoredVersion;
use docpath_lifecycle::store::{Comparison, Filter, ListQuery, Through};
use docpath_routing::outline::Visibility;
use futures_util::TryStreamExt;
use sqlx::{PgConnection, Postgres, QueryBuilder};

use super::reading::{ByteBudget, VersionRow};
use super::{bigint, tags};
use crate::failure::SqlResult;

type Sql = QueryBuilder<Postgres>;

/// Each locale gives its first paths from the index, and the nearest locale with a path wins.
pub async fn list(db: &mut PgConnection, query: &ListQuery<'_>) -> SqlResult<Vec<(StoredVersion, bool)>> {
    let drafts = query.visibility == Visibility::Any;
    let mut sql = Sql::new("SELECT d, ");
    sql.push_bind(query.nested).push(" AND EXISTS (SELECT FROM byline_document_paths child");
    sql.push(" WHERE child.parent_id = page.document_id");
    push_visibility(&mut sql, "child", drafts);
    sql.push(" OFFSET 0) FROM (");
    for rank in 0..query.chain.len() {
        sql.push(if rank == 0 { "(" } else { " UNION ALL (" });
        push_locale(&mut sql, query, rank, drafts);
        sql.push(")");
    }
    if query.chain.len() > 1 {
        sql.push(" ORDER BY path, document_id LIMIT ").push_bind(bigint(query.limit));
    }
    sql.push(") page, docpath_read_version(page.document_id, ").push_bind(drafts);
    sql.push(", true) d ORDER BY page.path, page.document_id");

    let mut rows = sql.build_query_as::<(VersionRow, bool)>().persistent(false).fetch(db);
    let (mut page, mut budget) = (Vec::new(), ByteBudget::default());
    while let Some((row, has_children)) = rows.try_next().await? {
        page.push((budget.admit(row)?, has_children));
    }
    Ok(page)
}

fn push_locale(sql: &mut Sql, query: &ListQuery<'_>, rank: usize, drafts: bool) {
    sql.push("SELECT p.document_id, p.path FROM byline_document_paths p WHERE p.collection_id = ");
    sql.push_bind(query.collection.0).push(" AND p.locale = ").push_bind(query.chain[rank].as_str());
    if let Some(parent) = query.parent {
        sql.push(" AND p.parent_id = ").push_bind(parent.0);
    }
    if let Some((path, id)) = &query.after {
        sql.push(" AND p.path >= ").push_bind(path.as_str());
        sql.push(" AND (p.path > ")
            .push_bind(path.as_str())
            .push(" OR p.document_id > ")
            .push_bind(id.0)
            .push(")");
    }
    for filter in &query.filters {
        sql.push(if filter.negated { " AND NOT (" } else { " AND (" });
        match &filter.through {
            Some(through) => push_relation(sql, filter, through, drafts),
            None => push_comparison(sql, filter, "p"),
        }
        sql.push(")");
    }
    if rank > 0 {
        sql.push(" AND NOT EXISTS (SELECT FROM byline_document_paths WHERE document_id = p.document_id");
        sql.push(" AND locale = ANY(").push_bind(tags(&query.chain[..rank]));
        sql.push(if drafts { ") OFFSET 0)" } else { ") AND NOT withheld OFFSET 0)" });
    }
    push_visibility(sql, "p", drafts);
    sql.push(" ORDER BY p.path LIMIT ").push_bind(bigint(query.limit));
}

fn push_visibility(sql: &mut Sql, row: &'static str, drafts: bool) {
    if !drafts {
        sql.push(format_args!(
            " AND NOT {row}.withheld AND (SELECT published_version IS NOT NULL FROM docpath_documents WHERE id = {row}.document_id)"
        ));
    }
}

/// Compares the path of the row `row` of the paths table. The result is never null.
fn push_comparison(sql: &mut Sql, filter: &Filter<'_>, row: &'static str) {
    if filter.folded {
        // Two branches, as each has an index.
        sql.push(format_args!("({row}.folded IS NOT NULL AND "));
        push_operator(sql, &filter.comparison, &format!("{row}.folded"));
        sql.push(format_args!(") OR ({row}.folded IS NULL AND "));
    } else {
        sql.push("(");
    }
    push_operator(sql, &filter.comparison, &format!("{row}.path"));
    sql.push(")");
}

/// None of these is a pattern, so `%` and `_` need no escaping.
fn push_operator(sql: &mut Sql, comparison: &Comparison, column: &str) {
    match comparison {
        Comparison::OneOf(values) => sql.push(format_args!("{column} = ANY(")).push_bind(values).push(")"),
        Comparison::Contains(part) => {
            sql.push(format_args!("strpos({column}, ")).push_bind(part).push(") > 0")
        }
        Comparison::EndsWith(end) => sql
            .push(format_args!("right({column}, "))
            .push_bind(end.chars().count() as i32)
            .push(") = ")
            .push_bind(end),
        Comparison::StartsWith(start) => {
            sql.push(format_args!("{column} >= ")).push_bind(start);
            match first_text_after_all_with(start) {
                Some(end) => sql.push(format_args!(" AND {column} < ")).push_bind(end),
                None => sql,
            }
        }
    };
}

/// In the C collation, which orders by code point.
fn first_text_after_all_with(start: &str) -> Option<String> {
    let mut text = start.trim_end_matches(char::MAX).to_owned();
    let next = (text.pop()?..=char::MAX).nth(1)?;
    text.push(next);
    Some(text)
}

fn push_relation(sql: &mut Sql, filter: &Filter<'_>, through: &Through<'_>, drafts: bool) {
    sql.push("EXISTS (SELECT FROM (SELECT coalesce(");
    for (rank, locale) in through.value_chain.iter().enumerate() {
        let keys: Vec<_> =
            [locale.as_str()].into_iter().chain(through.keys.iter().map(String::as_str)).collect();
        sql.push(if rank == 0 { "" } else { ", " }).push("data::json #>> ").push_bind(keys);
    }
    sql.push(") AS id FROM docpath_read_version(p.document_id, ")
        .push_bind(drafts)
        .push(", true) OFFSET 0) value, ");
    // A field that once had another type may hold any text.
    sql.push(
        "LATERAL (SELECT * FROM byline_document_paths WHERE document_id = CASE
            WHEN value.id ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN value.id::uuid END",
    );
    sql.push(" AND array_position(")
        .push_bind(tags(through.path_chain))
        .push(", locale::text) > 0 ORDER BY array_position(");
    sql.push_bind(tags(through.path_chain))
        .push(", locale::text) LIMIT 1) target WHERE target.collection_id = ");
    sql.push_bind(through.collection.0).push(" AND (");
    push_comparison(sql, filter, "target");
    sql.push(")");
    push_visibility(sql, "target", drafts);
    sql.push(" OFFSET 0)");
}

#[cfg(test)]
mod tests {
    use super::first_text_after_all_with as after;

    #[test]
    fn a_prefix_ends_at_the_next_character() {
        assert_eq!(after("a/").unwrap(), "a0");
        assert_eq!(after("\u{d7ff}").unwrap(), "\u{e000}");
        assert_eq!(after("a\u{10ffff}").unwrap(), "b");
        assert_eq!(after(""), None);
    }
}
