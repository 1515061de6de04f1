//! Files of documents.

mod aliases;
mod json;
mod row;
mod table;
mod wordpress;
mod write;

use std::io::Read;

use docpath_core::config::Config;
use docpath_core::rows::{DocumentRow, Entry};

use crate::options::ReadOptions;
use crate::report::{Halt, Report};
use crate::source::table::{Record, Table};
use crate::source::{self, Bytes, Source, delimited, workbook};
use row::Target;
pub use write::{DocumentFormat, DocumentWriter};

/// Reads NDJSON, a JSON array, CSV, TSV, xlsx or a WordPress export, recognised by content.
///
/// Each row and each problem goes to `emit`, which returns false to stop. Reading goes on after a
/// bad row where the format allows.
pub fn read_documents(
    input: impl Read,
    config: &Config,
    options: &ReadOptions,
    emit: &mut dyn FnMut(Entry<DocumentRow>) -> bool,
) {
    Report::run(emit, |report| read(Box::new(input), Target { config, options }, report));
}

fn read(input: Bytes<'_>, target: Target<'_>, report: &mut Report<'_, DocumentRow>) -> Result<(), Halt> {
    if target.options.collection.is_some() {
        target.collection(None).map_err(|cause| Halt::invalid(1, cause))?;
    }
    let score = |record: &Record| table::header_score(record, target);
    match source::open(input, target.options.encoding.as_deref())? {
        Source::Json(text) => source::json::read(text, report, |object| json::read(object, target)),
        Source::Xml(text) => wordpress::read(text, target, report),
        Source::Workbook(bytes) => {
            let sheet = target.options.sheet.as_deref();
            workbook::with_table(bytes, sheet, &score, report, |rows, report| {
                table::read(rows, target, report)
            })
        }
        Source::Plain(text) => {
            let rate = |rows: &Table<'_>| rows.best_score(&score);
            let (separator, _) = delimited::separator(text.head(), rate);
            delimited::with_table(text, separator, |rows| table::read(rows, target, report))
        }
    }
}
