//! Query strings: compared decoded, and passed on as they were sent.

use std::fmt;

use docpath_core::url::UNSAFE;
use foldhash::HashSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC};
use percent_encoding::{percent_decode_str, percent_encode, utf8_percent_encode};

/// What would end a query, or a header.
const NOT_IN_QUERY: &AsciiSet = &UNSAFE.add(b'#');

const NOT_UNRESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A parsed query string. It displays as it was sent, without the `?` and safe in a header.
///
/// Pairs compare by their decoded bytes: `+` is a space, and `a` is the same as `a=`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Query(Vec<Pair>);

/// One `key=value` of a query.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Pair {
    sent: String,
    key: Vec<u8>,
    value: Vec<u8>,
}

impl Pair {
    pub(crate) fn parse(text: &str) -> Self {
        let (key, value) = text.split_once('=').unwrap_or((text, ""));
        Self {
            sent: utf8_percent_encode(text, NOT_IN_QUERY).collect(),
            key: decode(key),
            value: decode(value),
        }
    }

    /// The decoded key.
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// The decoded value.
    pub fn value(&self) -> &[u8] {
        &self.value
    }

    /// The value as it was sent.
    pub fn sent_value(&self) -> &str {
        self.sent.split_once('=').map_or("", |(_, value)| value)
    }

    fn decoded(&self) -> (&[u8], &[u8]) {
        (&self.key, &self.value)
    }
}

impl Query {
    /// Reads what follows the `?` of a URL. Any text is a query.
    pub fn parse(text: &str) -> Self {
        Self(text.split('&').filter(|pair| !pair.is_empty()).map(Pair::parse).collect())
    }

    /// The pairs, in the order in which they were sent.
    pub fn pairs(&self) -> &[Pair] {
        &self.0
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no pairs.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it has each pair of `rule`, in any order and whatever else it has.
    pub fn contains_all(&self, rule: &Self) -> bool {
        let own: HashSet<_> = self.0.iter().map(Pair::decoded).collect();
        rule.0.iter().all(|pair| own.contains(&pair.decoded()))
    }

    /// What is left once the pairs of `rule` are used up.
    pub fn without(&self, rule: &Self) -> Self {
        self.without_pairs(&rule.0)
    }

    pub(crate) fn without_pairs<'a>(&self, used: impl IntoIterator<Item = &'a Pair>) -> Self {
        let used: HashSet<_> = used.into_iter().map(Pair::decoded).collect();
        Self(self.0.iter().filter(|pair| !used.contains(&pair.decoded())).cloned().collect())
    }

    /// This query of a target, then those of the visitor's pairs whose key it lacks.
    pub fn merged_with(&self, visitor: &Self) -> Self {
        let taken: HashSet<_> = self.0.iter().map(Pair::key).collect();
        let carried = visitor.0.iter().filter(|pair| !taken.contains(pair.key()));
        Self(self.0.iter().chain(carried).cloned().collect())
    }

    /// One text for every order and spelling of these pairs. It parses to the same pairs.
    pub fn canonical(&self) -> String {
        let mut pairs: Vec<_> = self.0.iter().map(Pair::decoded).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let encode = |bytes| percent_encode(bytes, NOT_UNRESERVED);
        let texts: Vec<_> =
            pairs.iter().map(|(key, value)| format!("{}={}", encode(key), encode(value))).collect();
        texts.join("&")
    }
}

impl FromIterator<Pair> for Query {
    fn from_iter<I: IntoIterator<Item = Pair>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, pair) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "&" })?;
            f.write_str(&pair.sent)?;
        }
        Ok(())
    }
}

pub(crate) fn decode(text: &str) -> Vec<u8> {
    percent_decode_str(&text.replace('+', " ")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn has(request: &str, rule: &str) -> bool {
        Query::parse(request).contains_all(&Query::parse(rule))
    }

    #[test]
    fn pairs_match_decoded_and_in_any_order() {
        assert!(has("x=1&b=a+b&%69d=42", "id=42&b=a%20b"));
        assert!(has("amp", "amp="));
        assert!(has("q=%f3", "q=%F3"));
        assert!(!has("q=%F4", "q=%F3"));
        assert!(!has("q=a%2Bb", "q=a+b"));
        assert!(!has("id=420", "id=42"));
    }

    #[test]
    fn what_is_left_keeps_its_spelling() {
        let left = Query::parse("a=%c3%b6+x&id=42&&flag&id=7").without(&Query::parse("id=42"));
        assert_eq!(left.to_string(), "a=%c3%b6+x&flag&id=7");
    }

    #[test]
    fn a_key_in_the_target_wins() {
        let merged = Query::parse("utm=web").merged_with(&Query::parse("a=1&%75tm=mail&a=2"));
        assert_eq!(merged.to_string(), "utm=web&a=1&a=2");
    }

    #[test]
    fn equal_rules_have_one_canonical_text() {
        for text in ["b=x+y&a&c=%f3%26", "c=%F3%26&a=&b=x%20y&a"] {
            assert_eq!(Query::parse(text).canonical(), "a=&b=x%20y&c=%F3%26");
        }
    }

    #[test]
    fn a_query_cannot_break_out_of_a_header() {
        assert_eq!(Query::parse("x=\r\n#ö").to_string(), "x=%0D%0A%23%C3%B6");
    }
}
