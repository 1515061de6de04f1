//! Redirect rules.

use chrono::{DateTime, Utc};
use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::rows::MatchKind;
use docpath_core::url::RequestUrl;
use docpath_lifecycle::model::change_set::ChangeSet;
use docpath_lifecycle::store::{RuleQuery, RuleRank};
use docpath_routing::rules::{Rule, RuleSummary};
use serde::Serialize;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{bigint, column, text_search, uuids};
use crate::failure::SqlResult;

/// A whole row of the table.
#[derive(Debug, Serialize, sqlx::Type)]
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
    lookup_key: Option<String>,
    syntax: Option<String>,
    query_key: Option<String>,
    target_key: Option<String>,
    site: String,
    host: Option<String>,
    hidden_by: Option<Uuid>,
    keep_tail: bool,
    keep_query: bool,
    all_locales: bool,
    only_if_found: bool,
    enabled: bool,
    starts_at: Option<DateTime<Utc>>,
    ends_at: Option<DateTime<Utc>>,
    position: Option<i32>,
    note: Option<String>,
    hits: i64,
    last_hit_at: Option<DateTime<Utc>>,
}

impl From<RuleRow> for Rule {
    fn from(row: RuleRow) -> Self {
        let syntax = MatchKind::ALL.into_iter().find(|kind| row.syntax.as_deref() == Some(kind.as_str()));
        let literal = syntax.is_none().then(|| RequestUrl::parse(&row.from_url).ok()).flatten();
        Self {
            id: RedirectId(row.id),
            site: row.site,
            host: row.host,
            kind: syntax.unwrap_or(if row.prefix { MatchKind::Prefix } else { MatchKind::Exact }),
            key: literal.map(|url| url.key).unwrap_or_default(),
            from: row.from_url,
            to: row.to_url,
            follows: row.document_id.map(DocumentId).zip(row.locale.as_deref().map(Into::into)),
            hidden_by: row.hidden_by.map(DocumentId),
            status: row.status.cast_unsigned(),
            keep_tail: row.keep_tail,
            keep_query: row.keep_query,
            all_locales: row.all_locales,
            only_if_found: row.only_if_found,
            enabled: row.enabled,
            starts_at: row.starts_at,
            ends_at: row.ends_at,
            position: row.position,
            note: row.note,
            created_at: row.created_at,
            hits: row.hits,
            last_hit_at: row.last_hit_at,
        }
    }
}

impl From<&Rule> for RuleRow {
    fn from(rule: &Rule) -> Self {
        let pair = rule.indexed_pair();
        Self {
            id: rule.id.0,
            // No URL's key starts with a slash.
            key: if rule.is_plain() { rule.key.to_string() } else { format!("/{}", rule.id) },
            prefix: rule.kind == MatchKind::Prefix,
            from_url: rule.from.clone(),
            to_url: rule.to.clone(),
            document_id: rule.follows.as_ref().map(|(id, _)| id.0),
            locale: rule.follows.as_ref().map(|(_, locale)| locale.to_string()),
            status: rule.status.cast_signed(),
            created_at: rule.created_at,
            lookup_key: Some(rule.lookup_key()),
            syntax: rule.syntax().map(|_| rule.kind.as_str().to_owned()),
            query_key: pair.and_then(|pair| Some(pair.split('=').next()?.to_owned())),
            target_key: rule.target_key(),
            site: rule.site.clone(),
            host: rule.host.clone(),
            hidden_by: rule.hidden_by.map(|id| id.0),
            keep_tail: rule.keep_tail,
            keep_query: rule.keep_query,
            all_locales: rule.all_locales,
            only_if_found: rule.only_if_found,
            enabled: rule.enabled,
            starts_at: rule.starts_at,
            ends_at: rule.ends_at,
            position: rule.position,
            note: rule.note.clone(),
            hits: rule.hits,
            last_hit_at: rule.last_hit_at,
        }
    }
}

