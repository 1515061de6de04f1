//! The statements of a list: a source of candidates, the conditions on them, and their order.
//!
//! `p` is a document's path along the chain, and `d` its row. A source gives one of the two, and the
//! other is looked up where something needs it.

use docpath_lifecycle::store::{Comparison, Filter, ListQuery, SortKey, SortValue};

use super::conditions::{Conditions, Sql, push_comparison};
use crate::sql::tags;

/// The condition of the two partial indexes on ids.
const HAS_AN_ID: &str = r#"data::text LIKE '%"________-____-____-____-____________"%'"#;

/// Where the candidates of a list come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The first paths in the order of their index.
    Window { from_cursor: bool },
    /// The documents that have the id of a target of the filter with this position.
    Related(usize),
    /// A pass over the paths.
    Paths,
    /// A pass over the documents.
    Documents,
}

impl Source {
    /// One for each relation that a match must have.
    pub fn relations(query: &ListQuery<'_>) -> Vec<Self> {
        let filters = query.filters.iter().enumerate();
        let required = filters.filter(|(_, filter)| filter.through.is_some() && !filter.negated);
        required.map(|(position, _)| Self::Related(position)).collect()
    }

    /// The one that is likely to leave the fewest candidates, however many match.
    pub fn of_all(query: &ListQuery<'_>) -> Self {
        match Self::relations(query).first() {
            Some(related) => *related,
            None if query.search.is_none() && own_filters(query).any(|filter| !filter.negated) => Self::Paths,
            None => Self::Documents,
        }
    }
}

fn own_filters<'a>(query: &'a ListQuery<'_>) -> impl Iterator<Item = &'a Filter<'a>> {
    query.filters.iter().filter(|filter| filter.through.is_none())
}

fn is_range(filter: &Filter<'_>) -> bool {
    !filter.negated && matches!(filter.comparison, Comparison::OneOf(_) | Comparison::StartsWith(_))
}

/// How many candidates are looked at one by one. That takes less than starting a pass does.
fn few(query: &ListQuery<'_>) -> usize {
    (10 * query.limit).max(2000)
}

/// Selects the `key` and the `id` of the page's documents, and of one more.
pub fn page(query: &ListQuery<'_>, source: Source) -> Sql {
    let (conditions, mut sql) = (Conditions::new(query), Sql::new("SELECT id, key FROM (SELECT "));
    let by_paths = matches!(source, Source::Window { .. } | Source::Paths);
    sql.push(if by_paths { "p.document_id AS id, " } else { "d.id, " });
    match query.order.key {
        SortKey::Path if by_paths => drop(sql.push("p.path")),
        SortKey::Path => conditions.push_path(&mut sql),
        SortKey::Title => conditions.push_title(&mut sql),
        SortKey::UpdatedAt => conditions.push_updated_at(&mut sql),
        SortKey::Id => drop(sql.push("''::text")),
    }
    sql.push(" AS key");
    push_matches(&mut sql, query, source);
    sql.push(") found");
    let (after, direction) = if query.order.descending { ("<", "DESC") } else { (">", "ASC") };
    if let Some((value, id)) = &query.after {
        sql.push(format_args!(" WHERE (key, id) {after} ("));
        match value {
            SortValue::Text(text) => sql.push_bind(text.as_str()),
            SortValue::Time(time) => sql.push_bind(*time),
        };
        sql.push(", ").push_bind(id.0).push(")");
    }
    sql.push(format_args!(" ORDER BY key {direction}, id {direction} LIMIT {}", query.limit + 1));
    sql
}

pub fn count(query: &ListQuery<'_>, source: Source) -> Sql {
    let mut sql = Sql::new("SELECT count(*)");
    push_matches(&mut sql, query, source);
    sql
}

/// Selects whether a window has all the paths that it could, or a relation has few documents.
pub fn is_small(query: &ListQuery<'_>, source: Source) -> Sql {
    let mut sql = Sql::new(format!("SELECT count(*) < {} FROM (SELECT FROM (", few(query)));
    match source {
        Source::Related(filter) => push_related(&mut sql, &query.filters[filter]),
        _ => push_window(&mut sql, query, source == Source::Window { from_cursor: true }),
    }
    sql.push(format_args!(") candidates LIMIT {}) few", few(query)));
    sql
}

