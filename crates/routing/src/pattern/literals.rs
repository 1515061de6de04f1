//! Texts that a URL must hold for a rule to match, by which most rules need not be tried.
//!
//! They are looked for in a URL's *haystack*: its path, and each pair of its query, without case
//! and between two [`EDGE`]s.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::decoded::{Decoded, Part, RequestPath};
use crate::query::Query;

const EDGE: char = '\0';

/// A URL's haystack holds at least one of these.
pub type AnyOf = Vec<String>;

pub fn haystack(path: &RequestPath<'_>, query: &Query) -> String {
    let mut text = String::with_capacity(path.segmented.text.len() + 2);
    let mut add = |parts: &[&str]| {
        text.push(EDGE);
        parts.iter().for_each(|part| text.extend(part.chars().map(fold)));
    };
    add(&[&path.segmented.text]);
    if path.flat().text != path.segmented.text {
        add(&[&path.flat().text]);
    }
    for pair in query.pairs() {
        add(&[&String::from_utf8_lossy(pair.key()), "=", &Decoded::new(pair.sent_value(), Part::Value).text]);
    }
    text.push(EDGE);
    text
}

/// What a haystack holds if its path holds `text`.
pub fn of_text(text: &str) -> AnyOf {
    vec![text.chars().map(fold).collect()]
}

/// What a haystack holds if its query has this key, with this value if one is given.
pub fn of_pair(key: &[u8], value: Option<&str>) -> AnyOf {
    let value = value.map(|value| format!("{value}{EDGE}")).unwrap_or_default();
    of_text(&format!("{EDGE}{}={value}", String::from_utf8_lossy(key)))
}

/// What a haystack holds if `regex` matches the path, or else the value of `key`.
pub fn of_regex(regex: &Hir, key: Option<&[u8]>) -> Vec<AnyOf> {
    let start = key.map_or(EDGE.to_string(), |key| of_pair(key, None).concat());
    Walk::over(regex, &start)
}

/// One character for all its cases. Any such mapping is sound, as both sides go through it.
fn fold(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    character.to_uppercase().flat_map(char::to_lowercase).next().unwrap_or(character)
}

struct Walk<'a> {
    /// What precedes the text that the regex is matched against.
    start: &'a str,
    run: String,
    found: Vec<AnyOf>,
}

impl<'a> Walk<'a> {
    fn over(regex: &Hir, start: &'a str) -> Vec<AnyOf> {
        let mut walk = Self { start, run: String::new(), found: Vec::new() };
        walk.visit(regex);
        walk.end_run();
        walk.found
    }

    fn end_run(&mut self) {
        if !self.run.is_empty() {
            self.found.push(vec![std::mem::take(&mut self.run)]);
        }
    }

    /// The parser limits nesting, and with it this recursion.
    fn visit(&mut self, regex: &Hir) {
        match regex.kind() {
            HirKind::Literal(literal) => {
                self.run.extend(String::from_utf8_lossy(&literal.0).chars().map(fold))
            }
            HirKind::Class(class) => match one_letter(class) {
                Some(letter) => self.run.push(letter),
                None => self.end_run(),
            },
            HirKind::Look(Look::Start) => {
                self.end_run();
                self.run.push_str(self.start);
            }
            HirKind::Look(Look::End) => {
                self.run.push(EDGE);
                self.end_run();
            }
            HirKind::Look(_) | HirKind::Empty => {}
            HirKind::Capture(group) => self.visit(&group.sub),
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.visit(part)),
            HirKind::Repetition(repetition) => {
                self.end_run();
                if repetition.min > 0 {
                    self.visit(&repetition.sub);
                    self.end_run();
                }
            }
            HirKind::Alternation(branches) => {
                self.end_run();
                let longest = |branch| Self::over(branch, self.start).into_iter().max_by_key(shortest);
                let each: Option<Vec<_>> = branches.iter().map(longest).collect();
                self.found.extend(each.map(|texts| texts.concat()));
            }
        }
    }
}

/// The length of the shortest of the texts, which is the likeliest to be there by chance.
pub fn shortest(texts: &AnyOf) -> usize {
    texts.iter().map(String::len).min().unwrap_or(0)
}

/// The letter that a class holds in several cases, as `(?i)` makes of each letter.
fn one_letter(class: &Class) -> Option<char> {
    let Class::Unicode(class) = class else { return None };
    let mut letters = class.iter().flat_map(|range| range.start()..=range.end()).map(fold);
    let first = letters.next()?;
    letters.all(|letter| letter == first).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn required(regex: &str) -> Vec<AnyOf> {
        of_regex(&regex_syntax::parse(regex).unwrap(), None)
    }

    #[test]
    fn a_regex_requires_its_literals_in_any_case() {
        assert_eq!(required(r"(?i)^/Docs/(\d+)/(Kiss)\.html$"), [["\0/docs/"], ["/kiss.html\0"]]);
    }

    #[test]
    fn what_may_be_absent_is_not_required() {
        assert_eq!(required("a(?:bc)?(?:d|)"), [["a"]]);
        assert_eq!(required("(news|blog)"), [["news", "blog"]]);
    }
}
