//! Hangul in the Revised Romanization of 2000, which spells the sound changes between syllables.

const INITIALS: [&str; 19] =
    ["g", "kk", "n", "d", "tt", "r", "m", "b", "pp", "s", "ss", "", "j", "jj", "ch", "k", "t", "p", "h"];
const VOWELS: [&str; 21] = [
    "a", "ae", "ya", "yae", "eo", "e", "yeo", "ye", "o", "wa", "wae", "oe", "yo", "u", "wo", "we", "wi",
    "yu", "eu", "ui", "i",
];
/// Each final consonant: its sound at a syllable's end, then what stays and what moves on before a vowel.
#[rustfmt::skip]
const FINALS: [(&str, &str, &str); 28] = [
    ("", "", ""), ("k", "", "g"), ("k", "", "kk"), ("k", "k", "s"), ("n", "", "n"), ("n", "n", "j"),
    ("n", "n", "h"), ("t", "", "d"), ("l", "", "r"), ("k", "l", "g"), ("m", "l", "m"), ("l", "l", "b"),
    ("l", "l", "s"), ("l", "l", "t"), ("p", "l", "p"), ("l", "l", "h"), ("m", "", "m"), ("p", "", "b"),
    ("p", "p", "s"), ("t", "", "s"), ("t", "", "ss"), ("ng", "ng", ""), ("t", "", "j"), ("t", "", "ch"),
    ("k", "", "k"), ("t", "", "t"), ("p", "", "p"), ("t", "", "h"),
];

#[derive(Clone, Copy)]
struct Syllable {
    initial: &'static str,
    vowel: &'static str,
    closed: &'static str,
    stays: &'static str,
    moves: &'static str,
}

impl Syllable {
    fn of(c: char) -> Option<Self> {
        let index = u32::from(c).checked_sub('가'.into())? as usize;
        let initial = INITIALS.get(index / (VOWELS.len() * FINALS.len()))?;
        let (closed, stays, moves) = FINALS[index % FINALS.len()];
        Some(Self { initial, vowel: VOWELS[index / FINALS.len() % VOWELS.len()], closed, stays, moves })
    }
}

pub(super) fn romanize(slug: &str) -> String {
    let mut latin = String::with_capacity(slug.len());
    let mut chars = slug.chars().peekable();
    let mut changed_initial = None;
    while let Some(c) = chars.next() {
        let Some(syllable) = Syllable::of(c) else {
            latin.push(c);
            continue;
        };
        let joint = chars.peek().copied().and_then(Syllable::of).map(|next| join(syllable, next));
        let end = joint.map_or(syllable.closed, |(end, _)| end);
        latin.extend([changed_initial.unwrap_or(syllable.initial), syllable.vowel, end]);
        changed_initial = joint.map(|(_, initial)| initial);
    }
    latin
}

/// How the end of `first` and the start of `next` are spelled together.
fn join(first: Syllable, next: Syllable) -> (&'static str, &'static str) {
    let Syllable { closed, stays, moves, .. } = first;
    match (moves, next.initial) {
        ("h", "") if stays == "l" => ("", "r"),
        ("h", "") => (stays, ""),
        ("h", "g") => (stays, "k"),
        ("h", "d") => (stays, "t"),
        ("h", "j") => (stays, "ch"),
        ("h", "s") => (stays, "s"),
        ("d", "") if next.vowel == "i" => (stays, "j"),
        ("t", "") | ("d", "h") if next.vowel == "i" => (stays, "ch"),
        (_, "") => (stays, moves),
        _ => match (closed, next.initial) {
            ("l", "r" | "n") | ("n", "r") => ("l", "l"),
            ("k" | "ng", "r") => ("ng", "n"),
            ("p" | "m", "r") => ("m", "n"),
            ("t", "r") => ("n", "n"),
            ("k", "n" | "m") => ("ng", next.initial),
            ("t", "n" | "m") => ("n", next.initial),
            ("p", "n" | "m") => ("m", next.initial),
            unchanged => unchanged,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::romanize;

    #[test]
    fn a_final_consonant_moves_to_a_vowel() {
        assert_eq!(romanize("한국어-설악-좋아-많이-싫어-종이"), "hangugeo-seorak-joa-mani-sireo-jongi");
    }

    #[test]
    fn consonants_assimilate() {
        assert_eq!(romanize("백마-종로-왕십리-신라-별내"), "baengma-jongno-wangsimni-silla-byeollae");
        assert_eq!(romanize("해돋이-같이-좋고-묵호"), "haedoji-gachi-joko-mukho");
    }

    #[test]
    fn nothing_changes_across_words() {
        assert_eq!(romanize("한국-역사-2부"), "hanguk-yeoksa-2bu");
    }
}
