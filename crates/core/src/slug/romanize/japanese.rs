//! Kana in Hepburn's system, without macrons.

/// The sounds of U+3041 to U+3096, in the order of their code points.
#[rustfmt::skip]
const SOUNDS: [&str; 86] = [
    "a", "a", "i", "i", "u", "u", "e", "e", "o", "o",
    "ka", "ga", "ki", "gi", "ku", "gu", "ke", "ge", "ko", "go",
    "sa", "za", "shi", "ji", "su", "zu", "se", "ze", "so", "zo",
    "ta", "da", "chi", "ji", "", "tsu", "zu", "te", "de", "to", "do",
    "na", "ni", "nu", "ne", "no",
    "ha", "ba", "pa", "hi", "bi", "pi", "fu", "bu", "pu", "he", "be", "pe", "ho", "bo", "po",
    "ma", "mi", "mu", "me", "mo",
    "ya", "ya", "yu", "yu", "yo", "yo",
    "ra", "ri", "ru", "re", "ro",
    "wa", "wa", "i", "e", "o", "n", "vu", "ka", "ke",
];
const KATAKANA_OFFSET: u32 = 0x60;
const LONG_VOWEL: char = 'ー';
const DOUBLING: char = 'っ';
/// The small kana, which merge with the one before them.
const SMALL: &str = "ぁぃぅぇぉゃゅょゎ";

/// Japanese has no spaces, so a change between hiragana, katakana and other letters ends a word.
pub(super) fn romanize(slug: &str) -> String {
    let mut latin = String::with_capacity(slug.len());
    let mut chars = slug.chars().filter(|&c| c != LONG_VOWEL).peekable();
    let mut last = ' ';
    while let Some(mut c) = chars.next() {
        if matches!(c, 'ゝ' | 'ヽ' | 'ゞ' | 'ヾ') {
            c = repeat(last, matches!(c, 'ゞ' | 'ヾ'));
        }
        if (is_katakana(c), sound(c).is_some()) != (is_katakana(last), sound(last).is_some()) {
            latin.push(' ');
        }
        match sound(c) {
            Some(full) => {
                let small = chars.next_if(|&next| SMALL.contains(hiragana(next))).and_then(sound);
                let syllable = small.map_or_else(|| full.to_owned(), |small| merge(full, small));
                if hiragana(last) == DOUBLING {
                    latin.extend(doubled_consonant(&syllable));
                }
                latin.push_str(&syllable);
            }
            None => latin.push(c),
        }
        last = c;
    }
    latin
}

fn is_katakana(c: char) -> bool {
    ('ァ'..='ヶ').contains(&c)
}

fn hiragana(c: char) -> char {
    if is_katakana(c) { char::from_u32(u32::from(c) - KATAKANA_OFFSET).unwrap_or(c) } else { c }
}

fn sound(c: char) -> Option<&'static str> {
    let index = u32::from(hiragana(c)).checked_sub('ぁ'.into())?;
    SOUNDS.get(index as usize).copied()
}

/// The kana that an iteration mark stands for.
fn repeat(last: char, is_voiced: bool) -> char {
    let voiced = unicode_normalization::char::compose(last, '\u{3099}');
    voiced.filter(|_| is_voiced).unwrap_or(last)
}

/// The one syllable that a kana and a small kana make: `ki` and `ya` are `kya`.
fn merge(full: &str, small: &str) -> String {
    let consonant = full.trim_end_matches(['a', 'i', 'u', 'e', 'o']);
    match (full, small) {
        // A small vowel that repeats the syllable's own only lengthens it.
        _ if small.len() == 1 && full.ends_with(small) => full.to_owned(),
        ("u", "i" | "e" | "o" | "a") => format!("w{small}"),
        ("i", "e") => "ye".to_owned(),
        ("ku" | "gu", "a" | "i" | "e" | "o") => format!("{consonant}w{small}"),
        ("shi" | "chi" | "ji", _) => format!("{consonant}{}", small.trim_start_matches('y')),
        ("n", _) | ("a" | "i" | "u" | "e" | "o", _) => format!("{full}{small}"),
        _ => format!("{consonant}{small}"),
    }
}

fn doubled_consonant(syllable: &str) -> Option<char> {
    let first = syllable.chars().next().filter(|&first| !"aiueon".contains(first))?;
    Some(if first == 'c' { 't' } else { first })
}

#[cfg(test)]
mod tests {
    use super::romanize;

    #[track_caller]
    fn check(kana: &str, latin: &str) {
        assert_eq!(romanize(kana).trim(), latin);
    }

    #[test]
    fn small_kana_merge() {
        check("しゃしん", "shashin");
        check("きょく", "kyoku");
        check("ファッション", "fasshon");
        check("ウェブデザイン", "webudezain");
        check("パーティー", "pati");
    }

    #[test]
    fn consonants_double() {
        check("きって", "kitte");
        check("まっちゃ", "matcha");
        check("あっ", "a");
    }

    #[test]
    fn iteration_marks_repeat() {
        check("こゝろ", "kokoro");
        check("いすゞ", "isuzu");
    }

    #[test]
    fn a_change_of_script_ends_a_word() {
        check("はじめてのrustガイド", "hajimeteno rust gaido");
    }
}
