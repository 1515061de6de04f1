//! Files of redirects.

mod apache;
mod cloudflare;
mod first_match;
mod json_file;
mod matcher;
mod netlify;
mod netlify_toml;
mod nginx;
mod path_to_regexp;
mod plugin;
mod rank_math;
mod redirection;
mod regex;
mod row;
mod suggestions;
mod table;
mod url;
mod vercel;
mod write;
mod yoast;

use std::io::Read;

use docpath_core::rows::{Entry, RedirectRow};

use crate::limits::MAX_RULE_FILE_BYTES;
use crate::options::ReadOptions;
use crate::report::{Halt, Report};
use crate::source::table::Table;
use crate::source::{self, Bytes, Source, delimited, workbook};
use first_match::Rules;
pub use suggestions::{SuggestionRow, write_suggestions};
pub use write::{RedirectFormat, RedirectWriter, Unexpressed};

/// Reads a table or JSON rows, or the rules of another server or plugin, recognised by content.
///
/// Each rule and each problem goes to `emit`, which returns false to stop. Patterns and regexes
/// come in the order in which they apply, which need not be that of their lines.
pub fn read_redirects(
    input: impl Read,
    options: &ReadOptions,
    emit: &mut dyn FnMut(Entry<RedirectRow>) -> bool,
) {
    Report::run(emit, |report| read(Box::new(input), options, report));
}

type Recogniser = fn(&str) -> bool;
type Reader = fn(&str) -> Result<Rules, Halt>;

fn read(input: Bytes<'_>, options: &ReadOptions, report: &mut Report<'_, RedirectRow>) -> Result<(), Halt> {
    let source = source::open(input, options.encoding.as_deref())?;
    let reader = match &source {
        Source::Json(text) | Source::Xml(text) | Source::Plain(text) => reader_for(text.head()),
        Source::Workbook(_) => None,
    };
    match (source, reader) {
        (Source::Json(text) | Source::Xml(text) | Source::Plain(text), Some(read)) => {
            read(&text.whole(MAX_RULE_FILE_BYTES)?)?.report(report)
        }
        (Source::Json(text), _) => source::json::read(text, report, |rule| {
            row::from_json(rule, options).map(docpath_core::rows::Finding::Row)
        }),
        (Source::Xml(_), _) => {
            Err(Halt::invalid(1, "the file is XML, in which no redirects are read; use CSV"))
        }
        (Source::Workbook(bytes), _) => {
            let sheet = options.sheet.as_deref();
            workbook::with_table(bytes, sheet, &table::row_score, report, |rows, report| {
                read_table(rows, options, report)
            })
        }
        (Source::Plain(text), _) => match delimited::separator(text.head(), table::score) {
            (separator, score)
                if netlify::score(text.head()) > score && !is_cloudflare(text.head(), separator) =>
            {
                netlify::read(&text.whole(MAX_RULE_FILE_BYTES)?).report(report)
            }
            (separator, _) => {
                delimited::with_table(text, separator, |rows| read_table(rows, options, report))
            }
        },
    }
}

/// The reader for a server's configuration that starts like this.
fn reader_for(head: &str) -> Option<Reader> {
    // The notes in an export may quote any server's rules.
    if head.starts_with("from,to,") {
        return None;
    }
    let readers: [(Recogniser, Reader); 5] = [
        (redirection::recognises, redirection::read_json),
        (vercel::recognises, vercel::read),
        (netlify_toml::recognises, netlify_toml::read),
        (apache::recognises, apache::read),
        (nginx::recognises, nginx::read),
    ];
    readers.into_iter().find(|(recognises, _)| recognises(head)).map(|(_, read)| read)
}

/// Its rows look like no other table's, and a comment above them looks like Netlify's.
fn is_cloudflare(head: &str, separator: char) -> bool {
    delimited::rate(head, separator, cloudflare::recognises)
}

fn read_table(
    rows: Table<'_>,
    options: &ReadOptions,
    report: &mut Report<'_, RedirectRow>,
) -> Result<(), Halt> {
    if let Some(header) = redirection::header(&rows) {
        redirection::read_table(rows, &header)?.report(report)
    } else if let Some(header) = yoast::header(&rows) {
        yoast::read(rows, &header)?.report(report)
    } else if let Some(header) = rank_math::header(&rows) {
        rank_math::read(rows, &header)?.report(report)
    } else if cloudflare::recognises(&rows) {
        cloudflare::read(rows, report)
    } else {
        table::read(rows, options, report)
    }
}
