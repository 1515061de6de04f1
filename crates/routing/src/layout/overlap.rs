//! Where the URLs of two collections, or of two layouts, could be the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use docpath_core::config::{Collection, Config};
use docpath_core::id::CollectionId;
use docpath_core::locale::Locale;
use docpath_core::url::{Host, UrlKey, below};

use super::current::Layout;
use super::router::Router;
use super::site::{HostRole, SiteLayout};

/// A path of a collection with all that lies under it. The empty path stands for all of them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathRange {
    /// The collection.
    pub collection: CollectionId,
    /// The path.
    pub path: String,
}

/// Paths that a collection cannot hold, because their URL means something else.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Forbidden {
    /// The path at which they start.
    pub path: String,
    /// Whether that path itself is one of them.
    pub itself: bool,
    /// Whether everything under it is.
    pub subtree: bool,
    /// Completes the sentence "the path …".
    pub reason: String,
}

impl Forbidden {
    /// Whether `path` is one of them.
    pub fn covers(&self, path: &str) -> bool {
        below(path, &self.path).is_some_and(|rest| if rest.is_empty() { self.itself } else { self.subtree })
    }
}

/// The paths that `own` cannot hold: reserved ones, and those under the prefix of a locale or a collection.
pub fn forbidden_paths(config: &Config, own: &Collection) -> Vec<Forbidden> {
    let reserved = own.slugs.reserved.iter().map(|path| Forbidden {
        path: path.clone(),
        itself: true,
        subtree: false,
        reason: "is reserved".to_owned(),
    });
    let mut forbidden: Vec<_> = reserved.collect();
    let mut forbid = |start: &UrlKey, above: &UrlKey, itself: bool, kind: &str, name: &str| {
        let is_known = |path: &str| {
            forbidden.iter().any(|known| known.path == path && known.subtree && known.itself >= itself)
        };
        if let Some(path) = below(start, above).filter(|path| !path.is_empty() && !is_known(path)) {
            let reason = format!("falls under /{start}, the URL prefix of the {kind} {name}");
            forbidden.push(Forbidden { path: path.to_owned(), itself, subtree: true, reason });
        }
    };
    for site in config.sites.iter().filter(|site| site.name == own.site) {
        let site = Arc::new(SiteLayout::new(site.clone()));
        for host in site.hosts().map(|(_, host)| host).chain([site.main_layout(HostRole::Main)]) {
            for (start, locale) in &host.mounts {
                let above = UrlKey::join([&**start, &own.url_prefixes[locale]]);
                host.mounts.iter().for_each(|(other, locale)| forbid(other, &above, true, "locale", locale));
            }
        }
    }
    for other in config.collections.values().filter(|other| other.site == own.site) {
        for (locale, prefix) in &other.url_prefixes {
            forbid(prefix, &own.url_prefixes[locale], other.home.is_some(), "collection", &other.name);
        }
    }
    forbidden
}

/// The URLs of one collection in one locale.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Area<'a> {
    host: Option<&'a Host>,
    start: UrlKey,
    collection: CollectionId,
    path_chain: &'a [Locale],
}

fn areas(layout: &Layout) -> BTreeSet<Area<'_>> {
    let known = layout.hosts.iter().map(|(host, read)| (Some(host), read, &*read.base_path));
    let mut areas = BTreeSet::new();
    for (host, read, base_path) in known.chain([(None, &layout.top_level, "")]) {
        for collection in read.site.iter().flat_map(|site| layout.collections_of(&site.config.name)) {
            areas.extend(read.mounts.iter().map(|(start, locale)| Area {
                host,
                start: UrlKey::join([base_path, start, collection.prefix(locale)]),
                collection: collection.id,
                path_chain: collection.path_chain(locale),
            }));
        }
    }
    areas
}

/// The paths whose URLs `after` could give to another document than `before` does.
///
/// All other URLs keep their document, so a new prefix costs no look at the paths under it.
pub fn contested_ranges(before: &Router, after: &Router) -> BTreeSet<PathRange> {
    let (in_force, old) = (areas(&before.current), before.layouts().flat_map(areas).collect::<BTreeSet<_>>());
    let mut ranges = BTreeSet::new();
    for new in areas(&after.current).difference(&in_force) {
        for old in old.iter().filter(|old| old.host == new.host && *old != new) {
            let outer = below(&new.start, &old.start).map(|path| (old.collection, path));
            let outer = outer.or_else(|| Some((new.collection, below(&old.start, &new.start)?)));
            ranges.extend(outer.map(|(collection, path)| PathRange { collection, path: path.to_owned() }));
        }
    }
    let whole: Vec<_> =
        ranges.iter().filter(|range| range.path.is_empty()).map(|range| range.collection).collect();
    ranges.retain(|range| range.path.is_empty() || !whole.contains(&range.collection));
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::current::StoredCollection;

    const PAGES: CollectionId = CollectionId(uuid::Uuid::nil());

    fn config(posts: &str) -> Config {
        let text = format!(
            "[collections]\npages = {{ url_prefix = '/', fields = [] }}\nposts = {{ fields = [], {posts} }}"
        );
        Config::parse(&text).unwrap()
    }

    fn layout(posts: &str) -> Layout {
        let id = |name: &str| if name == "pages" { PAGES } else { CollectionId(uuid::Uuid::max()) };
        Layout::new(&config(posts), |name| Some(StoredCollection { id: id(name), translated_paths: false }))
    }

    #[test]
    fn a_page_may_be_at_the_prefix_of_a_collection_without_a_home() {
        let covers = |posts, path| {
            let config = config(posts);
            forbidden_paths(&config, &config.collections["pages"]).iter().any(|rule| rule.covers(path))
        };
        assert!(!covers("url_prefix = '/news'", "news") && covers("url_prefix = '/news'", "news/a"));
        assert!(covers("url_prefix = '/news', home = 'all'", "news") && covers("drafts = true", "en"));
    }

    #[test]
    fn a_new_prefix_contests_only_the_pages_under_it() {
        let router = |posts| Router::new(layout(posts), []);
        let ranges = contested_ranges(&router("url_prefix = '/posts'"), &router("url_prefix = '/blog'"));
        let paths: Vec<_> = ranges.iter().map(|range| (range.collection, range.path.as_str())).collect();
        assert_eq!(paths, [(PAGES, "blog"), (PAGES, "en/blog")]);
    }
}
