//! A document's address inside its collection.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::limits::PATH_CHARS;
use crate::slug::{self, SlugStyle};

/// A well-formed path: NFC, 1 to 255 characters, and no empty, `.` or `..` segment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Path(String);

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

    /// The path as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<Path> for String {
    fn from(path: Path) -> Self {
        path.0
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

/// The directory part of `path`, if it has one, and its last segment.
pub fn split(path: &str) -> (Option<&str>, &str) {
    match path.rsplit_once('/') {
        Some((directory, segment)) => (Some(directory), segment),
        None => (None, path),
    }
}

/// `segment` inside `directory`.
pub fn join(directory: Option<&str>, segment: &str) -> String {
    match directory {
        Some(directory) => format!("{directory}/{segment}"),
        None => segment.to_owned(),
    }
}

/// Like [`join`], but a segment that would pass the limit is cut.
pub fn join_within_limit(directory: Option<&str>, segment: &str) -> String {
    let cut = slug::cut(segment, room_in(directory));
    join(directory, if cut.is_empty() { segment } else { cut })
}

fn room_in(directory: Option<&str>) -> usize {
    PATH_CHARS.saturating_sub(directory.map_or(0, |directory| directory.chars().count() + 1))
}

/// `path` with `-suffix` on its last segment, which is cut to make room.
///
/// In the `filename` style the suffix goes before the extension.
pub fn with_suffix(path: &str, suffix: &str, style: SlugStyle) -> String {
    let (directory, segment) = split(path);
    let (stem, extension) = match segment.rfind('.') {
        Some(dot) if dot > 0 && style == SlugStyle::Filename => segment.split_at(dot),
        _ => (segment, ""),
    };
    let mut room = room_in(directory);
    if style == SlugStyle::Strict {
        room = room.min(slug::STRICT_MAX_LENGTH);
    }
    let ending = format!("{suffix}{extension}");
    let stem = slug::cut(stem, room.saturating_sub(ending.chars().count() + 1));
    let hyphen = if stem.is_empty() { "" } else { "-" };
    join(directory, &format!("{stem}{hyphen}{ending}"))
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

    #[test]
    fn a_suffix_fits_and_precedes_the_extension() {
        assert_eq!(with_suffix("a/b.pdf", "2", SlugStyle::Filename), "a/b-2.pdf");
        assert_eq!(with_suffix("v1.2", "2", SlugStyle::Unicode), "v1.2-2");
        let long = "x".repeat(255);
        assert_eq!(with_suffix(&long, "10", SlugStyle::Unicode).len(), 255);
        assert_eq!(with_suffix(&long[..64], "10", SlugStyle::Strict).len(), 64);
    }
}
