//! One compiled regex of a rule.
//!
//! It runs on the `regex` crate's NFA engines, in linear time. That crate's own `Regex` would keep
//! a DFA for each rule on each thread, which for thousands of rules is large and always cold.

use std::cell::RefCell;
use std::ops::Range;

use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{Compiler, Config};
use regex_automata::{Input, PatternID};
use regex_syntax::ParserBuilder;
use regex_syntax::hir::Hir;

use super::captures::Capture;
use super::decoded::Decoded;
use super::error::PatternError;

/// Groups in one regex. Matching a long text takes memory for each group in each state.
const MAX_GROUPS: usize = 64;

thread_local! {
    /// Working memory, which all rules share.
    static CACHE: RefCell<Option<backtrack::Cache>> = const { RefCell::new(None) };
}

#[derive(Debug, Clone)]
pub struct Expression(BoundedBacktracker);

/// Reads the regex `text`, which stands at `offset` of `from`.
pub fn parse(text: &str, from: &str, offset: usize) -> Result<Hir, PatternError> {
    ParserBuilder::new().dot_matches_new_line(true).build().parse(text).map_err(|error| {
        let (start, reason) = match &error {
            regex_syntax::Error::Parse(error) => (error.span().start.offset, error.kind().to_string()),
            regex_syntax::Error::Translate(error) => (error.span().start.offset, error.kind().to_string()),
            other => (0, other.to_string()),
        };
        PatternError::at(from, offset + start, reason)
    })
}

impl Expression {
    /// The error is the reason for a [`PatternError`].
    pub fn compile(regex: &Hir, max_bytes: usize) -> Result<Self, String> {
        if regex.properties().explicit_captures_len() > MAX_GROUPS {
            return Err(format!("the regex has more than the limit of {MAX_GROUPS} groups"));
        }
        let nfa =
            Compiler::new().configure(Config::new().nfa_size_limit(Some(max_bytes))).build_from_hir(regex);
        nfa.and_then(BoundedBacktracker::new_from_nfa).map(Self).map_err(|error| match error.size_limit() {
            Some(limit) => format!(
                "the regex compiles to more than the limit of {limit} bytes; \
                 repeat less, or name ASCII ranges such as [a-z0-9] in place of \\w"
            ),
            None => error.to_string(),
        })
    }

    pub fn compiled_bytes(&self) -> usize {
        self.0.get_nfa().memory_usage()
    }

    /// The name of each group, starting with the whole match.
    pub fn names(&self) -> impl Iterator<Item = Option<&str>> {
        self.0.get_nfa().group_info().pattern_names(PatternID::ZERO)
    }

    /// Each group, starting with the whole match. One that took no part is empty.
    pub fn captures(&self, subject: &Decoded<'_>) -> Option<Vec<Capture>> {
        let (input, mut groups) = (Input::new(subject.text.as_bytes()), self.0.create_captures());
        let searched = CACHE.with_borrow_mut(|cache| {
            let cache = cache.get_or_insert_with(|| self.0.create_cache());
            cache.reset(&self.0);
            self.0.try_search(cache, &input, &mut groups)
        });
        if searched.is_err() {
            // The text is too long for the backtracker's bounded memory.
            let slower = PikeVM::new_from_nfa(self.0.get_nfa().clone()).ok()?;
            slower.search(&mut slower.create_cache(), &input, &mut groups);
        }
        let capture = |group: Option<_>| subject.capture(group.map_or(0..0, Range::from));
        groups.is_match().then(|| groups.iter().map(capture).collect())
    }
}
