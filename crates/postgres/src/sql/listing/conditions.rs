//! What a document must be to be listed, and what it is sorted by. Names are as in `statement`.

use docpath_core::locale::Locale;
use docpath_lifecycle::store::{Comparison, DocumentSearch, Filter, ListQuery, State, Through};
use docpath_routing::outline::Visibility;
use sqlx::{Postgres, QueryBuilder};

use crate::sql::{tags, uuids};

pub type Sql = QueryBuilder<Postgres>;

pub struct Conditions<'a, 'q> {
    query: &'a ListQuery<'q>,
    drafts: bool,
}

impl<'a, 'q> Conditions<'a, 'q> {
    pub fn new(query: &'a ListQuery<'q>) -> Self {
        Self { query, drafts: query.visibility == Visibility::Any }
    }

    /// Whether there is any that `p` alone cannot tell.
    pub fn need_row(&self) -> bool {
        let ListQuery { state, search, .. } = self.query;
        !self.drafts
            || state.is_some()
            || search.is_some()
            || self.need_version()
            || !self.has_default_locale()
    }

    /// Whether there is any that `d` alone cannot tell.
    pub fn need_version(&self) -> bool {
        let ListQuery { search, filters, .. } = self.query;
        (search.is_some() && !self.drafts) || filters.iter().any(|filter| filter.through.is_some())
    }

    /// Whether the default locale, in which every document is written, is enough to be listed.
    fn has_default_locale(&self) -> bool {
        self.query.written_in.contains(&self.query.default_locale)
    }

    /// Those that need no row but `d`.
    pub fn push_on_row(&self, sql: &mut Sql) {
        let query = self.query;
        sql.push("d.collection_id = ").push_bind(query.collection.0).push(match query.state {
            None => " AND NOT d.deleted",
            Some(State::Draft) => " AND NOT d.deleted AND d.published_version IS NULL",
            Some(State::Published) => " AND NOT d.deleted AND d.published_version = d.version",
            Some(State::Changed) => " AND NOT d.deleted AND d.published_version < d.version",
            Some(State::Deleted) => " AND d.deleted",
        });
        if !self.drafts {
            sql.push(" AND d.published_version IS NOT NULL");
        }
        match query.parent {
            Some(root) if root.0.is_nil() => drop(sql.push(" AND d.parent_id IS NULL")),
            Some(parent) => drop(sql.push(" AND d.parent_id = ").push_bind(parent.0)),
            None => {}
        }
        if let Some(search) = &query.search {
            sql.push(if self.drafts { " AND (" } else { " AND (d.published_version < d.version OR " });
            push_search(sql, search, "d");
            sql.push(")");
        }
        self.push_is_written(sql);
    }

    /// One of the locales has values or a path of its own, and is not withheld.
    fn push_is_written(&self, sql: &mut Sql) {
        match (self.has_default_locale(), self.drafts) {
            (true, true) => return,
            (true, false) => sql.push(" AND (d.withheld IS NULL"),
            (false, _) => sql.push(" AND (false"),
        };
        for locale in &self.query.written_in {
            sql.push(" OR (");
            self.push_is_released(sql, locale);
            sql.push(" AND (");
            if self.drafts {
                sql.push("d.data -> ").push_bind(locale.as_str()).push(" IS NOT NULL");
            } else {
                sql.push_bind(locale.as_str());
                sql.push(" = ANY(coalesce(d.published_locales, docpath_published_locales(d.id)))");
            }
            sql.push(" OR d.places -> ").push_bind(locale.as_str()).push(" ->> 'origin' <> 'inherited'))");
        }
        sql.push(")");
    }

    fn push_is_released(&self, sql: &mut Sql, locale: &Locale) {
        match self.drafts {
            true => sql.push("true"),
            false => sql.push("(").push_bind(locale.as_str()).push(" = ANY(d.withheld)) IS NOT TRUE"),
        };
    }

    /// What is left of the search where a draft hides the version that is shown, after an `AND`.
    pub fn push_search_of_version(&self, sql: &mut Sql) {
        if let Some(search) = self.query.search.as_ref().filter(|_| !self.drafts) {
            sql.push(" AND ");
            self.push_of_version(sql, |sql, version| push_search(sql, search, version));
        }
    }

