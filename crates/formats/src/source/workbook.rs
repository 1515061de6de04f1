//! The rows of an xlsx workbook, as the text that a clean CSV file would hold.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::Bytes;
use super::table::{HeaderScore, Record, Records, Table};
use super::workbook_limits::{self, damaged};
use crate::limits::WORKBOOK_BYTES;
use crate::report::{Fault, Halt, Report, listed, quoted};

type Cell<'a> = calamine::XlsxCellFormulaMetadataRecord<'a>;
type Workbook = Xlsx<BufReader<File>>;

const UNCALCULATED: &str =
    "a formula in this row has no saved result; open the workbook in a spreadsheet and save it";

/// Hands `read` the sheet called `wanted`, or else the only one with a header.
pub fn with_table<Row>(
    input: Bytes<'_>,
    wanted: Option<&str>,
    score: HeaderScore<'_>,
    report: &mut Report<'_, Row>,
    read: impl FnOnce(Table<'_>, &mut Report<'_, Row>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut workbook = open(input)?;
    let name = match wanted {
        Some(wanted) => Some(named_sheet(&workbook, wanted)?),
        None => likely_sheet(&mut workbook, score, report)?,
    };
    match name {
        Some(name) => with_sheet(&mut workbook, &name, |table| read(table, report))?,
        None => Ok(()),
    }
}

fn open(input: Bytes<'_>) -> Result<Workbook, Halt> {
    let failed = |error| Halt::io(1, error);
    let mut file = tempfile::tempfile().map_err(failed)?;
    let size = io::copy(&mut input.take(WORKBOOK_BYTES + 1), &mut file).map_err(failed)?;
    if size > WORKBOOK_BYTES {
        return Err(Fault::too_large("the workbook", WORKBOOK_BYTES).at(1));
    }
    workbook_limits::check(&file)?;
    file.rewind().map_err(failed)?;
    guarded(|| Xlsx::new(BufReader::new(file)))
}

/// calamine indexes and multiplies by numbers from the file, so a damaged one can make it panic.
fn guarded<T>(call: impl FnOnce() -> Result<T, XlsxError>) -> Result<T, Halt> {
    let result = catch_unwind(AssertUnwindSafe(call));
    result.map_err(|_| damaged("a value is out of range"))?.map_err(damaged)
}

fn named_sheet(workbook: &Workbook, wanted: &str) -> Result<String, Halt> {
    let names = workbook.sheet_names();
    let found = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
    found.cloned().ok_or_else(|| {
        let (wanted, names) = (quoted(wanted), listed(names.iter().map(String::as_str)));
        Halt::invalid(1, format!("--sheet {wanted} is not in the workbook, which has {names}"))
    })
}

fn likely_sheet<Row>(
    workbook: &mut Workbook,
    score: HeaderScore<'_>,
    report: &mut Report<'_, Row>,
) -> Result<Option<String>, Halt> {
    let (mut tables, mut others) = (Vec::new(), Vec::new());
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let rate = |table: Table<'_>| (table.is_empty(), table.best_score(score));
        match with_sheet(workbook, &sheet.name, rate)? {
            (true, _) => {}
            (false, 0) => others.push(sheet.name),
            (false, _) => tables.push(sheet.name),
        }
    }
    if tables.is_empty() {
        std::mem::swap(&mut tables, &mut others);
    }
    if tables.len() > 1 {
        let names = listed(tables.iter().map(String::as_str));
        let message = format!("the workbook has the sheets {names}; choose one with --sheet");
        return Err(Halt::invalid(1, message));
    }
    if !others.is_empty() {
        let names = listed(others.iter().map(String::as_str));
        report.left_out(1, 0, format!("left out the sheets without a header: {names}"))?;
    }
    Ok(tables.pop())
}

fn with_sheet<T>(workbook: &mut Workbook, name: &str, read: impl FnOnce(Table<'_>) -> T) -> Result<T, Halt> {
    let mut cells = guarded(|| workbook.worksheet_cells_reader(name))?;
    let next_cell = || guarded(|| cells.next_cell_with_formula_metadata());
    let mut sheet = Sheet { next_cell, pending: None, ended: false, bytes: 0 };
    Ok(read(Table::new(&mut sheet)))
}

/// Groups a stream of cells into rows, never laying out the sheet's whole grid.
struct Sheet<'a, NextCell> {
    next_cell: NextCell,
    pending: Option<Cell<'a>>,
    ended: bool,
    /// The text so far. Cells share texts, so it can be far more than the workbook holds.
    bytes: u64,
}

impl<'a, NextCell> Records for Sheet<'a, NextCell>
where
    NextCell: FnMut() -> Result<Option<Cell<'a>>, Halt>,
{
    fn next(&mut self, record: &mut Record) -> Result<bool, Halt> {
        record.start(0);
        while !self.ended {
            let Some(cell) = self.pending.take().map_or_else(&mut self.next_cell, |c| Ok(Some(c)))? else {
                self.ended = true;
                break;
            };
            let (row, column) = cell.pos;
            let line = u64::from(row) + 1;
            if record.is_blank() {
                record.start(line);
            } else if line != record.line {
                self.pending = Some(cell);
                break;
            }
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                record.fault = Some(Fault::Invalid(UNCALCULATED.into()));
            }
            let text = text_of(&cell.value);
            self.bytes += text.len() as u64;
            if self.bytes > WORKBOOK_BYTES {
                return Err(Fault::too_large("the sheet's text", WORKBOOK_BYTES).at(line));
            }
            record.push(column as usize, &text);
        }
        Ok(!record.is_blank())
    }
}

fn text_of<'a>(value: &'a DataRef<'_>) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => number.to_string().into(),
        DataRef::Bool(value) => value.to_string().into(),
        DataRef::DateTime(moment) => moment_text(moment).into(),
        DataRef::Error(error) => error.to_string().into(),
    }
}

fn moment_text(moment: &ExcelDateTime) -> String {
    /// The serial number of the first day after the year 9999.
    const END: f64 = 2_958_466.0;
    let serial = moment.as_f64();
    if !(0.0..END).contains(&serial) {
        return serial.to_string();
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let time = format!("{hour:02}:{minute:02}:{second:02}");
    match (serial < 1.0, time == "00:00:00") {
        (true, _) => time,
        (false, true) => date,
        (false, false) => format!("{date} {time}"),
    }
}
