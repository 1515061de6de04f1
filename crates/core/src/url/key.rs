//! What a URL's path is matched by.

use percent_encoding::utf8_percent_encode;
use serde::{Deserialize, Serialize};

use super::syntax::NOT_IN_PATH;
use crate::path::fold;
use crate::text::text_type;

/// Stands before two hex digits for a byte that is not UTF-8. No URL can hold it otherwise.
pub(super) const RAW_BYTE: char = '\u{1}';

/// A URL's path decoded once, in NFC, without empty segments or surrounding slashes.
///
/// Every spelling of one address has the same key.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct UrlKey(String);

text_type!(UrlKey);

impl UrlKey {
    /// Keys, paths or locales, one below the other. Empty ones are left out.
    pub fn join<'a>(parts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut key = String::new();
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            key.extend((!key.is_empty()).then_some('/'));
            key.push_str(part);
        }
        Self(key)
    }

    /// The key without case.
    pub fn fold(&self) -> Self {
        Self(fold(self))
    }

    /// Its URL: a leading slash, then the key percent-encoded.
    pub fn encode(&self) -> String {
        encode(self)
    }

    /// Whether every byte of the URL was UTF-8.
    pub fn is_text(&self) -> bool {
        !self.contains(RAW_BYTE)
    }
}

/// The URL of a key, or of the end of one.
pub fn encode(key: &str) -> String {
    let mut url = String::with_capacity(key.len() + 2);
    url.push('/');
    for (index, mut text) in key.split(RAW_BYTE).enumerate() {
        if let Some((digits, rest)) = text.split_at_checked(2).filter(|_| index > 0) {
            url.extend(["%", &digits.to_ascii_uppercase()]);
            text = rest;
        }
        url.extend(utf8_percent_encode(text, NOT_IN_PATH));
    }
    url
}

/// What remains of `key` below `prefix`, if it is `prefix` or lies under it.
pub fn below<'a>(key: &'a str, prefix: &str) -> Option<&'a str> {
    if prefix.is_empty() {
        return Some(key);
    }
    match key.strip_prefix(prefix)? {
        "" => Some(""),
        rest => rest.strip_prefix('/'),
    }
}
