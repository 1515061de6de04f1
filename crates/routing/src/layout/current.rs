//! The layout of one configuration: which locale, collection and path a URL names.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::config::Config;
use docpath_core::id::CollectionId;
use docpath_core::limits::PATH_CHARS;
use docpath_core::locale::Locale;
use docpath_core::path::{Path, folded};
use docpath_core::url::{Host, below};
use smallvec::SmallVec;

use super::collection::CollectionLayout;
use super::site::{HostLayout, HostRole, SiteLayout};

/// What the database adds to a configured collection.
#[derive(Debug, Clone, Copy)]
pub struct StoredCollection {
    /// Its id.
    pub id: CollectionId,
    /// Whether it has ever had `localized_paths`.
    pub translated_paths: bool,
}

/// All that one configuration says of URLs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    /// The top-level site, and then the others.
    pub sites: Vec<Arc<SiteLayout>>,
    /// The collections of all sites.
    pub collections: Vec<CollectionLayout>,
    pub(super) hosts: BTreeMap<Host, HostLayout>,
    /// How a URL without a known host is read.
    pub(super) top_level: HostLayout,
}

/// The locale, the collections and the path that a URL names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteMatch<'a> {
    /// The locale of its host or prefix, or the default.
    pub locale: &'a Locale,
    /// Those with the longest matching `url_prefix`. There are several if they share it.
    pub collections: SmallVec<[&'a CollectionLayout; 1]>,
    /// The rest. It is empty at the `url_prefix` itself, which then belongs to a home.
    pub path: Path,
}

/// Whether the start of a URL must be in the case that the configuration gives it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Heeded,
    /// The key is folded.
    Ignored,
}

impl Case {
    fn below<'a>(self, key: &'a str, start: &str) -> Option<&'a str> {
        below(key, &if self == Self::Heeded { Cow::Borrowed(start) } else { folded(start) })
    }
}

impl Layout {
    /// The layout of `config`. A collection of which nothing is `stored` is left out.
    pub fn new(config: &Config, stored: impl Fn(&str) -> Option<StoredCollection>) -> Self {
        let sites: Vec<_> = config.sites.iter().map(|site| Arc::new(SiteLayout::new(site.clone()))).collect();
        let collections = config.collections.values().filter_map(|collection| {
            let StoredCollection { id, translated_paths } = stored(&collection.name)?;
            Some(CollectionLayout {
                id,
                site: sites.iter().find(|site| site.config.name == collection.site)?.clone(),
                prefixes: collection.url_prefixes.clone(),
                home: collection.home.clone(),
                untranslated: collection.untranslated,
                nested: collection.nested,
                redirects: collection.redirects,
                translated_paths,
            })
        });
        Self {
            collections: collections.collect(),
            hosts: sites.iter().flat_map(SiteLayout::hosts).collect(),
            top_level: sites[0].main_layout(HostRole::Main),
            sites,
        }
    }

    /// The site with this name. The top-level one has the empty name.
    pub fn site(&self, name: &str) -> Option<&Arc<SiteLayout>> {
        self.sites.iter().find(|site| site.config.name == name)
    }

    /// The collection with this id.
    pub fn collection(&self, id: CollectionId) -> Option<&CollectionLayout> {
        self.collections.iter().find(|collection| collection.id == id)
    }

    /// The collections of the site with this name.
    pub fn collections_of<'a>(&'a self, site: &str) -> impl Iterator<Item = &'a CollectionLayout> {
        // The top-level site's name is empty, and `memcmp` is slow on the dangling pointer of an empty text.
        let is_site = move |name: &str| if site.is_empty() { name.is_empty() } else { name == site };
        self.collections.iter().filter(move |collection| is_site(&collection.site.config.name))
    }

    /// A host that is configured without a port is also that host on any port.
    pub(super) fn host(&self, host: &Host) -> Option<&HostLayout> {
        self.hosts.get(host).or_else(|| self.hosts.get(host.name()))
    }

    /// Where `key` points on a host, after the path of the base URL.
    pub(super) fn route<'a>(&'a self, host: &'a HostLayout, key: &str, case: Case) -> Option<RouteMatch<'a>> {
        let (locale, rest) = mount(host, key, case)?;
        let mut found: Option<(&str, SmallVec<_>)> = None;
        for collection in self.collections_of(&host.site.as_ref()?.config.name) {
            let Some(path) = case.below(rest, collection.prefix(locale)) else { continue };
            match &mut found {
                // Without a home, the prefix itself is left to a page of the collection above.
                _ if path.is_empty() && collection.home.is_none() => {}
                Some((best, sharing)) if best.len() == path.len() => sharing.push(collection),
                Some((best, _)) if best.len() < path.len() => {}
                _ => found = Some((path, SmallVec::from_buf([collection]))),
            }
        }
        let (path, collections) = found.filter(|(path, _)| path.chars().count() <= PATH_CHARS)?;
        Some(RouteMatch { locale, collections, path: Path::unchecked(path) })
    }
}

/// The locale that `key` starts with on a host, and the rest of it.
pub(super) fn mount<'a, 'k>(host: &'a HostLayout, key: &'k str, case: Case) -> Option<(&'a Locale, &'k str)> {
    host.mounts.iter().find_map(|(start, locale)| Some((locale, case.below(key, start)?)))
}
