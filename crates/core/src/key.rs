//! A document's id in another system, and a name that may be either kind of id.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::id::DocumentId;

const MAX_CHARS: usize = 255;
const PREFIX: &str = "key:";

/// A document's id in another system, which is unique in its collection.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct DocumentKey(CompactString);

impl DocumentKey {
    /// A key that has been checked before, such as a stored one.
    pub fn unchecked(text: &str) -> Self {
        Self(text.into())
    }
}

impl FromStr for DocumentKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let fits = !text.is_empty() && text.chars().nth(MAX_CHARS).is_none();
        match fits && !text.contains(char::is_control) {
            true => Ok(Self::unchecked(text)),
            false => Err("must be a key of 1 to 255 characters, none of them a control character"),
        }
    }
}

impl TryFrom<String> for DocumentKey {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl Deref for DocumentKey {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for DocumentKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How a caller names a document: by its id, or as in `key:42`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum DocumentRef {
    /// By its id.
    Id(DocumentId),
    /// By its key.
    Key(DocumentKey),
}

impl DocumentRef {
    /// The key, if it is one.
    pub fn key(&self) -> Option<&DocumentKey> {
        match self {
            Self::Id(_) => None,
            Self::Key(key) => Some(key),
        }
    }
}

impl From<DocumentId> for DocumentRef {
    fn from(id: DocumentId) -> Self {
        Self::Id(id)
    }
}

impl FromStr for DocumentRef {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.strip_prefix(PREFIX) {
            Some(key) => key.parse().map(Self::Key),
            None => text.parse().map(Self::Id).map_err(|_| "must be a UUID, or key: and a document's key"),
        }
    }
}

impl TryFrom<String> for DocumentRef {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<DocumentRef> for String {
    fn from(name: DocumentRef) -> Self {
        name.to_string()
    }
}

impl fmt::Display for DocumentRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(f),
            Self::Key(key) => write!(f, "{PREFIX}{key}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_reads_back_as_it_was_written() {
        for text in ["key:42", "key:key:a/b c", "0198c5b2-7a3e-7c41-9d0e-5f2b8a61c7d4"] {
            assert_eq!(text.parse::<DocumentRef>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_key_has_1_to_255_characters() {
        let is_valid = |key: &str| format!("key:{key}").parse::<DocumentRef>().is_ok();
        assert_eq!(
            ["", "a\0", &"ü".repeat(256), &"ü".repeat(255)].map(is_valid),
            [false, false, false, true]
        );
    }
}
