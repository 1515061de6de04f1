//! Greek by ELOT 743, the system of Greece's passports and road signs.

use unicode_normalization::UnicodeNormalization;

use super::letter::{Letter, spell_letters};

const DIAERESIS: char = '\u{308}';
/// Stands for an upsilon that forms no diphthong with the vowel before it.
const LONE_UPSILON: char = 'ϋ';
/// The letters before which the upsilon of a diphthong is voiced.
const VOICED: &str = "αβγδεζηιλμνορυϋω";

pub(super) fn romanize(slug: &str) -> String {
    let words: Vec<String> = without_accents(slug).split('-').map(with_b).collect();
    spell_letters(&words.join("-"), spell)
}

/// At either end of a word, `μπ` is the one sound `b`.
fn with_b(word: &str) -> String {
    let (start, rest) = word.strip_prefix("μπ").map_or(("", word), |rest| ("b", rest));
    let (middle, end) = rest.strip_suffix("μπ").map_or((rest, ""), |middle| (middle, "b"));
    [start, middle, end].concat()
}

/// An accent on the first vowel, or a diaeresis on the second, parts a diphthong. That much is kept.
fn without_accents(slug: &str) -> String {
    let mut plain = String::with_capacity(slug.len());
    let mut follows_accent = false;
    for c in slug.nfd() {
        let is_accent = ('\u{300}'..'\u{370}').contains(&c);
        if c == DIAERESIS && plain.ends_with('υ') {
            plain.pop();
            plain.push(LONE_UPSILON);
        } else if !is_accent {
            plain.push(if c == 'υ' && follows_accent { LONE_UPSILON } else { c });
        }
        follows_accent = is_accent;
    }
    plain.nfc().collect()
}

fn spell(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'γ' if letter.precedes("γξχ") => "n",
        'υ' if letter.follows("ο") => "u",
        'υ' if letter.follows("αεη") && letter.precedes(VOICED) => "v",
        'υ' if letter.follows("αεη") => "f",
        'α' => "a",
        'β' => "v",
        'γ' => "g",
        'δ' => "d",
        'ε' => "e",
        'ζ' => "z",
        'η' | 'ι' => "i",
        'θ' => "th",
        'κ' => "k",
        'λ' => "l",
        'μ' => "m",
        'ν' => "n",
        'ξ' => "x",
        'ο' | 'ω' => "o",
        'π' => "p",
        'ρ' => "r",
        'σ' | 'ς' => "s",
        'τ' => "t",
        'υ' | 'ϋ' => "y",
        'φ' => "f",
        'χ' => "ch",
        'ψ' => "ps",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::romanize;

    #[test]
    fn diphthongs_are_voiced_by_the_next_letter() {
        assert_eq!(romanize("ευρώπη-ναύπλιο-μουσείο-ευ"), "evropi-nafplio-mouseio-ef");
    }

    #[test]
    fn accents_part_diphthongs() {
        assert_eq!(romanize("ταΰγετος-άυλος-προϋπόθεση"), "taygetos-aylos-proypothesi");
    }

    #[test]
    fn consonants_pair_up() {
        assert_eq!(romanize("μπάμπης-κλαμπ-άγγελος-έλεγχος"), "bampis-klab-angelos-elenchos");
    }
}
