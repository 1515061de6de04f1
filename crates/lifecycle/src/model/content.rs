//! One version's values, in every locale.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::values::Fields;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// Values by locale. The default locale has all fields, the others only localized ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Content(BTreeMap<Locale, Arc<Fields>>);

impl Content {
    pub(crate) fn new(default_locale: &Locale, fields: Fields) -> Self {
        Self(BTreeMap::from([(default_locale.clone(), Arc::new(fields))]))
    }

    pub(crate) fn get(&self, locale: &Locale) -> Option<&Fields> {
        self.0.get(locale).map(Arc::as_ref)
    }

    /// The values of one field alone, in the same locales.
    pub fn only(&self, field: &str) -> Self {
        let only = |fields: &Fields| Arc::new(fields.iter().filter(|(name, _)| *name == field).collect());
        Self(self.0.iter().map(|(locale, fields)| (locale.clone(), only(fields))).collect())
    }

    /// The bytes of its values, as JSON.
    pub fn bytes(&self) -> usize {
        self.0
            .values()
            .flat_map(|fields| fields.iter())
            .map(|(name, value)| name.len() + value.get().len())
            .sum()
    }

    /// The locales that have values.
    pub fn locales(&self) -> Vec<Locale> {
        self.0.keys().cloned().collect()
    }

    /// Whether `locale` has exactly these values.
    pub(crate) fn has_values(&self, locale: &Locale, fields: &Fields) -> bool {
        self.get(locale).map_or_else(|| fields.is_blank(), |own| own == fields)
    }

    /// A stored hash, by which an import recognises a row that it has loaded.
    pub(crate) fn digest(&self, locale: &Locale) -> i64 {
        digest_bytes(&serde_json::to_vec(self.get(locale).unwrap_or(&Fields::default())).unwrap_or_default())
    }

    /// A copy in which `locale` has these values. A locale without values is no translation.
    pub(crate) fn with(&self, locale: &Locale, fields: Fields) -> Self {
        let mut locales = self.0.clone();
        if fields.is_blank() {
            locales.remove(locale);
        } else {
            locales.insert(locale.clone(), Arc::new(fields));
        }
        Self(locales)
    }
}

/// What an import row without an id is recognised by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RowDigest {
    /// The digest of the default locale's data.
    pub data: i64,
    /// The digest of the path given at creation; 0 matches any.
    pub path: i64,
}

/// A stored hash of an explicit path, or 0 for none.
pub(crate) fn digest_path(path: Option<&Path>) -> i64 {
    path.map_or(0, |path| digest_bytes(path.as_bytes()))
}

fn digest_bytes(bytes: &[u8]) -> i64 {
    i64::from_be_bytes(*Sha256::digest(bytes).first_chunk().unwrap_or(&[0; 8]))
}

/// The bytes of `value` as JSON.
pub(crate) fn weight(value: &impl Serialize) -> usize {
    struct Counter(usize);

    impl io::Write for Counter {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 += bytes.len();
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut counter = Counter(0);
    serde_json::to_writer(&mut counter, value).map_or(usize::MAX, |()| counter.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_ignores_key_order_and_is_that_of_the_plain_text() {
        let (en, fields) =
            (Locale::from("en"), |text| Fields::from_data(&serde_json::from_str(text).unwrap()));
        let digest = |text| Content::new(&en, fields(text)).digest(&en);
        let one = digest(r#"{"b": {"y":2,"x":1}, "a":1}"#);
        assert_eq!(one, digest_bytes(br#"{"a":1,"b":{"x":1,"y":2}}"#));
        assert_ne!(one, digest(r#"{"a":2,"b":{"x":1,"y":2}}"#));
    }
}
