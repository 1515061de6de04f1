//! Parting words that a URL ran together, as in `/aboutus`.

use std::ops::RangeInclusive;

use crate::words::{Key, stem};

/// The lengths of words that are tried.
const COMPOUND_BYTES: RangeInclusive<usize> = 5..=30;
const MIN_PART_BYTES: usize = 2;

/// `segment` with a capital where a word that the site lacks is two that it has: `aboutUs`.
///
/// `count` tells how many of the site's URLs and titles have a word.
pub fn mark(segment: &str, count: impl Fn(Key) -> usize) -> String {
    let mut marked = segment.to_owned();
    let mut start = 0;
    for word in segment.split_inclusive(|c: char| !c.is_alphabetic()) {
        if let Some(seam) = seam(word.trim_end_matches(|c: char| !c.is_alphabetic()), &count) {
            marked[start + seam..=start + seam].make_ascii_uppercase();
        }
        start += word.len();
    }
    marked
}

/// Of several ways to part `word`, the one whose rarer part is commonest.
fn seam(word: &str, count: impl Fn(Key) -> usize) -> Option<usize> {
    let is_plain = word.is_ascii() && word.bytes().skip(1).all(|byte| byte.is_ascii_lowercase());
    let word = word.to_ascii_lowercase();
    if !is_plain || !COMPOUND_BYTES.contains(&word.len()) || count(stem(&word)) > 0 {
        return None;
    }
    let support = |seam: usize| count(stem(&word[..seam])).min(count(stem(&word[seam..])));
    let seams = (MIN_PART_BYTES..=word.len() - MIN_PART_BYTES).map(|seam| (support(seam), seam));
    seams.max().filter(|(support, _)| *support > 0).map(|(_, seam)| seam)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unknown_word_is_parted() {
        let known = ["about", "us", "rose", "bud", "rosebud"].map(stem);
        let count = |key| known.contains(&key).into();
        assert_eq!(mark("é-Aboutus_rosebud.budroses-aboutme", count), "é-AboutUs_rosebud.budRoses-aboutme");
    }
}
