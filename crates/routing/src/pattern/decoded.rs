//! Decoded text that remembers how each part of it was sent.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc, is_nfc_quick};

use super::captures::Capture;

/// The last 256 private-use characters stand for bytes that are not text. Thus `.` in a regex
/// matches such a byte, and two different bytes never compare equal.
const STAND_INS: u32 = 0x10_FF00;

/// What is being decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// A path in which `%2F` is a slash like any other.
    Path,
    /// A path in which `%2F` belongs to its segment.
    Segments,
    /// A value in a query.
    Value,
}

/// Text decoded once and in NFC. In a path, repeated slashes are one.
#[derive(Debug, Clone)]
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    sent: &'a str,
    /// Where each byte of `text`, and its end, is in `sent`. Empty if the two are the same.
    offsets: Vec<usize>,
    part: Part,
}

impl<'a> Decoded<'a> {
    pub fn new(sent: &'a str, part: Part) -> Self {
        let is_plain = |byte: u8| byte.is_ascii() && byte != b'%' && byte != b'+';
        if sent.bytes().all(is_plain) && !sent.contains("//") {
            return Self { text: Cow::Borrowed(sent), sent, offsets: Vec::new(), part };
        }
        let (mut text, mut offsets) = (String::with_capacity(sent.len()), Vec::with_capacity(sent.len() + 1));
        for (character, offset) in composed(characters(sent, part)) {
            if !(character == '/' && part != Part::Value && text.ends_with('/')) {
                text.push(character);
                offsets.resize(text.len(), offset);
            }
        }
        offsets.push(sent.len());
        Self { text: Cow::Owned(text), sent, offsets, part }
    }

    /// A range of the text as it was sent.
    pub fn capture(&self, range: Range<usize>) -> Capture {
        let offset = |index: usize| self.offsets.get(index).copied().unwrap_or(index);
        let sent = self.sent.as_bytes().get(offset(range.start)..offset(range.end)).unwrap_or_default();
        Capture { sent: sent.to_vec(), from_query: self.part == Part::Value }
    }
}

/// A request's path, in the forms that patterns and regexes see.
pub struct RequestPath<'a> {
    pub segmented: Decoded<'a>,
    /// Set only if it differs, which takes a `%2F`.
    flat: Option<Decoded<'a>>,
}

impl<'a> RequestPath<'a> {
    pub fn new(sent: &'a str) -> Self {
        let sent = if sent.is_empty() { "/" } else { sent };
        let segmented = Decoded::new(sent, Part::Segments);
        let flat = segmented.text.contains(stand_in(b'/')).then(|| Decoded::new(sent, Part::Path));
        Self { segmented, flat }
    }

    pub fn flat(&self) -> &Decoded<'a> {
        self.flat.as_ref().unwrap_or(&self.segmented)
    }
}

/// The byte that the escape at the start of `text` stands for.
pub fn escaped_byte(text: &[u8]) -> Option<u8> {
    let [b'%', high, low, ..] = text else { return None };
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    u8::try_from(digit(high)? * 16 + digit(low)?).ok()
}

/// The byte that a character of a source's regex stands for, if it is not text.
pub fn raw_byte(character: char) -> Option<u8> {
    u32::from(character).checked_sub(STAND_INS)?.try_into().ok()
}

fn stand_in(byte: u8) -> char {
    char::from_u32(STAND_INS + u32::from(byte)).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// Each decoded character, with its offset in `sent`.
fn characters(sent: &str, part: Part) -> Vec<(char, usize)> {
    let (mut bytes, mut starts, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(&byte) = sent.as_bytes().get(at) {
        let escaped = escaped_byte(&sent.as_bytes()[at..]);
        bytes.push(escaped.unwrap_or(if byte == b'+' && part == Part::Value { b' ' } else { byte }));
        starts.push(at);
        at += if escaped.is_some() { 3 } else { 1 };
    }
    let (mut found, mut index) = (Vec::with_capacity(bytes.len()), 0);
    let as_bytes = |range: Range<usize>| range.map(|index| (stand_in(bytes[index]), starts[index]));
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let is_inner_slash =
                character == '/' && part == Part::Segments && sent.as_bytes()[starts[index]] == b'%';
            if is_inner_slash || u32::from(character) >= STAND_INS {
                found.extend(as_bytes(index..index + character.len_utf8()));
            } else {
                found.push((character, starts[index]));
            }
            index += character.len_utf8();
        }
        found.extend(as_bytes(index..index + chunk.invalid().len()));
        index += chunk.invalid().len();
    }
    found
}

/// The characters in NFC. What is composed from several keeps the offset of the first.
fn composed(characters: Vec<(char, usize)>) -> Vec<(char, usize)> {
    if is_nfc(&characters.iter().map(|(character, _)| character).collect::<String>()) {
        return characters;
    }
    let stands_alone =
        |c: char| canonical_combining_class(c) == 0 && is_nfc_quick([c].into_iter()) == IsNormalized::Yes;
    let clusters = characters.chunk_by(|_, (next, _)| !stands_alone(*next));
    let mut found = Vec::with_capacity(characters.len());
    for cluster in clusters {
        let normal = cluster.iter().map(|(character, _)| *character).nfc();
        // A mark after a slash must not take the slash's place, so offsets advance where they can.
        let offsets = cluster.iter().map(|(_, offset)| *offset);
        let last = cluster.last().map_or(0, |(_, offset)| *offset);
        found.extend(normal.zip(offsets.chain(std::iter::repeat(last))));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_the_text_leads_back_to_its_spelling() {
        let path = Decoded::new("//Ko%cc%88ln//a%2fb", Part::Path);
        assert_eq!(path.text, "/Köln/a/b");
        assert_eq!(path.capture(2..4).sent, b"o%cc%88");
        assert_eq!(path.capture(7..10).sent, b"a%2fb");
    }

    #[test]
    fn bytes_that_are_not_text_stay_apart() {
        let text = |sent| Decoded::new(sent, Part::Segments).text;
        assert_eq!(text("%f3"), text("%F3"));
        for other in ["%F4", "ó", "\u{10FFF3}"] {
            assert_ne!(text("%F3"), text(other));
        }
    }

    #[test]
    fn a_plus_is_a_space_only_in_a_query() {
        assert_eq!(Decoded::new("a+100%", Part::Value).text, "a 100%");
        assert_eq!(Decoded::new("a+100%", Part::Path).text, "a+100%");
    }
}