/// Fetches the [`RuleRow`]s `r`.
macro_rules! select_rules {
    ($db:expr, $rest:literal $(, $argument:expr)*) => {
        sqlx::query_scalar!(r#"SELECT r AS "r!: RuleRow" FROM "# + $rest $(, $argument)*).fetch_all($db).await?
    };
}

pub async fn find(db: &mut PgConnection, query: &RuleQuery<'_>) -> SqlResult<(Vec<Rule>, i64)> {
    let rows = match *query {
        RuleQuery::ById(ids) => select_rules!(db, "docpath_redirects r WHERE id = ANY($1)", &column(ids, |id| id.0)),
        RuleQuery::ByLookupKey(keys) => {
            select_rules!(db, "docpath_redirects r WHERE coalesce(lookup_key, lower(key)) = ANY($1)", keys)
        }
        RuleQuery::ByTargetKey(keys, limit) => select_rules!(
            db,
            "unnest($1::text[]) wanted, LATERAL (
                SELECT r FROM docpath_redirects r WHERE left(target_key, 500) = left(wanted, 500) AND target_key = wanted LIMIT $2
            ) found",
            keys,
            bigint(limit)
        ),
        RuleQuery::Following(ids, limit) => select_rules!(
            db,
            "unnest($1::uuid[]) wanted, LATERAL (SELECT r FROM docpath_redirects r WHERE document_id = wanted LIMIT $2) found",
            &uuids(ids),
            bigint(limit)
        ),
        RuleQuery::After(id, limit) => {
            select_rules!(db, "docpath_redirects r WHERE id > $1 ORDER BY id LIMIT $2", id.0, bigint(limit))
        }
        RuleQuery::Page { site, search, order, after, limit } => {
            // The total needs a pass over the site's rules anyway, so one statement serves every order.
            let query = sqlx::query!(
                r#"WITH matching AS (
                    SELECT id, CASE WHEN $3 THEN hits WHEN $8 THEN coalesce(position, 0) ELSE 0 END AS rank FROM docpath_redirects r
                    WHERE site = $1 AND (syntax IS NOT NULL OR NOT $8) AND ($2::text IS NULL OR id = $9 OR document_id = $10
                        OR lower(concat_ws(E'\n', from_url, '/' || coalesce(lookup_key, key), host, note, coalesce((
                            SELECT concat(shown ->> 'start', p.path, substring(r.to_url FROM '[?#].*'))
                            FROM byline_document_paths p, jsonb_extract_path($11, p.collection_id::text, r.locale) shown
                            WHERE p.document_id = r.document_id AND NOT p.withheld AND shown -> 'chain' ? p.locale
                            ORDER BY strpos(shown ->> 'chain', concat('"', p.locale, '"')) LIMIT 1
                        ), to_url)) COLLATE "C") ~ $2)
                )
                SELECT total AS "total!", r AS "r?: RuleRow" FROM (SELECT count(*) AS total FROM matching) counted LEFT JOIN (
                    SELECT id, row_number() OVER (
                        ORDER BY CASE WHEN $4 THEN rank END DESC, CASE WHEN $4 THEN id END DESC, rank, id
                    ) AS place FROM matching
                    WHERE $6::uuid IS NULL OR CASE WHEN $4 THEN (rank, id) < ($5::bigint, $6) ELSE (rank, id) > ($5, $6) END
                    ORDER BY place LIMIT $7
                ) page ON true LEFT JOIN docpath_redirects r USING (id) ORDER BY place"#,
                site,
                search.map(|search| text_search::regex(&search.text)),
                order.rank == RuleRank::Hits,
                order.descending,
                after.map(|(rank, _)| rank),
                after.map(|(_, id)| id.0),
                bigint(limit),
                order.rank == RuleRank::Position,
                search.and_then(|search| Some(search.rule?.0)),
                search.and_then(|search| Some(search.following?.0)),
                search.map(|search| serde_json::to_value(&search.targets)).transpose()?
            );
            let rows = query.fetch_all(db).await?;
            let total = rows.first().map_or(0, |row| row.total);
            return Ok((rows.into_iter().filter_map(|row| row.r).map(Rule::from).collect(), total));
        }
    };
    let count = bigint(rows.len());
    Ok((rows.into_iter().map(Rule::from).collect(), count))
}

