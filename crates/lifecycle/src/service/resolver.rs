//! Running the pure resolver against a database, for many URLs at a time.

use chrono::Utc;
use docpath_core::limits::REDIRECT_STEPS;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{Facts, Lookup, Resolution, Resolver};
use docpath_routing::rules::RuleIndex;

use super::freshness::CacheDependencies;
use crate::catalog::Catalog;
use crate::model::document::StoredVersion;
use crate::store::{Reader, StoreResult};

/// Where URLs are resolved, and by what.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub reader: &'a dyn Reader,
    pub resolver: Resolver<'a>,
}

impl<'a> Source<'a> {
    /// As the public finds URLs now.
    pub fn new(reader: &'a dyn Reader, catalog: &'a Catalog, rules: &'a RuleIndex) -> Self {
        let (router, visibility) = (&catalog.router, Visibility::Published);
        Self {
            reader,
            resolver: Resolver { router, rules, now: Utc::now(), visibility, max_steps: REDIRECT_STEPS },
        }
    }

    pub fn seeing(self, visibility: Visibility) -> Self {
        Self { resolver: Resolver { visibility, ..self.resolver }, ..self }
    }

    pub fn following(self, max_steps: usize) -> Self {
        Self { resolver: Resolver { max_steps, ..self.resolver }, ..self }
    }

    /// A resolution for each URL.
    pub async fn resolve(self, urls: &[String]) -> StoreResult<Vec<Resolution>> {
        let jobs: Vec<_> = urls.iter().map(|url| (self.resolver, url.as_str())).collect();
        Ok(resolve_each(self.reader, &jobs, None)
            .await?
            .into_iter()
            .map(|(resolution, _)| resolution)
            .collect())
    }
}

/// Each URL's resolution, with the facts behind it. A round of lookups serves all that are still open.
pub(crate) async fn resolve_each(
    reader: &dyn Reader,
    jobs: &[(Resolver<'_>, &str)],
    mut dependencies: Option<&mut CacheDependencies>,
) -> StoreResult<Vec<(Resolution, Facts<StoredVersion>)>> {
    let mut states: Vec<(Option<Resolution>, Facts<StoredVersion>)> =
        jobs.iter().map(|_| Default::default()).collect();
    loop {
        let (mut for_holders, mut holders, mut for_candidates, mut candidates) =
            (vec![], vec![], vec![], vec![]);
        for (job, ((resolver, url), (done, facts))) in jobs.iter().zip(&mut states).enumerate() {
            match done.is_none().then(|| resolver.resolve(url, facts)) {
                Some(Ok(resolution)) => *done = Some(resolution),
                Some(Err(Lookup::Holders(queries))) => {
                    for_holders.push(job);
                    holders.push(queries);
                }
                Some(Err(Lookup::Candidates(query))) => {
                    for_candidates.push(job);
                    candidates.push(query);
                }
                None => {}
            }
        }
        if holders.is_empty() && candidates.is_empty() {
            break;
        }
        if let Some(dependencies) = &mut dependencies {
            holders.iter().flatten().for_each(|query| dependencies.on_path(&query.path));
            for query in &candidates {
                query.exact.iter().chain(&query.prefixes).for_each(|key| dependencies.on_rule(key));
                query.paths.iter().for_each(|(_, _, path)| dependencies.on_path(path));
            }
        }
        if !holders.is_empty() {
            let answers = for_holders.into_iter().zip(reader.holders(holders).await?);
            answers.for_each(|(job, found)| states[job].1.holders.push(found));
        }
        if !candidates.is_empty() {
            let answers = for_candidates.into_iter().zip(reader.candidates(candidates).await?);
            answers.for_each(|(job, found)| states[job].1.candidates.push(found));
        }
    }
    if let Some(dependencies) = dependencies {
        for (_, facts) in &states {
            let outlines = facts.candidates.iter().flat_map(|found| &found.documents);
            outlines
                .chain(facts.holders.iter().flatten().map(AsRef::as_ref))
                .for_each(|d| dependencies.on_document(d));
        }
    }
    Ok(states.into_iter().filter_map(|(resolution, facts)| Some((resolution?, facts))).collect())
}
