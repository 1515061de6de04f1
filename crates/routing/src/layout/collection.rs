//! The URLs of a collection's documents, in each locale.

use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::config::Untranslated;
use docpath_core::id::CollectionId;
use docpath_core::locale::{Locale, Locales, fallback};
use docpath_core::path::Path;
use docpath_core::url::UrlKey;

use super::site::{PublicUrl, SiteLayout};
use crate::outline::Outline;

/// What a collection's URLs are made from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CollectionLayout {
    /// Its id.
    pub id: CollectionId,
    /// Its site.
    pub site: Arc<SiteLayout>,
    /// Its `url_prefix` in each locale.
    pub prefixes: BTreeMap<Locale, UrlKey>,
    /// The default-locale path of the document that is served at the prefix itself.
    pub home: Option<Path>,
    /// What a locale without a translation answers.
    pub untranslated: Untranslated,
    /// Whether documents form a tree.
    pub nested: bool,
    /// Whether former paths redirect.
    pub redirects: bool,
    /// Whether it has ever had `localized_paths`. Translated paths outlive the setting.
    pub translated_paths: bool,
}

/// Where a reader of one locale finds a document.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Landing<'a> {
    /// Its URL.
    pub url: PublicUrl<'a>,
    /// Whether that is the default locale's, for as long as there is no translation.
    pub temporary: bool,
}

/// Why a reader cannot go to a document.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstruction {
    /// It was deleted, or its collection was removed.
    Gone,
    /// It is not published.
    Draft,
    /// Every locale of the reader's chain is withheld or has no translation.
    Withheld,
    /// It has no translation, and the collection shows none in its place.
    Untranslated,
}

impl CollectionLayout {
    /// The languages of its site.
    pub fn locales(&self) -> &Locales {
        &self.site.config.locales
    }

    /// Its `url_prefix` in `locale`.
    pub fn prefix(&self, locale: &Locale) -> &UrlKey {
        self.prefixes.get(locale).unwrap_or_else(|| &self.prefixes[&self.locales().default])
    }

    /// The locales in which it can have a path for a reader of `locale`.
    pub fn path_chain(&self, locale: &Locale) -> &[Locale] {
        let locales = self.locales();
        if self.translated_paths { locales.chain(locale) } else { std::slice::from_ref(&locales.default) }
    }

    /// The URL of `path` in `locale`. An empty path gives the collection's own URL.
    pub fn url_at(&self, locale: &Locale, path: &str) -> PublicUrl<'_> {
        self.site.url(locale, self.prefix(locale), path)
    }

    /// Whether the document is served at the prefix itself.
    pub fn is_home(&self, document: &Outline) -> bool {
        let path = document.paths.get(&self.locales().default);
        self.home.as_ref().is_some_and(|home| document.keeps_home || path == Some(home))
    }

    /// The document's path for a reader of `locale`, and the locale that it belongs to.
    pub fn path<'a>(&'a self, document: &'a Outline, locale: &Locale) -> (&'a Locale, &'a str) {
        let locales = self.locales();
        let nearest = document.nearest_path(locales.chain(locale), &locales.default);
        nearest.map_or((&locales.default, ""), |nearest| (nearest.locale, nearest.value))
    }

    fn served_at<'a>(&'a self, document: &'a Outline, locale: &Locale) -> &'a str {
        if self.is_home(document) { "" } else { self.path(document, locale).1 }
    }

    /// The key of the URL that the document's paths give in `locale`, even if another hides it.
    pub fn key(&self, document: &Outline, locale: &Locale) -> UrlKey {
        self.site.key(locale, self.prefix(locale), self.served_at(document, locale))
    }

    /// `locale`, unless another document holds the same path nearer in its chain.
    fn url_locale<'a>(&'a self, document: &'a Outline, locale: &Locale) -> &'a Locale {
        let (locales, chain) = (self.locales(), self.locales().chain(locale));
        let Some(own) = document.nearest_path(chain, &locales.default) else { return &chain[0] };
        let mut others = document.shadowed_by.iter().filter_map(|paths| paths.nearest(chain));
        let is_hidden = others.any(|other| other.rank < own.rank && other.value == own.value);
        if is_hidden && !self.is_home(document) { own.locale } else { &chain[0] }
    }

    /// The document's URL for a reader of `locale`, whether or not it answers.
    pub fn url(&self, document: &Outline, locale: &Locale) -> PublicUrl<'_> {
        let locale = self.url_locale(document, locale);
        self.url_at(locale, self.served_at(document, locale))
    }

    /// The nearest locale of the chain in which the document is really written.
    fn nearest_translation(&self, document: &Outline, locale: &Locale) -> Option<&Locale> {
        let chain = self.locales().chain(locale);
        fallback(chain, |locale| document.is_translated(locale).then_some(())).map(|nearest| nearest.locale)
    }

    /// Whether a reader of `locale` is sent to the default locale's URL, or why there is no way at all.
    pub fn admits(&self, document: &Outline, locale: &Locale) -> Result<bool, Obstruction> {
        if !document.visible {
            return Err(if document.deleted && document.ever_published {
                Obstruction::Gone
            } else {
                Obstruction::Draft
            });
        }
        let (default, chain) = (&self.locales().default, self.locales().chain(locale));
        let written_in = self.nearest_translation(document, locale).ok_or(Obstruction::Withheld)?;
        let is_untranslated = written_in == default
            && chain[0] != *default
            && !chain.iter().any(|locale| locale != default && document.is_translated(locale));
        match self.untranslated {
            Untranslated::NotFound if is_untranslated && document.withheld.contains(locale) => {
                Err(Obstruction::Withheld)
            }
            Untranslated::NotFound if is_untranslated => Err(Obstruction::Untranslated),
            policy => Ok(is_untranslated && policy == Untranslated::Redirect),
        }
    }

    /// Where a reader of `locale` finds the document.
    pub fn landing(&self, document: &Outline, locale: &Locale) -> Result<Landing<'_>, Obstruction> {
        let temporary = self.admits(document, locale)?;
        let locale = if temporary { &self.locales().default } else { locale };
        // A shadowed path is reached in the locale that it belongs to, which may be withheld.
        match self.url_locale(document, locale) {
            own if *own != self.locales().chain(locale)[0] => self.landing(document, own),
            own => Ok(Landing { url: self.url_at(own, self.served_at(document, own)), temporary }),
        }
    }

    /// The URL that search engines should take the document in `locale` for.
    pub fn canonical(&self, document: &Outline, locale: &Locale) -> PublicUrl<'_> {
        self.url(document, self.nearest_translation(document, locale).unwrap_or(locale))
    }

    /// The URL for a reader of no known language: the default locale's, unless that is withheld.
    pub fn x_default(&self, document: &Outline) -> PublicUrl<'_> {
        let default = &self.locales().default;
        let mut locales = [default].into_iter().chain(&self.locales().available);
        self.url(document, locales.find(|locale| document.is_translated(locale)).unwrap_or(default))
    }

    /// The document's URL in each locale in which it is really written.
    pub fn alternates(&self, document: &Outline) -> Vec<(&Locale, PublicUrl<'_>)> {
        let written = self.locales().available.iter().filter(|locale| document.is_translated(locale));
        let reachable = written.filter(|locale| self.url_locale(document, locale) == *locale);
        reachable.map(|locale| (locale, self.url(document, locale))).collect()
    }

    /// Every URL at which a path that is stored in `locale` can be asked for, with its reader's locale.
    pub fn urls_of_path(&self, locale: &Locale, path: &Path) -> Vec<(&Locale, PublicUrl<'_>)> {
        let is_home = *locale == self.locales().default && self.home.as_ref() == Some(path);
        let mut urls = Vec::new();
        for reader in self.locales().readers_of(locale) {
            urls.push((reader, self.url_at(reader, path)));
            urls.extend(is_home.then(|| (reader, self.url_at(reader, ""))));
        }
        urls
    }
}

