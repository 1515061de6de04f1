//! The change log as callers read it, with the URLs whose answer each change has changed.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use docpath_core::id::DocumentId;
use docpath_core::limits::{BATCH_ITEMS, REDIRECT_STEPS};
use docpath_core::path::Path;
use docpath_core::url::RequestUrl;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{CandidateQuery, paths_named};
use docpath_routing::rules::{Rule, target_key};
use foldhash::HashMap;

use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::change::{Action, ChangeView, LoggedChange, NewChange};
use crate::model::page::{Page, cursor, page_size};
use crate::model::token::Grant;
use crate::rules::rights;
use crate::store::{Detail, DocumentQuery, PathListing, Reader, RuleQuery};

/// Past this many older URLs, a change has `purgeAll` instead.
const MAX_OLDER_URLS: usize = 200;

/// How long one request passes over changes that its token may not see.
const MAX_SKIPPING: Duration = Duration::from_secs(2);

/// The changes after a cursor, each exactly once, and the cursor after them. `now` passes over all so far.
pub async fn feed(
    service: &Service,
    grant: &Grant,
    after: Option<&str>,
    limit: Option<usize>,
) -> Result<(Vec<ChangeView>, String)> {
    let limit = page_size(limit, 100)?;
    if after == Some("now") {
        return Ok((Vec::new(), service.store.present().await?));
    }
    let (catalog, started, mut after) = (service.catalog(), Instant::now(), after.map(str::to_owned));
    loop {
        let (mut changes, next) = service.store.changes(after.as_deref(), limit).await?;
        let is_end = changes.is_empty();
        changes.retain(|logged| rights::may_see(&catalog, grant, &logged.change));
        if is_end || !changes.is_empty() || started.elapsed() > MAX_SKIPPING {
            return Ok((describe(service, changes).await?, next));
        }
        after = Some(next);
    }
}

/// A document's changes, oldest first. It may be deleted.
pub async fn history(
    service: &Service,
    grant: &Grant,
    collection: &str,
    id: DocumentId,
    after: Option<&str>,
    limit: Option<usize>,
) -> Result<Page<ChangeView>> {
    let collection = service.catalog().collection(collection)?.id;
    let (position, limit) = (cursor(after)?.unwrap_or(0), page_size(limit, BATCH_ITEMS)?);
    let changes = service.store.history((collection, id), position, limit + 1).await?;
    if changes.is_empty() && after.is_none() {
        // Retention may have taken all of its changes.
        let query = DocumentQuery::ById(&[id], Visibility::Any, Detail::Outline);
        let found = service.store.primary().documents(&query).await?;
        if !found.iter().any(|document| document.outline.collection == collection) {
            return Err(Error::no_document(id));
        }
    }
    let Page { mut items, next } = Page::cut(changes, limit, |logged| logged.position.to_string());
    items.retain(|logged| rights::may_see(&service.catalog(), grant, &logged.change));
    Ok(Page { items: describe(service, items).await?, next })
}

/// The URLs of one change, as they are gathered.
#[derive(Default)]
struct Purge {
    urls: BTreeSet<String>,
    older: usize,
    all: bool,
    /// The documents whose older URLs lead elsewhere now.
    documents: Vec<DocumentId>,
    /// URLs that lead elsewhere now, and whose own predecessors are still to be found.
    frontier: Vec<String>,
}

impl Purge {
    fn add_older(&mut self, url: String) {
        if !self.urls.contains(&url) {
            self.older += 1;
            self.all |= self.older > MAX_OLDER_URLS;
            if self.older <= MAX_OLDER_URLS {
                self.frontier.push(url.clone());
                self.urls.insert(url);
            }
        }
    }

    fn add_rule(&mut self, catalog: &Catalog, rule: &Rule) {
        self.all |= NewChange::of_rule(&catalog.router.current, rule).purges_all;
        self.add_older(rule.shown_from(&catalog.router.current));
    }
}

/// Older URLs are those of today, which may be more than the change itself has touched.
pub(super) async fn describe(service: &Service, changes: Vec<LoggedChange>) -> Result<Vec<ChangeView>> {
    if changes.iter().any(|logged| logged.generation > Some(service.catalog().generation)) {
        service.catch_up().await?;
    }
    let (catalog, reader) = (service.catalog(), service.store.primary());
    let mut purges: Vec<_> = changes.iter().map(|logged| own_urls(&catalog, logged)).collect();
    add_deleted_documents(&catalog, reader, &changes, &mut purges).await?;
    add_urls_of_documents(&catalog, reader, &mut purges).await?;
    for _ in 0..REDIRECT_STEPS {
        add_predecessors(&catalog, reader, &mut purges).await?;
    }
    let views = changes.into_iter().zip(purges).map(|(mut logged, purge)| {
        logged.change.purges_all |= purge.all;
        let collection = logged.change.document.and_then(|(id, _)| catalog.collection_by_id(id));
        ChangeView {
            collection: collection.map(|own| own.name.clone()),
            urls: purge.urls.into_iter().collect(),
            logged,
        }
    });
    Ok(views.collect())
}

