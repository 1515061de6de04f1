//! Finding the words of a plain text, in any script.

use icu_properties::props::{DefaultIgnorableCodePoint, GeneralCategory, GeneralCategoryGroup, Script};
use icu_properties::{CodePointMapData, CodePointSetData};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, decompose_compatible};

use super::language::Language;

pub(super) const NON_JOINER: char = '\u{200c}';
const JOINER: char = '\u{200d}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
const ARABIC_STRETCH: char = '\u{640}';
const THAI_AM: char = '\u{e33}';
const LAO_AM: char = '\u{eb3}';
const VIRAMA_CLASS: u8 = 9;

/// The words of `text`, lower-cased and in NFC, with single hyphens between them.
pub(super) fn join(text: &str, language: Language) -> String {
    let mut words = Words::new(language, text.len());
    if text.is_ascii() {
        text.bytes().for_each(|byte| words.push_ascii(byte.into()));
        return words.slug;
    }
    decompose(text, language).nfd().for_each(|c| words.push(c));
    if words.slug.is_ascii() {
        return words.slug;
    }
    // The whole text at once, because a sigma's lower case depends on its place.
    words.slug.to_lowercase().nfc().collect()
}

/// Whether `c` is one of the characters that people type as an apostrophe.
pub(super) fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '‘' | '’' | '´' | 'ʻ' | 'ʼ' | '＇' | '׳' | '״')
}

/// `text` in compatibility decomposition, without the characters that leave no trace.
fn decompose(text: &str, language: Language) -> String {
    let mut decomposed = String::with_capacity(text.len());
    let mut push = |c: char| match c {
        _ if is_apostrophe(c) => decomposed.push('\''),
        '·' if language == Language::Catalan && decomposed.ends_with(['l', 'L']) => {}
        _ if leaves_no_trace(c) => {}
        _ => decomposed.push(c),
    };
    for c in text.chars() {
        if matches!(c, THAI_AM | LAO_AM) || is_apostrophe(c) {
            push(c);
        } else {
            decompose_compatible(c, &mut push);
        }
    }
    decomposed
}

fn leaves_no_trace(c: char) -> bool {
    match c {
        '\0'..='\x7f' | JOINER | NON_JOINER | ZERO_WIDTH_SPACE => false,
        ARABIC_STRETCH => true,
        _ => {
            CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(c)
                || category(c) == GeneralCategory::EnclosingMark
        }
    }
}

fn category(c: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(c)
}

fn script(c: char) -> Script {
    CodePointMapData::<Script>::new().get(c)
}

/// Whether `c` is in the blocks from Devanagari to Sinhala.
fn is_indic(c: char) -> bool {
    ('\u{900}'..='\u{dff}').contains(&c)
}

/// A slug that grows by one decomposed character at a time.
struct Words {
    slug: String,
    language: Language,
    /// The letter or digit that a mark would attach to; none between words.
    base: Option<char>,
    /// Whether `base` has a virama that no joiner follows yet.
    has_virama: bool,
    /// A joiner that stays only if the next character needs it.
    pending_joiner: Option<char>,
}

impl Words {
    fn new(language: Language, capacity: usize) -> Self {
        Self {
            slug: String::with_capacity(capacity),
            language,
            base: None,
            has_virama: false,
            pending_joiner: None,
        }
    }

    fn push(&mut self, c: char) {
        if c.is_ascii() {
            return self.push_ascii(c);
        }
        let category = category(c);
        if matches!(c, JOINER | NON_JOINER) {
            self.push_joiner(c);
        } else if GeneralCategoryGroup::Mark.contains(category) {
            self.push_mark(c);
        } else if GeneralCategoryGroup::Letter.contains(category)
            || GeneralCategoryGroup::Number.contains(category)
        {
            self.push_letter(c);
        } else {
            self.base = None;
        }
    }

    fn push_ascii(&mut self, c: char) {
        if c.is_ascii_alphanumeric() {
            self.push_base(c.to_ascii_lowercase());
        } else if c != '\'' || self.language.elides() {
            self.base = None;
        }
    }

    fn push_letter(&mut self, letter: char) {
        let lower = letter.to_lowercase().next().unwrap_or(letter);
        if script(letter) == Script::Latin
            && let Some(ascii) = self.language.spell_letter(lower)
        {
            return ascii.chars().for_each(|c| self.push_ascii(c));
        }
        if self.base.is_some() && self.has_virama && is_indic(letter) {
            self.slug.extend(self.pending_joiner);
        }
        self.push_base(letter);
    }

    fn push_base(&mut self, base: char) {
        if self.base.is_none() && !self.slug.is_empty() {
            self.slug.push('-');
        }
        self.slug.push(base);
        self.base = Some(base);
        self.has_virama = false;
        self.pending_joiner = None;
    }

    fn push_mark(&mut self, mark: char) {
        let Some(base) = self.base else { return };
        if base.is_ascii() {
            if let Some(letter) = self.language.spell_mark(base, mark) {
                self.push_base(letter);
            }
            return;
        }
        let is_virama = canonical_combining_class(mark) == VIRAMA_CLASS;
        let joiner = self.pending_joiner.take();
        if is_virama && is_indic(mark) && self.slug.ends_with(base) {
            self.slug.extend(joiner);
        }
        self.has_virama |= is_virama;
        self.slug.push(mark);
    }

    /// Indic scripts spell with a joiner beside a virama. In Arabic script the non-joiner is a space.
    fn push_joiner(&mut self, joiner: char) {
        let Some(base) = self.base else { return };
        if !is_indic(base) {
            if joiner == NON_JOINER && script(base) == Script::Arabic {
                self.base = None;
            }
        } else if self.has_virama && joiner == JOINER {
            self.slug.push(joiner);
            self.has_virama = false;
            self.pending_joiner = None;
        } else {
            self.pending_joiner = Some(joiner);
        }
    }
}