    /// An expression on the row of the version that is shown, whose name `push` is given.
    fn push_of_version(&self, sql: &mut Sql, push: impl Fn(&mut Sql, &'static str)) {
        if self.drafts {
            return push(sql, "d");
        }
        sql.push("CASE WHEN d.published_version < d.version THEN (SELECT ");
        push(sql, "v");
        sql.push(
            " FROM docpath_versions v WHERE v.document_id = d.id AND v.version = d.published_version) ELSE ",
        );
        push(sql, "d");
        sql.push(" END");
    }

    /// The nearest value of a field that is not null. `push` gives it for one locale.
    fn push_fallback(&self, sql: &mut Sql, chain: Option<&[Locale]>, push: impl Fn(&mut Sql, &Locale)) {
        let Some(chain) = chain else { return push(sql, self.query.default_locale) };
        sql.push("coalesce(NULL");
        for locale in chain {
            sql.push(", CASE WHEN ");
            self.push_is_released(sql, locale);
            sql.push(" THEN ");
            push(sql, locale);
            sql.push(" END");
        }
        sql.push(")");
    }

    /// The text of a relation's value: an id, or a list of them.
    pub fn push_relation_value(&self, sql: &mut Sql, through: &Through<'_>) {
        self.push_of_version(sql, |sql, version| {
            self.push_fallback(sql, through.value_chain, |sql, locale| {
                let keys = [locale.as_str()].into_iter().chain(through.keys.iter().map(String::as_str));
                sql.push(format_args!("{version}.data #>> ")).push_bind(Vec::from_iter(keys));
            });
        });
    }

    /// Whether the document `named` may be seen, and its path passes the filter.
    pub fn push_is_target(&self, sql: &mut Sql, filter: &Filter<'_>, through: &Through<'_>) {
        sql.push("EXISTS (SELECT FROM (");
        self.push_nearest_path(sql, "named", through.path_chain);
        sql.push(") target WHERE target.collection_id = ").push_bind(through.collection.0).push(" AND ");
        push_comparison(sql, filter, "target");
        if !self.drafts {
            sql.push(" AND (SELECT published_version IS NOT NULL FROM docpath_documents WHERE id = named)");
        }
        sql.push(" OFFSET 0)");
    }

    /// Selects the row of the paths table by which a reader of `chain` finds the document `id`.
    pub fn push_nearest_path(&self, sql: &mut Sql, id: &'static str, chain: &[Locale]) {
        sql.push(format_args!("SELECT * FROM byline_document_paths WHERE document_id = {id}"));
        sql.push(if self.drafts { "" } else { " AND NOT withheld" });
        sql.push(" AND array_position(").push_bind(tags(chain)).push(", locale::text) > 0");
        sql.push(" ORDER BY array_position(").push_bind(tags(chain)).push(", locale::text) LIMIT 1");
    }

    /// Whether `p` is that row.
    pub fn push_is_nearest(&self, sql: &mut Sql) {
        if let [_] = self.query.chain {
            sql.push("true");
            return;
        }
        sql.push("p.locale = (SELECT locale FROM (");
        self.push_nearest_path(sql, "p.document_id", self.query.chain);
        sql.push(") nearest)");
    }

    /// That row's path. Reading it from `d` takes a fraction of a lookup.
    pub fn push_path(&self, sql: &mut Sql) {
        sql.push(if self.drafts {
            "(coalesce(NULL"
        } else {
            "(CASE WHEN d.withheld IS NULL THEN coalesce(NULL"
        });
        for locale in self.query.chain {
            sql.push(", d.places #>> ").push_bind([locale.as_str(), "path"]);
        }
        sql.push(")");
        if !self.drafts {
            sql.push(" ELSE (SELECT path::text FROM (");
            self.push_nearest_path(sql, "d.id", self.query.chain);
            sql.push(") nearest) END");
        }
        sql.push(r#" COLLATE "C")"#);
    }

    pub fn push_title(&self, sql: &mut Sql) {
        sql.push("(coalesce(");
        self.push_of_version(sql, |sql, version| {
            self.push_fallback(sql, self.query.title_chain, |sql, locale| {
                sql.push(format_args!("coalesce({version}.sort_titles ->> ")).push_bind(locale.as_str());
                if locale == self.query.default_locale {
                    sql.push(format_args!(
                        ", CASE WHEN {version}.sort_titles IS NULL THEN {version}.search_titles END"
                    ));
                }
                sql.push(")");
            });
        });
        sql.push(r#", '') COLLATE "C")"#);
    }

    pub fn push_updated_at(&self, sql: &mut Sql) {
        self.push_of_version(sql, |sql, version| {
            sql.push(if version == "d" { "d.updated_at" } else { "v.created_at" });
        });
    }
}

fn push_search(sql: &mut Sql, search: &DocumentSearch, version: &'static str) {
    sql.push("(false");
    for part in &search.parts {
        sql.push(format_args!(" OR strpos({version}.search_titles, ")).push_bind(part).push(") > 0");
        sql.push(" OR strpos(d.search_paths, ").push_bind(part).push(") > 0");
    }
    if !search.documents.is_empty() {
        sql.push(" OR d.id = ANY(").push_bind(uuids(&search.documents)).push(")");
    }
    sql.push(")");
}

/// Compares the path of the row `row` of the paths table. The result is never null.
pub fn push_comparison(sql: &mut Sql, filter: &Filter<'_>, row: &'static str) {
    sql.push("((");
    if filter.folded {
        // Two branches, as an index of trigrams has each column.
        sql.push(format_args!("{row}.folded IS NOT NULL AND "));
        push_operator(sql, &filter.comparison, &format!("{row}.folded"));
        sql.push(format_args!(") OR ({row}.folded IS NULL AND "));
    }
    push_operator(sql, &filter.comparison, &format!("{row}.path"));
    sql.push("))");
}

/// `LIKE` is what an index of trigrams serves, where the database has been given one.
fn push_operator(sql: &mut Sql, comparison: &Comparison, column: &str) {
    sql.push(column);
    match comparison {
        Comparison::OneOf(values) => sql.push(" = ANY(").push_bind(values).push(")"),
        Comparison::Contains(part) => sql.push(" LIKE ").push_bind(format!("%{}%", literal(part))),
        Comparison::EndsWith(end) => sql.push(" LIKE ").push_bind(format!("%{}", literal(end))),
        Comparison::StartsWith(start) => {
            sql.push(" >= ").push_bind(start);
            match first_text_after_all_with(start) {
                Some(end) => sql.push(format_args!(" AND {column} < ")).push_bind(end),
                None => sql,
            }
        }
    };
}

/// The `LIKE` pattern that matches `text` alone.
fn literal(text: &str) -> String {
    text.replace('\\', r"\\").replace('%', r"\%").replace('_', r"\_")
}

/// In the C collation, which orders by code point.
fn first_text_after_all_with(start: &str) -> Option<String> {
    let mut text = start.trim_end_matches(char::MAX).to_owned();
    let next = (text.pop()?..=char::MAX).nth(1)?;
    text.push(next);
    Some(text)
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
