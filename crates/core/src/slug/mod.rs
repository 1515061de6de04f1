//! Turning text into the readable part of an address.

mod cut;
mod html;
pub(crate) mod iso;
mod language;
mod romanize;
mod styles;
mod words;

use serde::Serialize;

pub use cut::cut;
pub use styles::SlugSettings;

/// The most characters in a segment of the `strict` style.
pub const STRICT_MAX_LENGTH: usize = 64;
/// The most characters in a slug, unless the configuration says otherwise.
pub(crate) const DEFAULT_MAX_LENGTH: usize = 200;

/// The built-in slugifiers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SlugStyle {
    /// Letters and digits of every script, with Latin letters folded to ASCII.
    Unicode,
    /// `unicode`, transliterated, with common symbols spelled out.
    Ascii,
    /// `[a-z0-9]` with single inner hyphens. It binds explicit paths too.
    Strict,
    /// `unicode`, keeping the extension.
    Filename,
}

/// What a slug is made for.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SlugContext<'a> {
    /// The language of the text, as a BCP 47 tag.
    pub locale: &'a str,
    /// The name of the document's collection, if there is one.
    pub collection: Option<&'a str>,
}

impl<'a> SlugContext<'a> {
    /// The context of a text in `locale`.
    pub fn new(locale: &'a str, collection: Option<&'a str>) -> Self {
        Self { locale, collection }
    }
}

/// Makes slugs. The same input must always give the same slug.
pub trait Slugifier: Send + Sync {
    /// The slug of `text`, which is empty if nothing in it can be used.
    fn slugify(&self, text: &str, context: &SlugContext<'_>) -> String;
}

impl<F> Slugifier for F
where
    F: Fn(&str, &SlugContext<'_>) -> String + Send + Sync,
{
    fn slugify(&self, text: &str, context: &SlugContext<'_>) -> String {
        self(text, context)
    }
}

/// The slug of `text` in the `unicode` style, at most 200 characters long.
///
/// ```
/// # use docpath_core::slug::slugify;
/// assert_eq!(slugify("Schöne <em>Aussicht</em>", "de"), "schoene-aussicht");
/// ```
pub fn slugify(text: &str, locale: &str) -> String {
    styles::apply(SlugStyle::Unicode, text, locale, DEFAULT_MAX_LENGTH)
}

/// The words of `text` in the `unicode` style, with no length limit and no rule for dates.
pub fn format_text(text: &str, locale: &str) -> String {
    words::join(&html::to_text(text), language::Language::of(locale))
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
