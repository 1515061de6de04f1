//! How readers hand over rows and problems.

use std::io;

use docpath_core::rows::{Entry, Finding};

use crate::limits::ROW_BYTES;

/// What is wrong with a row or a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    Invalid(String),
    TooLarge(String),
}

impl Fault {
    /// `what` has more bytes than `limit`.
    pub fn too_large(what: &str, limit: u64) -> Self {
        Self::TooLarge(format!("{what} is larger than the limit of {} MiB", limit >> 20))
    }

    /// `what` has more bytes than a row may have.
    pub fn too_long(what: &str) -> Self {
        Self::too_large(what, ROW_BYTES as u64)
    }

    /// Ends the reading with this fault.
    pub fn at(self, line: u64) -> Halt {
        Halt::Fatal(line, self)
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Invalid(format!("the file cannot be read: {error}"))
    }
}

/// Why reading ends early.
#[derive(Debug)]
pub enum Halt {
    /// The caller has seen enough.
    Asked,
    /// Nothing after this line can be understood.
    Fatal(u64, Fault),
}

impl Halt {
    pub fn invalid(line: u64, message: impl Into<String>) -> Self {
        Fault::Invalid(message.into()).at(line)
    }

    pub fn io(line: u64, error: io::Error) -> Self {
        Fault::from(error).at(line)
    }
}

/// Passes findings to the caller until it asks to stop.
pub struct Report<'a, Row>(&'a mut dyn FnMut(Entry<Row>) -> bool);

impl<'a, Row> Report<'a, Row> {
    /// Runs a reader, and reports the fault that ends it, if any.
    pub fn run(
        emit: &'a mut dyn FnMut(Entry<Row>) -> bool,
        read: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) {
        let mut report = Self(emit);
        if let Err(Halt::Fatal(line, fault)) = read(&mut report) {
            // Reading is over, whatever the caller answers.
            let _ = report.row(line, Err(fault));
        }
    }

    pub fn row(&mut self, line: u64, row: Result<Row, Fault>) -> Result<(), Halt> {
        self.finding(line, row.map(Finding::Row))
    }

    pub fn finding(&mut self, line: u64, finding: Result<Finding<Row>, Fault>) -> Result<(), Halt> {
        let finding = match finding {
            Ok(finding) => finding,
            Err(Fault::Invalid(message)) => Finding::Invalid(message),
            Err(Fault::TooLarge(message)) => Finding::TooLarge(message),
        };
        self.emit(line, finding)
    }

    pub fn left_out(&mut self, line: u64, skipped: u64, message: String) -> Result<(), Halt> {
        self.emit(line, Finding::LeftOut { skipped, message })
    }

    pub fn emit(&mut self, line: u64, finding: Finding<Row>) -> Result<(), Halt> {
        (self.0)(Entry { line, finding }).then_some(()).ok_or(Halt::Asked)
    }
}

/// A user's text for a message: in quotes, with control characters escaped, and cut if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of `names`, for a message.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(40).map(quoted).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
