//! How languages differ in writing their words as ASCII.

/// A group of languages that share their customs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Catalan,
    DanishOrNorwegian,
    FrenchOrItalian,
    German,
    Serbian,
    Other,
}

impl Language {
    pub(super) fn of(locale: &str) -> Self {
        let primary = locale.split(['-', '_']).next().unwrap_or(locale);
        let &[first, second] = primary.as_bytes() else {
            return Self::Other;
        };
        match &[first.to_ascii_lowercase(), second.to_ascii_lowercase()] {
            b"ca" => Self::Catalan,
            b"da" | b"nb" | b"nn" | b"no" => Self::DanishOrNorwegian,
            b"fr" | b"it" => Self::FrenchOrItalian,
            b"de" => Self::German,
            b"sr" => Self::Serbian,
            _ => Self::Other,
        }
    }

    /// Whether an apostrophe stands between two words.
    pub(super) fn elides(self) -> bool {
        matches!(self, Self::Catalan | Self::FrenchOrItalian)
    }

    /// The letter that is written in place of `mark` on the lower-case `base`.
    pub(super) fn spell_mark(self, base: char, mark: char) -> Option<char> {
        match (self, base, mark) {
            (Self::German, 'a' | 'o' | 'u', '\u{308}') => Some('e'),
            (Self::DanishOrNorwegian, 'a', '\u{30a}') => Some('a'),
            _ => None,
        }
    }

    /// The ASCII for a lower-case Latin letter that has no decomposition, such as `ł` or `ß`.
    pub(super) fn spell_letter(self, letter: char) -> Option<&'static str> {
        match (self, letter) {
            (Self::DanishOrNorwegian, 'ø') => Some("oe"),
            (Self::Serbian, 'đ') => Some("dj"),
            (_, 'ə' | 'ǝ') => Some("e"),
            _ => deunicode::deunicode_char(letter)
                .filter(|ascii| !ascii.is_empty() && ascii.bytes().all(|byte| byte.is_ascii_alphabetic())),
        }
    }
}
