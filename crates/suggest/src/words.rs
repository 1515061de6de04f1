//! Splitting a text into words that compare equal across spellings.

use std::hash::{BuildHasher, Hash};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Characters of one text that are looked at.
const MAX_CHARS: usize = 256;
/// Words of one text that are looked at.
const MAX_WORDS: usize = 32;

/// A hash that stands for a word or a path.
pub type Key = u64;

pub fn key(value: impl Hash) -> Key {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// One word: `Track` in `addTrack-event`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Word {
    pub key: Key,
    /// The run of letters and digits around it, so that `addTrack` matches `addtrack`.
    pub run: Key,
    pub is_number: bool,
}

/// A title, or one name in a path.
#[derive(Debug, Clone, Default)]
pub struct Phrase {
    pub words: Vec<Word>,
    /// The words with nothing between them, except a dot between two numbers.
    pub compact: String,
    /// Each sequence of several numbers, such as `1.20.3`, whose parts say little alone.
    pub versions: Vec<Key>,
}

impl Phrase {
    pub fn new(text: &str) -> Self {
        let mut phrase = Self::default();
        let folded = fold(text);
        let runs = folded.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
        for run in runs.filter(|run| !run.is_empty()) {
            let lower = run.to_ascii_lowercase();
            if is_digits(&lower[..lower.ceil_char_boundary(1)]) && phrase.compact.ends_with(char::is_numeric)
            {
                phrase.compact.push('.');
            }
            phrase.compact.push_str(&lower);
            let run_key = stem(&lower);
            let words = split_run(run).into_iter().map(|range| &lower[range]);
            let words = words.map(|word| Word { key: stem(word), run: run_key, is_number: is_digits(word) });
            phrase.words.extend(words);
        }
        phrase.words.truncate(MAX_WORDS);
        let numbers = phrase.compact.split(|c: char| c != '.' && !c.is_ascii_digit());
        let versions = numbers.filter(|numbers| numbers.contains('.'));
        phrase.versions = versions.map(|version| key(("version", version.trim_end_matches(".0")))).collect();
        phrase
    }

    /// Whether `word` is here, alone or in its run.
    pub fn has(&self, word: Word) -> bool {
        self.words.iter().any(|own| [own.key, own.run].iter().any(|&key| key == word.key || key == word.run))
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `c` is of a script that puts no spaces between words, or joins particles to them.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{9fff}')
        || matches!(c, '\u{ac00}'..='\u{d7af}' | '\u{20000}'..='\u{3ffff}')
}

/// Alphabets become ASCII, since one site transliterates its URLs where the next does not.
fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len().min(MAX_CHARS));
    let text = &text[..text.char_indices().nth(MAX_CHARS).map_or(text.len(), |(end, _)| end)];
    for c in text.nfkc().take(MAX_CHARS) {
        match c {
            '\'' | '’' => {}
            _ if c.is_ascii() || is_unspaced(c) => folded.push(c),
            _ if c.is_alphanumeric() || is_combining_mark(c) => {
                let ascii = deunicode::deunicode_char(c).unwrap_or_default();
                folded.extend(ascii.chars().filter(char::is_ascii_alphanumeric));
            }
            _ => folded.push(' '),
        }
    }
    folded
}

/// The words in a run: parted by case and at digits, and as overlapping pairs in unspaced scripts.
fn split_run(run: &str) -> Vec<std::ops::Range<usize>> {
    let chars: Vec<(usize, char)> = run.char_indices().collect();
    let offset = |index: usize| chars.get(index).map_or(run.len(), |(offset, _)| *offset);
    let mut words = Vec::new();
    let mut start = 0;
    for end in 1..=chars.len() {
        let at = |index: usize| chars.get(index).map(|(_, c)| *c);
        if at(end).is_some_and(|next| !starts_word(chars[end - 1].1, next, at(end + 1))) {
            continue;
        }
        if chars[start].1.is_ascii() || end - start == 1 {
            words.push(offset(start)..offset(end));
        } else {
            words.extend((start..end - 1).map(|first| offset(first)..offset(first + 2)));
        }
        start = end;
    }
    words
}

fn starts_word(previous: char, c: char, next: Option<char>) -> bool {
    let ends_acronym = next.is_some_and(|next| next.is_ascii_lowercase());
    previous.is_ascii() != c.is_ascii()
        || previous.is_ascii_digit() != c.is_ascii_digit()
        || (c.is_ascii_uppercase() && (previous.is_ascii_lowercase() || ends_acronym))
}

/// The key of a lower-case word, without leading zeros, common English endings or spelled-out umlauts.
pub fn stem(word: &str) -> Key {
    if is_digits(word) {
        return key(word.trim_start_matches('0'));
    }
    let mut stem = word;
    for ending in ["s", "ing", "ed", "e", "i", "y"] {
        let shorter = stem.strip_suffix(ending).filter(|rest| rest.len() >= 3 && !stem.ends_with("ss"));
        stem = shorter.unwrap_or(stem);
    }
    match stem.as_bytes().windows(2).any(|pair| matches!(pair, [b'a' | b'o' | b'u', b'e'])) {
        true => key(stem.replace("ae", "a").replace("oe", "o").replace("ue", "u").as_str()),
        false => key(stem),
    }
}

/// The share of their letter pairs that two texts have in common, from 0 to 1.
pub fn similarity(left: &str, right: &str) -> f32 {
    let pairs = |text: &str| {
        let padded = || text.chars().chain([' ']);
        let mut pairs: Vec<(char, char)> = [' '].into_iter().chain(padded()).zip(padded()).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    };
    if left.is_empty() || right.is_empty() {
        return 0.0;
    }
    let (left, right) = (pairs(left), pairs(right));
    let shared = left.iter().filter(|pair| right.binary_search(pair).is_ok()).count();
    2.0 * shared as f32 / (left.len() + right.len()) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(text: &str) -> Vec<Key> {
        Phrase::new(text).words.iter().map(|word| word.key).collect()
    }

    #[test]
    fn spellings_of_the_same_words_are_equal() {
        for (left, right) in [
            ("HTMLTableElement2", "html_table-element 02"),
            ("Crème brûlée", "creme-brulee"),
            ("Über uns", "ueber-uns"),
            ("Привет, мир", "privet-mir"),
            ("Baker's stories", "bakers-story"),
            ("Styling", "styles"),
        ] {
            assert_eq!(keys(left), keys(right), "{left}");
        }
        assert_ne!(keys("class"), keys("clas"));
    }

    #[test]
    fn unspaced_scripts_give_pairs() {
        assert_eq!(keys("東京天気Rust"), keys("東京 京天 天気 rust"));
    }

    #[test]
    fn a_run_matches_its_words() {
        let word = Phrase::new("addTrack").words[1];
        assert!(Phrase::new("addtrack_event").has(word));
        assert!(!Phrase::new("add_event").has(word));
    }

    #[test]
    fn numbers_stay_apart_in_the_compact_form() {
        assert_eq!(Phrase::new("Rust 1-12").compact, "rust1.12");
    }

    #[test]
    fn a_version_is_the_same_without_its_last_zero() {
        let versions = |text| Phrase::new(text).versions;
        assert_eq!(versions("v1.20.0"), versions("rust-1-20"));
        assert_ne!(versions("1.20"), versions("1.2"));
        assert_eq!(versions("20 roses"), []);
    }

    #[test]
    fn similarity_counts_shared_pairs() {
        assert_eq!(similarity("contact", "contact"), 1.0);
        assert_eq!(similarity("contact", "contakt"), 0.75);
        assert_eq!(similarity("", ""), 0.0);
    }
}
