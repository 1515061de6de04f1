//! The layout in force together with those before it, so that a URL of any of them is understood.

use chrono::{DateTime, Utc};
use docpath_core::id::CollectionId;
use docpath_core::locale::{Locale, fallback};
use docpath_core::path::Path;
use docpath_core::url::{Host, RequestUrl, Target, UrlKey, below};

use super::current::{Case, Layout, RouteMatch, mount};
use super::site::{HostLayout, HostRole, PublicUrl, SiteLayout};
use crate::outline::Outline;

/// Every layout that a database has had.
#[derive(Debug, Clone)]
pub struct Router {
    /// The one in force. Hosts that only the others know are aliases in it.
    pub current: Layout,
    /// The others, each with the time at which it was replaced, newest first.
    pub former: Vec<(Layout, DateTime<Utc>)>,
}

/// A URL, and the site that its host and base path put it on.
#[derive(Debug, Clone)]
pub struct Address<'a> {
    /// The URL without the path of the site's base URL.
    pub url: RequestUrl,
    /// What its host is to its site, if the host is known.
    pub role: Option<HostRole>,
    /// Whether a location on the same host starts with the path of the base URL.
    pub has_base_path: bool,
    /// The key with that path.
    whole_key: UrlKey,
    /// None if only the rules for its host apply.
    host: Option<&'a HostLayout>,
    /// It lacks a base path that the site has gained since, so the layout in force cannot read it.
    pub(crate) outdated: bool,
}

/// A way to read a URL.
#[derive(Debug, Clone)]
pub(crate) struct Reading<'a> {
    /// What it names.
    pub route: RouteMatch<'a>,
    /// When its layout came into force, unless that is the first.
    pub since: Option<DateTime<Utc>>,
    /// When its layout was replaced, unless that is in force.
    pub until: Option<DateTime<Utc>>,
    /// Whether the URL had to be read without regard to case. The path is then folded.
    pub folded: bool,
}

impl<'a> Address<'a> {
    /// The site whose documents and rules answer it.
    pub fn site(&self) -> Option<&'a SiteLayout> {
        self.host?.site.as_deref()
    }

    /// Whether anything but the rules for its host could answer it.
    pub fn is_served(&self) -> bool {
        self.host.is_some()
    }

    /// The locale that it is in, and its key after that locale's prefix.
    pub fn locale(&self) -> Option<(&'a Locale, &str)> {
        mount(self.host?, &self.url.key, Case::Heeded)
    }

    /// Whether it is exactly `url`, apart from how it is percent-encoded.
    pub fn is(&self, url: &PublicUrl<'_>) -> bool {
        let host = url.base.map(|base| &base.host);
        let same_host = match self.role {
            Some(HostRole::Alias) => false,
            Some(HostRole::Locale) => {
                self.url.host.as_ref().zip(host).is_some_and(|(own, host)| own == host || *host == own.name())
            }
            Some(HostRole::Main) | None => self.site().is_some_and(|site| site.main_host() == host),
        };
        same_host && !self.outdated && docpath_core::url::encode(&self.url.spelling[1..]) == url.path
    }

    /// Whether it lies under the base URL of a locale, which may be beside that of the site.
    fn is_under_locale_url(&self) -> bool {
        let mut urls = self.site().into_iter().flat_map(|site| site.config.locale_urls.values());
        urls.any(|url| {
            Some(&url.host) == self.url.host.as_ref() && below(&self.whole_key, &url.path).is_some()
        })
    }

    /// The same URL read without the path of the base URL, if it starts with that.
    pub fn below_base_path(&self) -> Option<Self> {
        let base_path = Some(&self.host?.base_path).filter(|path| !path.is_empty() && !self.has_base_path)?;
        let rest = RequestUrl::parse(&self.url.tail(below(&self.url.key, base_path)?)).ok()?;
        let url = RequestUrl { host: self.url.host.clone(), query: self.url.query.clone(), ..rest };
        Some(Self { url, has_base_path: true, whole_key: self.whole_key.clone(), ..*self })
    }
}

