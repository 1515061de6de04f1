//! The built-in styles, and the settings that tune them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Bound;

use serde::Serialize;

use super::language::Language;
use super::romanize::Romanization;
use super::slugifier::{SlugContext, Slugifier};
use super::{cut, html, iso, words};
use crate::path::nfc;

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

/// The words of `text` in the `unicode` style, with no length limit and no rule for dates.
pub fn format_text(text: &str, locale: &str) -> String {
    words::join(&html::to_text(text), Language::of(locale))
}

/// After a dot, anything longer is taken for a word.
const EXTENSION_MAX_LENGTH: usize = 16;

/// How slugs are made, with site-wide values and defaults filled in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SlugSettings {
    /// The built-in slugifier to use.
    pub style: SlugStyle,
    /// The most characters that a derived slug has.
    pub max_length: usize,
    /// Replacements made before anything else, longest key first.
    pub replace: BTreeMap<String, String>,
    /// Paths that no document may take, in NFC and without surrounding slashes.
    pub reserved: Vec<String>,
}

impl Slugifier for SlugSettings {
    fn slugify(&self, text: &str, context: &SlugContext<'_>) -> String {
        apply(self.style, &replace(text, &self.replace), context.locale, self.max_length)
    }
}

pub(super) fn apply(style: SlugStyle, text: &str, locale: &str, max_length: usize) -> String {
    let text = match iso::split_leading_date_time(text.trim_start()) {
        Some((date, rest)) => Cow::Owned(format!("{date} {rest}")),
        None => Cow::Borrowed(text),
    };
    match style {
        SlugStyle::Unicode => shorten(format_text(&text, locale), max_length),
        SlugStyle::Ascii => shorten(ascii(&text, locale), max_length),
        SlugStyle::Strict => shorten(strict(&text, locale), max_length.min(STRICT_MAX_LENGTH)),
        SlugStyle::Filename => filename(&text, locale, max_length)
            .unwrap_or_else(|| shorten(format_text(&text, locale), max_length)),
    }
}

/// Makes the replacements in one pass, so that none applies to the result of another.
fn replace<'a>(text: &'a str, replacements: &BTreeMap<String, String>) -> Cow<'a, str> {
    if replacements.is_empty() {
        return Cow::Borrowed(text);
    }
    let text = nfc(text);
    let mut replaced = String::with_capacity(text.len());
    let mut rest = text.as_ref();
    while let Some(next) = rest.chars().next() {
        let first = &rest[..next.len_utf8()];
        // Of the keys that `rest` starts with, the longest sorts last.
        let (from, to) = replacements
            .range::<str, _>((Bound::Included(first), Bound::Included(rest)))
            .map(|(from, to)| (from.as_str(), to.as_str()))
            .rfind(|(from, _)| rest.starts_with(from))
            .unwrap_or((first, first));
        replaced.push_str(to);
        rest = &rest[from.len()..];
    }
    Cow::Owned(replaced)
}

fn shorten(mut slug: String, max_length: usize) -> String {
    // A non-joiner means nothing without the letter after it.
    let length = cut(&slug, max_length).trim_end_matches(words::NON_JOINER).len();
    slug.truncate(length);
    slug
}

fn ascii(text: &str, locale: &str) -> String {
    let mut spelled = String::with_capacity(text.len());
    for c in html::to_text(text).chars() {
        match symbol_name(c) {
            Some(name) => spelled.extend([" ", name, " "]),
            None => spelled.push(c),
        }
    }
    let system = Romanization::of(locale).filter(|_| !spelled.is_ascii());
    let prepared = system.map_or(Cow::Borrowed(spelled.as_str()), |system| system.prepare(&spelled));
    let mut slug = words::join(&prepared, Language::of(locale));
    if slug.is_ascii() {
        return slug;
    }
    if let Some(system) = system {
        slug = system.apply(&slug);
    }
    // Transliterations write some sounds as punctuation, which must not split a word.
    let mut latin = deunicode::deunicode_with_tofu(&slug, "");
    latin.retain(|c| c.is_ascii_alphanumeric() || matches!(c, ' ' | '-'));
    words::join(&latin, Language::Other)
}

fn symbol_name(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '&' | '＆' => "and",
        '♥' | '♡' | '❤' => "love",
        '@' | '＠' => "at",
        '%' | '％' => "percent",
        '+' | '＋' => "plus",
        '∞' => "infinity",
        '$' | '＄' => "dollar",
        '€' => "euro",
        '£' | '￡' => "pound",
        '¥' | '￥' => "yen",
        _ => return None,
    })
}

fn strict(text: &str, locale: &str) -> String {
    let slug = words::join(&text.replace(words::is_apostrophe, " "), Language::of(locale));
    if slug.is_ascii() {
        return slug;
    }
    words::join(&slug.replace(|c: char| !c.is_ascii(), " "), Language::Other)
}

/// The slug with its extension, if `text` has both a stem and an extension and they fit.
fn filename(text: &str, locale: &str, max_length: usize) -> Option<String> {
    let (stem, extension) = text.trim_end().rsplit_once('.')?;
    let is_extension = extension.len() <= EXTENSION_MAX_LENGTH
        && extension.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && extension.bytes().any(|byte| byte.is_ascii_alphabetic());
    if !is_extension {
        return None;
    }
    let room = max_length.checked_sub(extension.len() + 1)?;
    let stem = shorten(format_text(stem, locale), room);
    (!stem.is_empty()).then(|| format!("{stem}.{}", extension.to_ascii_lowercase()))
}
