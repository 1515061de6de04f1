//! What CSV files and sheets share: rows of text cells under a header.

use std::collections::VecDeque;
use std::ops::Range;

use crate::limits::{COLUMNS, HEADER_ROWS, ROW_BYTES};
use crate::options::ReadOptions;
use crate::report::{Fault, Halt, Report, listed, quoted};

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
        self.cells
            .iter()
            .map(|(column, range)| (*column, &self.text[range.clone()]))
    }

    pub fn get(&self, column: usize) -> Option<&str> {
        self.cells()
            .find(|(at, _)| *at == column)
            .map(|(_, cell)| cell)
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
        Self {
            ahead,
            halt,
            rest,
            groups_with_points: false,
        }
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

    /// Reports what `convert` makes of each remaining row.
    pub fn read<Row>(
        mut self,
        report: &mut Report<'_, Row>,
        convert: impl Fn(&Record) -> Result<Row, Fault>,
    ) -> Result<(), Halt> {
        let mut emit = |record: &mut Record| {
            let row = record.fault.take().map_or_else(|| convert(record), Err);
            report.row(record.line, row)
        };
        self.ahead.iter_mut().try_for_each(&mut emit)?;
        self.halt.map_or(Ok(()), Err)?;
        let mut record = Record::default();
        while self.rest.next(&mut record)? {
            emit(&mut record)?;
        }
        Ok(())
    }
}

/// What each column of a table means.
pub struct Columns<Meaning>(Vec<Column<Meaning>>);

enum Column<Meaning> {
    Unnamed,
    Ignored,
    Named(String, Meaning),
}

impl<Meaning: PartialEq> Columns<Meaning> {
    /// Reads a header, refusing unknown and repeated columns. `expected` lists the known ones.
    pub fn new(
        header: &Record,
        options: &ReadOptions,
        meaning: impl Fn(&str) -> Option<Meaning>,
        expected: &str,
    ) -> Result<Self, Halt> {
        if let Some(fault) = &header.fault {
            return Err(fault.clone().at(header.line));
        }
        let mut columns = Self(Vec::new());
        for number in options
            .ignore_columns
            .iter()
            .filter_map(|name| name.parse().ok())
        {
            if (1..=COLUMNS).contains(&number) {
                *columns.slot(number - 1) = Column::Ignored;
            }
        }
        let mut unknown = Vec::new();
        for (index, name) in header.cells() {
            if options.ignores(name) || matches!(columns.slot(index), Column::Ignored) {
                *columns.slot(index) = Column::Ignored;
            } else if let Some(meaning) = meaning(name) {
                if let Some(twin) = columns.name_of(&meaning) {
                    let (twin, name, number) = (quoted(twin), quoted(name), index + 1);
                    let message = format!(
                        "the columns {twin} and {name} mean the same; \
                         remove one, or pass --ignore-column {number}"
                    );
                    return Err(Halt::invalid(header.line, message));
                }
                *columns.slot(index) = Column::Named(name.to_owned(), meaning);
            } else {
                unknown.push(name);
            }
        }
        if unknown.is_empty() {
            return Ok(columns);
        }
        let message = format!(
            "unknown column {}; the header may name {expected}. \
             Rename it, or leave it out with --ignore-column",
            listed(unknown)
        );
        Err(Halt::invalid(header.line, message))
    }

    fn slot(&mut self, index: usize) -> &mut Column<Meaning> {
        if self.0.len() <= index {
            self.0.resize_with(index + 1, || Column::Unnamed);
        }
        &mut self.0[index]
    }

    fn name_of(&self, wanted: &Meaning) -> Option<&str> {
        match &self.0[self.position(wanted)?] {
            Column::Named(name, _) => Some(name),
            _ => None,
        }
    }

    /// The column that has this meaning.
    pub fn position(&self, wanted: &Meaning) -> Option<usize> {
        let is_wanted = |column: &_| matches!(column, Column::Named(_, it) if it == wanted);
        self.0.iter().position(is_wanted)
    }

    /// Hands `take` each cell that is not ignored, and names the column in what it refuses.
    pub fn each(
        &self,
        record: &Record,
        mut take: impl FnMut(&Meaning, &str) -> Result<(), String>,
    ) -> Result<(), Fault> {
        for (index, cell) in record.cells() {
            match self.0.get(index) {
                Some(Column::Ignored) => {}
                Some(Column::Named(name, meaning)) => take(meaning, cell)
                    .map_err(|cause| format!("column {}: {cause}", quoted(name)))?,
                Some(Column::Unnamed) | None => {
                    let (cell, number) = (quoted(cell), index + 1);
                    return Err(Fault::Invalid(format!(
                        "{cell} is in column {number}, which has no name; put quotes around \
                         a cell that holds the separator, or pass --ignore-column {number}"
                    )));
                }
            }
        }
        Ok(())
    }
}

/// Whether two column names are the same but for case, spacing and punctuation.
pub fn same_name(left: &str, right: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
    }
    left == right || (letters(left).next().is_some() && letters(left).eq(letters(right)))
}