impl Router {
    /// `former` is newest first. Those that add nothing are dropped.
    pub fn new(mut current: Layout, former: impl IntoIterator<Item = (Layout, DateTime<Utc>)>) -> Self {
        let mut kept: Vec<(Layout, _)> = Vec::new();
        for (layout, until) in former {
            if layout != current && kept.iter().all(|(newer, _)| *newer != layout) {
                kept.push((layout, until));
            }
        }
        for (host, old) in kept.iter().flat_map(|(layout, _)| &layout.hosts) {
            if !current.hosts.contains_key(host) {
                current.hosts.insert(host.clone(), as_alias(&current, old));
            }
        }
        Self { current, former: kept }
    }

    /// The layout in force, and then the others.
    pub fn layouts(&self) -> impl Iterator<Item = &Layout> {
        [&self.current].into_iter().chain(self.former.iter().map(|(layout, _)| layout))
    }

    /// A URL that a visitor asks for. Without a known host it is on the top-level site.
    pub fn locate(&self, url: RequestUrl) -> Address<'_> {
        let known = url.host.as_ref().and_then(|host| self.current.host(host));
        let host = known.unwrap_or(&self.current.top_level);
        let (role, whole_key) = (known.map(|host| host.role), url.key.clone());
        let address =
            Address { url, role, has_base_path: false, whole_key, host: Some(host), outdated: false };
        if known.is_none() || host.base_path.is_empty() {
            return address;
        }
        address.below_base_path().unwrap_or_else(|| {
            let outdated = self.former_hosts(&address).any(|old| old.base_path != host.base_path)
                && !address.is_under_locale_url();
            Address { has_base_path: outdated, outdated, ..address }
        })
    }

    /// A URL that a redirect leads to. An unknown host, or a path beside the base URL, is not this site.
    pub fn locate_target(&self, target: &Target, from: &Address<'_>) -> Option<Address<'_>> {
        let mut url = target.request()?;
        if target.is_path() {
            url.host.clone_from(&from.url.host);
        }
        let address = self.locate(url);
        let is_beside = |host: &HostLayout| {
            !(host.base_path.is_empty() || address.has_base_path || address.is_under_locale_url())
        };
        let is_served = match target.is_path() {
            true => from.is_served(),
            false => address.role.is_some() && !address.host.is_some_and(is_beside),
        };
        Some(Address { host: address.host.filter(|_| is_served), ..address })
    }

    fn former_hosts<'a>(&'a self, address: &Address<'_>) -> impl Iterator<Item = &'a HostLayout> {
        let host = address.url.host.clone();
        self.former.iter().filter_map(move |(layout, _)| layout.host(host.as_ref()?))
    }

    /// What the layout in force makes of a URL.
    pub fn route<'a>(&'a self, address: &Address<'a>) -> Option<RouteMatch<'a>> {
        self.current.route(address.host.filter(|_| !address.outdated)?, &address.url.key, Case::Heeded)
    }

    /// Every way to read a URL: by each layout, newest first, in its own case and in any.
    pub(crate) fn readings<'a>(&'a self, address: &Address<'a>) -> Vec<Reading<'a>> {
        let Some(now) = address.host else { return Vec::new() };
        let mut ways =
            Vec::from_iter((!address.outdated).then_some((&self.current, now, &*address.url.key, None)));
        let top_level = &self.current.top_level;
        let is_top_level = || now.site == top_level.site && now.mounts == top_level.mounts;
        for (layout, until) in &self.former {
            let known = address.url.host.as_ref().and_then(|host| layout.host(host));
            let then = known.unwrap_or(if is_top_level() { &layout.top_level } else { now });
            let keys = [below(&address.whole_key, &then.base_path), Some(&*address.url.key)];
            ways.extend(keys.into_iter().flatten().map(|key| (layout, then, key, Some(*until))));
        }
        let mut readings: Vec<Reading<'a>> = Vec::new();
        for (layout, host, key, until) in ways {
            let mut ends = self.former.iter().map(|(_, end)| *end);
            let since = ends.find(|end| until.is_none_or(|until| *end < until));
            let exact = layout.route(host, key, Case::Heeded);
            let other = layout.route(host, &docpath_core::path::folded(key), Case::Ignored).filter(|other| {
                exact.as_ref().is_none_or(|exact| {
                    (exact.locale, exact.collections[0].id) != (other.locale, other.collections[0].id)
                })
            });
            for (route, folded) in [(exact, false), (other, true)] {
                let Some(route) = route else { continue };
                match readings.last_mut().filter(|last| last.route == route) {
                    Some(last) => last.since = since,
                    None => readings.push(Reading { route, since, until, folded }),
                }
            }
        }
        readings
    }

    /// The keys under which a rule for this URL may be stored. A `from` never moves with the layout.
    pub(crate) fn rule_keys(&self, address: &Address<'_>) -> Vec<UrlKey> {
        let mut keys = vec![address.url.key.clone()];
        let on_main_host = address.site().filter(|_| address.role != Some(HostRole::Locale));
        let respelled = on_main_host.and_then(|site| site.respelled(&address.url.key));
        let former = self.former_hosts(address).filter_map(|old| below(&address.whole_key, &old.base_path));
        let whole = address.url.host.as_ref().map(|_| address.whole_key.clone());
        for key in respelled.into_iter().chain(former.map(|key| UrlKey::join([key]))).chain(whole) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        keys
    }

    /// A URL as a caller without a host is told it: a path on the top-level site, and else absolute.
    pub fn shown(&self, url: PublicUrl<'_>) -> String {
        if url.base == self.current.sites[0].config.base_url.as_ref() { url.path } else { url.fullest() }
    }

    /// Every URL at which a stored path can be asked for, by any layout.
    pub fn urls_of_path(&self, collection: CollectionId, locale: &Locale, path: &Path) -> Vec<PublicUrl<'_>> {
        let layouts = self.layouts().filter_map(|layout| layout.collection(collection));
        layouts.flat_map(|layout| layout.urls_of_path(locale, path)).map(|(_, url)| url).collect()
    }

    /// Where the URLs under a prefix rule's absolute `target` have gone, now that its document has moved.
    ///
    /// Only a tree takes them along, and what lies under a home's URL is not under the home.
    pub fn subtree_target(&self, document: &Outline, locale: &Locale, target: Target) -> Target {
        let is_path = target.request().is_some_and(|url| {
            self.readings(&self.locate(url)).iter().any(|reading| {
                let route = &reading.route;
                !route.path.is_empty()
                    && route.collections.iter().any(|found| found.id == document.collection)
            })
        });
        match self.current.collection(document.collection).filter(|collection| collection.nested && is_path) {
            Some(tree) => {
                let locale = &tree.locales().chain(locale)[0];
                target.moved_to(tree.url_at(locale, tree.path(document, locale).1).target())
            }
            None => target,
        }
    }

    /// `locale`, or if a collection has lost it, the nearest that remains of the chain that it had.
    pub(crate) fn remaining_locale<'a>(&'a self, collection: CollectionId, locale: &'a Locale) -> &'a Locale {
        let mut locales = self.layouts().filter_map(|layout| Some(layout.collection(collection)?.locales()));
        let Some(latest) = locales.next() else { return locale };
        let chain = [latest].into_iter().chain(locales).find_map(|locales| locales.chains.get(locale));
        chain.and_then(|chain| fallback(chain, |tag| latest.get(tag))).map_or(locale, |nearest| nearest.value)
    }

    /// The site of a host, and what the host is to it.
    pub fn site_of(&self, host: &Host) -> Option<(&SiteLayout, HostRole)> {
        let layout = self.current.host(host)?;
        Some((layout.site.as_deref()?, layout.role))
    }
}

/// A host that has left the configuration keeps its site and its locales, as far as they remain.
fn as_alias(current: &Layout, old: &HostLayout) -> HostLayout {
    let site = old.site.as_ref().and_then(|site| current.site(&site.config.name));
    let mounts = match site {
        Some(site) if old.role != HostRole::Locale => site.main_layout(HostRole::Alias).mounts,
        Some(site) => {
            let remains = |(_, locale): &&(UrlKey, Locale)| site.config.locales.available.contains(locale);
            old.mounts.iter().filter(remains).cloned().collect()
        }
        None => Vec::new(),
    };
    HostLayout { site: site.cloned(), role: HostRole::Alias, base_path: old.base_path.clone(), mounts }
}
