//! What CSV files and sheets share: rows of text cells under a header.

use std::collections::VecDeque;
use std::ops::Range;

use crate::limits::{COLUMNS, HEADER_ROWS, MAX_FILE_RULES, MAX_RULE_FILE_BYTES, ROW_BYTES};
use crate::report::{Fault, Halt, Report};

const TOTALS_LABELS: [&str; 5] = ["total", "total:", "totals", "grand total", "sum"];
const TOTALS: &str = "the last row looks like a spreadsheet's totals; remove it, or move it up if it is data";

/// One row. It holds only cells with content, so a far cell costs no more than a near one.
#[derive(Debug, Default)]
pub struct Record {
    pub line: u64,
    /// Why the row cannot be used.
    pub fault: Option<Fault>,
    text: String,
    cells: Vec<(usize, Range<usize>)>,
}

impl Record {
    pub fn start(&mut self, line: u64) {
        self.line = line;
        self.fault = None;
        self.text.clear();
        self.cells.clear();
    }

    /// Adds a cell, without the white space around it.
    pub fn push(&mut self, column: usize, cell: &str) {
        let (cell, start) = (cell.trim(), self.text.len());
        if cell.is_empty() {
            return;
        }
        if column >= COLUMNS || self.cells.len() >= COLUMNS {
            let message = format!("the row has more than the limit of {COLUMNS} columns");
            self.fault = Some(Fault::TooLarge(message));
        } else if start + cell.len() > ROW_BYTES {
            self.fault = Some(Fault::too_long("the row"));
        } else {
            self.text.push_str(cell);
            self.cells.push((column, start..self.text.len()));
        }
    }

    pub fn is_blank(&self) -> bool {
        self.cells.is_empty() && self.fault.is_none()
    }

    /// Each cell that has content, with its column.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|(column, range)| (*column, &self.text[range.clone()]))
    }

    fn looks_like_totals(&self) -> bool {
        let is_label = |cell: &str| TOTALS_LABELS.iter().any(|it| it.eq_ignore_ascii_case(cell));
        let is_figure = |cell: &str| !cell.contains(|c: char| c.is_alphabetic() || c == '/');
        let mut cells = self.cells().map(|(_, cell)| cell);
        self.cells.len() > 1 && cells.next().is_some_and(is_label) && cells.all(is_figure)
    }

    pub fn get(&self, column: usize) -> Option<&str> {
        self.cells().find(|(at, _)| *at == column).map(|(_, cell)| cell)
    }
}

/// A source of rows.
pub trait Records {
    /// Fills `record` with the next row that is not blank; false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool, Halt>;
}

/// Rates a row as a header: zero if it is none, and more for each column that is known.
pub type HeaderScore<'a> = &'a dyn Fn(&Record) -> usize;

/// Rows, of which the first few have been read ahead to find the header.
pub struct Table<'a> {
    ahead: VecDeque<Record>,
    /// What ended the reading ahead, reported after the rows before it.
    halt: Option<Halt>,
    rest: &'a mut dyn Records,
    /// Whether the file comes from where `1.234` may mean 1234.
    pub groups_with_points: bool,
}

impl<'a> Table<'a> {
    pub fn new(rest: &'a mut dyn Records) -> Self {
        let (mut ahead, mut halt) = (VecDeque::new(), None);
        while ahead.len() < HEADER_ROWS && halt.is_none() {
            let mut record = Record::default();
            match rest.next(&mut record) {
                Ok(true) => ahead.push_back(record),
                Ok(false) => break,
                Err(error) => halt = Some(error),
            }
        }
        Self { ahead, halt, rest, groups_with_points: false }
    }

    pub fn is_empty(&self) -> bool {
        self.ahead.is_empty() && self.halt.is_none()
    }

    /// The first few rows.
    pub fn head(&self) -> impl Iterator<Item = &Record> {
        self.ahead.iter()
    }

    /// The score of the row that is most like a header.
    pub fn best_score(&self, score: HeaderScore<'_>) -> usize {
        self.head().map(score).max().unwrap_or(0)
    }

    /// Takes the row that is most like a header, if any is, and reports the rows above it.
    pub fn take_header<Row>(
        &mut self,
        score: HeaderScore<'_>,
        report: &mut Report<'_, Row>,
    ) -> Result<Option<Record>, Halt> {
        let best = self.best_score(score);
        let Some(above) = self.head().position(|row| best > 0 && score(row) == best) else {
            return Ok(None);
        };
        if above > 0 {
            let header = self.ahead[above].line;
            let message = format!("left out what stands above the header on line {header}");
            report.left_out(self.ahead[0].line, 0, message)?;
        }
        Ok(self.ahead.drain(..=above).next_back())
    }

    /// Takes the next of the first few rows.
    pub fn take_first(&mut self) -> Result<Option<Record>, Halt> {
        match self.ahead.pop_front() {
            None => self.halt.take().map_or(Ok(None), Err),
            first => Ok(first),
        }
    }

    /// Hands each remaining row to `visit`.
    pub fn each(mut self, mut visit: impl FnMut(&mut Record) -> Result<(), Halt>) -> Result<(), Halt> {
        self.ahead.iter_mut().try_for_each(&mut visit)?;
        self.halt.map_or(Ok(()), Err)?;
        let mut record = Record::default();
        while self.rest.next(&mut record)? {
            visit(&mut record)?;
        }
        Ok(())
    }

    /// Like [`Self::each`], for a reader that holds all the rows in memory. A broken row ends it.
    pub fn each_within_limit(self, mut visit: impl FnMut(&Record)) -> Result<(), Halt> {
        let (mut rows, mut bytes) = (0, 0);
        self.each(|record| {
            (rows, bytes) = (rows + 1, bytes + record.text.len());
            let fault = match record.fault.take() {
                Some(fault) => fault,
                None if bytes > MAX_RULE_FILE_BYTES => {
                    Fault::too_large("the file", MAX_RULE_FILE_BYTES as u64)
                }
                None if rows > MAX_FILE_RULES => {
                    Fault::TooLarge(format!("the file has more than the limit of {MAX_FILE_RULES} rules"))
                }
                None => {
                    visit(record);
                    return Ok(());
                }
            };
            Err(fault.at(record.line))
        })
    }

    /// Reports what `convert` makes of each remaining row.
    pub fn read<Row>(
        self,
        report: &mut Report<'_, Row>,
        convert: impl Fn(&Record) -> Result<Row, Fault>,
    ) -> Result<(), Halt> {
        // Only the last row can hold totals, so a row that looks like them waits for the next.
        let mut totals = None;
        self.each(|record| {
            if let Some((line, row)) = totals.take() {
                report.row(line, row)?;
            }
            let row = record.fault.take().map_or_else(|| convert(record), Err);
            if record.looks_like_totals() {
                totals = Some((record.line, row));
                return Ok(());
            }
            report.row(record.line, row)
        })?;
        totals.map_or(Ok(()), |(line, _)| Err(Halt::invalid(line, TOTALS)))
    }
}
