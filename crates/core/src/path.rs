//! A document's address inside its collection.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::limits::PATH_CHARS;
use crate::text::text_type;

/// A well-formed path: NFC, 1 to 255 characters, and no empty, `.` or `..` segment.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Path(String);

text_type!(Path);

/// Why a text is not a path.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    /// Nothing is left after trimming.
    #[error("has nothing but slashes and white space")]
    Blank,
    /// It is past the limit.
    #[error("has {0} characters, and the limit is {PATH_CHARS}")]
    TooLong(usize),
    /// It holds a character that cannot be shown.
    #[error("contains the control character U+{0:04X}")]
    Control(u32),
    /// A browser would rewrite it.
    #[error("has an empty, \".\" or \"..\" segment")]
    BadSegment,
}

impl Path {
    /// Puts `text` in NFC, drops surrounding white space and slashes, and checks the rest.
    pub fn parse(text: &str) -> Result<Self, PathError> {
        let path = nfc(text.trim_matches(|c: char| c == '/' || c.is_whitespace()));
        let length = path.chars().count();
        if length == 0 {
            Err(PathError::Blank)
        } else if length > PATH_CHARS {
            Err(PathError::TooLong(length))
        } else if let Some(control) = path.chars().find(|c| c.is_control()) {
            Err(PathError::Control(control.into()))
        } else if path.split('/').any(|part| matches!(part, "" | "." | "..")) {
            Err(PathError::BadSegment)
        } else {
            Ok(Self(path.into_owned()))
        }
    }

    /// A text that was stored as a path, or that is only looked up.
    pub fn unchecked(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// `segment` inside `directory`. It may be too long, so it is checked before it is claimed.
    pub fn join(directory: Option<&str>, segment: &str) -> Self {
        Self(directory.map_or_else(|| segment.to_owned(), |directory| format!("{directory}/{segment}")))
    }

    /// All but its last segment, if it has several.
    pub fn directory(&self) -> Option<&str> {
        split(self).0
    }

    /// Its last segment.
    pub fn segment(&self) -> &str {
        split(self).1
    }
}

/// `text` in Unicode normalization form C.
pub fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// `text` without case, for comparing.
///
/// Done here because Postgres's `lower()` depends on the database's locale. Each character folds
/// on its own, so a part of a text folds to a part of the folded text.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let lower = text.chars().flat_map(|c| match c {
        'İ' => 'I'.to_lowercase(),
        'ς' => 'Σ'.to_lowercase(),
        other => other.to_lowercase(),
    });
    lower.nfc().collect()
}

/// [`fold`], without a copy where that plainly changes nothing.
pub fn folded(text: &str) -> Cow<'_, str> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_plain { Cow::Borrowed(text) } else { Cow::Owned(fold(text)) }
}

/// The directory part of `path`, if it has one, and its last segment.
pub fn split(path: &str) -> (Option<&str>, &str) {
    match path.rsplit_once('/') {
        Some((directory, segment)) => (Some(directory), segment),
        None => (None, path),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parsing_trims_and_composes_but_keeps_the_rest() {
        let path = Path::parse(" /Ko\u{308}ln/My Post?/ ").unwrap();
        assert_eq!(path.as_str(), "Köln/My Post?");
    }

    #[test]
    fn malformed_paths_name_their_fault() {
        assert_eq!(Path::parse(" / "), Err(PathError::Blank));
        assert_eq!(Path::parse("a\0"), Err(PathError::Control(0)));
        assert_eq!(Path::parse("a//b"), Err(PathError::BadSegment));
        assert_eq!(Path::parse("a/../b"), Err(PathError::BadSegment));
        assert_eq!(Path::parse(&"ก".repeat(256)), Err(PathError::TooLong(256)));
        assert!(Path::parse(&"ก".repeat(255)).is_ok());
    }

    #[test]
    fn folding_ignores_the_position_of_a_sigma() {
        assert_eq!(fold("ΟΔΟΣ"), fold("οδος"));
        assert_eq!(fold("İstanbul"), "istanbul");
    }
}
