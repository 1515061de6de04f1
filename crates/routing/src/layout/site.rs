//! Where each locale of a site is served: on which host, and below which path.

use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::config::{Site, TrailingSlash};
use docpath_core::locale::Locale;
use docpath_core::url::{BaseUrl, Host, Target, UrlKey, below};

/// A site, with the start of each locale's URLs.
#[derive(Debug, PartialEq, Eq)]
pub struct SiteLayout {
    /// Its configuration.
    pub config: Site,
    roots: BTreeMap<Locale, LocaleRoot>,
}

/// What the canonical URLs of one locale start with.
#[derive(Debug, PartialEq, Eq)]
struct LocaleRoot {
    /// The site's base URL if the locale lies below it, and else the locale's host alone.
    base: Option<BaseUrl>,
    start: UrlKey,
}

/// A canonical URL.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PublicUrl<'a> {
    /// What goes before `path`, if that is known.
    pub base: Option<&'a BaseUrl>,
    /// The percent-encoded path, without the path of the site's base URL.
    pub path: String,
}

/// What a host is to its site.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HostRole {
    /// The host of its `base_url`.
    Main,
    /// The host of some of its locales.
    Locale,
    /// An alias, or a host that it had before.
    Alias,
}

/// How the paths on one host are read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct HostLayout {
    /// None if the site has left the configuration.
    pub site: Option<Arc<SiteLayout>>,
    pub role: HostRole,
    /// The path of the site's base URL, which comes before all else.
    pub base_path: UrlKey,
    /// The locale that each start stands for, longest start first. Not all are canonical.
    pub mounts: Vec<(UrlKey, Locale)>,
}

impl PublicUrl<'_> {
    /// It as a location, which is absolute if it can be.
    pub fn target(&self) -> Target {
        let Some(base) = self.base else { return Target { path: self.path.clone(), ..Target::default() } };
        let path = format!("{}{}", base.path.encode().trim_end_matches('/'), self.path);
        Target { origin: base.origin.clone(), path, ..Target::default() }
    }

    /// The whole URL, if the base is known.
    pub fn absolute(&self) -> Option<String> {
        self.base.map(|base| format!("{base}{}", self.path))
    }

    /// The whole URL if the base is known, and else the path.
    pub fn fullest(self) -> String {
        self.absolute().unwrap_or(self.path)
    }
}

impl SiteLayout {
    pub(super) fn new(config: Site) -> Self {
        let root = |locale: &Locale| {
            let Some(own) = config.locale_urls.get(locale) else {
                let prefixed = config.prefix_default || *locale != config.locales.default;
                return LocaleRoot {
                    base: config.base_url.clone(),
                    start: UrlKey::join(prefixed.then_some(&**locale)),
                };
            };
            let on_main_host = config.base_url.as_ref().filter(|base| base.host == own.host);
            match on_main_host.and_then(|base| below(&own.path, &base.path)) {
                Some(rest) => LocaleRoot { base: config.base_url.clone(), start: UrlKey::join([rest]) },
                None => LocaleRoot {
                    base: Some(BaseUrl { path: UrlKey::default(), ..own.clone() }),
                    start: own.path.clone(),
                },
            }
        };
        let roots = config.locales.available.iter().map(|locale| (locale.clone(), root(locale))).collect();
        Self { config, roots }
    }

    /// The host of its `base_url`.
    pub fn main_host(&self) -> Option<&Host> {
        self.config.base_url.as_ref().map(|base| &base.host)
    }

    fn root(&self, locale: &Locale) -> &LocaleRoot {
        self.roots.get(locale).unwrap_or_else(|| &self.roots[&self.config.locales.default])
    }

    /// The key of a collection's `prefix` and a `path` in `locale`.
    pub fn key(&self, locale: &Locale, prefix: &str, path: &str) -> UrlKey {
        UrlKey::join([&*self.root(locale).start, prefix, path])
    }

