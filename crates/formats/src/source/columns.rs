//! Matches a table's header to what a reader knows.

pub use super::names::same_name;
use super::table::Record;
use crate::limits::COLUMNS;
use crate::options::ReadOptions;
use crate::report::{Fault, Halt, listed, quoted};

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
        for number in options.ignore_columns.iter().filter_map(|name| name.parse().ok()) {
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
                Some(Column::Named(name, meaning)) => {
                    take(meaning, cell).map_err(|cause| format!("column {}: {cause}", quoted(name)))?
                }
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
