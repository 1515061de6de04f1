//! Between a URL and its locale, collection and path.

use std::borrow::Cow;

use super::{below, encode};
use crate::config::{Collection, Config};
use crate::path::fold;

/// The locale, collection and path that a URL names.
#[derive(Debug, Clone)]
pub struct Route<'a> {
    /// The locale of its prefix, or the default.
    pub locale: &'a str,
    /// The collection with the longest matching `url_prefix`.
    pub collection: &'a Collection,
    /// The rest. It is empty at the `url_prefix` itself.
    pub path: String,
}

/// Paths that a collection cannot hold, because their URL means something else.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Forbidden {
    /// The path itself.
    pub path: String,
    /// Whether everything under it is forbidden too.
    pub subtree: bool,
    /// Completes the sentence "the path …".
    pub reason: String,
}

impl Forbidden {
    /// Whether `path` is one of them.
    pub fn covers(&self, path: &str) -> bool {
        below(path, &self.path).is_some_and(|rest| self.subtree || rest.is_empty())
    }
}

impl Config {
    /// Where the URL with this key points.
    pub fn route(&self, key: &str) -> Option<Route<'_>> {
        self.route_by(key, Cow::Borrowed)
    }

    /// Like [`Self::route`] without regard to case. The path comes back folded.
    pub fn route_folded(&self, key: &str) -> Option<Route<'_>> {
        self.route_by(&fold(key), |prefix| Cow::Owned(fold(prefix)))
    }

    fn route_by<'a>(&'a self, key: &str, form: fn(&'a str) -> Cow<'a, str>) -> Option<Route<'a>> {
        let mut locales = self.locales.available.iter();
        let (locale, rest) = locales
            .find_map(|locale| Some((locale, below(key, &form(locale))?)))
            .unwrap_or((&self.locales.default, key));
        let (collection, path) = self
            .collections
            .values()
            .filter_map(|collection| Some((collection, below(rest, &form(&collection.url_prefix))?)))
            .min_by_key(|(_, path)| path.len())?;
        Some(Route { locale, collection, path: path.to_owned() })
    }

    /// The locale whose prefix the key starts with.
    pub fn locale_prefix(&self, key: &str) -> Option<&str> {
        let mut locales = self.locales.available.iter().map(String::as_str);
        locales.find(|locale| below(key, locale).is_some())
    }

    /// The key with the default locale's prefix added or dropped, if the site spells it that way.
    pub fn respelled(&self, key: &str) -> Option<String> {
        let default = &self.locales.default;
        if !self.locales.prefix_default {
            return below(key, default).map(str::to_owned);
        }
        self.locale_prefix(key).is_none().then(|| join(&[default, key]))
    }

    /// The key of `path` in `locale`. An empty path gives the collection's own URL.
    pub fn key(&self, collection: &Collection, locale: &str, path: &str) -> String {
        let prefixed = self.locales.prefix_default || locale != self.locales.default;
        join(&[if prefixed { locale } else { "" }, &collection.url_prefix, path])
    }

    /// The canonical URL of a key.
    pub fn url(&self, key: &str) -> String {
        let mut url = encode(key);
        url.extend((self.trailing_slash && !key.is_empty()).then_some('/'));
        url
    }

    /// `url` without the site's `base_url`, if it starts with it.
    pub fn relative<'a>(&self, url: &'a str) -> &'a str {
        match self.base_url.as_deref().and_then(|base| url.strip_prefix(base)) {
            Some("") => "/",
            Some(rest) if rest.starts_with('/') && !rest.starts_with("//") => rest,
            _ => url,
        }
    }

    /// The paths that `collection` cannot hold.
    pub fn forbidden(&self, collection: &Collection) -> Vec<Forbidden> {
        let reserved = collection.slugs.reserved.iter().map(|path| Forbidden {
            path: path.clone(),
            subtree: false,
            reason: "is reserved".to_owned(),
        });
        let locales = self.locales.available.iter().map(|tag| (tag, "locale", tag));
        let others = self.collections.values().map(|c| (&c.url_prefix, "collection", &c.name));
        let prefixes = locales.chain(others).filter_map(|(prefix, kind, name)| {
            let path = below(prefix, &collection.url_prefix).filter(|path| !path.is_empty())?;
            Some(Forbidden {
                path: path.to_owned(),
                subtree: true,
                reason: format!("falls under /{prefix}, the URL prefix of the {kind} {name}"),
            })
        });
        reserved.chain(prefixes).collect()
    }
}

fn join(parts: &[&str]) -> String {
    let mut key = String::with_capacity(parts.iter().map(|part| part.len() + 1).sum());
    for part in parts.iter().filter(|part| !part.is_empty()) {
        key.extend((!key.is_empty()).then_some('/'));
        key.push_str(part);
    }
    key
}
