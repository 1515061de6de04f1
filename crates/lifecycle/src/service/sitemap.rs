//! The entries of a host's sitemap, a document at a time.

use std::sync::Arc;

use docpath_core::id::DocumentId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::SitemapUrl;
use docpath_core::url::Host;
use docpath_routing::layout::HostRole;

use super::scan::DocumentScan;
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::model::document::StoredVersion;
use crate::store::{Detail, Selection};

/// The base URL whose sitemap a host is given: its own, or else its site's, or else the top-level one's.
pub fn base(catalog: &Catalog, host: Option<&Host>) -> Option<(Host, String)> {
    let top_level = (&*catalog.router.current.sites[0], HostRole::Main);
    let (site, role) = host.and_then(|host| catalog.router.site_of(host)).unwrap_or(top_level);
    let mut of_locales = site.config.locale_urls.values().filter(|_| role == HostRole::Locale);
    match of_locales.find(|url| host.is_some_and(|host| url.host == *host || url.host == host.name())) {
        Some(url) => Some((url.host.clone(), url.origin.clone())),
        None => site.config.base_url.as_ref().map(|base| (base.host.clone(), base.to_string())),
    }
}

/// The published documents of a host's site, in the order of their id.
///
/// Each URL repeats all alternates, so only one document's entries are made at a time.
pub struct Entries {
    catalog: Arc<Catalog>,
    host: Option<Host>,
    scan: DocumentScan,
    page: std::vec::IntoIter<StoredVersion>,
}

impl Entries {
    /// Starts after the document `after`.
    pub fn new(service: &Service, host: Option<Host>, after: DocumentId) -> Self {
        let catalog = service.catalog();
        let site = host.as_ref().and_then(|host| catalog.router.site_of(host));
        let collections =
            catalog.router.current.collections_of(site.map_or("", |(site, _)| &site.config.name));
        let collections = collections.map(|collection| collection.id).collect();
        let limit = DocumentScan::page_size(&catalog, BATCH_ITEMS);
        let scan = DocumentScan::new(collections, Selection::Published, Detail::Outline, limit).after(after);
        Self { catalog, host, scan, page: Vec::new().into_iter() }
    }

    /// The next document, with its URLs on the host.
    pub async fn next(&mut self, service: &Service) -> Result<Option<(DocumentId, Vec<SitemapUrl>)>> {
        if self.page.as_slice().is_empty() {
            self.page = self.scan.next(service.store.primary()).await?.unwrap_or_default().into_iter();
        }
        Ok(self.page.next().map(|stored| (stored.outline.id, self.urls(&stored))))
    }

    fn urls(&self, stored: &StoredVersion) -> Vec<SitemapUrl> {
        let Some(layout) = self.catalog.router.current.collection(stored.outline.collection) else {
            return Vec::new();
        };
        let languages = layout.alternates(&stored.outline);
        let mut alternates = Vec::new();
        if languages.len() > 1 {
            alternates
                .extend(languages.iter().map(|(locale, url)| (locale.to_string(), url.clone().fullest())));
            alternates.push(("x-default".to_owned(), layout.x_default(&stored.outline).fullest()));
        }
        let here =
            languages.into_iter().filter(|(_, url)| url.base.map(|base| &base.host) == self.host.as_ref());
        let modified = stored.updated_at;
        here.map(|(_, url)| SitemapUrl { url: url.fullest(), modified, alternates: alternates.clone() })
            .collect()
    }
}
