//! Which language a URL asks for.

use foldhash::HashMap;

use crate::address::Address;

/// A locale's number on this site.
pub type LocaleId = u32;

#[derive(Default)]
pub struct Locales {
    /// By the lower-case tag, and by its language alone for the first locale of each language.
    ids: HashMap<String, LocaleId>,
    tags: HashMap<String, LocaleId>,
    /// The locale of each host's pages; none if it has several.
    hosts: HashMap<String, Option<LocaleId>>,
    /// By locale, the pages that have no prefix for it.
    unprefixed: Vec<usize>,
}

impl Locales {
    /// Notes a page in `locale`, and takes the locale's prefix off its address.
    pub fn learn(&mut self, locale: &str, address: &mut Address) -> LocaleId {
        let tag = normalize(locale);
        let next = self.tags.len() as LocaleId;
        let id = *self.tags.entry(tag.clone()).or_insert(next);
        if id == next {
            self.unprefixed.push(0);
            self.ids.entry(language(&tag).to_owned()).or_insert(id);
            self.ids.insert(tag, id);
        }
        if !address.host.is_empty() {
            let only = self.hosts.entry(address.host.clone()).or_insert(Some(id));
            *only = only.filter(|&only| only == id);
        }
        self.unprefixed[id as usize] += usize::from(!strip_prefix(locale, address));
        id
    }

    /// The locale that an old URL names, or else that of pages without a prefix. Takes off its prefix.
    pub fn detect(&self, address: &mut Address) -> Option<LocaleId> {
        let prefix = address.segments.first().and_then(|first| self.find(first));
        if prefix.is_some() {
            address.segments.remove(0);
        }
        let host = &address.host;
        prefix
            .or_else(|| self.find(address.locale_parameter.as_deref()?))
            .or_else(|| *self.hosts.get(host)?)
            .or_else(|| self.find(host.split_once('.')?.0))
            .or_else(|| self.find(host.rsplit_once('.')?.1))
            .or_else(|| self.usual())
    }

    /// The locale with most pages that lack a prefix.
    fn usual(&self) -> Option<LocaleId> {
        let counts = self.unprefixed.iter().enumerate().rev().filter(|(_, count)| **count > 0);
        counts.max_by_key(|(_, count)| **count).map(|(id, _)| id as LocaleId)
    }

    fn find(&self, text: &str) -> Option<LocaleId> {
        let tag = normalize(text);
        self.ids.get(&tag).or_else(|| self.ids.get(language(&tag)).filter(|_| is_tag(&tag))).copied()
    }
}

/// Takes off a first segment in the language of `locale`, and tells whether there was one.
fn strip_prefix(locale: &str, address: &mut Address) -> bool {
    let is_prefix = address.segments.first().map(|first| normalize(first)).is_some_and(|first| {
        let tag = normalize(locale);
        first == tag || (is_tag(&first) && language(&first) == language(&tag))
    });
    if is_prefix {
        address.segments.remove(0);
    }
    is_prefix
}

fn normalize(tag: &str) -> String {
    tag.to_ascii_lowercase().replace('_', "-")
}

fn language(tag: &str) -> &str {
    tag.split('-').next().unwrap_or(tag)
}

/// Whether `text` is a language with at most a region or a Chinese script, unlike `de-icing`.
fn is_tag(text: &str) -> bool {
    text.split('-').skip(1).all(|subtag| subtag.len() == 2 || matches!(subtag, "hans" | "hant" | "419"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_names_its_locale_in_many_ways() {
        let mut locales = Locales::default();
        let english = locales.learn("en", &mut Address::parse("/about"));
        let german = locales.learn("de-DE", &mut Address::parse("/de/about"));
        let french = locales.learn("fr", &mut Address::parse("https://exemple.test/fr/about"));
        for (url, locale, segments) in [
            ("/DE_at/x", german, 1),
            ("/x?lang=de", german, 1),
            ("https://de.example.com/x", german, 1),
            ("https://example.fr/x", french, 1),
            ("https://exemple.test/x", french, 1),
            ("/de-icing/x", english, 2),
        ] {
            let mut address = Address::parse(url);
            assert_eq!(
                (locales.detect(&mut address), address.segments.len()),
                (Some(locale), segments),
                "{url}"
            );
        }
    }
}
