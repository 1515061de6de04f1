//! Writes suggested redirects, for a person to review in a spreadsheet and for an import to read.

use std::io::{self, Write};

use crate::cell;
use crate::csv_writer::CsvWriter;

/// The page that is proposed for a URL that is not found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SuggestionRow {
    /// The URL.
    pub from: String,
    /// The page, unless none is related.
    pub to: Option<String>,
    /// Whether it is very likely right.
    pub confident: bool,
    /// Why it is proposed, or why none is.
    pub reason: String,
}

/// Writes CSV that [`read_redirects`](crate::read_redirects) reads back. No cell is a formula.
pub fn write_suggestions(out: impl Write, rows: &[SuggestionRow]) -> io::Result<()> {
    let mut out = CsvWriter::new(out, &["from", "to", "confident", "reason"])?;
    for SuggestionRow { from, to, confident, reason } in rows {
        let to = to.as_deref().map(cell::from_text).unwrap_or_default();
        out.write(&[cell::from_text(&literal(from)), to, confident.to_string(), cell::from_text(reason)])?;
    }
    out.flush()
}

/// The URL as the `from` of an exact rule: with no fragment, and not to be taken for a pattern.
fn literal(url: &str) -> String {
    url.split('#').next().unwrap_or_default().replace('*', "%2A").replace('^', "%5E")
}
