//! A table's rows as redirects.

use docpath_core::rows::RedirectRow;

use super::row::{self, EXPECTED, Key, STATUSES, looks_like_url};
use crate::limits::HEADER_ROWS;
use crate::options::ReadOptions;
use crate::report::{Halt, Report};
use crate::source::columns::Columns;
use crate::source::table::{Record, Table};

/// The columns of a table without a header, and of an export.
pub const COLUMNS: [&str; 4] = ["from", "to", "status", "prefix"];

fn header_score(record: &Record) -> usize {
    let is_name = |cell: &&str| !looks_like_url(cell);
    let keys = record.cells().map(|(_, cell)| cell).filter(is_name).filter_map(Key::named);
    Some(keys.count()).filter(|&count| count > 1).unwrap_or(0)
}

/// Whether a row is a rule under [`COLUMNS`]. A splat is Netlify's, whose files may have tabs too.
fn is_rule(record: &Record) -> bool {
    let status = record.get(2).map(|cell| row::status(cell).is_ok_and(|s| STATUSES.contains(&s)));
    let from = record.get(0).is_some_and(|from| looks_like_url(from) && !from.ends_with("/*"));
    from && record.get(1).map_or(status == Some(true), looks_like_url) && status != Some(false)
}

/// Rates a row as a sign that its table holds redirects. A header outweighs any rules.
pub fn row_score(record: &Record) -> usize {
    header_score(record) * HEADER_ROWS + usize::from(is_rule(record))
}

/// Rates the first rows of a table likewise.
pub fn score(table: &Table<'_>) -> usize {
    table.head().map(row_score).sum()
}

pub fn read(
    mut table: Table<'_>,
    options: &ReadOptions,
    report: &mut Report<'_, RedirectRow>,
) -> Result<(), Halt> {
    let has_url = |record: &Record| record.cells().any(|(_, cell)| looks_like_url(cell));
    let header = match table.take_header(&header_score, report)? {
        Some(header) => Some(header),
        None if table.head().next().is_some_and(has_url) => Some(implied_header()),
        None => table.take_first()?,
    };
    let Some(header) = header else { return Ok(()) };
    let columns = Columns::new(&header, options, Key::named, EXPECTED)?;
    if columns.position(&Key::From).is_none() {
        return Err(Halt::invalid(header.line, r#"the header has no column "from""#));
    }
    table.read(report, |record| {
        let mut row = RedirectRow::default();
        columns.each(record, |key, cell| key.set(&mut row, cell))?;
        row::finish(row)
    })
}

fn implied_header() -> Record {
    let mut header = Record::default();
    header.start(1);
    for (column, name) in COLUMNS.into_iter().enumerate() {
        header.push(column, name);
    }
    header
}
