//! One compiled regex of a rule.

use regex::{Regex, RegexBuilder};
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, Look};

use super::captures::Capture;
use super::decoded::Decoded;
use super::error::PatternError;

/// Bytes that one regex may cache on one thread. Past it, matching is slower but still linear.
const MAX_CACHE_BYTES: usize = 128 << 10;

#[derive(Debug, Clone)]
pub struct Expression(Regex);

/// A regex that has been parsed, and its place in a rule's `from`.
pub struct Parsed<'a> {
    pub hir: Hir,
    text: String,
    from: &'a str,
    offset: usize,
}

impl<'a> Parsed<'a> {
    /// Reads `text`, which stands at `offset` of `from`.
    pub fn new(text: &str, from: &'a str, offset: usize) -> Result<Self, PatternError> {
        let hir = ParserBuilder::new().dot_matches_new_line(true).build().parse(text).map_err(|error| {
            let (start, reason) = match &error {
                regex_syntax::Error::Parse(error) => (error.span().start.offset, error.kind().to_string()),
                regex_syntax::Error::Translate(error) => {
                    (error.span().start.offset, error.kind().to_string())
                }
                other => (0, other.to_string()),
            };
            PatternError::at(from, offset + start, reason)
        })?;
        Ok(Self { hir, text: text.to_owned(), from, offset })
    }

    /// The same regex, matching only a whole text.
    pub fn anchored(self) -> Self {
        let hir = Hir::concat(vec![Hir::look(Look::Start), self.hir, Hir::look(Look::End)]);
        Self { hir, text: format!(r"\A(?:{})\z", self.text), ..self }
    }

    pub fn compile(&self, max_bytes: usize) -> Result<Expression, PatternError> {
        let mut builder = RegexBuilder::new(&self.text);
        builder.dot_matches_new_line(true).size_limit(max_bytes).dfa_size_limit(MAX_CACHE_BYTES);
        builder.build().map(Expression).map_err(|error| {
            let reason = match error {
                regex::Error::CompiledTooBig(limit) => format!(
                    "the regex compiles to more than the limit of {limit} bytes; \
                     repeat less, or name ASCII ranges such as [a-z0-9] in place of \\w"
                ),
                _ => "the regex nests too deeply, or ends in a comment".to_owned(),
            };
            PatternError::at(self.from, self.offset, reason)
        })
    }
}

impl Expression {
    /// The name of each group, starting with the whole match.
    pub fn names(&self) -> impl Iterator<Item = Option<&str>> {
        self.0.capture_names()
    }

    /// Each group, starting with the whole match. One that took no part is empty.
    pub fn captures(&self, subject: &Decoded<'_>) -> Option<Vec<Capture>> {
        let groups = self.0.captures(&subject.text)?;
        Some(groups.iter().map(|group| subject.capture(group.map_or(0..0, |group| group.range()))).collect())
    }
}