    /// The canonical URL of a collection's `prefix` and a `path` in `locale`.
    pub fn url(&self, locale: &Locale, prefix: &str, path: &str) -> PublicUrl<'_> {
        let key = self.key(locale, prefix, path);
        let has_slash = match self.config.trailing_slash {
            TrailingSlash::Never => false,
            TrailingSlash::Always => true,
            TrailingSlash::ExceptFiles => !is_file_name(path.rsplit('/').next().unwrap_or(path)),
        };
        let mut path = key.encode();
        path.extend((has_slash && !key.is_empty()).then_some('/'));
        PublicUrl { base: self.root(locale).base.as_ref(), path }
    }

    /// The start of the URLs of `locale`, to which an encoded path can be added.
    pub(crate) fn locale_root(&self, locale: &Locale) -> PublicUrl<'_> {
        let root = self.root(locale);
        PublicUrl { base: root.base.as_ref(), path: root.start.encode().trim_end_matches('/').to_owned() }
    }

    /// The locale whose tag `key` starts with.
    pub fn locale_prefix(&self, key: &UrlKey) -> Option<&Locale> {
        self.config.locales.available.iter().find(|locale| below(key, locale).is_some())
    }

    /// The key with the default locale's prefix added or dropped, if the site spells it that way.
    pub fn respelled(&self, key: &UrlKey) -> Option<UrlKey> {
        let default = &self.config.locales.default;
        if !self.config.prefix_default {
            return below(key, default).map(|rest| UrlKey::join([rest]));
        }
        self.locale_prefix(key).is_none().then(|| UrlKey::join([&**default, key]))
    }

    /// How its main host is read. Every locale's tag is understood there, canonical or not.
    pub(super) fn main_layout(self: &Arc<Self>, role: HostRole) -> HostLayout {
        let locales = &self.config.locales;
        let tags = locales.available.iter().map(|locale| (UrlKey::join([&**locale]), locale.clone()));
        let mut mounts = self.mounts_on(self.main_host());
        mounts.extend(tags.chain([(UrlKey::default(), locales.default.clone())]));
        let base_path = self.config.base_url.as_ref().map(|base| base.path.clone()).unwrap_or_default();
        HostLayout { site: Some(self.clone()), role, base_path, mounts: longest_first(mounts) }
    }

    /// Each of its hosts.
    pub(super) fn hosts(self: &Arc<Self>) -> impl Iterator<Item = (Host, HostLayout)> {
        let of_locales = self.config.locale_urls.values().map(|url| {
            let mounts = longest_first(self.mounts_on(Some(&url.host)));
            let site = Some(self.clone());
            (
                url.host.clone(),
                HostLayout { site, role: HostRole::Locale, base_path: UrlKey::default(), mounts },
            )
        });
        let aliases =
            self.config.aliases.iter().map(|host| (host.clone(), self.main_layout(HostRole::Alias)));
        // Last, so that it replaces the layout of a locale on the same host.
        let main = self.main_host().map(|host| (host.clone(), self.main_layout(HostRole::Main)));
        of_locales.chain(aliases).chain(main)
    }

    fn mounts_on(&self, host: Option<&Host>) -> Vec<(UrlKey, Locale)> {
        let here = self.roots.iter().filter(|(_, root)| root.base.as_ref().map(|base| &base.host) == host);
        here.map(|(locale, root)| (root.start.clone(), locale.clone())).collect()
    }
}

fn longest_first(mut mounts: Vec<(UrlKey, Locale)>) -> Vec<(UrlKey, Locale)> {
    mounts.sort_by(|(one, _), (other, _)| (other.len(), other).cmp(&(one.len(), one)));
    mounts.dedup_by(|(later, _), (earlier, _)| later == earlier);
    mounts
}

/// `story.html` and `song.mp3` are, `v1.2` and `.well-known` are not.
fn is_file_name(segment: &str) -> bool {
    segment.rsplit_once('.').is_some_and(|(stem, extension)| {
        !stem.is_empty()
            && extension.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && extension.bytes().any(|byte| byte.is_ascii_alphabetic())
    })
}

#[cfg(test)]
mod tests {
    use docpath_core::config::Config;

    use super::*;

    #[test]
    fn a_locale_has_a_prefix_or_an_address_of_its_own() {
        let text = "base_url = 'https://example.com/site'\ntrailing_slash = 'except_files'\n[locales]
            available = ['en', 'fr', 'de', 'it']
            base_urls = { de = 'https://example.de/d', it = 'https://example.com/site/italia' }";
        let site = SiteLayout::new(Config::parse(text).unwrap().sites.remove(0));
        for (locale, path, url, absolute) in [
            ("en", "a.html", "/p/a.html", "https://example.com/site/p/a.html"),
            ("fr", "v1.2", "/fr/p/v1.2/", "https://example.com/site/fr/p/v1.2/"),
            ("de", "a", "/d/p/a/", "https://example.de/d/p/a/"),
            ("it", "", "/italia/p/", "https://example.com/site/italia/p/"),
        ] {
            let found = site.url(&locale.into(), "p", path);
            assert_eq!((found.path.as_str(), found.target().to_string().as_str()), (url, absolute));
        }
    }
}
