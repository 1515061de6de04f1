//! The two statements behind every lookup by path or URL.

use docpath_lifecycle::store::{Lead, PathQuery, Probe, Stored, Visibility};
use futures_util::TryStreamExt;
use sqlx::PgConnection;
use uuid::Uuid;

use super::reading::{Allowance, Reading};
use super::redirects::RuleRow;
use crate::failure::Outcome;

/// Path queries as columns, with a row for each locale of each chain.
#[derive(Default)]
struct Keys<'a> {
    askers: Vec<i32>,
    collections: Vec<Uuid>,
    locales: Vec<&'a str>,
    paths: Vec<&'a str>,
    drafts: Vec<bool>,
}

impl<'a> Keys<'a> {
    fn of(queries: impl Iterator<Item = Option<&'a PathQuery>>) -> Self {
        let mut keys = Self::default();
        for (asker, query) in (0..).zip(queries).filter_map(|(asker, query)| Some((asker, query?))) {
            for locale in &query.chain {
                keys.askers.push(asker);
                keys.collections.push(query.collection);
                keys.locales.push(locale);
                keys.paths.push(&query.path);
                keys.drafts.push(query.visibility == Visibility::Any);
            }
        }
        keys
    }
}

/// The keys are in the order of each chain, so their ordinality is a locale's position in it.
pub async fn holders_of(db: &mut PgConnection, queries: &[PathQuery]) -> Outcome<Vec<Vec<Stored>>> {
    let mut holders = vec![Vec::<Stored>::new(); queries.len()];
    if queries.is_empty() {
        return Ok(holders);
    }
    let keys = Keys::of(queries.iter().map(Some));
    let mut rows = sqlx::query!(
        r#"SELECT key.position AS "position!", d AS "d!: Reading"
        FROM unnest($1::uuid[], $2::text[], $3::text[], $4::bool[])
            WITH ORDINALITY key(collection, locale, path, drafts, position),
        LATERAL (
            SELECT document_id FROM byline_document_paths
            WHERE collection_id = key.collection AND locale = key.locale AND path = key.path OFFSET 0
        ) p, docpath_read(p.document_id, key.drafts, 'values') d
        WHERE key.drafts OR d.published ORDER BY key.position"#,
        &keys.collections,
        &keys.locales as &[&str],
        &keys.paths as &[&str],
        &keys.drafts
    )
    .fetch(db);
    let mut allowance = Allowance::default();
    while let Some(row) = rows.try_next().await? {
        let found = &mut holders[keys.askers[row.position as usize - 1] as usize];
        let stored = allowance.admit(row.d)?;
        if found.iter().all(|other| other.id != stored.id) {
            found.push(stored);
        }
    }
    Ok(holders)
}

pub async fn leads(db: &mut PgConnection, probes: &[Probe]) -> Outcome<Vec<Vec<Lead>>> {
    let mut leads = vec![Vec::new(); probes.len()];
    if probes.is_empty() {
        return Ok(leads);
    }
    let manual = (0..).zip(probes).flat_map(|(asker, probe)| {
        let exact = probe.exact.iter().map(|key| (key.as_str(), false));
        let keys = exact.chain(probe.prefixes.iter().map(|key| (key.as_str(), true)));
        keys.map(move |(key, prefix)| (asker, key, prefix, probe.visibility == Visibility::Any))
    });
    let (askers, keys, prefixes, drafts): (Vec<i32>, Vec<&str>, Vec<bool>, Vec<bool>) = manual.collect();
    let former = Keys::of(probes.iter().map(|probe| probe.former.as_ref()));
    let folded = Keys::of(probes.iter().map(|probe| probe.folded.as_ref()));
    let rows = sqlx::query!(
        r#"SELECT lead.asker AS "asker!", lead.rule AS "rule?: RuleRow", lead.former_locale, d AS "d?: Reading" FROM (
            SELECT k.asker, k.drafts, (r.rule).document_id, r.rule, NULL AS former_locale
            FROM unnest($1::int[], $2::text[], $3::bool[], $4::bool[]) k(asker, key, prefix, drafts), LATERAL (
                SELECT r AS rule FROM docpath_redirects r WHERE r.key = k.key AND r.prefix = k.prefix OFFSET 0
            ) r
            UNION ALL
            SELECT k.asker, k.drafts, f.document_id, NULL, k.locale
            FROM unnest($5::int[], $6::uuid[], $7::text[], $8::text[], $9::bool[]) k(asker, collection, locale, path, drafts),
            LATERAL (
                SELECT document_id FROM docpath_former_paths
                WHERE collection_id = k.collection AND locale = k.locale AND path = k.path OFFSET 0
            ) f
            UNION ALL
            SELECT k.asker, k.drafts, p.document_id, NULL, NULL
            FROM unnest($10::int[], $11::uuid[], $12::text[], $13::text[], $14::bool[]) k(asker, collection, locale, path, drafts),
            LATERAL (
                SELECT document_id FROM (
                    SELECT document_id FROM byline_document_paths
                    WHERE collection_id = k.collection AND locale = k.locale AND path = k.path
                    UNION ALL
                    SELECT document_id FROM byline_document_paths
                    WHERE collection_id = k.collection AND locale = k.locale AND folded = k.path
                ) alike
                WHERE k.drafts OR (SELECT published_version IS NOT NULL FROM docpath_documents WHERE id = document_id)
                LIMIT 16
            ) p
        ) lead LEFT JOIN docpath_read(lead.document_id, lead.drafts, 'none') d ON true"#,
        &askers,
        &keys as &[&str],
        &prefixes,
        &drafts,
        &former.askers,
        &former.collections,
        &former.locales as &[&str],
        &former.paths as &[&str],
        &former.drafts,
        &folded.askers,
        &folded.collections,
        &folded.locales as &[&str],
        &folded.paths as &[&str],
        &folded.drafts
    );
    for row in rows.fetch_all(db).await? {
        let stored = row.d.map(Reading::into_stored).transpose()?;
        leads[row.asker as usize].extend(match (row.rule, row.former_locale) {
            (Some(rule), _) => Some(Lead::Manual(rule.into(), stored)),
            (None, Some(locale)) => stored.map(|stored| Lead::Former(locale, stored)),
            (None, None) => stored.map(Lead::Folded),
        });
    }
    Ok(leads)
}