/// The version is read first, so the rest is at least as new, and a later change raises it again.
pub async fn summary(db: &mut PgConnection, known: Option<i64>) -> SqlResult<Option<RuleSummary>> {
    let version = sqlx::query_scalar!("SELECT rules_version FROM docpath_site").fetch_one(&mut *db).await?;
    if known == Some(version) {
        return Ok(None);
    }
    let patterns = select_rules!(
        &mut *db,
        "docpath_redirects r WHERE num_nonnulls(syntax, query_key, host, starts_at, ends_at) > 0 AND syntax IS NOT NULL
        ORDER BY position, id"
    );
    let rest = sqlx::query!(
        r#"SELECT array_remove(array_agg(DISTINCT query_key), NULL) AS query_keys, array_remove(array_agg(DISTINCT host), NULL) AS hosts,
            array_remove(array_agg(DISTINCT starts_at) || array_agg(DISTINCT ends_at), NULL) AS times
        FROM docpath_redirects WHERE num_nonnulls(syntax, query_key, host, starts_at, ends_at) > 0"#
    );
    let rest = rest.fetch_one(db).await?;
    Ok(Some(RuleSummary {
        version,
        patterns: patterns.into_iter().map(Rule::from).collect(),
        query_keys: rest.query_keys.unwrap_or_default(),
        hosts: rest.hosts.unwrap_or_default(),
        times: rest.times.unwrap_or_default(),
    }))
}

pub async fn apply(db: &mut PgConnection, changes: &ChangeSet) -> SqlResult<()> {
    if !changes.hidden_rules.is_empty() {
        sqlx::query!(
            "UPDATE docpath_redirects r SET hidden_by = new.document FROM unnest($1::uuid[], $2::uuid[]) new(id, document)
            WHERE r.id = new.id",
            &column(&changes.hidden_rules, |(rule, _)| rule.0),
            &column(&changes.hidden_rules, |(_, document)| document.0)
        )
        .execute(&mut *db)
        .await?;
    }
    if !changes.removed_rules.is_empty() {
        let ids = column(&changes.removed_rules, |id| id.0);
        sqlx::query!("DELETE FROM docpath_redirects WHERE id = ANY($1)", &ids).execute(&mut *db).await?;
    }
    if !changes.saved_rules.is_empty() {
        // All but the hits, which a server may have added to since the rule was read.
        sqlx::query!(
            "INSERT INTO docpath_redirects SELECT * FROM json_populate_recordset(NULL::docpath_redirects, $1::text::json)
            ON CONFLICT (id) DO UPDATE SET (key, prefix, from_url, to_url, document_id, locale, status, lookup_key, syntax,
                query_key, target_key, site, host, hidden_by, keep_tail, keep_query, all_locales, only_if_found, enabled,
                starts_at, ends_at, position, note) = (
                SELECT key, prefix, from_url, to_url, document_id, locale, status, lookup_key, syntax,
                    query_key, target_key, site, host, hidden_by, keep_tail, keep_query, all_locales, only_if_found, enabled,
                    starts_at, ends_at, position, note FROM (SELECT excluded.*) new
            )",
            serde_json::to_string(&column(&changes.saved_rules, RuleRow::from))?
        )
        .execute(&mut *db)
        .await?;
    }
    if changes.reindexes_rules {
        sqlx::query!("UPDATE docpath_site SET rules_version = rules_version + 1").execute(db).await?;
    }
    Ok(())
}
