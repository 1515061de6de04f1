//! The alphabets of Armenia and Georgia.

use super::letter::Letter;

/// BGN/PCGN 1981, without its apostrophes.
pub(super) fn armenian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'ե' if letter.is_first() || letter.follows("աեէըիուօ") => "ye",
        'ո' if letter.precedes("ւ") => "u",
        'ո' if letter.is_first() && !letter.precedes("վ") => "vo",
        'ւ' if letter.follows("ո") => "",
        'ա' => "a",
        'բ' => "b",
        'գ' => "g",
        'դ' => "d",
        'ե' | 'է' => "e",
        'զ' => "z",
        'ը' | 'յ' => "y",
        'թ' | 'տ' => "t",
        'ժ' => "zh",
        'ի' => "i",
        'լ' => "l",
        'խ' => "kh",
        'ծ' | 'ց' => "ts",
        'կ' | 'ք' => "k",
        'հ' => "h",
        'ձ' => "dz",
        'ղ' => "gh",
        'ճ' | 'չ' => "ch",
        'մ' => "m",
        'ն' => "n",
        'շ' => "sh",
        'ո' | 'օ' => "o",
        'պ' | 'փ' => "p",
        'ջ' => "j",
        'ռ' => "rr",
        'ս' => "s",
        'վ' | 'ւ' => "v",
        'ր' => "r",
        'ֆ' => "f",
        _ => return None,
    })
}

/// The national system of 2002, without its apostrophes.
pub(super) fn georgian(letter: Letter) -> Option<&'static str> {
    Some(match letter.current {
        'ა' => "a",
        'ბ' => "b",
        'გ' => "g",
        'დ' => "d",
        'ე' => "e",
        'ვ' => "v",
        'ზ' => "z",
        'თ' | 'ტ' => "t",
        'ი' => "i",
        'კ' | 'ქ' => "k",
        'ლ' => "l",
        'მ' => "m",
        'ნ' => "n",
        'ო' => "o",
        'პ' | 'ფ' => "p",
        'ჟ' => "zh",
        'რ' => "r",
        'ს' => "s",
        'უ' => "u",
        'ღ' => "gh",
        'ყ' => "q",
        'შ' => "sh",
        'ჩ' | 'ჭ' => "ch",
        'ც' | 'წ' => "ts",
        'ძ' => "dz",
        'ხ' => "kh",
        'ჯ' => "j",
        'ჰ' => "h",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::super::letter::spell_letters;
    use super::*;

    #[test]
    fn armenian_vowels_depend_on_their_neighbours() {
        assert_eq!(spell_letters("երեւան-գյումրի", armenian), "yerevan-gyumri");
        assert_eq!(spell_letters("որոտան-ով-ուրց", armenian), "vorotan-ov-urts");
    }

    #[test]
    fn georgian_loses_its_apostrophes() {
        assert_eq!(spell_letters("საქართველო-წყალტუბო", georgian), "sakartvelo-tsqaltubo");
    }
}