/// `FROM` and `WHERE`. A pass has no subquery inside its `OFFSET 0`, as one would keep it from its helpers.
fn push_matches(sql: &mut Sql, query: &ListQuery<'_>, source: Source) {
    let conditions = Conditions::new(query);
    sql.push(" FROM (");
    match source {
        Source::Window { from_cursor } => push_window(sql, query, from_cursor),
        Source::Paths => push_paths(sql, query),
        Source::Documents => {
            sql.push("SELECT * FROM docpath_documents d WHERE ");
            conditions.push_on_row(sql);
            sql.push(" OFFSET 0");
        }
        Source::Related(filter) => {
            sql.push("SELECT d.* FROM (SELECT DISTINCT id FROM (");
            push_related(sql, &query.filters[filter]);
            sql.push(
                ") related) related, LATERAL (SELECT * FROM docpath_documents d WHERE d.id = related.id AND ",
            );
            conditions.push_on_row(sql);
            sql.push(" OFFSET 0) d");
        }
    }
    if matches!(source, Source::Window { .. } | Source::Paths) {
        let needs_row = conditions.need_row() || !matches!(query.order.key, SortKey::Path);
        sql.push(") p");
        if needs_row {
            sql.push(", LATERAL (SELECT * FROM docpath_documents d WHERE d.id = p.document_id AND ");
            conditions.push_on_row(sql);
            sql.push(" OFFSET 0) d");
        }
        sql.push(" WHERE ");
        conditions.push_is_nearest(sql);
    } else {
        sql.push(") d");
        if own_filters(query).next().is_some() {
            sql.push(", LATERAL (");
            conditions.push_nearest_path(sql, "d.id", query.chain);
            sql.push(") p");
        }
        sql.push(" WHERE true");
    }
    push_filters(sql, own_filters(query));
    conditions.push_on_version(sql);
}

fn push_filters<'a>(sql: &mut Sql, filters: impl Iterator<Item = &'a Filter<'a>>) {
    for filter in filters {
        sql.push(if filter.negated { " AND NOT " } else { " AND " });
        push_comparison(sql, filter, "p");
    }
}

/// Each locale gives its first paths from an index, and they are merged.
fn push_window(sql: &mut Sql, query: &ListQuery<'_>, from_cursor: bool) {
    let (from, direction) = if query.order.descending { ("<=", "DESC") } else { (">=", "ASC") };
    for (rank, locale) in query.chain.iter().enumerate() {
        sql.push(if rank == 0 { "" } else { " UNION ALL " });
        sql.push("(SELECT * FROM byline_document_paths p WHERE collection_id = ")
            .push_bind(query.collection.0);
        sql.push(" AND locale = ").push_bind(locale.as_str());
        if let Some((SortValue::Text(path), _)) = query.after.as_ref().filter(|_| from_cursor) {
            sql.push(format_args!(" AND path {from} ")).push_bind(path.as_str());
        }
        push_filters(sql, own_filters(query).filter(|filter| is_range(filter) && !filter.folded));
        match query.parent {
            // As a list, the parent stays part of the order, which only the index of children has.
            Some(parent) => sql
                .push(" AND parent_id = ANY(ARRAY[")
                .push_bind(parent.0)
                .push(format_args!("]) ORDER BY parent_id {direction},")),
            None => sql.push(" ORDER BY"),
        };
        sql.push(format_args!(" path {direction} LIMIT {})", few(query)));
    }
    if query.chain.len() > 1 {
        sql.push(format_args!(" ORDER BY path {direction}, document_id {direction} LIMIT {}", few(query)));
    }
}

fn push_paths(sql: &mut Sql, query: &ListQuery<'_>) {
    sql.push("SELECT * FROM byline_document_paths p WHERE true");
    push_filters(sql, own_filters(query));
    sql.push(" AND (collection_id = ").push_bind(query.collection.0);
    sql.push(" AND locale = ANY(").push_bind(tags(query.chain)).push(")");
    if let Some(parent) = query.parent {
        sql.push(" AND parent_id = ").push_bind(parent.0);
    }
    // Reading a whole collection by an index takes several times as long as reading the table.
    sql.push(if own_filters(query).any(is_range) { ") OFFSET 0" } else { ") IS TRUE OFFSET 0" });
}

/// Selects the `id` of each document that names a target in any field, of its latest or a published version.
fn push_related(sql: &mut Sql, filter: &Filter<'_>) {
    let Some(through) = &filter.through else { return };
    sql.push(
        "SELECT naming.id FROM (SELECT document_id FROM byline_document_paths target WHERE collection_id = ",
    );
    sql.push_bind(through.collection.0)
        .push(" AND locale = ANY(")
        .push_bind(tags(through.path_chain))
        .push(") AND ");
    push_comparison(sql, filter, "target");
    let names_target = format!("{HAS_AN_ID} AND docpath_ids(data::text) @> ARRAY[target.document_id]");
    sql.push(format_args!(
        " OFFSET 0) target, LATERAL (SELECT id FROM docpath_documents WHERE {names_target}
        UNION ALL SELECT document_id FROM docpath_versions WHERE published AND {names_target} OFFSET 0) naming"
    ));
}
