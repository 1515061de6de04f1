//! Reading every key from the database, whenever a flood of misses finds no filter.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use docpath_core::id::RedirectId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::path::folded;
use docpath_core::rows::MatchKind;
use docpath_routing::layout::PathRange;
use tokio::time::sleep;

use super::known_keys::{BloomFilter, LookupKey, MAX_KEYS};
use super::scan::PathScan;
use super::state::Service;
use crate::store::{RuleQuery, StoreResult};

const LOOK_EVERY: Duration = Duration::from_millis(50);
/// After a scan it rests this many times as long, so that frequent imports cannot keep it scanning.
const REST: u32 = 4;
const REST_IF_TOO_MANY: Duration = Duration::from_secs(3600);

/// Keeps the filter of known keys ready during floods, until it is dropped.
pub async fn run(service: &Service) -> Infallible {
    let keys = &service.freshness.keys;
    loop {
        sleep(LOOK_EVERY).await;
        if !(keys.is_flooded() && keys.begin_reading()) {
            continue;
        }
        let started = Instant::now();
        let (scanned, ended) = (scan(service).await, Instant::now());
        let mut rest = (ended - started) * REST;
        match scanned {
            Ok(hashes) if hashes.len() <= MAX_KEYS => {
                // A path that moved between two tables during the scan is known only from its change.
                while service.freshness.age() > ended.elapsed() {
                    sleep(LOOK_EVERY).await;
                }
                keys.finish_reading(BloomFilter::new(&hashes));
            }
            Ok(_) => {
                keys.forget();
                rest = REST_IF_TOO_MANY;
            }
            Err(error) => {
                keys.forget();
                tracing::debug!(%error, "cannot read the known keys");
            }
        }
        sleep(rest).await;
    }
}

/// The hashes of all keys that any layout can ask for, or of more than [`MAX_KEYS`].
async fn scan(service: &Service) -> StoreResult<Vec<u64>> {
    let (catalog, reader, mut hashes) = (service.catalog(), service.store.primary(), Vec::new());
    let collections: BTreeSet<_> =
        catalog.router.layouts().flat_map(|layout| &layout.collections).map(|own| own.id).collect();
    for (collection, former) in collections.into_iter().flat_map(|id| [(id, false), (id, true)]) {
        let range = PathRange { collection, path: Default::default() };
        let mut paths = PathScan::new(&catalog.router, range, former);
        while hashes.len() <= MAX_KEYS
            && let Some(page) = paths.next(reader).await?
        {
            page.iter().for_each(|stored| hashes.extend(LookupKey::Path(&folded(&stored.path)).hashes()));
        }
    }

    let mut after = Some(RedirectId::default());
    while let Some(id) = after.filter(|_| hashes.len() <= MAX_KEYS) {
        let (rules, _) = reader.rules(&RuleQuery::After(id, BATCH_ITEMS)).await?;
        for rule in &rules {
            match rule.kind {
                MatchKind::Exact => hashes.extend(LookupKey::ExactRule(&rule.key.fold()).hashes()),
                MatchKind::Prefix => hashes.extend(LookupKey::PrefixRule(&rule.key.fold()).hashes()),
                MatchKind::Pattern | MatchKind::Regex => {}
            }
        }
        after = rules.last().map(|last| last.id);
    }
    Ok(hashes)
}
