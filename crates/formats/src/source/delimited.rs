//! CSV and its relatives.
//!
//! The csv crate only writes here. Its reader takes a quote that is never closed for a cell that
//! runs to the end of the file, holds a row of any size, and splits `a, "b, c"` in three.

use std::io::BufRead;

use super::lines::Lines;
use super::table::{Record, Records, Table};
use super::text::Text;
use crate::limits::ROW_BYTES;
use crate::report::{Fault, Halt};

/// The separator that a `sep=` line states, or else the one under which `score` is highest.
pub fn separator(head: &str, score: impl Fn(&Table<'_>) -> usize) -> (char, usize) {
    let stated = head.lines().next().and_then(stated_separator);
    let candidates = stated.as_ref().map_or(&['|', '\t', ';', ','][..], std::slice::from_ref);
    let rate = |&separator: &char| {
        let mut rows = Delimited::new(head.as_bytes(), separator);
        let table = Table::new(&mut rows);
        let cells: usize = table.head().map(|row| row.cells().count()).sum();
        (separator, (score(&table), cells))
    };
    let best = candidates.iter().map(rate).max_by_key(|(_, rating)| *rating);
    best.map_or((',', 0), |(separator, (score, _))| (separator, score))
}

/// What `rate` says of the first rows of `head`.
pub fn rate<T>(head: &str, separator: char, rate: impl FnOnce(&Table<'_>) -> T) -> T {
    rate(&Table::new(&mut Delimited::new(head.as_bytes(), separator)))
}

fn stated_separator(line: &str) -> Option<char> {
    let (key, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let separator = rest.chars().next().filter(|_| key.eq_ignore_ascii_case("sep="))?;
    rest.trim_end_matches([separator, '"', ' ']).is_empty().then_some(separator)
}

/// Hands `read` the table in `text`.
pub fn with_table(
    text: Text<'_>,
    separator: char,
    read: impl FnOnce(Table<'_>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut rows = Delimited::new(text, separator);
    let mut table = Table::new(&mut rows);
    // Spreadsheets separate with semicolons where the comma is the decimal mark.
    table.groups_with_points = separator == ';';
    read(table)
}

struct Delimited<R> {
    lines: Lines<R>,
    splitter: Splitter,
}

impl<R: BufRead> Delimited<R> {
    fn new(input: R, separator: char) -> Self {
        let splitter = Splitter { separator, column: 0, quoted: String::new(), open: false };
        Self { lines: Lines::new(input), splitter }
    }
}

impl<R: BufRead> Records for Delimited<R> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Halt> {
        while let Some(line) = self.lines.next()? {
            if !self.splitter.open {
                record.start(line.number);
                self.splitter.column = 0;
            }
            // A skipped line may have opened a quote, so reading cannot go on.
            let text = line.text.map_err(|fault| fault.at(record.line))?;
            if line.number == 1 && stated_separator(text).is_some() {
                continue;
            }
            self.splitter.split(text, record);
            if self.splitter.open && self.splitter.quoted.len() > ROW_BYTES {
                return Err(Fault::too_long("a cell whose quote may not be closed").at(record.line));
            }
            if !self.splitter.open && !record.is_blank() {
                return Ok(true);
            }
        }
        match self.splitter.open {
            true => Err(Halt::invalid(record.line, "a quote in this row is never closed")),
            false => Ok(false),
        }
    }
}

struct Splitter {
    separator: char,
    column: usize,
    /// The content of the quoted cell that is being read.
    quoted: String,
    /// Whether that cell goes on in the next line.
    open: bool,
}

impl Splitter {
    fn split(&mut self, line: &str, record: &mut Record) {
        let mut rest = Some(line);
        while let Some(text) = rest {
            let unpadded = text.trim_start_matches(|c| c == ' ' && c != self.separator);
            rest = if self.open {
                self.quoted_cell(text, text, record)
            } else if let Some(inside) = unpadded.strip_prefix('"') {
                self.quoted.clear();
                self.quoted_cell(text, inside, record)
            } else {
                self.plain_cell(text, record)
            };
        }
    }

    /// Takes a cell up to the separator, and gives what follows.
    fn plain_cell<'a>(&mut self, text: &'a str, record: &mut Record) -> Option<&'a str> {
        let (cell, rest) = self.cut(text);
        record.push(self.column, cell);
        self.column += 1;
        rest
    }

    fn quoted_cell<'a>(
        &mut self,
        whole: &'a str,
        mut inside: &'a str,
        record: &mut Record,
    ) -> Option<&'a str> {
        let after = loop {
            let Some((content, after)) = inside.split_once('"') else {
                self.quoted.extend([inside, "\n"]);
                self.open = true;
                return None;
            };
            self.quoted.push_str(content);
            let Some(more) = after.strip_prefix('"') else {
                break after;
            };
            self.quoted.push('"');
            inside = more;
        };
        self.open = false;
        let (trailing, rest) = self.cut(after);
        if !trailing.trim().is_empty() {
            // As in `"Hello" she said`, the quotes were part of the text.
            if !self.quoted.contains([self.separator, '\n']) {
                return self.plain_cell(whole, record);
            }
            record.fault = Some(Fault::Invalid(format!(
                "the quotes in column {} do not pair up; write a quote inside a cell twice",
                self.column + 1
            )));
        }
        record.push(self.column, &self.quoted);
        self.column += 1;
        rest
    }

    fn cut<'a>(&self, text: &'a str) -> (&'a str, Option<&'a str>) {
        text.split_once(self.separator).map_or((text, None), |(cell, rest)| (cell, Some(rest)))
    }
}
