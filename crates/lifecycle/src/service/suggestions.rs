//! Proposing a public document for each URL that is not found.

use docpath_core::id::RedirectId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::MatchKind;
use docpath_routing::layout::{PathRange, PublicUrl};
use docpath_routing::outline::Visibility;
use docpath_suggest::{Index, IndexBuilder};
use foldhash::HashMap;

use super::redirects::reading::refresh;
use super::resolver::DatabaseResolver;
use super::scan::{DocumentScan, PathScan};
use super::session::Session;
use super::state::Service;
use crate::error::{Cause, Error, Result};
use crate::rules::fallback;
use crate::store::{Detail, DocumentQuery, Purpose, RuleQuery, Selection};

/// Documents in a round trip. Each can have megabytes.
const PAGE: usize = 500;

/// An index of one site's public pages, with its redirects and former paths as evidence.
pub async fn index(service: &Service, site: Option<&str>) -> Result<Index> {
    let (catalog, rules) = (service.catalog(), service.rule_index());
    let (site, router) = (catalog.site(site)?, &catalog.router);
    let collections: Vec<_> = router.current.collections_of(&site.config.name).map(|own| own.id).collect();
    // As the `to` of one of the site's rules.
    let shown =
        |url: PublicUrl<'_>| if url.base == site.config.base_url.as_ref() { url.path } else { url.fullest() };
    let (session, mut builder) = (Session::new(&*service.store, Purpose::Export), IndexBuilder::new());
    let gathered = async {
        let source = DatabaseResolver::new(session.tx().await?, &catalog, &rules);
        let mut scan = DocumentScan::new(collections.clone(), Selection::Published, Detail::Values, PAGE);
        while let Some(page) = scan.next(source.reader).await? {
            for stored in &page {
                let Some(collection) = catalog.collection_by_id(stored.outline.collection) else { continue };
                for (locale, url) in collection.layout.alternates(&stored.outline) {
                    let title =
                        fallback::title(collection, &stored.content, locale, &stored.outline.withheld);
                    builder.add_page(&shown(url), &title.unwrap_or_default(), locale);
                }
            }
        }
        for layout in collections.iter().filter_map(|id| router.current.collection(*id)) {
            let mut scan =
                PathScan::new(router, PathRange { collection: layout.id, path: String::new() }, true);
            while let Some(page) = scan.next(source.reader).await? {
                let ids: Vec<_> = page.iter().map(|former| former.document).collect();
                let found = source
                    .reader
                    .documents(&DocumentQuery::ById(&ids, Visibility::Published, Detail::Outline))
                    .await?;
                let found: HashMap<_, _> =
                    found.iter().map(|stored| (stored.outline.id, &stored.outline)).collect();
                for (former, document) in page
                    .iter()
                    .filter_map(|former| Some((former, found.get(&former.document).filter(|d| d.visible)?)))
                {
                    builder.add_redirect(
                        &layout.url_at(&former.locale, &former.path).path,
                        &shown(layout.url(document, &former.locale)),
                    );
                }
            }
        }
        let mut after = RedirectId::default();
        loop {
            let (mut page, _) = source.reader.rules(&RuleQuery::After(after, BATCH_ITEMS)).await?;
            let Some(last) = page.last() else { return Ok(()) };
            after = last.id;
            page.retain(|rule| {
                rule.site == site.config.name
                    && rule.enabled
                    && rule.kind == MatchKind::Exact
                    && rule.follows.is_some()
            });
            refresh(source, &mut page).await?;
            for rule in &page {
                builder.add_redirect(
                    &rule.from,
                    rule.to.as_deref().unwrap_or_default().trim_end_matches(rule.target_ending()),
                );
            }
        }
    };
    session.finish(gathered.await).await?;
    tokio::task::spawn_blocking(|| builder.build()).await.map_err(|error| Error::Internal(Cause::new(error)))
}
