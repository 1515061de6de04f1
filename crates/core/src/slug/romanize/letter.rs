//! Spelling an alphabet one letter at a time.

use unicode_normalization::char::is_combining_mark;

/// A lower-case letter, with its neighbours in the same word.
#[derive(Debug, Clone, Copy)]
pub(super) struct Letter {
    pub(super) previous: Option<char>,
    pub(super) current: char,
    pub(super) next: Option<char>,
}

impl Letter {
    pub(super) fn is_first(self) -> bool {
        self.previous.is_none()
    }

    pub(super) fn follows(self, letters: &str) -> bool {
        self.previous.is_some_and(|previous| letters.contains(previous))
    }

    pub(super) fn precedes(self, letters: &str) -> bool {
        self.next.is_some_and(|next| letters.contains(next))
    }
}

/// `slug` with each letter that `spell` knows replaced. Stress marks go, so that they hide no neighbour.
pub(super) fn spell_letters(slug: &str, spell: fn(Letter) -> Option<&'static str>) -> String {
    let is_accent = |c: char| c < '\u{370}' && is_combining_mark(c);
    let chars: Vec<char> = slug.chars().filter(|&c| !is_accent(c)).collect();
    let letter_at = |index: usize| chars.get(index).copied().filter(|c| c.is_alphabetic());
    let mut latin = String::with_capacity(slug.len());
    for (index, &current) in chars.iter().enumerate() {
        let next = letter_at(index + 1);
        let previous = index.checked_sub(1).and_then(letter_at);
        match spell(Letter { previous, current, next }) {
            Some(spelling) => latin.push_str(spelling),
            None => latin.push(current),
        }
    }
    latin
}
