//! The two statements behind every lookup by path or URL.

use docpath_core::path::fold;
use docpath_lifecycle::model::document::StoredVersion;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{CandidateQuery, Candidates, PathQuery};
use foldhash::HashSet;
use futures_util::TryStreamExt;
use sqlx::PgConnection;
use uuid::Uuid;

use super::column;
use super::paths::PathRecord;
use super::reading::{ByteBudget, VersionRow};
use super::rules::RuleRow;
use crate::failure::SqlResult;

/// There is a key for each locale of each chain, so the rows come nearest locale first.
pub async fn holders(db: &mut PgConnection, askers: &[Vec<PathQuery>]) -> SqlResult<Vec<Vec<StoredVersion>>> {
    let mut holders = vec![Vec::<StoredVersion>::new(); askers.len()];
    let queries = askers
        .iter()
        .enumerate()
        .flat_map(|(asker, queries)| queries.iter().map(move |query| (asker, query)));
    let keys: Vec<_> = queries
        .flat_map(|(asker, query)| query.chain.iter().map(move |locale| (asker, query, locale)))
        .collect();
    if keys.is_empty() {
        return Ok(holders);
    }
    let (collections, drafts) =
        (column(&keys, |key| key.1.collection.0), column(&keys, |key| key.1.visibility == Visibility::Any));
    let (locales, paths) = (column(&keys, |key| key.2.as_str()), column(&keys, |key| key.1.path.as_str()));
    let mut rows = sqlx::query!(
        r#"SELECT key.position AS "position!", d AS "d!: VersionRow"
        FROM unnest($1::uuid[], $2::text[], $3::text[], $4::bool[])
            WITH ORDINALITY key(collection, locale, path, drafts, position),
        LATERAL (
            SELECT document_id FROM byline_document_paths
            WHERE collection_id = key.collection AND locale = key.locale AND path = key.path AND (key.drafts OR NOT withheld)
            UNION ALL
            SELECT id FROM docpath_documents WHERE key.path = '' AND keeps_home AND collection_id = key.collection AND NOT deleted
            OFFSET 0
        ) p, docpath_read_version(p.document_id, key.drafts, true) d
        WHERE key.drafts OR d.published_version IS NOT NULL ORDER BY key.position"#,
        &collections,
        &locales as &[&str],
        &paths as &[&str],
        &drafts
    )
    .fetch(db);
    let (mut budget, mut admitted) = (ByteBudget::default(), Vec::with_capacity(askers.len()));
    while let Some(row) = rows.try_next().await? {
        budget.count(&row.d)?;
        admitted.push(row);
    }
    for row in admitted {
        let found = &mut holders[keys[row.position as usize - 1].0];
        let stored = row.d.into_version()?;
        if found.iter().all(|other| other.outline.id != stored.outline.id) {
            found.push(stored);
        }
    }
    Ok(holders)
}

pub async fn candidates(db: &mut PgConnection, queries: &[CandidateQuery]) -> SqlResult<Vec<Candidates>> {
    let mut found = vec![Candidates::default(); queries.len()];
    if queries.is_empty() {
        return Ok(found);
    }
    let rule_keys = (1..).zip(queries).flat_map(|(asker, query)| {
        let keys =
            query.exact.iter().map(|key| (key, false)).chain(query.prefixes.iter().map(|key| (key, true)));
        keys.map(move |(key, prefix)| (asker, key.as_str(), prefix))
    });
    let (rule_askers, keys, prefixes): (Vec<i32>, Vec<&str>, Vec<bool>) = rule_keys.collect();
    let path_keys = (1..).zip(queries).flat_map(|(asker, query)| {
        query
            .paths
            .iter()
            .map(move |(collection, locale, path)| (asker, collection.0, locale.as_str(), path.as_str()))
    });
    let (path_askers, collections, locales, paths): (Vec<i32>, Vec<Uuid>, Vec<&str>, Vec<&str>) =
        path_keys.collect();
    // A path is found as it is, folded, and by its folded form. Only a few of the last can matter.
    let rows = sqlx::query!(
        r#"SELECT lead.asker AS "asker!", lead.rule AS "rule?: RuleRow", lead.collection, lead.locale, lead.path, lead.document_id,
            lead.left_at, d AS "d?: VersionRow"
        FROM (
            SELECT k.asker, named.document_id, named.rule, NULL::uuid AS collection, NULL AS locale, NULL AS path,
                NULL::timestamptz AS left_at
            FROM unnest($2::int[], $3::text[], $4::bool[]) k(asker, key, prefix), LATERAL (
                SELECT r AS rule FROM docpath_redirects r
                WHERE coalesce(lookup_key, lower(r.key)) = k.key AND r.prefix = k.prefix AND syntax IS NULL OFFSET 0
            ) r, LATERAL (
                SELECT (r.rule).document_id, r.rule UNION ALL SELECT (r.rule).hidden_by, NULL WHERE (r.rule).hidden_by IS NOT NULL
            ) named
            UNION ALL
            SELECT k.asker, p.document_id, NULL, k.collection, k.locale, p.former, p.left_at
            FROM unnest($5::int[], $6::uuid[], $7::text[], $8::text[], $9::text[]) k(asker, collection, locale, path, folded), LATERAL (
                SELECT document_id, path AS former, left_at FROM docpath_former_paths
                WHERE collection_id = k.collection AND locale = k.locale AND path = k.path
                UNION ALL
                SELECT document_id, path, left_at FROM docpath_former_paths
                WHERE k.folded <> k.path AND collection_id = k.collection AND locale = k.locale AND path = k.folded
                UNION ALL
                (SELECT document_id, path, left_at FROM docpath_former_paths
                WHERE folded = k.folded AND collection_id = k.collection AND locale = k.locale AND path <> k.path LIMIT 16)
                UNION ALL
                SELECT document_id, NULL, NULL FROM byline_document_paths
                WHERE collection_id = k.collection AND locale = k.locale AND path = k.path
                UNION ALL
                SELECT document_id, NULL, NULL FROM byline_document_paths
                WHERE k.folded <> k.path AND collection_id = k.collection AND locale = k.locale AND path = k.folded
                UNION ALL
                (SELECT document_id, NULL, NULL FROM byline_document_paths
                WHERE folded = k.folded AND collection_id = k.collection AND locale = k.locale LIMIT 16)
            ) p
        ) lead LEFT JOIN docpath_read_version(lead.document_id, ($1::bool[])[lead.asker], false) d ON true"#,
        &column(queries, |query| query.visibility == Visibility::Any),
        &rule_askers,
        &keys as &[&str],
        &prefixes,
        &path_askers,
        &collections,
        &locales as &[&str],
        &paths as &[&str],
        &column(&paths, |path| fold(path))
    );
    let mut seen = HashSet::default();
    for row in rows.fetch_all(db).await? {
        let candidates = &mut found[row.asker as usize - 1];
        candidates.rules.extend(row.rule.map(Into::into));
        if let (Some(collection), Some(locale), Some(path), Some(document)) =
            (row.collection, row.locale, row.path, row.document_id)
        {
            let former = PathRecord { collection, locale, path, document }.into();
            candidates.former_paths.push((former, row.left_at));
        }
        if let Some(version) = row.d.filter(|_| seen.insert((row.asker, row.document_id))) {
            candidates.documents.push(version.into_version()?.outline);
        }
    }
    Ok(found)
}
