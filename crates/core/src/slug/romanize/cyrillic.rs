//! The languages of the Cyrillic script. Each is given as its differences from Russian.

use super::letter::Letter;

/// ICAO Doc 9303, the system of Russia's passports.
pub(super) fn russian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'а' => "a",
        'б' => "b",
        'в' => "v",
        'г' => "g",
        'д' => "d",
        'е' | 'ѐ' | 'ё' | 'э' => "e",
        'ж' => "zh",
        'з' => "z",
        'и' | 'ѝ' | 'й' => "i",
        'к' => "k",
        'л' => "l",
        'м' => "m",
        'н' => "n",
        'о' => "o",
        'п' => "p",
        'р' => "r",
        'с' => "s",
        'т' => "t",
        'у' => "u",
        'ф' => "f",
        'х' => "kh",
        'ц' => "ts",
        'ч' => "ch",
        'ш' => "sh",
        'щ' => "shch",
        'ъ' => "ie",
        'ы' => "y",
        'ь' => "",
        'ю' => "iu",
        'я' => "ia",
        _ => return None,
    })
}

/// The national system of 2010.
pub(super) fn ukrainian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'є' if letter.is_first() => "ye",
        'ї' if letter.is_first() => "yi",
        'й' if letter.is_first() => "y",
        'ю' if letter.is_first() => "yu",
        'я' if letter.is_first() => "ya",
        // Otherwise `зг` would read as `ж`.
        'г' if letter.follows("з") => "gh",
        'г' => "h",
        'ґ' => "g",
        'є' => "ie",
        'и' => "y",
        'і' | 'ї' => "i",
        'ъ' => "",
        _ => return russian(letter),
    })
}

/// The national system of 2007, without its diacritics.
pub(super) fn belarusian(letter: Letter) -> Option<&'static str> {
    let starts_syllable = letter.is_first() || letter.follows("аеёіоуыэюяўьъ");
    Some(match letter.current {
        'е' if starts_syllable => "je",
        'ё' if starts_syllable => "jo",
        'ю' if starts_syllable => "ju",
        'я' if starts_syllable => "ja",
        'г' => "h",
        'ґ' => "g",
        'е' => "ie",
        'ё' => "io",
        'ж' => "z",
        'і' => "i",
        'й' => "j",
        'ў' => "u",
        'х' => "ch",
        'ц' | 'ч' => "c",
        'ш' => "s",
        'ъ' => "",
        _ => return russian(letter),
    })
}

/// The Streamlined System, which the Transliteration Act of 2009 prescribes.
pub(super) fn bulgarian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'я' if letter.follows("и") && letter.next.is_none() => "a",
        'й' | 'ь' => "y",
        'х' => "h",
        'щ' => "sht",
        'ъ' => "a",
        'ю' => "yu",
        'я' => "ya",
        _ => return russian(letter),
    })
}

/// The language's own Latin alphabet, folded as a Latin title is, so that both give one slug.
pub(super) fn serbian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'ђ' => "dj",
        'ж' => "z",
        'ј' => "j",
        'љ' => "lj",
        'њ' => "nj",
        'ћ' | 'ц' | 'ч' => "c",
        'х' => "h",
        'џ' => "dz",
        'ш' => "s",
        _ => return russian(letter),
    })
}

/// The system of North Macedonia's passports.
pub(super) fn macedonian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'ѓ' => "gj",
        'ѕ' => "dz",
        'ј' => "j",
        'љ' => "lj",
        'њ' => "nj",
        'ќ' => "kj",
        'х' => "h",
        'ц' => "c",
        'џ' => "dj",
        _ => return russian(letter),
    })
}

/// The Latin alphabet of 2021, without its diacritics. Letters of Russian loans are spelled as Russian.
pub(super) fn kazakh(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'ә' => "a",
        'ғ' => "g",
        'ё' => "io",
        'ж' => "j",
        'қ' => "q",
        'ң' => "n",
        'ө' => "o",
        'ұ' | 'ү' => "u",
        'х' | 'һ' => "h",
        'ш' => "s",
        'і' => "i",
        'ъ' => "",
        _ => return russian(letter),
    })
}

/// MNS 5217:2012, without its diacritics.
pub(super) fn mongolian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'е' => "ye",
        'ё' => "yo",
        'ж' => "j",
        'ө' => "o",
        'ү' => "u",
        'щ' => "sh",
        'ъ' | 'ь' => "i",
        'ю' => "yu",
        'я' => "ya",
        _ => return russian(letter),
    })
}

/// The Latin alphabet of 1995, without its apostrophes.
pub(super) fn uzbek(letter: Letter) -> Option<&'static str> {
    let follows_vowel = letter.follows("аеёиоуэюяў");
    Some(match letter.current {
        'е' if letter.is_first() || follows_vowel || letter.follows("ъь") => "ye",
        'ц' if !follows_vowel => "s",
        'ё' => "yo",
        'ж' => "j",
        'й' => "y",
        'х' => "x",
        'щ' => "sh",
        'ъ' => "",
        'ю' => "yu",
        'я' => "ya",
        'ў' => "o",
        'қ' => "q",
        'ғ' => "g",
        'ҳ' => "h",
        _ => return russian(letter),
    })
}

#[cfg(test)]
mod tests {
    use super::super::letter::spell_letters;
    use super::*;

    #[test]
    fn a_letter_is_spelled_by_its_place_in_the_word() {
        assert_eq!(spell_letters("єнакієве-їжакевич-юрій", ukrainian), "yenakiieve-yizhakevych-yurii");
        assert_eq!(spell_letters("розгон-гадяч", ukrainian), "rozghon-hadiach");
        assert_eq!(spell_letters("ельск-магілёў-раёўка", belarusian), "jelsk-mahiliou-rajouka");
        assert_eq!(spell_letters("софия-ямбол-приятел", bulgarian), "sofia-yambol-priyatel");
        assert_eq!(spell_letters("ер-цирк-лицей", uzbek), "yer-sirk-litsey");
    }

    #[test]
    fn a_stress_mark_hides_no_neighbour() {
        assert_eq!(spell_letters("мари\u{301}я", bulgarian), "maria");
        assert_eq!(spell_letters("мрі\u{301}я", ukrainian), "mriia");
    }
}