fn own_urls(catalog: &Catalog, logged: &LoggedChange) -> Purge {
    let (router, change) = (&catalog.router, &logged.change);
    let Some((collection, document)) = change.document else {
        let frontier = Vec::from_iter(change.from.clone());
        return Purge { urls: frontier.iter().cloned().collect(), frontier, ..Purge::default() };
    };
    // New values change no redirect, so only the URLs that show them count.
    let leads_elsewhere = !matches!(change.action, Action::Created | Action::Updated);
    // One that is read late showed them at the URLs of its own time.
    let is_late = logged.generation != Some(catalog.generation);
    let layouts = router.layouts().take(if leads_elsewhere || is_late { usize::MAX } else { 1 });
    let mut purge = Purge::default();
    for layout in layouts.filter_map(|layout| layout.collection(collection)) {
        let urls =
            change.paths().flat_map(|(locale, path)| layout.urls_of_path(locale, &Path::unchecked(path)));
        purge.urls.extend(urls.map(|(_, url)| router.shown(url)));
    }
    if leads_elsewhere {
        (purge.documents, purge.frontier) = (vec![document], purge.urls.iter().cloned().collect());
    }
    purge
}

/// A rule on a deleted document's last URL is followed by its earlier URLs too.
async fn add_deleted_documents(
    catalog: &Catalog,
    reader: &dyn Reader,
    changes: &[LoggedChange],
    purges: &mut [Purge],
) -> Result<()> {
    let mut asked = Vec::new();
    for (logged, purge) in changes.iter().zip(purges).filter(|(logged, _)| logged.change.document.is_none()) {
        let Some(Ok(url)) = logged.change.from.as_deref().map(RequestUrl::parse) else { continue };
        let paths = paths_named(&catalog.router, &catalog.router.locate(url));
        asked.push((purge, CandidateQuery { paths, ..CandidateQuery::default() }));
    }
    let (purges, queries): (Vec<_>, Vec<_>) = asked.into_iter().unzip();
    for (purge, found) in purges.into_iter().zip(reader.candidates(queries).await?) {
        purge.documents.extend(found.documents.iter().filter(|found| found.deleted).map(|found| found.id));
    }
    Ok(())
}

async fn add_urls_of_documents(catalog: &Catalog, reader: &dyn Reader, purges: &mut [Purge]) -> Result<()> {
    let ids =
        Vec::from_iter(purges.iter().flat_map(|purge| purge.documents.clone()).collect::<BTreeSet<_>>());
    if ids.is_empty() {
        return Ok(());
    }
    let former = reader.paths(&PathListing::FormerOf(&ids, MAX_OLDER_URLS + 1)).await?;
    let former = group(former, |former| Some(former.document));
    let (rules, _) = reader.rules(&RuleQuery::Following(&ids, MAX_OLDER_URLS + 1)).await?;
    let rules = group(rules, |rule| Some(rule.follows.as_ref()?.0));
    for purge in purges {
        for id in std::mem::take(&mut purge.documents) {
            for path in former.get(&id).into_iter().flatten() {
                let urls = catalog.router.urls_of_path(path.collection, &path.locale, &path.path);
                urls.into_iter().for_each(|url| purge.add_older(catalog.router.shown(url)));
            }
            rules.get(&id).into_iter().flatten().for_each(|rule| purge.add_rule(catalog, rule));
        }
    }
    Ok(())
}

async fn add_predecessors(catalog: &Catalog, reader: &dyn Reader, purges: &mut [Purge]) -> Result<()> {
    let key = |url: &String| Some(target_key(&RequestUrl::parse(url).ok()?.key));
    let keys = Vec::from_iter(
        purges.iter().flat_map(|purge| &purge.frontier).filter_map(key).collect::<BTreeSet<_>>(),
    );
    if keys.is_empty() {
        return Ok(());
    }
    let (rules, _) = reader.rules(&RuleQuery::ByTargetKey(&keys, MAX_OLDER_URLS + 1)).await?;
    let rules = group(rules, Rule::target_key);
    for purge in purges {
        for key in std::mem::take(&mut purge.frontier).iter().filter_map(key) {
            rules.get(&key).into_iter().flatten().for_each(|rule| purge.add_rule(catalog, rule));
        }
    }
    Ok(())
}

fn group<K: std::hash::Hash + Eq, T>(items: Vec<T>, key: impl Fn(&T) -> Option<K>) -> HashMap<K, Vec<T>> {
    let mut groups = HashMap::<K, Vec<T>>::default();
    for item in items {
        if let Some(key) = key(&item) {
            groups.entry(key).or_default().push(item);
        }
    }
    groups
}
