//! The URLs that a document's paths give in each locale.

use docpath_core::config::Collection;
use docpath_core::rows::Alternate;
use docpath_core::url::{RequestUrl, Target};
use uuid::Uuid;

use crate::store::{Node, Stored};
use crate::{Places, Site};

impl Site {
    fn is_home(&self, collection: &Collection, places: &Places) -> bool {
        collection.home.is_some() && collection.home.as_deref() == places.get(self.default_locale())
    }

    /// The key of the URL that `places` gives in `locale`, whether or not a rival hides it.
    pub(crate) fn key_in(&self, collection: &Collection, places: &Places, locale: &str) -> String {
        let home = self.is_home(collection, places);
        self.config.key(collection, locale, if home { "" } else { places.path(self.chain(locale)) })
    }

    /// The locale whose URL a reader of `locale` is sent to.
    ///
    /// That is `locale` itself, unless another document holds the same path nearer in its chain.
    fn url_locale<'a>(&'a self, collection: &Collection, stored: &Stored, locale: &'a str) -> &'a str {
        let chain = self.chain(locale);
        let (rank, path) = stored.places.nearest(chain);
        let mut rivals = stored.rivals.iter().map(|rival| rival.nearest(chain));
        let hidden = rivals.any(|(rival_rank, rival_path)| rival_rank < rank && rival_path == path);
        if hidden && !self.is_home(collection, &stored.places) { &chain[rank] } else { locale }
    }

    /// The canonical URL of a document for a reader of `locale`.
    pub(crate) fn url(&self, collection: &Collection, stored: &Stored, locale: &str) -> String {
        let locale = self.url_locale(collection, stored, self.chain(locale)[0].as_str());
        self.config.url(&self.key_in(collection, &stored.places, locale))
    }

    /// The URL that a document's paths give in `locale`, unless its collection has left the configuration.
    pub(crate) fn url_of_node(&self, node: &Node, locale: &str) -> Option<String> {
        let collection = self.collection_by_id(node.collection)?;
        Some(self.config.url(&self.key_in(collection, &node.places, &self.chain(locale)[0])))
    }

    /// Where the URLs under a prefix redirect's target have gone, now that its document is at `places`.
    ///
    /// Only a tree takes them along, and what lies under a home's URL is not under the home.
    pub(crate) fn subtree_target(
        &self,
        collection: Uuid,
        places: &Places,
        locale: &str,
        target: Target,
    ) -> Target {
        let is_path =
            |url: RequestUrl| self.config.route(&url.key).is_some_and(|route| !route.path.is_empty());
        match self.collection_by_id(collection).filter(|c| c.nested && target.on_site().is_some_and(is_path))
        {
            Some(collection) => {
                let chain = self.chain(locale);
                target.moved_to(self.config.url(&self.config.key(collection, &chain[0], places.path(chain))))
            }
            None => target,
        }
    }

    /// The document's URL in the default locale and in each with a translation or a path of its own.
    pub(crate) fn alternates(&self, collection: &Collection, stored: &Stored) -> Vec<Alternate> {
        let locales = self.config.locales.available.iter();
        locales
            .filter(|locale| stored.content.get(locale).is_some() || stored.places.own(locale).is_some())
            .filter(|locale| self.url_locale(collection, stored, locale) == *locale)
            .map(|locale| Alternate { locale: locale.clone(), url: self.url(collection, stored, locale) })
            .collect()
    }

    /// Every URL at which a path stored in `locale` can be asked for.
    pub(crate) fn urls_of_path(&self, collection: &Collection, locale: &str, path: &str) -> Vec<String> {
        let home = locale == self.default_locale() && collection.home.as_deref() == Some(path);
        let readers = self.config.locales.available.iter();
        readers
            .filter(|reader| self.chain(reader).iter().any(|fallback| fallback == locale))
            .flat_map(|reader| {
                [Some(path), home.then_some("")].into_iter().flatten().map(move |p| (reader, p))
            })
            .map(|(reader, path)| self.config.url(&self.config.key(collection, reader, path)))
            .collect()
    }
}
