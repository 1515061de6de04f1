//! Holding a new layout against the URLs that answer today.
//!
//! Only URLs that something else could take are resolved both ways. What becomes of all others
//! follows from their document alone, so a new prefix costs no lookup for each page.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::MatchKind;
use docpath_routing::layout::{PathRange, contested_ranges};
use docpath_routing::outline::Visibility;
use docpath_routing::rules::RuleIndex;
use foldhash::HashSet;
use foldhash::quality::FixedState;

use crate::catalog::Catalog;
use crate::error::Result;
use crate::model::registry::{Effect, Impact};
use crate::plan::impact;
use crate::plan::transition::Transition;
use crate::service::resolver::DatabaseResolver;
use crate::service::scan::{DocumentScan, PathScan};
use crate::store::{Detail, DocumentQuery, Reader, RuleQuery, Selection};

/// Which URLs to look at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Everything,
    /// Only those that could be gone or in conflict.
    Losses,
}

struct Comparison<'a> {
    reader: &'a dyn Reader,
    before: &'a Catalog,
    after: &'a Catalog,
    rules: &'a RuleIndex,
    impact: Impact,
    /// A hash of each URL that has been counted by resolving it.
    resolved: HashSet<u64>,
}

pub(super) async fn compare(
    reader: &dyn Reader,
    transition: &Transition,
    rules: &RuleIndex,
    extent: Extent,
) -> Result<Impact> {
    // A database of 0.1.0 has no stored layout, so its file is taken to be the one that it had.
    let (before, after) = (&**transition.before.as_ref().unwrap_or(&transition.after), &*transition.after);
    let (old, new) = (&before.router.current, &after.router.current);
    if extent == Extent::Losses && old == new {
        return Ok(Impact::default());
    }
    let mut comparison =
        Comparison { reader, before, after, rules, impact: Impact::default(), resolved: HashSet::default() };
    for range in contested_ranges(&before.router, &after.router) {
        comparison.resolve_paths(&range, false).await?;
        comparison.resolve_paths(&range, true).await?;
    }
    let surveyed = old
        .collections
        .iter()
        .filter(|own| extent == Extent::Everything || impact::may_lose_urls(own, new.collection(own.id)));
    let surveyed: Vec<_> = surveyed.map(|collection| collection.id).collect();
    // Where no site changes and no target can vanish, only a document can take a rule's URL.
    comparison
        .resolve_rules(extent == Extent::Losses && surveyed.is_empty() && old.sites == new.sites)
        .await?;
    for collection in &surveyed {
        comparison.resolve_paths(&PathRange { collection: *collection, path: String::new() }, true).await?;
    }
    comparison.survey(&surveyed).await?;
    Ok(comparison.impact)
}

fn hash(url: &str) -> u64 {
    FixedState::default().hash_one(url)
}

impl Comparison<'_> {
    async fn resolve_paths(&mut self, range: &PathRange, former: bool) -> Result<()> {
        let (before, after) = (&self.before.router, &self.after.router);
        let mut scan = PathScan::new(after, range.clone(), former);
        while let Some(page) = scan.next(self.reader).await? {
            let urls = page.iter().flat_map(|found| {
                [before, after]
                    .into_iter()
                    .flat_map(|router| router.urls_of_path(found.collection, &found.locale, &found.path))
            });
            self.resolve(urls.map(|url| url.fullest()).collect()).await?;
        }
        Ok(())
    }

    async fn resolve_rules(&mut self, only_rerouted: bool) -> Result<()> {
        let mut after = RedirectId::default();
        loop {
            let (page, _) = self.reader.rules(&RuleQuery::After(after, BATCH_ITEMS)).await?;
            let Some(last) = page.last() else { return Ok(()) };
            after = last.id;
            let exact = page.iter().filter(|rule| rule.kind == MatchKind::Exact);
            let (old, new) = (&self.before.router, &self.after.router);
            let urls = exact.filter_map(|rule| rule.sample_url(&old.current));
            self.resolve(urls.filter(|url| !only_rerouted || impact::is_rerouted(old, new, url)).collect())
                .await?;
        }
    }

    async fn resolve(&mut self, mut urls: Vec<String>) -> Result<()> {
        urls.retain(|url| self.resolved.insert(hash(url)));
        for urls in urls.chunks(BATCH_ITEMS) {
            let was = DatabaseResolver::new(self.reader, self.before, self.rules).resolve(urls).await?;
            let is = DatabaseResolver::new(self.reader, self.after, self.rules).resolve(urls).await?;
            let replaced = was.iter().zip(&is).filter(|(was, is)| was.reached != is.reached);
            let deliberate = self
                .deliberately_replaced(
                    replaced.filter_map(|(was, _)| Some(was.reached.as_ref()?.0)).collect(),
                )
                .await?;
            for ((url, was), is) in urls.iter().zip(&was).zip(&is) {
                let is_deliberate = was.reached.as_ref().is_some_and(|(id, _)| deliberate.contains(id));
                if let Some(mut change) = impact::of_resolutions(self.shown(url), was, is, is_deliberate) {
                    // A `home` that names another page is an edit, and the old one keeps its own URL.
                    change.effect =
                        if self.is_new_home(url) { change.effect.max(Effect::Moved) } else { change.effect };
                    self.impact.add(change.effect, || change);
                }
            }
        }
        Ok(())
    }

    /// Those of the documents whose collection is removed.
    async fn deliberately_replaced(&self, ids: Vec<DocumentId>) -> Result<BTreeSet<DocumentId>> {
        let found =
            self.reader.documents(&DocumentQuery::ById(&ids, Visibility::Published, Detail::Outline)).await?;
        let removed =
            found.iter().filter(|stored| self.after.collection_by_id(stored.outline.collection).is_none());
        Ok(removed.map(|stored| stored.outline.id).collect())
    }

    fn is_new_home(&self, url: &str) -> bool {
        let home = |catalog: &Catalog| {
            let router = &catalog.router;
            let route = router.route(&router.locate(docpath_core::url::RequestUrl::parse(url).ok()?))?;
            route.path.is_empty().then(|| (route.collections[0].id, route.collections[0].home.clone()))
        };
        home(self.before).zip(home(self.after)).is_some_and(|(was, is)| was.0 == is.0 && was.1 != is.1)
    }

    fn shown<'u>(&self, url: &'u str) -> &'u str {
        let base = self.before.config.top_level().base_url.as_ref().map(ToString::to_string);
        base.and_then(|base| url.strip_prefix(&base)).filter(|path| path.starts_with('/')).unwrap_or(url)
    }

    /// Counts the URLs of current paths that have not been resolved.
    async fn survey(&mut self, collections: &[CollectionId]) -> Result<()> {
        let (before, after) = (&self.before.router, &self.after.router.current);
        let families = impact::url_families(before);
        let mut scan =
            DocumentScan::new(collections.to_vec(), Selection::Published, Detail::Outline, 5 * BATCH_ITEMS);
        while let Some(page) = scan.next(self.reader).await? {
            for stored in &page {
                let document = &stored.outline;
                for family in families.iter().filter(|family| family.in_force.id == document.collection) {
                    let Some((effect, url, describe)) = impact::of_document(family, after, document) else {
                        continue;
                    };
                    if self.resolved.is_empty() || !self.resolved.contains(&hash(&url.clone().fullest())) {
                        self.impact.add(effect, || describe(before.shown(url)));
                    }
                }
            }
        }
        Ok(())
    }
}
