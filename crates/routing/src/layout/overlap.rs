//! Where the URLs of two collections, or of two layouts, could be the same.

use std::collections::BTreeSet;

use docpath_core::id::CollectionId;
use docpath_core::locale::Locale;
use docpath_core::url::{Host, UrlKey, below};

use super::collection::CollectionLayout;
use super::current::Layout;
use super::router::Router;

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

/// The paths of `own` whose URL would fall under the prefix of a locale or of another collection.
pub fn forbidden_paths(
    layout: &Layout,
    own: &CollectionLayout,
    name_of: impl Fn(CollectionId) -> String,
) -> Vec<Forbidden> {
    let mut forbidden = Vec::new();
    let mut forbid = |start: &UrlKey, above: &UrlKey, itself: bool, owner: &dyn Fn() -> String| {
        let is_new = |path: &&str| forbidden.iter().all(|known: &Forbidden| !(known.path == *path && known.itself >= itself));
        if let Some(path) = below(start, above).filter(|path| !path.is_empty()).filter(is_new) {
            let reason = format!("falls under /{start}, the URL prefix of the {}", owner());
            forbidden.push(Forbidden { path: path.to_owned(), itself, subtree: true, reason });
        }
    };
    let hosts = layout.hosts.values().chain([&layout.top_level]);
    for host in hosts.filter(|host| host.site.as_ref() == Some(&own.site)) {
        for (start, locale) in &host.mounts {
            let above = UrlKey::join([&**start, own.prefix(locale)]);
            for (other, locale) in &host.mounts {
                forbid(other, &above, true, &|| format!("locale {locale}"));
            }
        }
    }
    for other in layout.collections_of(&own.site.config.name) {
        for (locale, prefix) in &other.prefixes {
            forbid(prefix, own.prefix(locale), other.home.is_some(), &|| format!("collection {}", name_of(other.id)));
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
    let whole: Vec<_> = ranges.iter().filter(|range| range.path.is_empty()).map(|range| range.collection).collect();
    ranges.retain(|range| range.path.is_empty() || !whole.contains(&range.collection));
    ranges
}

#[cfg(test)]
mod tests {
    use docpath_core::config::Config;

    use super::*;
    use crate::layout::current::StoredCollection;

    const PAGES: CollectionId = CollectionId(uuid::Uuid::nil());

    fn layout(posts: &str) -> Layout {
        let text = format!("[collections]\npages = {{ url_prefix = '/', fields = [] }}\nposts = {{ fields = [], {posts} }}");
        let id = |name: &str| if name == "pages" { PAGES } else { CollectionId(uuid::Uuid::max()) };
        Layout::new(&Config::parse(&text).unwrap(), |name| Some(StoredCollection { id: id(name), translated_paths: false }))
    }

    #[test]
    fn a_page_may_be_at_the_prefix_of_a_collection_without_a_home() {
        let covers = |posts, path| {
            let layout = layout(posts);
            forbidden_paths(&layout, &layout.collections[0], |_| "posts".into()).iter().any(|rule| rule.covers(path))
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
