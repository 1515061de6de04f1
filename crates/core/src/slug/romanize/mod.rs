//! Writing a language in Latin letters by its own system.

mod caucasian;
mod cyrillic;
mod greek;
mod japanese;
mod korean;
mod letter;

use std::borrow::Cow;

use icu_properties::CodePointMapData;
use icu_properties::props::Script;

use super::words::is_apostrophe;
use letter::{Letter, spell_letters};

/// The romanization of one language.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Romanization {
    Armenian,
    Belarusian,
    Bulgarian,
    Georgian,
    Greek,
    Japanese,
    Kazakh,
    Korean,
    Macedonian,
    Mongolian,
    Russian,
    Serbian,
    Ukrainian,
    Uzbek,
}

impl Romanization {
    /// The system of `locale`'s language, if it has one.
    pub(super) fn of(locale: &str) -> Option<Self> {
        let primary = locale.split(['-', '_']).next().unwrap_or(locale);
        Some(match primary.to_ascii_lowercase().as_str() {
            "be" => Self::Belarusian,
            "bg" => Self::Bulgarian,
            "el" => Self::Greek,
            "hy" => Self::Armenian,
            "ja" => Self::Japanese,
            "ka" => Self::Georgian,
            "kk" => Self::Kazakh,
            "ko" => Self::Korean,
            "mk" => Self::Macedonian,
            "mn" => Self::Mongolian,
            "ru" => Self::Russian,
            "sr" | "bs" | "cnr" => Self::Serbian,
            "uk" => Self::Ukrainian,
            "uz" => Self::Uzbek,
            _ => return None,
        })
    }

    /// Deals with the punctuation inside words, which splitting into words would misread.
    pub(super) fn prepare(self, text: &str) -> Cow<'_, str> {
        match self {
            // The apostrophe does the work of Russian's hard sign, and decides how the next vowel is spelled.
            Self::Belarusian => {
                let mut prepared = String::with_capacity(text.len());
                let mut chars = text.chars().peekable();
                while let Some(c) = chars.next() {
                    let is_sign = is_apostrophe(c) && chars.peek().is_some_and(|&c| "еёюяЕЁЮЯ".contains(c));
                    prepared.push(if is_sign { 'ъ' } else { c });
                }
                prepared.into()
            }
            // Marks of question, exclamation and emphasis stand on a word's stressed vowel.
            Self::Armenian => text.replace(['՛', '՜', '՞'], "").into(),
            _ => text.into(),
        }
    }

    /// Romanizes a slug of the `unicode` style. Letters that the system does not know stay as they are.
    pub(super) fn apply(self, slug: &str) -> String {
        let spell: fn(Letter) -> Option<&'static str> = match self {
            Self::Greek => return greek::romanize(slug),
            Self::Japanese => return japanese::romanize(&without_han(slug)),
            Self::Korean => return korean::romanize(&without_han(slug)),
            Self::Armenian => caucasian::armenian,
            Self::Belarusian => cyrillic::belarusian,
            Self::Bulgarian => cyrillic::bulgarian,
            Self::Georgian => caucasian::georgian,
            Self::Kazakh => cyrillic::kazakh,
            Self::Macedonian => cyrillic::macedonian,
            Self::Mongolian => cyrillic::mongolian,
            Self::Russian => cyrillic::russian,
            Self::Serbian => cyrillic::serbian,
            Self::Ukrainian => cyrillic::ukrainian,
            Self::Uzbek => cyrillic::uzbek,
        };
        spell_letters(slug, spell)
    }
}

/// Only a dictionary knows how Japanese or Korean reads a Han character, so it becomes a gap.
fn without_han(slug: &str) -> String {
    let scripts = CodePointMapData::<Script>::new();
    slug.replace(|c| c == '〆' || scripts.get(c) == Script::Han, "-")
}
