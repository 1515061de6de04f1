//! The statements of a list: a source of candidates, the conditions on them, and their order.
//!
//! `p` is a document's path along the chain, and `d` its row. A source gives one of the two, and the
//! other is looked up where something needs it.

use docpath_core::id::CollectionId;
use docpath_core::locale::Locale;
use docpath_lifecycle::store::{Comparison, Filter, ListQuery, SortKey, SortValue};

use super::conditions::{Conditions, Sql, push_comparison};
use crate::sql::tags;

/// The condition of the two partial indexes on ids.
const HAS_AN_ID: &str = r#"data::text LIKE '%"________-____-____-____-____________"%'"#;

/// Where the candidates of a list come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccessPath {
    /// The first paths in the order of their index.
    Window(Window),
    /// The documents that have the id of a target of the filter with this position.
    Related(usize),
    /// A sequential scan of the paths.
    Paths,
    /// A sequential scan of the documents.
    Documents,
}

/// A stretch of the index of paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    /// The most paths in it.
    pub rows: usize,
    /// Whether it starts at the page, and not at the start of the list.
    pub from_cursor: bool,
}

impl AccessPath {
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

/// Whether the index of paths has its matches side by side.
fn is_range(filter: &Filter<'_>) -> bool {
    !filter.negated
        && !filter.folded
        && matches!(filter.comparison, Comparison::OneOf(_) | Comparison::StartsWith(_))
}

/// How many candidates are looked at one by one. That takes less than starting a scan does.
pub fn few(query: &ListQuery<'_>) -> usize {
    (10 * query.limit).max(2000)
}

/// Selects the `key` and the `id` of the page's documents and of one more, and the `total` if it `counts`.
pub fn page(query: &ListQuery<'_>, source: AccessPath, counts: bool) -> Sql {
    let (conditions, mut sql) = (Conditions::new(query), Sql::new("SELECT * FROM (SELECT "));
    sql.push(if counts { "count(*) OVER () AS total, " } else { "NULL::bigint AS total, " });
    let by_paths = matches!(source, AccessPath::Window(_) | AccessPath::Paths);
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
    sql.push(format_args!(" ORDER BY key {direction}"));
    // The paths of one locale differ, and without a sort a window is read only until the page is full.
    if !(by_paths && query.order.key == SortKey::Path && query.chain.len() == 1) {
        sql.push(format_args!(", id {direction}"));
    }
    sql.push(format_args!(" LIMIT {}", query.limit + 1));
    sql
}

pub fn count(query: &ListQuery<'_>, source: AccessPath) -> Sql {
    let mut sql = Sql::new("SELECT count(*)");
    push_matches(&mut sql, query, source);
    sql
}

/// Selects a row if a window has all the paths that there are, or a relation has few documents.
pub fn is_small(query: &ListQuery<'_>, source: AccessPath) -> Sql {
    let mut sql = Sql::new("SELECT count(*) FROM (SELECT FROM (");
    let rows = match source {
        AccessPath::Window(window) => {
            push_window(&mut sql, query, window);
            window.rows
        }
        AccessPath::Related(filter) => {
            push_related(&mut sql, query, &query.filters[filter]);
            few(query)
        }
        AccessPath::Paths | AccessPath::Documents => return Sql::new("SELECT WHERE false"),
    };
    sql.push(format_args!(") candidates LIMIT {rows}) few HAVING count(*) < {rows}"));
    sql
}

/// `FROM` and `WHERE`. A subquery would keep a scan from running in parallel, so `OFFSET 0` keeps those outside.
fn push_matches(sql: &mut Sql, query: &ListQuery<'_>, source: AccessPath) {
    let conditions = Conditions::new(query);
    sql.push(" FROM (");
    match source {
        AccessPath::Window(window) => push_window(sql, query, window),
        AccessPath::Paths => push_paths(sql, query),
        AccessPath::Documents => {
            sql.push("SELECT * FROM docpath_documents d WHERE ");
            conditions.push_on_row(sql);
            sql.push(if conditions.need_version() { " OFFSET 0" } else { "" });
        }
        AccessPath::Related(filter) => {
            sql.push("SELECT d.*, targets FROM (SELECT id, array_agg(pattern) AS targets FROM (");
            push_related(sql, query, &query.filters[filter]);
            sql.push(
                ") related GROUP BY id) related, LATERAL (SELECT * FROM docpath_documents d WHERE d.id = related.id AND ",
            );
            conditions.push_on_row(sql);
            sql.push(" OFFSET 0) d");
        }
    }
    if matches!(source, AccessPath::Window(_) | AccessPath::Paths) {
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
    conditions.push_search_of_version(sql);
    for (position, filter) in query.filters.iter().enumerate() {
        let Some(through) = &filter.through else { continue };
        if source == AccessPath::Related(position) {
            sql.push(" AND lower(");
            conditions.push_relation_value(sql, through);
            sql.push(r#" COLLATE "C") LIKE ANY(d.targets)"#);
        } else {
            sql.push(if filter.negated { " AND NOT" } else { " AND" });
            sql.push(" EXISTS (SELECT FROM unnest(docpath_ids(");
            conditions.push_relation_value(sql, through);
            sql.push(")) named WHERE ");
            conditions.push_is_target(sql, filter, through);
            sql.push(" OFFSET 0)");
        }
    }
}

fn push_filters<'a>(sql: &mut Sql, filters: impl Iterator<Item = &'a Filter<'a>>) {
    for filter in filters {
        sql.push(if filter.negated { " AND NOT " } else { " AND " });
        push_comparison(sql, filter, "p");
    }
}

/// `FROM` and `WHERE` for the paths `p` of one locale. Where a filter names them all, each is looked up:
/// the planner would otherwise be free to read the whole index for the sake of its order.
fn push_paths_in<'a>(
    sql: &mut Sql,
    collection: CollectionId,
    locale: &Locale,
    filters: impl IntoIterator<Item = &'a Filter<'a>>,
) {
    let push_all = |sql: &mut Sql| {
        sql.push(" FROM byline_document_paths p WHERE collection_id = ").push_bind(collection.0);
        sql.push(" AND locale = ").push_bind(locale.as_str());
    };
    let named = filters.into_iter().find_map(|filter| match &filter.comparison {
        Comparison::OneOf(paths) if !filter.negated => Some((paths, filter.folded)),
        _ => None,
    });
    let Some((paths, folded)) = named else { return push_all(sql) };
    sql.push(" FROM (SELECT DISTINCT unnest(").push_bind(paths).push(") AS wanted) named, LATERAL (SELECT *");
    push_all(sql);
    sql.push(" AND path = wanted");
    if folded {
        sql.push(" UNION ALL SELECT *");
        push_all(sql);
        sql.push(" AND folded = wanted");
    }
    sql.push(" OFFSET 0) p WHERE true");
}

/// Each locale gives its first paths from an index, and they are merged.
fn push_window(sql: &mut Sql, query: &ListQuery<'_>, Window { rows, from_cursor }: Window) {
    let (from, direction) = if query.order.descending { ("<=", "DESC") } else { (">=", "ASC") };
    for (rank, locale) in query.chain.iter().enumerate() {
        sql.push(if rank == 0 { "" } else { " UNION ALL " });
        sql.push("(SELECT *");
        push_paths_in(sql, query.collection, locale, own_filters(query));
        if let Some((SortValue::Text(path), _)) = query.after.as_ref().filter(|_| from_cursor) {
            sql.push(format_args!(" AND path {from} ")).push_bind(path.as_str());
        }
        push_filters(sql, own_filters(query).filter(|filter| is_range(filter)));
        match query.parent {
            // As a list, the parent stays part of the order, which only the index of children has.
            Some(parent) => sql
                .push(" AND parent_id = ANY(ARRAY[")
                .push_bind(parent.0)
                .push(format_args!("]) ORDER BY parent_id {direction},")),
            None => sql.push(" ORDER BY"),
        };
        sql.push(format_args!(" path {direction} LIMIT {rows})"));
    }
    if query.chain.len() > 1 {
        sql.push(format_args!(" ORDER BY path {direction}, document_id {direction} LIMIT {rows}"));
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

/// Selects the `id` of each document that names a target in any field of its latest or a published
/// version, with the `pattern` that finds the target's id in a value.
fn push_related(sql: &mut Sql, query: &ListQuery<'_>, filter: &Filter<'_>) {
    let Some(through) = &filter.through else { return };
    sql.push("SELECT naming.id, pattern FROM (SELECT named, '%' || named || '%' AS pattern FROM (");
    for (rank, locale) in through.path_chain.iter().enumerate() {
        sql.push(if rank == 0 { "" } else { " UNION ALL " }).push("SELECT document_id AS named");
        push_paths_in(sql, through.collection, locale, [filter]);
        push_filters(sql, [filter].into_iter());
    }
    sql.push(" OFFSET 0) candidate WHERE ");
    Conditions::new(query).push_is_target(sql, filter, through);
    let names_it = format!("{HAS_AN_ID} AND docpath_ids(data::text) @> ARRAY[named]");
    sql.push(format_args!(
        " OFFSET 0) target, LATERAL (SELECT id FROM docpath_documents WHERE {names_it}
        UNION ALL SELECT document_id FROM docpath_versions WHERE published AND {names_it} OFFSET 0) naming"
    ));
}
