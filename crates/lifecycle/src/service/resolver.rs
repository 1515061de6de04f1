//! Running the pure resolver against a database, for many URLs at a time.

use chrono::Utc;
use docpath_core::limits::REDIRECT_STEPS;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{Candidates, Facts, Lookup, Resolution, Resolver};
use docpath_routing::rules::RuleIndex;

use super::freshness::CacheDependencies;
use super::known_keys::KnownKeys;
use crate::catalog::Catalog;
use crate::model::document::StoredVersion;
use crate::store::{Reader, StoreResult};

/// Where URLs are resolved, and by what.
#[derive(Clone, Copy)]
pub(crate) struct DatabaseResolver<'a> {
    pub reader: &'a dyn Reader,
    pub resolver: Resolver<'a>,
}

impl<'a> DatabaseResolver<'a> {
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

/// What is noted of the lookups behind an answer that may be cached.
pub(super) struct Watch<'a> {
    pub dependencies: CacheDependencies,
    /// Spares the lookups that it rules out.
    pub known_keys: Option<&'a KnownKeys>,
    pub has_asked_database: bool,
}

impl Watch<'_> {
    /// Notes a lookup, and returns whether it is known to find nothing.
    fn note(&mut self, lookup: &Lookup) -> bool {
        match lookup {
            Lookup::Holders(queries) => {
                queries.iter().for_each(|query| self.dependencies.on_path(&query.path))
            }
            Lookup::Candidates(query) => {
                query.exact.iter().chain(&query.prefixes).for_each(|key| self.dependencies.on_rule(key));
                query.paths.iter().for_each(|(_, _, path)| self.dependencies.on_path(path));
            }
        }
        let finds_nothing = self.known_keys.is_some_and(|known| known.rules_out(lookup));
        self.has_asked_database |= !finds_nothing;
        finds_nothing
    }
}

/// One run of the resolver. The lookups that are known to find nothing get their answer in `facts`.
fn run(
    resolver: Resolver<'_>,
    url: &str,
    facts: &mut Facts<StoredVersion>,
    mut watch: Option<&mut Watch<'_>>,
) -> Result<Resolution, Lookup> {
    let (mut holders, mut candidates) = (facts.holders.len(), facts.candidates.len());
    let outcome = resolver.resolve_skipping(url, facts, &mut |lookup| {
        let finds_nothing = watch.as_mut().is_some_and(|watch| watch.note(lookup));
        let answers = if matches!(lookup, Lookup::Holders(_)) { &mut holders } else { &mut candidates };
        *answers += usize::from(finds_nothing);
        finds_nothing
    });
    facts.holders.resize_with(holders, Vec::new);
    facts.candidates.resize_with(candidates, Candidates::default);
    outcome
}

/// Each URL's resolution, with the facts behind it. A round of lookups serves all that are still open.
pub(super) async fn resolve_each(
    reader: &dyn Reader,
    jobs: &[(Resolver<'_>, &str)],
    mut watch: Option<&mut Watch<'_>>,
) -> StoreResult<Vec<(Resolution, Facts<StoredVersion>)>> {
    let mut states: Vec<(Option<Resolution>, Facts<StoredVersion>)> =
        jobs.iter().map(|_| Default::default()).collect();
    loop {
        let (mut for_holders, mut holders, mut for_candidates, mut candidates) =
            (vec![], vec![], vec![], vec![]);
        for (job, ((resolver, url), (done, facts))) in jobs.iter().zip(&mut states).enumerate() {
            match done.is_none().then(|| run(*resolver, url, facts, watch.as_deref_mut())) {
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
        if !holders.is_empty() {
            let answers = for_holders.into_iter().zip(reader.holders(holders).await?);
            answers.for_each(|(job, found)| states[job].1.holders.push(found));
        }
        if !candidates.is_empty() {
            let answers = for_candidates.into_iter().zip(reader.candidates(candidates).await?);
            answers.for_each(|(job, found)| states[job].1.candidates.push(found));
        }
    }
    if let Some(watch) = watch {
        for (_, facts) in &states {
            let outlines = facts.candidates.iter().flat_map(|found| &found.documents);
            outlines
                .chain(facts.holders.iter().flatten().map(AsRef::as_ref))
                .for_each(|d| watch.dependencies.on_document(d));
        }
    }
    Ok(states.into_iter().filter_map(|(resolution, facts)| Some((resolution?, facts))).collect())
}
