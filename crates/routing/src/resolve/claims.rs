//! Which document a URL's path belongs to, or did.

use std::cmp::Reverse;

use docpath_core::id::CollectionId;
use docpath_core::locale::{Locale, fallback};
use docpath_core::path::{Path, fold};

use super::facts::{Candidates, PathQuery};
use crate::layout::{Address, CollectionLayout, Layout, Reading, RouteMatch, Router};
use crate::outline::{Outline, Visibility};

/// The path that a route asks for in one of its collections, and the locales in which to look.
fn asked<'a>(route: &'a RouteMatch<'_>, collection: &'a CollectionLayout) -> (&'a Path, &'a [Locale]) {
    match collection.home.as_ref().filter(|_| route.path.is_empty()) {
        Some(home) => (home, std::slice::from_ref(&collection.locales().default)),
        None => (&route.path, collection.path_chain(route.locale)),
    }
}

/// What finds the document whose current path a route may be.
pub(super) fn holder_queries(route: &RouteMatch<'_>, visibility: Visibility) -> Vec<PathQuery> {
    let mut queries = Vec::with_capacity(1);
    for collection in &route.collections {
        let (path, chain) = asked(route, collection);
        let query = |path: &Path| PathQuery {
            collection: collection.id,
            chain: chain.to_vec(),
            path: path.clone(),
            visibility,
        };
        queries.push(query(path));
        queries.extend(route.path.is_empty().then(|| query(&route.path)));
    }
    queries
}

/// The one of `holders` whose current path this is: it has no nearer path, and none is nearer.
pub(super) fn current_holder<'a, 'd>(
    route: &RouteMatch<'a>,
    holders: impl Iterator<Item = &'d Outline>,
) -> Option<(&'a CollectionLayout, &'d Outline)> {
    let ranked = holders.filter_map(|holder| {
        let collection = *route.collections.iter().find(|collection| collection.id == holder.collection)?;
        let (path, chain) = asked(route, collection);
        let nearest = holder.nearest_path(chain, &collection.locales().default)?;
        let keeps_home = route.path.is_empty() && holder.keeps_home;
        let rank = if nearest.value == path { Some(nearest.rank) } else { keeps_home.then_some(usize::MAX) }?;
        Some((rank, collection, holder))
    });
    ranked.min_by_key(|(rank, ..)| *rank).map(|(_, collection, holder)| (collection, holder))
}

/// The paths that a URL may name, by any layout.
pub fn paths_named<'a>(router: &'a Router, address: &Address<'a>) -> Vec<(CollectionId, Locale, Path)> {
    probes(&router.readings(address))
}

/// The paths to look for among current and former ones.
pub(super) fn probes(readings: &[Reading<'_>]) -> Vec<(CollectionId, Locale, Path)> {
    let mut probes = Vec::new();
    for Reading { route, .. } in readings {
        for collection in &route.collections {
            let (path, chain) = asked(route, collection);
            for locale in chain {
                let probe = (collection.id, locale.clone(), path.clone());
                probes.extend((!probes.contains(&probe)).then_some(probe));
            }
        }
    }
    probes
}

/// A document that has, or had, the path that a URL names.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim<'a> {
    pub document: &'a Outline,
    /// The locale in which to send the reader there.
    pub locale: &'a Locale,
    /// The path as it is stored.
    pub path: &'a Path,
    /// Whether the URL has it in the same case.
    pub same_case: bool,
    /// Whether that is the document's path by the layout in force.
    pub is_current: bool,
    /// Whether the document holds the path, but the reader may not see it there.
    pub is_unseen: bool,
}

/// Every claim on a URL, the best first: by layout, then by locale, and a holder before a former one.
///
/// A layout that has only ever redirected the URL comes after those that have served it.
pub(super) fn claims<'a>(
    current: &'a Layout,
    readings: &'a [Reading<'_>],
    candidates: &'a Candidates,
) -> Vec<Claim<'a>> {
    if candidates.documents.is_empty() {
        return Vec::new();
    }
    let mut claims = Vec::new();
    for reading in readings {
        let mut own = Vec::new();
        for then in &reading.route.collections {
            let now = current.collection(then.id).unwrap_or(then);
            let (path, chain) = asked(&reading.route, then);
            let (folded, default) = (fold(path), &then.locales().default);
            // A locale that was removed reads as the nearest that remains.
            let remaining =
                fallback(then.locales().chain(reading.route.locale), |tag| now.locales().get(tag));
            let reader = remaining.map_or(&now.locales().default, |nearest| nearest.value);
            for (rank, locale) in chain.iter().enumerate() {
                let documents = candidates.documents.iter().filter(|document| document.collection == then.id);
                let held =
                    documents.filter(|d| !d.deleted).filter_map(|d| Some((d, d.paths.get(locale)?, None)));
                let former = candidates.former_paths.iter().filter(|(former, _)| {
                    now.redirects && former.collection == then.id && former.locale == *locale
                });
                let former = former.filter_map(|(former, left_at)| {
                    Some((
                        candidates.document(former.document)?,
                        &former.path,
                        Some(left_at.unwrap_or_default()),
                    ))
                });
                for (document, stored, left_at) in held.chain(former).filter(|(_, p, _)| fold(p) == folded) {
                    let is_held = left_at.is_none();
                    let is_nearest = document.nearest_path(chain, default).is_some_and(|n| n.value == stored);
                    let claim = Claim {
                        document,
                        locale: reader,
                        path: stored,
                        same_case: stored == path && !reading.folded,
                        is_current: is_held && is_nearest && reading.until.is_none(),
                        is_unseen: is_held
                            && !(document.visible && document.path_in(locale, default).is_some()),
                    };
                    own.push((rank, left_at, claim));
                }
            }
        }
        own.sort_by_key(|(rank, left_at, _)| (*rank, left_at.map(Reverse)));
        let best = own.iter().find(|(.., claim)| claim.same_case && !claim.is_unseen);
        let only_redirected = best
            .and_then(|(_, left_at, _)| left_at.zip(reading.since))
            .is_some_and(|(left_at, since)| left_at < since);
        claims.extend(own.into_iter().map(|(.., claim)| {
            // A document that is younger than a layout never had a URL in it.
            let is_late = reading.until.is_some_and(|until| until < claim.document.created_at);
            ((is_late, only_redirected), claim)
        }));
    }
    claims.sort_by_key(|(order, _)| *order);
    claims.into_iter().map(|(_, claim)| claim).collect()
}
