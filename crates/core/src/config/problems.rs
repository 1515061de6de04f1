//! Collecting what is wrong with a configuration.

use std::cell::RefCell;
use std::fmt;

/// Every problem of a configuration. It displays them one a line, in the order of the file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ConfigError {
    /// Each message with the number of its line.
    problems: Vec<(usize, String)>,
}

impl ConfigError {
    pub(super) fn of_syntax(errors: &[toml::de::Error], text: &str) -> Self {
        let located = errors.iter().map(|error| {
            let message = error.message().replace(char::is_control, " ");
            (error.span().map_or(0, |span| span.start), format!("invalid TOML: {message}"))
        });
        let mut error = Self::new(located.collect(), text);
        // Further errors on a line mostly follow from its first.
        error.problems.dedup_by_key(|(line, _)| *line);
        let lines: Vec<&str> = text.lines().collect();
        for (line, message) in &mut error.problems {
            message.extend(lines.get(*line - 1).copied().and_then(pasting_hint));
        }
        error
    }

    /// Turns the byte offset of each problem into a line number.
    fn new(mut problems: Vec<(usize, String)>, text: &str) -> Self {
        problems.sort_by_key(|(offset, _)| *offset);
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line_of = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
        let problems = problems.into_iter().map(|(offset, message)| (line_of(offset), message));
        Self { problems: problems.collect() }
    }
}

/// Names what copying from a page or a word processor left in `line`, which is hard to see.
fn pasting_hint(line: &str) -> Option<String> {
    if line.starts_with("```") {
        return Some("; remove the ``` of the Markdown code fence".to_owned());
    }
    line.chars().find_map(|c| {
        let kind = match c {
            '“' | '”' | '„' | '‘' | '’' => "a curly quote",
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "an invisible character",
            _ if c.is_whitespace() && !c.is_ascii() => "a special space",
            _ => return None,
        };
        Some(format!("; the line has {kind}, U+{:04X}", u32::from(c)))
    })
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (line, message)) in self.problems.iter().enumerate() {
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}line {line}: {message}")?;
        }
        Ok(())
    }
}

impl std::error::Error for ConfigError {}

/// The problems found so far, each with its byte offset in the file.
#[derive(Default)]
pub(super) struct Problems(RefCell<Vec<(usize, String)>>);

impl Problems {
    pub(super) fn add(&self, offset: usize, message: String) {
        self.0.borrow_mut().push((offset, message));
    }

    pub(super) fn into_result(self, text: &str) -> Result<(), ConfigError> {
        let problems = self.0.into_inner();
        if problems.is_empty() { Ok(()) } else { Err(ConfigError::new(problems, text)) }
    }
}
