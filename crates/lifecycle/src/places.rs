//! Where a document lives: its path in each locale that has one.

use std::collections::BTreeMap;

use docpath_core::config::Locales;
use docpath_core::path;
use serde::{Deserialize, Serialize};

/// A document's paths by locale. The default locale always has one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Places(BTreeMap<String, Place>);

/// One path, and how the document came by it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub path: String,
    pub origin: Origin,
    /// The last segment as it was asked for, if it then got a suffix.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wanted: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Origin {
    /// Made from the document's data, so a `regenerate` policy may replace it.
    Derived,
    /// Chosen by a caller.
    Explicit,
    /// There only because an ancestor has a path in this locale.
    Inherited,
}

impl Place {
    /// The path as it was asked for, before any suffix.
    pub fn wanted_path(&self) -> String {
        let (directory, segment) = path::split(&self.path);
        path::join(directory, self.wanted.as_deref().unwrap_or(segment))
    }

    /// Whether asking for `path` is how the document got here.
    pub fn answers(&self, path: &str) -> bool {
        self.path == path || (self.wanted.is_some() && self.wanted_path() == path)
    }
}

impl Places {
    /// Each locale and its path.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(locale, place)| (locale.as_str(), place.path.as_str()))
    }

    /// The path in exactly this locale.
    pub(crate) fn get(&self, locale: &str) -> Option<&str> {
        self.0.get(locale).map(|place| place.path.as_str())
    }

    /// The place in this locale, unless it is only inherited.
    pub(crate) fn own(&self, locale: &str) -> Option<&Place> {
        self.0.get(locale).filter(|place| place.origin != Origin::Inherited)
    }

    /// Every place that is not only inherited.
    pub(crate) fn all_own(&self) -> impl Iterator<Item = (&str, &Place)> {
        self.0.keys().filter_map(|locale| Some((locale.as_str(), self.own(locale)?)))
    }

    pub(crate) fn set(&mut self, locale: &str, place: Place) {
        self.0.insert(locale.to_owned(), place);
    }

    pub(crate) fn remove(&mut self, locale: &str) {
        self.0.remove(locale);
    }

    /// The nearest path along `chain`, and its position there.
    pub(crate) fn nearest(&self, chain: &[String]) -> (usize, &str) {
        let mut paths = chain.iter().enumerate();
        paths.find_map(|(rank, locale)| Some((rank, self.get(locale)?))).unwrap_or((0, ""))
    }

    /// The nearest path along `chain`.
    pub(crate) fn path(&self, chain: &[String]) -> &str {
        self.nearest(chain).1
    }

    /// The same own segments under `parent`, with a path in each locale where either has one.
    pub(crate) fn under(&self, parent: Option<&Self>, locales: &Locales) -> Self {
        let own = self.all_own().map(|(locale, _)| locale);
        let inherited = parent.into_iter().flat_map(Self::iter).map(|(locale, _)| locale);
        let places = own.chain(inherited).filter_map(|locale| {
            let chain = locales.chain(locale);
            let (source, place) = chain.iter().find_map(|l| Some((l, self.own(l)?)))?;
            let directory = parent.map(|parent| parent.path(chain));
            let path = path::join(directory, path::split(&place.path).1);
            let place = if source == locale {
                Place { path, origin: place.origin, wanted: place.wanted.clone() }
            } else {
                Place { path, origin: Origin::Inherited, wanted: None }
            };
            Some((locale.to_owned(), place))
        });
        Self(places.collect())
    }
}
