//! The syntax of a rule's `to`.

use docpath_core::limits::{MAX_TARGET_CAPTURES, URL_BYTES};

use super::error::PatternError;
use super::escape::{Place, push_escaped, without_dot_segments};
use super::segments::leading_name;
use super::source::{Source, Syntax};

/// A part of a target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece {
    /// Text, percent-encoded.
    Literal(String),
    /// The capture with this number. A pattern's first is 0, and so is a regex's whole match.
    Capture(usize),
}

/// A target, cut at its captures.
#[derive(Debug, Clone, Default)]
pub struct Target {
    /// A scheme and a host, a `mailto:` or `tel:` address, or nothing.
    pub origin: String,
    /// The path.
    pub path: Vec<Piece>,
    /// What follows the `?`.
    pub query: Vec<Piece>,
    /// What follows the `#`.
    pub fragment: Vec<Piece>,
}

impl Target {
    pub(super) fn parse(to: &str, source: &Source) -> Result<Self, PatternError> {
        PatternError::check_text(to, URL_BYTES)?;
        let mut at = origin_end(to, source)?;
        let mut target = Self::default();
        push_escaped(&mut target.origin, &to.as_bytes()[..at], b"");
        let (mut place, mut literal, mut captures) = (Place::Path, String::new(), 0);
        while let Some(character) = to[at..].chars().next() {
            let capture = reference(&to[at..], source).map_err(|reason| PatternError::at(to, at, reason))?;
            let next_place = match (character, place) {
                ('?', Place::Path) => Place::Query,
                ('#', Place::Path | Place::Query) => Place::Fragment,
                _ => place,
            };
            if capture.is_some() || next_place != place {
                target.push_literal(place, &std::mem::take(&mut literal));
            } else {
                literal.push(character);
            }
            if let Some((number, _)) = capture {
                captures += 1;
                if captures > MAX_TARGET_CAPTURES {
                    let reason = format!("it names more than the limit of {MAX_TARGET_CAPTURES} captures");
                    return Err(PatternError::at(to, at, reason));
                }
                target.pieces(place).push(Piece::Capture(number));
            }
            let is_dollar = source.syntax() == Syntax::Regex && to[at..].starts_with("$$");
            at += capture.map_or(character.len_utf8() + usize::from(is_dollar), |(_, length)| length);
            place = next_place;
        }
        target.push_literal(place, &literal);
        check_dot_segments(to).map(|()| target)
    }

    fn pieces(&mut self, place: Place) -> &mut Vec<Piece> {
        match place {
            Place::Path => &mut self.path,
            Place::Query => &mut self.query,
            Place::Fragment => &mut self.fragment,
        }
    }

    fn push_literal(&mut self, place: Place, text: &str) {
        let mut escaped = String::new();
        push_escaped(&mut escaped, text.as_bytes(), b"");
        self.pieces(place).extend((!text.is_empty()).then_some(Piece::Literal(escaped)));
    }

    /// The host of an `http(s)` target, with its port.
    pub fn host(&self) -> Option<&str> {
        let (scheme, host) = self.origin.split_once("://")?;
        (!scheme.contains(':')).then_some(host)
    }
}

/// Where the part of `to` ends that no capture may change.
fn origin_end(to: &str, source: &Source) -> Result<usize, PatternError> {
    let scheme = |names: [&'static str; 2]| {
        names.into_iter().find(|name| to.get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name)))
    };
    let (start, ends) = match (scheme(["http://", "https://"]), scheme(["mailto:", "tel:"])) {
        (Some(web), _) => (web.len(), &['/', '?', '#'][..]),
        (_, Some(other)) => (other.len(), &['?', '#'][..]),
        // Browsers read a backslash as a slash.
        _ if to.starts_with('/') && !to[1..].starts_with(['/', '\\']) => return Ok(0),
        _ => {
            let reason =
                "a target starts with a single \"/\", \"http://\", \"https://\", \"mailto:\" or \"tel:\"";
            return Err(PatternError::at(to, 0, reason));
        }
    };
    let end = to[start..].find(ends).map_or(to.len(), |length| start + length);
    if end == start {
        return Err(PatternError::at(to, start, "the host or address is missing"));
    }
    let is_web = ends.contains(&'/');
    for (offset, character) in to[start..end].char_indices().map(|(index, c)| (start + index, c)) {
        if matches!(reference(&to[offset..], source), Ok(Some(_))) || character == '$' {
            let reason = "a capture cannot be part of the host or address; put a \"/\" before it";
            return Err(PatternError::at(to, offset, reason));
        }
        if is_web && matches!(character, ' ' | '\\') {
            return Err(PatternError::at(to, offset, "a host cannot hold a space or a backslash"));
        }
    }
    Ok(end)
}

fn check_dot_segments(to: &str) -> Result<(), PatternError> {
    let mut offset = 0;
    for segment in to.split(['?', '#']).next().unwrap_or_default().split('/') {
        if segment.is_ascii() && without_dot_segments(segment) != segment {
            return Err(PatternError::at(to, offset, "a browser would rewrite a \".\" or \"..\" segment"));
        }
        offset += segment.len() + 1;
    }
    Ok(())
}

/// The number of the capture that `text` starts by naming, and the bytes that name it.
fn reference(text: &str, source: &Source) -> Result<Option<(usize, usize)>, String> {
    let names = source.names();
    match (source.syntax(), text.split_at_checked(1)) {
        (Syntax::Pattern, Some((":", rest))) if !leading_name(rest).is_empty() => {
            let word = leading_name(rest);
            // In `:version_:os`, the underscore is text.
            let known = names.0.iter().enumerate().filter_map(|(number, name)| {
                let rest = word.strip_prefix(name.as_deref()?)?;
                (rest.is_empty() || rest.starts_with('_')).then_some((number, 1 + word.len() - rest.len()))
            });
            let missing = || format!("the source has no capture :{word}; write %3A for a colon");
            known.max_by_key(|(_, length)| *length).map(Some).ok_or_else(missing)
        }
        (Syntax::Regex, Some(("$", rest))) => {
            let digits = rest.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
            let (name, length) = match rest.strip_prefix('{') {
                Some(inner) => {
                    let (name, _) = inner.split_once('}').ok_or("this ${ is never closed")?;
                    (name, name.len() + 3)
                }
                None if !digits.is_empty() => (digits, digits.len() + 1),
                None if leading_name(rest).is_empty() => return Ok(None),
                None => (leading_name(rest), leading_name(rest).len() + 1),
            };
            let number = name.parse().ok().filter(|&number| number < names.0.len());
            let missing = || format!("the source has no group {name:?}; write $$ for a dollar sign");
            Ok(Some((number.or_else(|| names.position(name)).ok_or_else(missing)?, length)))
        }
        _ => Ok(None),
    }
}
