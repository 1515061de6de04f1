//! From a URL or a path to a document: the two reads that every page view waits for.

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{Candidates, Facts, PathQuery, Resolution, TrimmedUrl, Verdict};

use super::documents::View;
use super::freshness::{CacheDependencies, Trust};
use super::links::{Ancestor, Lineage};
use super::resolver::{DatabaseResolver, Watch, resolve_each};
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::document::StoredVersion;
use crate::model::view::DocumentView;
use crate::plan::view::view;
use crate::store::Reader;

/// How to resolve.
#[derive(Debug, Clone, Copy, Default)]
pub struct ResolveOptions {
    /// Whether drafts are seen.
    pub visibility: Visibility,
    /// Whether a page names its ancestors.
    pub with_ancestors: bool,
    /// Whether the answer may lag behind other processes' writes as far as a cached one.
    pub may_lag: bool,
}

impl From<Visibility> for ResolveOptions {
    fn from(visibility: Visibility) -> Self {
        Self { visibility, ..Self::default() }
    }
}

/// What a URL comes to.
#[derive(Debug, Clone)]
pub struct Resolved {
    /// The verdict, and how it came about.
    pub resolution: Resolution,
    /// There if the verdict is the document.
    pub page: Option<Box<ResolvedPage>>,
    /// Whether the known keys spared every lookup.
    pub is_from_memory: bool,
}

/// A document with the URLs that its page names.
#[derive(Debug, Clone)]
pub struct ResolvedPage {
    /// The document, in the URL's locale.
    pub document: DocumentView,
    /// Each of its languages, with the path of its URL there and the whole URL if that is known.
    pub alternates: Vec<(Locale, String, Option<String>)>,
    /// The URL of the nearest real translation.
    pub canonical: String,
    /// The URL for a reader of no known language.
    pub x_default: String,
    /// The documents above it from the root down, if they were asked for.
    pub ancestors: Option<Vec<Ancestor>>,
}

/// The first answer that counts: the replica's only if nothing that it depends on has changed.
async fn read<'a, T, F>(
    service: &'a Service,
    visibility: Visibility,
    read: impl Fn(&'a dyn Reader, CacheDependencies) -> F,
) -> Result<(T, CacheDependencies)>
where
    F: Future<Output = Result<(T, CacheDependencies)>>,
{
    let replica = service.store.replica().filter(|_| visibility == Visibility::Published);
    if let Some((replica, dependencies)) = replica.zip(service.freshness.replica_dependencies())
        && let Ok((found, dependencies)) = read(replica, dependencies).await
        && service.freshness.is_fresh(&dependencies)
    {
        return Ok((found, dependencies));
    }
    read(service.store.primary(), service.freshness.dependencies()).await
}

/// `url` without the pairs of its query that no rule names.
pub fn trim<'a>(service: &Service, url: &'a str) -> TrimmedUrl<'a> {
    if url.contains('?') { TrimmedUrl::new(url, &service.rule_index()) } else { TrimmedUrl::whole(url) }
}

/// What each URL comes to, in order. URLs that are current paths cost one round trip in all.
pub async fn resolve(
    service: &Service,
    urls: &[&str],
    options: impl Into<ResolveOptions>,
) -> Result<(Vec<Resolved>, CacheDependencies)> {
    if urls.len() > BATCH_ITEMS {
        return Err(Error::TooLarge(format!("one request resolves at most {BATCH_ITEMS} URLs")));
    }
    let ResolveOptions { visibility, with_ancestors, may_lag } = options.into();
    let keys = &service.freshness.keys;
    let known_keys =
        (may_lag && keys.is_flooded() && service.freshness.trust() == Trust::Current).then_some(keys);
    read(service, visibility, |reader, dependencies| async move {
        // Taken after the dependencies, so that an answer by a replaced configuration is never kept.
        let (catalog, rules) = (service.catalog(), service.rule_index());
        let resolver = DatabaseResolver::new(reader, &catalog, &rules).seeing(visibility).resolver;
        let jobs: Vec<_> = urls.iter().map(|url| (resolver, *url)).collect();
        let mut watch = Watch { dependencies, known_keys, has_asked_database: false };
        let found = resolve_each(reader, &jobs, Some(&mut watch)).await?;
        if may_lag && found.iter().flat_map(|(_, facts)| &facts.candidates).any(Candidates::is_empty) {
            keys.note_miss();
        }
        let is_from_memory = known_keys.is_some() && !watch.has_asked_database;
        let mut resolved = Vec::from_iter(found.into_iter().map(|(resolution, facts)| Resolved {
            page: page(&catalog, &resolution, &facts),
            resolution,
            is_from_memory,
        }));
        if with_ancestors {
            Box::pin(add_ancestors(reader, &catalog, &mut resolved, visibility, &mut watch.dependencies))
                .await?;
        }
        Ok((resolved, watch.dependencies))
    })
    .await
}

async fn add_ancestors(
    reader: &dyn Reader,
    catalog: &Catalog,
    resolved: &mut [Resolved],
    visibility: Visibility,
    dependencies: &mut CacheDependencies,
) -> Result<()> {
    let (mut pages, mut parents) = (Vec::new(), Vec::new());
    for page in resolved.iter_mut().filter_map(|one| one.page.as_deref_mut()) {
        let collection = catalog.collection(&page.document.collection)?;
        parents.extend(page.document.parent.map(|parent| (collection.id, parent)));
        pages.push((collection, page));
    }
    let lineage = Lineage::read(reader, catalog, parents, visibility, dependencies).await?;
    for (collection, page) in pages {
        page.ancestors = Some(lineage.ancestors(collection, page.document.parent, &page.document.locale)?);
    }
    Ok(())
}

fn page(
    catalog: &Catalog,
    resolution: &Resolution,
    facts: &Facts<StoredVersion>,
) -> Option<Box<ResolvedPage>> {
    let (id, locale) = resolution.reached.as_ref().filter(|_| resolution.verdict == Verdict::Document)?;
    let stored = facts.holders.iter().flatten().rfind(|stored| stored.outline.id == *id)?;
    let (collection, outline) = (catalog.collection_by_id(stored.outline.collection)?, &stored.outline);
    let alternates = collection.layout.alternates(outline).into_iter().map(|(locale, url)| {
        let absolute = url.absolute();
        (locale.clone(), url.path, absolute)
    });
    Some(Box::new(ResolvedPage {
        document: view(collection, stored, locale),
        alternates: alternates.collect(),
        canonical: collection.layout.canonical(outline, locale).fullest(),
        x_default: collection.layout.x_default(outline).fullest(),
        ancestors: None,
    }))
}

/// The document with this current path, if there is one.
pub async fn find_by_path(
    service: &Service,
    collection: &str,
    path: &str,
    asked: View<'_>,
) -> Result<(Option<DocumentView>, CacheDependencies)> {
    read(service, asked.visibility, |reader, mut dependencies| async move {
        let catalog = service.catalog();
        let collection = catalog.collection(collection)?;
        let locale = collection.locale(asked.locale)?;
        let Ok(path) = Path::parse(path) else { return Ok((None, dependencies)) };
        dependencies.on_path(&path);
        let query = PathQuery::new(&collection.layout, locale, path, asked.visibility);
        let holders = reader.holders(vec![vec![query]]).await?.pop().unwrap_or_default();
        holders.iter().for_each(|stored| dependencies.on_document(&stored.outline));
        let nearest = holders.iter().find(|stored| collection.layout.admits(&stored.outline, locale).is_ok());
        Ok((nearest.map(|stored| view(collection, stored, locale)), dependencies))
    })
    .await
}
