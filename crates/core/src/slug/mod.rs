//! Turning text into the readable part of an address.

mod cut;
mod html;
pub(crate) mod iso;
mod language;
mod romanize;
mod slugifier;
mod styles;
mod words;

pub use cut::cut;
pub use slugifier::{SlugContext, Slugifier};
pub(crate) use styles::DEFAULT_MAX_LENGTH;
pub use styles::{STRICT_MAX_LENGTH, SlugSettings, SlugStyle, format_text};

/// The slug of `text` in the `unicode` style, at most 200 characters long.
///
/// ```
/// # use docpath_core::slug::slugify;
/// assert_eq!(slugify("Schöne <em>Aussicht</em>", "de"), "schoene-aussicht");
/// ```
pub fn slugify(text: &str, locale: &str) -> String {
    styles::apply(SlugStyle::Unicode, text, locale, DEFAULT_MAX_LENGTH)
}

/// Whether the whole of `text` is an ISO 8601 date, with or without a time.
pub fn is_iso_date(text: &str) -> bool {
    iso::Moment::parse(text).is_some_and(|moment| moment.date.is_some())
}

/// Whether `segment` is `[a-z0-9]` with single inner hyphens, and at most 64 characters long.
pub fn is_strict_segment(segment: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'));
    segment.len() <= STRICT_MAX_LENGTH && segment.split('-').all(is_word)
}
