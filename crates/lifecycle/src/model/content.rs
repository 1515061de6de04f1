//! One version's values, in every locale.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use compact_str::CompactString;
use docpath_core::Data;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use sha2::{Digest, Sha256};

/// Values by locale. The default locale has all fields, the others only localized ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Content(BTreeMap<Locale, Arc<Fields>>);

/// Values by field, each as JSON text: parsed, it would take many times the memory.
///
/// The text has no spaces and its keys are in order, so equal values have equal text.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Fields(BTreeMap<CompactString, Box<RawValue>>);

impl Fields {
    pub(crate) fn from_data(data: &Data) -> Self {
        Self(data.iter().filter_map(|(name, value)| Some((name.into(), to_raw_value(value).ok()?))).collect())
    }

    pub(crate) fn to_data(&self) -> Data {
        let parsed = self.0.iter().map(|(name, value)| (name.to_string(), serde_json::from_str(value.get())));
        parsed.map(|(name, value)| (name, value.unwrap_or_default())).collect()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&RawValue> {
        self.0.get(name).map(Box::as_ref)
    }

    /// Whether no field has a value but null.
    pub(crate) fn is_blank(&self) -> bool {
        self.0.values().all(|value| is_null(value))
    }

    /// A stored hash, by which an import recognises a row that it has loaded.
    pub(crate) fn digest(&self) -> i64 {
        digest_bytes(&serde_json::to_vec(self).unwrap_or_default())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &RawValue)> {
        self.0.iter().map(|(name, value)| (name.as_str(), &**value))
    }
}

impl<'a> FromIterator<(&'a str, &'a RawValue)> for Fields {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a RawValue)>>(values: I) -> Self {
        Self(values.into_iter().map(|(name, value)| (name.into(), value.to_owned())).collect())
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        self.iter()
            .map(|(name, value)| (name, value.get()))
            .eq(other.iter().map(|(name, value)| (name, value.get())))
    }
}

pub(crate) fn is_null(value: &RawValue) -> bool {
    value.get() == "null"
}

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

    pub(crate) fn digest(&self, locale: &Locale) -> i64 {
        self.get(locale).unwrap_or(&Fields::default()).digest()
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
        let digest = |text| Fields::from_data(&serde_json::from_str(text).unwrap()).digest();
        let one = digest(r#"{"b": {"y":2,"x":1}, "a":1}"#);
        assert_eq!(one, digest_bytes(br#"{"a":1,"b":{"x":1,"y":2}}"#));
        assert_ne!(one, digest(r#"{"a":2,"b":{"x":1,"y":2}}"#));
    }
}
