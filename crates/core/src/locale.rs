//! Languages, and the fallback from one to the next.

use std::collections::BTreeMap;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::text::text_type;

/// A language tag, such as `de-AT`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Locale(CompactString);

text_type!(Locale);

impl From<&str> for Locale {
    fn from(tag: &str) -> Self {
        Self(tag.into())
    }
}

/// The languages of a site.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Locales {
    /// The locale in which documents are created.
    pub default: Locale,
    /// Every locale, the default included, in the order of the file.
    pub available: Vec<Locale>,
    /// For each available locale, the locales that a read tries, starting with itself.
    pub chains: BTreeMap<Locale, Vec<Locale>>,
}

impl Locales {
    /// The available locale with this tag.
    pub fn get(&self, tag: &str) -> Option<&Locale> {
        self.available.iter().find(|locale| **locale == tag)
    }

    /// The locales that a read in `locale` tries, in order.
    ///
    /// A locale that has left the configuration reads as the default.
    pub fn chain(&self, locale: &Locale) -> &[Locale] {
        self.chains.get(locale).map_or(std::slice::from_ref(&self.default), Vec::as_slice)
    }

    /// The locales whose chain has `locale`.
    pub fn readers_of(&self, locale: &Locale) -> impl Iterator<Item = &Locale> {
        self.available.iter().filter(move |reader| self.chain(reader).contains(locale))
    }
}

/// What a [`fallback`] found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nearest<'a, T> {
    /// The position of `locale` in the chain.
    pub rank: usize,
    /// The locale that had a value.
    pub locale: &'a Locale,
    /// That value.
    pub value: T,
}

/// The locale fallback: the value of the first locale in `chain` that has one.
///
/// Fields, paths, URL prefixes and canonical URLs all fall back through this.
pub fn fallback<'a, T>(
    chain: &'a [Locale],
    mut value_of: impl FnMut(&'a Locale) -> Option<T>,
) -> Option<Nearest<'a, T>> {
    let mut locales = chain.iter().enumerate();
    locales.find_map(|(rank, locale)| Some(Nearest { rank, locale, value: value_of(locale)? }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_locale_with_a_value_wins() {
        let chain = ["de-AT", "de", "en"].map(Locale::from);
        let found = fallback(&chain, |locale| (*locale != "de-AT").then(|| locale.len())).unwrap();
        assert_eq!((found.rank, found.locale.as_str(), found.value), (1, "de", 2));
        assert_eq!(fallback(&chain, |_| None::<()>), None);
    }
}
