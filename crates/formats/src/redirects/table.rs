//! A table's rows as redirects.

use std::cell::RefCell;

use docpath_core::rows::RedirectRow;

use super::row::{self, BASIC_COLUMNS, COLUMNS, EXPECTED, Key, STATUSES, looks_like_url};
use crate::limits::HEADER_ROWS;
use crate::options::ReadOptions;
use crate::report::{Halt, Report, listed, quoted};
use crate::source::columns::Columns;
use crate::source::table::{Record, Table};

fn header_score(record: &Record) -> usize {
    let is_name = |cell: &&str| !looks_like_url(cell);
    let keys = record.cells().map(|(_, cell)| cell).filter(is_name).filter_map(Key::named);
    Some(keys.count()).filter(|&count| count > 1).unwrap_or(0)
}

/// Whether a row is a rule without a header. A splat is Netlify's, whose files may have tabs too.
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
        None if table.head().next().is_some_and(has_url) => Some(implied_header(&table)),
        None => table.take_first()?,
    };
    let Some(header) = header else { return Ok(()) };
    let columns = columns(&header, options, report)?;
    let convert = |record: &Record| {
        let mut row = RedirectRow::default();
        columns.each(record, |column, cell| match column {
            Column::Known(key) => key.set(&mut row, cell, options),
            Column::Further(_) => Ok(()),
        })?;
        row::finish(row::with_suggested_kind(row))
    };
    if !header.cells().any(|(_, name)| name == "confident") {
        return table.read(report, convert);
    }
    // Among suggestions, an empty target means that none was found, and not that the page is gone.
    table.each(|record| match record.fault.take().map_or_else(|| convert(record), Err) {
        Ok(RedirectRow { from, to: None, status: None, .. }) => {
            report.left_out(record.line, 1, format!("left out {}, which has no suggestion", quoted(&from)))
        }
        row => report.row(record.line, row),
    })
}

#[derive(PartialEq)]
enum Column {
    Known(Key),
    /// Numbered, as two of them may have one name.
    Further(usize),
}

fn columns(
    header: &Record,
    options: &ReadOptions,
    report: &mut Report<'_, RedirectRow>,
) -> Result<Columns<Column>, Halt> {
    let further = RefCell::new(Vec::new());
    let meaning = |name: &str| {
        Key::named(name).map(Column::Known).or_else(|| {
            further.borrow_mut().push(name.to_owned());
            Some(Column::Further(further.borrow().len()))
        })
    };
    let columns = Columns::new(header, options, meaning, EXPECTED)?;
    let further = listed(further.borrow().iter().map(String::as_str));
    let has = |key| columns.position(&Column::Known(key)).is_some();
    // With its targets under an unknown name, every row would be taken for a 410.
    let lacks_to = !has(Key::To) && !has(Key::Status) && !further.is_empty();
    if !has(Key::From) || lacks_to {
        let name = if has(Key::From) { "to" } else { "from" };
        let hint = if further.is_empty() { further } else { format!("; rename one of {further}") };
        return Err(Halt::invalid(header.line, format!("the header has no column {name:?}{hint}")));
    }
    if !further.is_empty() {
        report.left_out(
            header.line,
            0,
            format!("left out the columns that are no part of a rule: {further}"),
        )?;
    }
    Ok(columns)
}

fn implied_header(table: &Table<'_>) -> Record {
    let mut header = Record::default();
    header.start(1);
    for (column, (name, _)) in COLUMNS.into_iter().take(BASIC_COLUMNS).enumerate() {
        header.push(column, name);
    }
    let last = table.head().flat_map(Record::cells).map(|(column, _)| column).max();
    for column in BASIC_COLUMNS..=last.unwrap_or(0) {
        header.push(column, &format!("column {}", column + 1));
    }
    header
}
