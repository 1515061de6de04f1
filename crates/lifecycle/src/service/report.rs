//! What a bulk change did, or would have done.

use docpath_core::id::OperationId;
use docpath_core::rows::{Entry, Finding};

use crate::error::{Code, Error, Result, Warning};

const MAX_ERRORS: usize = 100_000;
const MAX_WARNINGS: usize = 1000;
/// A message may quote a cell of any length.
const MAX_MESSAGE_CHARS: usize = 1000;

pub(crate) const MIXED: &str = "a file has either rows, or documents with locales as in a sync, and not both";

/// The outcome of an import, a re-path or an undo. With an error in it, nothing was written and the counts are zero.
#[derive(Debug, Clone, Default)]
pub struct Report {
    /// Rows that made a document or a redirect.
    pub created: u64,
    /// Rows that changed one. A translation changes its original.
    pub updated: u64,
    /// Rows that were there already.
    pub unchanged: u64,
    /// Rows that were left out.
    pub skipped: u64,
    /// Documents that were deleted.
    pub deleted: u64,
    /// The documents of an import that are not public.
    pub drafts: u64,
    /// What `undo` takes, if there is something that it could take back.
    pub operation: Option<OperationId>,
    /// Why the import failed, by line.
    pub errors: Vec<Note>,
    /// What was done differently than the file says, by line.
    pub warnings: Vec<Note>,
    /// Whether an error in one row only leaves that row out.
    pub(crate) skips_bad_rows: bool,
    failure: Option<Code>,
    unlisted_errors: u64,
    unlisted_warnings: u64,
}

/// An error or a warning about one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    /// The line of the file, counted from 1, or 0 for the import as a whole.
    pub line: u64,
    /// The code of the error or the warning.
    pub code: &'static str,
    /// A sentence that names the cause.
    pub message: String,
    /// The option that would mend it, if a caller has worked that out.
    pub option: Option<&'static str>,
}

impl Note {
    /// A note whose message is cut if it is very long.
    pub fn new(line: u64, code: &'static str, mut message: String) -> Self {
        if let Some((end, _)) = message.char_indices().nth(MAX_MESSAGE_CHARS) {
            message = format!("{}…", &message[..end]);
        }
        Self { line, code, message, option: None }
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
    pub(crate) fn abort(&mut self, error: &Error) {
        self.failure = Some(error.code());
        self.errors.push(Note::new(0, error.code().as_str(), error.to_string()));
    }

    pub(crate) fn error(&mut self, line: u64, code: Code, message: String) {
        if self.skips_bad_rows && line > 0 {
            self.skipped += 1;
            return self.warn(line, Warning { code: "bad_row", message });
        }
        self.failure.get_or_insert(code);
        match self.errors.len() < MAX_ERRORS {
            true => self.errors.push(Note::new(line, code.as_str(), message)),
            false => self.unlisted_errors += 1,
        }
    }

    /// Notes that a later line has `what` too, at both if that fails the import.
    pub(crate) fn duplicate(&mut self, lines: [u64; 2], code: Code, what: &str) {
        let (first, second) = (lines[0].min(lines[1]), lines[0].max(lines[1]));
        for line in lines.into_iter().skip(usize::from(self.skips_bad_rows)) {
            self.error(line, code, format!("lines {first} and {second} both have {what}"));
        }
    }

    /// Notes what is wrong with a row, or passes on a failure of the database.
    pub(crate) fn refuse(&mut self, line: u64, error: Error) -> Result<()> {
        if error.is_failure() {
            return Err(error);
        }
        self.error(line, error.code(), error.to_string());
        Ok(())
    }

    pub(crate) fn warn(&mut self, line: u64, warning: Warning) {
        // Every row that is left out is accounted for, however many lesser warnings there are.
        let limit = if matches!(warning.code, "bad_row" | "left_out") { MAX_ERRORS } else { MAX_WARNINGS };
        match self.warnings.len() < limit {
            true => self.warnings.push(Note::new(line, warning.code, warning.message)),
            false => self.unlisted_warnings += 1,
        }
    }

    pub(crate) fn leave_out(&mut self, line: u64, skipped: u64, message: String) {
        self.skipped += skipped;
        self.warn(line, Warning { code: "left_out", message });
    }

    /// The row of an entry. Anything else is noted.
    pub(crate) fn row_of<Row>(&mut self, entry: Entry<Row>) -> Option<(u64, Row)> {
        match entry.finding {
            Finding::Row(row) => return Some((entry.line, row)),
            Finding::Invalid(message) => self.error(entry.line, Code::Validation, message),
            Finding::TooLarge(message) => self.error(entry.line, Code::TooLarge, message),
            Finding::Sync(_) => self.error(entry.line, Code::Validation, MIXED.to_owned()),
            Finding::Foreign => {}
            Finding::LeftOut { skipped, message } => self.leave_out(entry.line, skipped, message),
        }
        None
    }

    pub(crate) fn require_rows(&self, rows: usize) -> Result<()> {
        let is_empty = rows == 0 && self.failure.is_none();
        if is_empty { Err(Error::invalid("the file", "has no rows to import")) } else { Ok(()) }
    }

    pub(crate) fn close(mut self) -> Self {
        self.errors.sort_by_key(|note| note.line);
        self.warnings.sort_by_key(|note| note.line);
        if let Some(code) = self.failure {
            (self.created, self.updated, self.unchanged, self.skipped) = (0, 0, 0, 0);
            (self.deleted, self.drafts, self.operation) = (0, 0, None);
            let more = self.unlisted_errors;
            self.errors.extend(
                (more > 0).then(|| Note::new(0, code.as_str(), format!("{more} more errors are not listed"))),
            );
        }
        let more = self.unlisted_warnings;
        let message = format!("{more} more warnings are not listed");
        self.warnings.extend((more > 0).then(|| Note::new(0, "more_warnings", message)));
        self
    }
}
