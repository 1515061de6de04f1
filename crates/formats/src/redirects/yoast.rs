//! Yoast's export: `Origin,Target,Type,Format`.

use docpath_core::rows::RedirectRow;

use super::first_match::Rules;
use super::plugin::{self, Header};
use super::row;
use crate::report::Halt;
use crate::source::table::{Record, Table};

pub fn header(table: &Table<'_>) -> Option<Header> {
    Header::with(table, &["origin", "target", "type", "format"])
}

pub fn read(table: Table<'_>, header: &Header) -> Result<Rules, Halt> {
    let mut outcomes = Vec::new();
    table.each_within_limit(|record| {
        let outcome =
            || rule(header, record).map_err(|reason| (header.cell(record, "origin").to_owned(), reason));
        outcomes.extend(header.is_above(record).then(|| (record.line, outcome())));
    })?;
    Ok(plugin::exact_first(outcomes))
}

fn rule(header: &Header, record: &Record) -> Result<RedirectRow, String> {
    let [origin, target, status, format] =
        ["origin", "target", "type", "format"].map(|it| header.cell(record, it));
    let status = (!status.is_empty()).then(|| row::status(status)).transpose()?;
    let base = RedirectRow { status, ..RedirectRow::default() };
    let is_regex = format.eq_ignore_ascii_case("regex") || format.is_empty() && origin.starts_with('^');
    if !is_regex {
        return plugin::exact(origin, target, base);
    }
    let mut rule = plugin::regex(origin, target)?;
    // The export may drop the leading slash of a regex too.
    if let Some(rest) = rule.path.strip_prefix('^').filter(|rest| !rest.starts_with('/')) {
        rule.path = format!("^/?{rest}");
    }
    Ok(rule.into_row(base))
}
