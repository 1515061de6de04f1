//! One version's values, in every locale.

use std::collections::BTreeMap;
use std::io;

use docpath_core::Data;
use docpath_core::config::Collection;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

/// Values by locale. The default locale has all fields, the others only localized ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Content(BTreeMap<String, Data>);

impl Content {
    pub(crate) const EMPTY: &Self = &Self(BTreeMap::new());

    pub(crate) fn new(default_locale: &str, data: Data) -> Self {
        Self(BTreeMap::from([(default_locale.to_owned(), data)]))
    }

    pub(crate) fn get(&self, locale: &str) -> Option<&Data> {
        self.0.get(locale)
    }

    /// Whether `locale` holds exactly `data`.
    pub(crate) fn holds(&self, locale: &str, data: &Data) -> bool {
        self.get(locale).map_or_else(|| data.values().all(Value::is_null), |own| own == data)
    }

    /// Takes out the values of `locale`.
    pub(crate) fn take(&mut self, locale: &str) -> Data {
        self.0.remove(locale).unwrap_or_default()
    }

    /// A stored hash of one locale's values, by which an import recognises a row that it has loaded.
    pub(crate) fn digest(&self, locale: &str) -> i64 {
        // `Data` is ordered by key, so equal values have equal text.
        digest_bytes(&serde_json::to_vec(self.get(locale).unwrap_or(&Data::new())).unwrap_or_default())
    }

    /// A copy in which `locale` holds `data`. A locale without values is no translation.
    pub(crate) fn with(&self, locale: &str, data: Data) -> Self {
        let mut locales = self.0.clone();
        if data.values().all(Value::is_null) {
            locales.remove(locale);
        } else {
            locales.insert(locale.to_owned(), data);
        }
        Self(locales)
    }

    /// The value of a top-level field for a reader of `chain`, which ends in the default locale.
    pub(crate) fn value(
        &self,
        collection: &Collection,
        chain: &[String],
        default: &str,
        name: &str,
    ) -> Option<&Value> {
        let of = |locale: &str| self.get(locale)?.get(name);
        let translated = collection.field(name)?.localized.then(|| {
            let mut values = chain.iter().filter_map(|locale| of(locale));
            values.find(|value| !value.is_null())
        });
        translated.flatten().or_else(|| of(default))
    }

    /// Every declared field for a reader of `chain`.
    pub(crate) fn merged(&self, collection: &Collection, chain: &[String], default: &str) -> Data {
        let names = collection.fields.iter().map(|field| &field.name);
        names
            .filter_map(|name| Some((name.clone(), self.value(collection, chain, default, name)?.clone())))
            .collect()
    }

    /// The values of `locale` alone, as far as the collection still declares them.
    pub(crate) fn own(&self, collection: &Collection, locale: &str, default: &str) -> Data {
        let mut data = self.get(locale).cloned().unwrap_or_default();
        data.retain(|name, _| {
            collection.field(name).is_some_and(|field| field.localized || locale == default)
        });
        data
    }
}

/// A stored hash of an explicit path, or 0 for none.
pub(crate) fn digest_path(path: Option<&str>) -> i64 {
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
    fn the_digest_ignores_key_order() {
        let digest = |text| Content::new("en", serde_json::from_str(text).unwrap()).digest("en");
        let one = digest(r#"{"a":1,"b":{"x":1,"y":2}}"#);
        assert_eq!(one, digest(r#"{"b":{"y":2,"x":1},"a":1}"#));
        assert_ne!(one, digest(r#"{"a":2,"b":{"x":1,"y":2}}"#));
    }
}
