//! What a source asks of a request's query.

use regex_syntax::hir::{Hir, Look};

use super::captures::Capture;
use super::decoded::{Decoded, Part};
use super::error::PatternError;
use super::expression::{self, Expression};
use super::literals::{self, AnyOf};
use super::segments::Names;
use crate::query::{Pair, Query};

/// One pair that a request must have.
#[derive(Debug, Clone)]
pub struct Condition {
    key: Vec<u8>,
    value: Value,
    /// A regex for the whole decoded value.
    regex: String,
}

#[derive(Debug, Clone)]
enum Value {
    Literal(Vec<u8>),
    /// Any value but an empty one.
    Placeholder,
    Regex(Expression),
}

/// A `key=value` as it is written, and its place in a rule's `from`.
pub struct Written<'a> {
    pair: Pair,
    value: &'a str,
    from: &'a str,
    /// Where the value starts.
    pub offset: usize,
}

/// The pairs that stand from `start` to the end of `from`.
pub fn written(from: &str, mut start: usize) -> Vec<Written<'_>> {
    let mut pairs = Vec::new();
    for text in from.get(start..).unwrap_or_default().split('&') {
        let value = text.split_once('=').map_or("", |(_, value)| value);
        if !text.is_empty() {
            pairs.push(Written {
                pair: Pair::parse(text),
                value,
                from,
                offset: start + text.len() - value.len(),
            });
        }
        start += text.len() + 1;
    }
    pairs
}

impl Written<'_> {
    /// Reads it as a pair of a pattern.
    pub fn as_pattern(
        &self,
        names: &mut Names,
        required: &mut Vec<AnyOf>,
    ) -> Result<Condition, PatternError> {
        let key = self.pair.key().to_vec();
        if names.add_placeholder(self.value, self.from, self.offset)? {
            required.push(literals::of_pair(&key, None));
            return Ok(Condition { key, value: Value::Placeholder, regex: "(.+)".into() });
        }
        let text = Decoded::new(self.value, Part::Value).text;
        required.push(literals::of_pair(&key, Some(&text)));
        Ok(Condition {
            key,
            value: Value::Literal(self.pair.value().to_vec()),
            regex: regex_syntax::escape(&text),
        })
    }

    /// Reads it as a key and a regex for its whole value.
    pub fn as_regex(
        &self,
        max_bytes: usize,
        names: &mut Names,
        required: &mut Vec<AnyOf>,
    ) -> Result<Condition, PatternError> {
        let value = expression::parse(self.value, self.from, self.offset)?;
        let whole = Hir::concat(vec![Hir::look(Look::Start), value, Hir::look(Look::End)]);
        let regex = Expression::compile(&whole, max_bytes)
            .map_err(|reason| PatternError::at(self.from, self.offset, reason))?;
        regex.names().skip(1).try_for_each(|name| names.add(name, self.from, self.offset))?;
        required.extend(literals::of_regex(&whole, Some(self.pair.key())));
        Ok(Condition { key: self.pair.key().to_vec(), value: Value::Regex(regex), regex: self.value.into() })
    }
}

impl Condition {
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    pub fn compiled_bytes(&self) -> usize {
        if let Value::Regex(regex) = &self.value { regex.compiled_bytes() } else { 0 }
    }

    pub fn regex(&self) -> &str {
        &self.regex
    }

    /// The first pair of `query` that meets it. What that captures is added to `captures`.
    pub fn find<'q>(&self, query: &'q Query, captures: &mut Vec<Capture>) -> Option<&'q Pair> {
        query.pairs().iter().filter(|pair| pair.key() == self.key).find(|pair| match &self.value {
            Value::Literal(value) => pair.value() == value,
            Value::Placeholder if pair.value().is_empty() => false,
            Value::Placeholder => {
                captures.push(Capture { sent: pair.sent_value().into(), from_query: true });
                true
            }
            Value::Regex(regex) => {
                let groups = regex.captures(&Decoded::new(pair.sent_value(), Part::Value));
                groups.map(|groups| captures.extend(groups.into_iter().skip(1))).is_some()
            }
        })
    }
}
