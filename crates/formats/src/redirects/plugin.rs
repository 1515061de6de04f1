//! What the exports of WordPress's redirect plugins share.

use docpath_core::rows::RedirectRow;

use super::first_match::Rules;
use super::regex::dialect::{decode_escapes, translate};
use super::regex::query::split_url;
use super::regex::rule::{Part, RegexRule, numbered_target};
use super::regex::tokens::groups;
use super::url::{rooted, split_host};
use crate::source::columns::same_name;
use crate::source::table::{Record, Table};

/// The columns of a table, by the names in its header.
pub struct Header {
    line: u64,
    names: Vec<(usize, String)>,
}

impl Header {
    /// The first row that has all of `names`.
    pub fn with(table: &Table<'_>, names: &[&str]) -> Option<Self> {
        let has = |record: &Record, name| record.cells().any(|(_, cell)| same_name(cell, name));
        let record = table.head().find(|record| names.iter().all(|name| has(record, name)))?;
        Some(Self {
            line: record.line,
            names: record.cells().map(|(at, name)| (at, name.to_owned())).collect(),
        })
    }

    /// Stands in for the header of a table that has none.
    pub fn implied(names: &[&str]) -> Self {
        Self { line: 0, names: names.iter().map(|name| (*name).to_owned()).enumerate().collect() }
    }

    pub fn is_above(&self, record: &Record) -> bool {
        self.line < record.line
    }

    /// The cell under `name`, which is empty if there is none.
    pub fn cell<'a>(&self, record: &'a Record, name: &str) -> &'a str {
        let column = self.names.iter().find(|(_, known)| same_name(known, name));
        column.and_then(|(at, _)| record.get(*at)).unwrap_or_default()
    }
}

/// A rule for one URL. The plugins compare only its path and its query.
pub fn exact(from: &str, to: &str, base: RedirectRow) -> Result<RedirectRow, String> {
    if from.is_empty() {
        return Err("it has no source".into());
    }
    let from = rooted(split_host(from).map_or(from, |(_, rest)| rest));
    Ok(RedirectRow { from, to: (!to.is_empty()).then(|| rooted(to)), ..base })
}

/// A rule of a PHP regex for the path and its query, and a target with `$1`.
pub fn regex(regex: &str, to: &str) -> Result<RegexRule, String> {
    let regex = translate(regex)?;
    let (flags, regex) = regex.strip_prefix("(?i)").map_or(("", regex.as_str()), |rest| ("(?i)", rest));
    let (path, conditions) = split_url(regex)?;
    let in_path = groups(&path);
    let target =
        numbered_target(&if to.is_empty() { String::new() } else { rooted(to) }).into_iter().map(|part| {
            match part {
                Part::Group(number) if number > in_path => Part::QueryGroup(number - in_path),
                other => other,
            }
        });
    Ok(RegexRule {
        path: decode_escapes(&path),
        conditions,
        any_case: !flags.is_empty(),
        target: target.collect(),
    })
}

/// A row, or its source and why it is left out.
pub type Outcome = Result<RedirectRow, (String, String)>;

/// The rules of a plugin that tries its exact ones first, and the others in order.
pub fn exact_first(mut outcomes: Vec<(u64, Outcome)>) -> Rules {
    outcomes.sort_by_key(|(_, outcome)| outcome.as_ref().is_ok_and(|row| row.kind.is_some()));
    in_order(outcomes)
}

/// The rules of a plugin that tries them all in order.
pub fn in_order(outcomes: impl IntoIterator<Item = (u64, Outcome)>) -> Rules {
    let mut rules = Rules::default();
    for (line, outcome) in outcomes {
        match outcome {
            Ok(row) => rules.add(line, row),
            Err((from, reason)) => rules.leave_out(line, &from, &reason),
        }
    }
    rules
}
