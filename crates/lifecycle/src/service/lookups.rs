//! From a URL or a path to a document: the two reads that every page view waits for.

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{Facts, PathQuery, Resolution, Verdict};

use super::documents::View;
use super::freshness::CacheDependencies;
use super::resolver::{Source, resolve_each};
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::document::StoredVersion;
use crate::model::view::DocumentView;
use crate::plan::view::view;
use crate::store::Reader;

/// What a URL comes to.
#[derive(Debug, Clone)]
pub struct Resolved {
    /// The verdict, and how it came about.
    pub resolution: Resolution,
    /// There if the verdict is the document.
    pub page: Option<Box<ResolvedPage>>,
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

/// What each URL comes to, in order. URLs that are current paths cost one round trip in all.
pub async fn resolve(
    service: &Service,
    urls: &[&str],
    visibility: Visibility,
) -> Result<(Vec<Resolved>, CacheDependencies)> {
    if urls.len() > BATCH_ITEMS {
        return Err(Error::TooLarge(format!("one request resolves at most {BATCH_ITEMS} URLs")));
    }
    read(service, visibility, |reader, mut dependencies| async move {
        // Taken after the dependencies, so that an answer by a replaced configuration is never kept.
        let (catalog, rules) = (service.catalog(), service.rule_index());
        let resolver = Source::new(reader, &catalog, &rules).seeing(visibility).resolver;
        let jobs: Vec<_> = urls.iter().map(|url| (resolver, *url)).collect();
        let found = resolve_each(reader, &jobs, Some(&mut dependencies)).await?.into_iter();
        let resolved = found
            .map(|(resolution, facts)| Resolved { page: page(&catalog, &resolution, &facts), resolution });
        Ok((resolved.collect(), dependencies))
    })
    .await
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
