//! What an import did, or would have done.

use docpath_core::rows::{Entry, Finding};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{Code, Error, Warning};

const MOST_ERRORS: usize = 100_000;
const MOST_WARNINGS: usize = 1000;
/// A message may quote a cell of any length.
const MOST_MESSAGE_CHARS: usize = 1000;

/// The outcome of an import. With an error in it, nothing was written and the counts are zero.
#[derive(Debug, Clone, Default, Serialize, ToSchema)]
pub struct Report {
    /// Rows that made a document or a redirect.
    pub created: u64,
    /// Rows that changed one. A translation changes its original.
    pub updated: u64,
    /// Rows that were there already.
    pub unchanged: u64,
    /// Rows that were left out.
    pub skipped: u64,
    /// Why the import failed, by line.
    pub errors: Vec<Note>,
    /// What was done differently than the file says, by line.
    pub warnings: Vec<Note>,
    #[serde(skip)]
    failure: Option<Code>,
    #[serde(skip)]
    unlisted_errors: u64,
    #[serde(skip)]
    unlisted_warnings: u64,
}

/// An error or a warning about one line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Note {
    /// The line of the file, counted from 1, or 0 for the import as a whole.
    pub line: u64,
    /// The code of the error or the warning.
    pub code: String,
    /// A sentence that names the cause.
    pub message: String,
}

impl Note {
    fn new(line: u64, code: impl ToString, mut message: String) -> Self {
        if let Some((end, _)) = message.char_indices().nth(MOST_MESSAGE_CHARS) {
            message = format!("{}…", &message[..end]);
        }
        Self { line, code: code.to_string(), message }
    }
}

impl Report {
    /// The report of an import that failed before its first row.
    pub fn failed(error: &Error) -> Self {
        let mut report = Self::default();
        report.abort(error);
        report
    }

    /// The code of the error that ended the import, or else of the first that was found.
    pub fn failure(&self) -> Option<Code> {
        self.failure
    }

    /// Notes an error that is not about one row.
    pub(super) fn abort(&mut self, error: &Error) {
        self.failure = Some(error.code());
        self.errors.push(Note::new(0, error.code(), error.to_string()));
    }

    pub(super) fn error(&mut self, line: u64, code: Code, message: String) {
        self.failure.get_or_insert(code);
        match self.errors.len() < MOST_ERRORS {
            true => self.errors.push(Note::new(line, code, message)),
            false => self.unlisted_errors += 1,
        }
    }

    /// Notes that two lines both have `what`, at each of them.
    pub(super) fn duplicate(&mut self, lines: [u64; 2], code: Code, what: &str) {
        let (first, second) = (lines[0].min(lines[1]), lines[0].max(lines[1]));
        for line in [first, second] {
            self.error(line, code, format!("lines {first} and {second} both have {what}"));
        }
    }

    /// Notes what is wrong with a row, or passes on a failure of the database.
    pub(super) fn refuse(&mut self, line: u64, error: Error) -> crate::Result<()> {
        if matches!(error, Error::Store(_) | Error::Unavailable(_)) {
            return Err(error);
        }
        self.error(line, error.code(), error.to_string());
        Ok(())
    }

    pub(super) fn warn(&mut self, line: u64, warning: Warning) {
        match self.warnings.len() < MOST_WARNINGS {
            true => self.warnings.push(Note::new(line, warning.code, warning.message)),
            false => self.unlisted_warnings += 1,
        }
    }

    pub(super) fn leave_out(&mut self, line: u64, skipped: u64, message: String) {
        self.skipped += skipped;
        self.warn(line, Warning { code: "left_out", message });
    }

    /// The row of an entry. Anything else is noted.
    pub(super) fn row_of<Row>(&mut self, entry: Entry<Row>) -> Option<(u64, Row)> {
        match entry.finding {
            Finding::Row(row) => return Some((entry.line, row)),
            Finding::Invalid(message) => self.error(entry.line, Code::Validation, message),
            Finding::TooLarge(message) => self.error(entry.line, Code::TooLarge, message),
            Finding::LeftOut { skipped, message } => self.leave_out(entry.line, skipped, message),
        }
        None
    }

    pub(super) fn close(mut self) -> Self {
        self.errors.sort_by_key(|note| note.line);
        self.warnings.sort_by_key(|note| note.line);
        if let Some(code) = self.failure {
            (self.created, self.updated, self.unchanged, self.skipped) = (0, 0, 0, 0);
            let more = self.unlisted_errors;
            self.errors
                .extend((more > 0).then(|| Note::new(0, code, format!("{more} more errors are not listed"))));
        }
        let more = self.unlisted_warnings;
        let message = format!("{more} more warnings are not listed");
        self.warnings.extend((more > 0).then(|| Note::new(0, "more_warnings", message)));
        self
    }
}
