//! A path as a list of names, ready to be compared and looked up.

use crate::words::{Key, Phrase, is_digits, key};

/// Names that are kept, counted from the end.
const MAX_NAMES: usize = 12;
/// Characters at each end of a name by which a misspelling of it is found.
const AFFIX_CHARS: usize = 4;

/// The names in a path, from the root down.
#[derive(Debug, Default)]
pub struct Profile {
    /// The last name.
    pub name: Phrase,
    /// The last name as it was written.
    pub written_name: String,
    /// The name before it; empty at the top of the tree.
    pub parent: Phrase,
    /// The names before those.
    pub ancestors: Vec<Phrase>,
    /// The key of each segment.
    pub segments: Vec<Key>,
}

impl Profile {
    pub fn new(segments: &[String]) -> Self {
        let written: Vec<&str> = segments.iter().flat_map(|segment| names(segment)).collect();
        let written = &written[written.len().saturating_sub(MAX_NAMES)..];
        let mut ancestors: Vec<Phrase> = written.iter().map(|name| Phrase::new(name)).collect();
        Self {
            name: ancestors.pop().unwrap_or_default(),
            written_name: written.last().copied().unwrap_or_default().to_owned(),
            parent: ancestors.pop().unwrap_or_default(),
            ancestors,
            segments: segments.iter().map(|segment| segment_key(segment)).collect(),
        }
    }

    pub fn phrases(&self) -> impl Iterator<Item = &Phrase> + Clone {
        [&self.name, &self.parent].into_iter().chain(&self.ancestors)
    }

    /// The keys under which a page with this path and `title` is found.
    pub fn index_keys(&self, title: &Phrase) -> Vec<Key> {
        let words = self.phrases().chain([title]).flat_map(|phrase| &phrase.words);
        let mut keys: Vec<Key> = words.flat_map(|word| [word.key, word.run]).collect();
        keys.extend(self.name.words.iter().flat_map(|word| [in_name(word.key), in_name(word.run)]));
        keys.extend([whole(&self.name), whole(title), self.last_two()]);
        keys.extend(affixes(&self.name));
        keys.extend(self.name.versions.iter().chain(&title.versions));
        keys
    }

    /// The keys by which to look for this path's page, each with how much it counts.
    pub fn search_keys(&self) -> Vec<(Key, f32)> {
        let mut keys = vec![(whole(&self.name), 1.5), (self.last_two(), 1.5), (whole(&self.parent), 1.2)];
        keys.extend(self.name.versions.iter().map(|&version| (version, 1.5)));
        keys.extend(affixes(&self.name).map(|affix| (affix, 0.3)));
        for (phrase, weight) in self.phrases().zip([1.0, 0.7].into_iter().chain(std::iter::repeat(0.35))) {
            for word in &phrase.words {
                keys.extend([word.key, word.run].map(|key| (key, weight)));
                keys.extend([word.key, word.run].map(|key| (in_name(key), weight / 2.0)));
            }
        }
        keys
    }

    fn last_two(&self) -> Key {
        key(("last two", &self.parent.compact, &self.name.compact))
    }
}

fn whole(phrase: &Phrase) -> Key {
    key(("whole", &phrase.compact))
}

fn in_name(word: Key) -> Key {
    key(("in name", word))
}

fn affixes(name: &Phrase) -> [Key; 2] {
    let start: String = name.compact.chars().take(AFFIX_CHARS).collect();
    let end: String = name.compact.chars().rev().take(AFFIX_CHARS).collect();
    [key(("start", start)), key(("end", end))]
}

/// The same for spellings that differ in case, accents and punctuation.
fn segment_key(segment: &str) -> Key {
    let compact = Phrase::new(segment).compact;
    key(if compact.is_empty() { segment } else { &compact })
}

/// Wikis and API references nest names with `.` and `:` as well as with `/`. A version is one name.
fn names(segment: &str) -> Vec<&str> {
    let mut names = Vec::new();
    let mut start = 0;
    for (at, _) in segment.match_indices(['.', ':']) {
        let next = &segment[at + 1..];
        if !next.starts_with([' ', '_', '-']) && !next.get(..1).is_some_and(is_digits) {
            names.push(&segment[start..at]);
            start = at + 1;
        }
    }
    names.push(&segment[start..]);
    names.retain(|name| name.contains(char::is_alphanumeric));
    names
}

#[cfg(test)]
mod tests {
    use super::names;

    #[test]
    fn dots_and_colons_nest_names() {
        assert_eq!(names("DOM:window.open"), ["DOM", "window", "open"]);
        assert_eq!(names("::before"), ["before"]);
    }

    #[test]
    fn versions_and_sentences_are_one_name() {
        assert_eq!(names("rust-1.2.3"), ["rust-1.2.3"]);
        assert_eq!(names("Roses:_a_guide"), ["Roses:_a_guide"]);
    }
}
