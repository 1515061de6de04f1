//! Rank Math's export: `id,source,matching,destination,type,category,status,ignore`.

use docpath_core::rows::RedirectRow;
use percent_encoding::percent_decode_str;

use super::first_match::Rules;
use super::plugin::{self, Header};
use super::regex::tokens::{grouped, literal, without_end};
use super::row;
use crate::report::{Halt, quoted};
use crate::source::table::{Record, Table};

pub fn header(table: &Table<'_>) -> Option<Header> {
    Header::with(table, &["source", "matching", "destination"])
}

pub fn read(table: Table<'_>, header: &Header) -> Result<Rules, Halt> {
    let mut outcomes = Vec::new();
    table.each_within_limit(|record| {
        let outcome =
            || rule(header, record).map_err(|reason| (header.cell(record, "source").to_owned(), reason));
        outcomes.extend(header.is_above(record).then(|| (record.line, outcome())));
    })?;
    Ok(plugin::exact_first(outcomes))
}

fn rule(header: &Header, record: &Record) -> Result<RedirectRow, String> {
    let cell = |name| header.cell(record, name);
    let (source, destination) = (cell("source"), cell("destination"));
    let status = (!cell("type").is_empty()).then(|| row::status(cell("type"))).transpose()?;
    let enabled = match cell("status").to_lowercase().as_str() {
        "active" | "" => true,
        "inactive" | "trashed" => false,
        other => return Err(format!("{} is neither active nor inactive", quoted(other))),
    };
    let base = RedirectRow { status, enabled, ..RedirectRow::default() };
    let text = |text: &str| literal(&percent_decode_str(text).decode_utf8_lossy());
    // It compares a URL without the slashes around it.
    let regex = match cell("matching").to_lowercase().as_str() {
        _ if source.is_empty() => return Err("it has no source".into()),
        "exact" | "" => return plugin::exact(source, destination, base),
        "start" => format!("^{}", text(source.trim_start_matches('/'))),
        "end" => format!("{}$", text(source.trim_end_matches('/'))),
        "contains" => text(source),
        "regex" => source.to_owned(),
        other => return Err(format!("{} is no way of matching that Rank Math has", quoted(other))),
    };
    let mut rule = plugin::regex(&regex, destination)?;
    let path = without_end(&rule.path)
        .map_or(rule.path.clone(), |start| format!("{}/?$", start.trim_end_matches('/')));
    rule.path = match path.strip_prefix('^') {
        Some(rest) if grouped(rest) == rest => {
            format!("^/{}", rest.trim_start_matches("/?").trim_start_matches('/'))
        }
        Some(rest) => format!("^/{}", rest.replace("|^", "|^/")),
        None if path.starts_with("(.") => format!("^/{path}"),
        None => path,
    };
    rule.any_case |= cell("ignore").eq_ignore_ascii_case("case");
    Ok(rule.into_row(base))
}