#[cfg(test)]
mod tests {
    use docpath_core::config::Config;

    use super::*;
    use crate::paths::{AssignedPath, Origin};

    fn pages(untranslated: Untranslated) -> CollectionLayout {
        let text = "[locales]\navailable = ['en', 'de', 'de-AT', 'fr']\nfallbacks = { de-AT = ['de'] }";
        CollectionLayout {
            id: CollectionId::default(),
            site: Arc::new(SiteLayout::new(Config::parse(text).unwrap().sites.remove(0))),
            prefixes: [("en".into(), UrlKey::default())].into(),
            home: None,
            untranslated,
            nested: false,
            redirects: true,
            translated_paths: true,
        }
    }

    fn about(withheld: &[&str]) -> Outline {
        let withheld = withheld.iter().map(|tag| Locale::from(*tag)).collect();
        let mut about = Outline { visible: true, withheld, ..Outline::default() };
        for (locale, path) in [("en", "about"), ("de", "ueber")] {
            about.paths.set(&locale.into(), AssignedPath::new(Path::unchecked(path), Origin::Explicit));
        }
        about
    }

    fn landing(policy: Untranslated, withheld: &[&str], locale: &str) -> Result<(String, bool), Obstruction> {
        pages(policy).landing(&about(withheld), &locale.into()).map(|found| (found.url.path, found.temporary))
    }

    #[test]
    fn the_policy_decides_only_where_the_whole_chain_lacks_a_translation() {
        assert_eq!(landing(Untranslated::NotFound, &[], "de-AT"), Ok(("/de-AT/ueber".into(), false)));
        assert_eq!(landing(Untranslated::NotFound, &[], "fr"), Err(Obstruction::Untranslated));
        assert_eq!(landing(Untranslated::Redirect, &[], "fr"), Ok(("/about".into(), true)));
        assert_eq!(landing(Untranslated::Fallback, &[], "fr"), Ok(("/fr/about".into(), false)));
    }

    #[test]
    fn a_withheld_locale_counts_as_untranslated() {
        assert_eq!(landing(Untranslated::Fallback, &["de"], "de"), Ok(("/de/about".into(), false)));
        assert_eq!(landing(Untranslated::Fallback, &["en"], "de-AT"), Ok(("/de-AT/ueber".into(), false)));
        assert_eq!(landing(Untranslated::Fallback, &["en"], "fr"), Err(Obstruction::Withheld));
    }

    #[test]
    fn the_canonical_url_is_the_nearest_real_translations() {
        let pages = pages(Untranslated::Fallback);
        assert_eq!(pages.canonical(&about(&[]), &"de-AT".into()).path, "/de/ueber");
        assert_eq!(pages.canonical(&about(&[]), &"fr".into()).path, "/about");
        assert_eq!(pages.x_default(&about(&["en"])).path, "/de/ueber");
    }
}
