//! The values of one locale, as JSON text: parsed, they would take up to 200 times the memory.

use std::collections::BTreeMap;
use std::fmt;

use compact_str::CompactString;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use crate::Data;

/// Values by field. The text has no spaces and its keys are in order, so equal values have equal text.
///
/// Its own `Deserialize` is for text that docpath has written. A caller's needs [`Fields::read`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Fields(BTreeMap<CompactString, Box<RawValue>>);

impl Fields {
    /// Reads an object as a caller has written it.
    pub fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let values = BTreeMap::<CompactString, Canonical>::deserialize(input)?;
        Ok(Self(values.into_iter().map(|(name, Canonical(value))| (name, value)).collect()))
    }

    /// The text of parsed values.
    pub fn from_data(data: &Data) -> Self {
        Self(data.iter().filter_map(|(name, value)| Some((name.into(), to_raw_value(value).ok()?))).collect())
    }

    /// The values, parsed.
    pub fn to_data(&self) -> Data {
        let parsed = self.0.iter().map(|(name, value)| (name.to_string(), serde_json::from_str(value.get())));
        parsed.map(|(name, value)| (name, value.unwrap_or_default())).collect()
    }

    /// The value of one field.
    pub fn get(&self, name: &str) -> Option<&RawValue> {
        self.0.get(name).map(Box::as_ref)
    }

    /// Whether no field has a value but null.
    pub fn is_blank(&self) -> bool {
        self.0.values().all(|value| is_null(value))
    }

    /// Each field and its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &RawValue)> {
        self.0.iter().map(|(name, value)| (name.as_str(), &**value))
    }

    /// These values, with those of `other` in their place or beside them.
    pub fn with(&self, other: &Self) -> Self {
        self.iter().filter(|(name, _)| other.get(name).is_none()).chain(other.iter()).collect()
    }

    /// A copy in which each part, a slice of the text of a value, is replaced by other JSON.
    pub fn replacing(&self, mut parts: Vec<(&RawValue, String)>) -> Self {
        parts.sort_by_key(|(part, _)| part.get().as_ptr());
        let replaced = self.iter().filter_map(|(name, value)| {
            let (old, mut new, mut copied) = (value.get(), String::new(), 0);
            let first = parts.partition_point(|(part, _)| part.get().as_ptr() < old.as_ptr());
            for (part, text) in &parts[first..] {
                let start = part.get().as_ptr().addr() - old.as_ptr().addr();
                let Some(before) = old.get(copied..start).filter(|_| start < old.len()) else { break };
                new.extend([before, text]);
                copied = start + part.get().len();
            }
            Some((name.into(), RawValue::from_string(new + old.get(copied..)?).ok()?))
        });
        Self(replaced.collect())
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

/// Whether a value is null.
pub fn is_null(value: &RawValue) -> bool {
    value.get() == "null"
}

/// Any value, in the text that `serde_json::Value` would give it.
struct Canonical(Box<RawValue>);

impl<'de> Deserialize<'de> for Canonical {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut text = Vec::new();
        Append(&mut text).deserialize(input)?;
        let text = String::from_utf8(text).map_err(de::Error::custom)?;
        RawValue::from_string(text).map(Self).map_err(de::Error::custom)
    }
}

/// Writes a value as it is read.
struct Append<'a>(&'a mut Vec<u8>);

impl Append<'_> {
    fn scalar<E: de::Error>(self, value: impl Serialize) -> Result<(), E> {
        serde_json::to_writer(self.0, &value).map_err(E::custom)
    }

    /// Ends a list or an object, each of whose items was followed by a comma.
    fn close(self, bracket: u8) {
        self.0.pop_if(|last| *last == b',');
        self.0.push(bracket);
    }
}

impl<'de> DeserializeSeed<'de> for Append<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident: $kind:ty),+) => {$(
        fn $method<E: de::Error>(self, value: $kind) -> Result<(), E> {
            self.scalar(value)
        }
    )+};
}

impl<'de> Visitor<'de> for Append<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON value")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.scalar(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.0.push(b'[');
        while items.next_element_seed(Append(self.0))?.is_some() {
            self.0.push(b',');
        }
        self.close(b']');
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut sorted = BTreeMap::new();
        while let Some(key) = members.next_key::<CompactString>()? {
            let mut text = Vec::new();
            members.next_value_seed(Append(&mut text))?;
            sorted.insert(key, text);
        }
        self.0.push(b'{');
        for (key, text) in sorted {
            Append(self.0).scalar(key)?;
            self.0.push(b':');
            self.0.extend(text);
            self.0.push(b',');
        }
        self.close(b'}');
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Fields {
        Fields::read(&mut serde_json::Deserializer::from_str(text)).unwrap()
    }

    #[test]
    fn reading_gives_the_text_that_parsing_would() {
        let text = r#"{"z": {"b": [1e2, -0, 1.50, 18446744073709551616, [], {}], "a": 1, "\u00e4": "\/\u0007,", "a": null},
            "y": [",", [true]], "x": 1, "x": "last"}"#;
        assert_eq!(read(text), Fields::from_data(&serde_json::from_str(text).unwrap()));
    }

    #[test]
    fn only_the_parts_that_are_named_are_replaced() {
        let fields = read(r#"{"a": "x", "b": ["x", "x", "x"], "c": "x"}"#);
        let items: Vec<&RawValue> = serde_json::from_str(fields.get("b").unwrap().get()).unwrap();
        let parts = [items[2], fields.get("c").unwrap(), items[0]].map(|part| (part, "1".to_owned()));
        assert_eq!(fields.replacing(parts.into()), read(r#"{"a": "x", "b": [1, "x", 1], "c": 1}"#));
    }
}
