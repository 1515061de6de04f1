//! Files of redirects.

mod matcher;
mod netlify;
mod row;
mod table;
mod url;
mod write;

use std::io::Read;

use docpath_core::rows::{Entry, RedirectRow};

use crate::options::ReadOptions;
use crate::report::{Halt, Report};
use crate::source::{self, Bytes, Source, delimited, workbook};
pub use write::{RedirectFormat, RedirectWriter, Unexpressed};

/// Reads CSV, TSV, xlsx, JSON, NDJSON or Netlify's `_redirects`, recognised by content.
///
/// Each rule and each problem goes to `emit`, which returns false to stop.
pub fn read_redirects(
    input: impl Read,
    options: &ReadOptions,
    emit: &mut dyn FnMut(Entry<RedirectRow>) -> bool,
) {
    Report::run(emit, |report| read(Box::new(input), options, report));
}

fn read(input: Bytes<'_>, options: &ReadOptions, report: &mut Report<'_, RedirectRow>) -> Result<(), Halt> {
    match source::open(input, options.encoding.as_deref())? {
        Source::Json(text) => source::json::read(text, report, |rule| row::from_json(rule, options)),
        Source::Xml(_) => {
            Err(Halt::invalid(1, "the file is XML; redirects need CSV, xlsx, JSON or _redirects"))
        }
        Source::Workbook(bytes) => {
            let sheet = options.sheet.as_deref();
            workbook::with_table(bytes, sheet, &table::row_score, report, |rows, report| {
                table::read(rows, options, report)
            })
        }
        Source::Plain(text) => match delimited::separator(text.head(), table::score) {
            (_, score) if netlify::score(text.head()) > score => netlify::read(text, report),
            (separator, _) => {
                delimited::with_table(text, separator, |rows| table::read(rows, options, report))
            }
        },
    }
}
