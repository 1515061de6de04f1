//! Turns the rules of an engine whose first match wins into rows that give the same answers.
//!
//! docpath tries rules with a query, then exact ones, then patterns and regexes in order, and then
//! the longest prefix. So a rule that an earlier one hides is switched off, and a rule becomes a
//! prefix only where no later pattern would overtake it.

mod hiding;
mod index;
mod loops;
mod prefixes;
mod rule;

use docpath_core::limits::{MAX_COMPILED_TOTAL_BYTES, MAX_PATTERN_RULES};
use docpath_core::rows::{Finding, MatchKind, RedirectRow};

use super::matcher::Matcher;
use super::row::{self, GONE, STATUSES};
use super::url::escape_lone_percents;
use crate::limits::MAX_FILE_RULES;
use crate::report::{Fault, Halt, Report, quoted};
use rule::{Role, Rule};

/// A file's rules, in the order in which its engine tries them.
#[derive(Default)]
pub struct Rules {
    list: Vec<Rule>,
    warnings: Vec<(u64, Finding<RedirectRow>)>,
    regexes: usize,
    compiled_bytes: usize,
    stage: usize,
    /// The limit that the file has passed.
    overflow: Option<(u64, String)>,
}

impl Rules {
    /// Adds a redirect. One that docpath would refuse is left out.
    pub fn add(&mut self, line: u64, row: RedirectRow) {
        self.add_with_prefix(line, row, None);
    }

    /// Adds a pattern or a regex, and the prefix rule that may stand for it where the order allows.
    pub fn add_with_prefix(&mut self, line: u64, row: RedirectRow, as_prefix: Option<RedirectRow>) {
        let (from, as_prefix) = (row.from.clone(), as_prefix.and_then(|row| checked(row).ok()));
        if let Err(reason) = checked(row).and_then(|row| self.push(line, row, Role::Redirect, as_prefix)) {
            self.leave_out(line, &from, &reason);
        }
    }

    /// Notes a rule that is no redirect, but keeps its URLs from the later rules of its stage.
    pub fn block(&mut self, line: u64, row: RedirectRow) {
        // One that docpath cannot match hides nothing that it knows of.
        let _ = self.push(line, RedirectRow { to: None, ..row }, Role::Block, None);
    }

    /// Starts rules that apply even to the URLs that were blocked so far.
    pub fn next_stage(&mut self) {
        self.stage += 1;
    }

    /// Accounts for a rule that is not imported. `reason` completes a sentence about it.
    pub fn leave_out(&mut self, line: u64, from: &str, reason: &str) {
        self.warn(line, 1, format!("left out the rule for {}: {reason}", quoted(from)));
    }

    /// Adds a warning, which counts as `skipped` rules.
    pub fn warn(&mut self, line: u64, skipped: u64, message: String) {
        if self.has_room(line) {
            let message = message.replace(char::is_control, " ");
            self.warnings.push((line, Finding::LeftOut { skipped, message }));
        }
    }

    fn has_room(&mut self, line: u64) -> bool {
        let (limit, what) = match self.list.len().max(self.warnings.len()) {
            MAX_FILE_RULES.. => (MAX_FILE_RULES, "rules"),
            _ if self.regexes > MAX_PATTERN_RULES => (MAX_PATTERN_RULES, "regexes"),
            _ if self.compiled_bytes > MAX_COMPILED_TOTAL_BYTES => {
                (MAX_COMPILED_TOTAL_BYTES >> 20, "MiB of compiled regexes")
            }
            _ => return true,
        };
        self.overflow
            .get_or_insert_with(|| (line, format!("the file has more than the limit of {limit} {what}")));
        false
    }

    fn push(
        &mut self,
        line: u64,
        row: RedirectRow,
        role: Role,
        as_prefix: Option<RedirectRow>,
    ) -> Result<(), String> {
        self.regexes += usize::from(row.kind == Some(MatchKind::Regex) && as_prefix.is_none());
        if self.has_room(line) {
            let matcher = Matcher::of(&row)?;
            self.compiled_bytes += matcher.source.compiled_bytes();
            self.list.push(Rule { line, row, as_prefix, matcher, role, stage: self.stage });
        }
        Ok(())
    }

    /// Reports each rule and each warning. `finish` may change a row on its way out.
    pub fn report_with(
        mut self,
        report: &mut Report<'_, RedirectRow>,
        finish: impl Fn(RedirectRow) -> RedirectRow,
    ) -> Result<(), Halt> {
        if let Some((line, message)) = self.overflow.take() {
            return Err(Fault::TooLarge(message).at(line));
        }
        // Without one rule that was understood, nothing says that it is such a file at all.
        if !self.list.is_empty() {
            report.emit(1, Finding::Foreign)?;
        }
        let mut list = std::mem::take(&mut self.list);
        let mut warnings = loops::leave_out_self_loops(&mut list);
        warnings.extend(hiding::switch_off_hidden(&mut list));
        warnings.extend(loops::leave_out_cycles(&mut list));
        warnings.extend(hiding::unblocked(&list));
        prefixes::use_where_safe(&mut list);
        self.warnings.extend(warnings);
        self.warnings.sort_by_key(|(line, _)| *line);
        for (line, finding) in self.warnings {
            report.emit(line, finding)?;
        }
        list.retain(|rule| rule.role == Role::Redirect);
        list.into_iter().try_for_each(|rule| report.row(rule.line, row::finish(finish(rule.row))))
    }

    /// Reports each rule and each warning.
    pub fn report(self, report: &mut Report<'_, RedirectRow>) -> Result<(), Halt> {
        self.report_with(report, |row| row)
    }
}

/// The row as docpath takes it, or why it does not.
fn checked(mut row: RedirectRow) -> Result<RedirectRow, String> {
    match row.status {
        Some(status) if !STATUSES.contains(&status) => {
            return Err(format!("it answers {status}, which is no redirect"));
        }
        Some(GONE | 451) => row.to = None,
        _ if row.to.is_none() => return Err("it has no target".into()),
        _ => {}
    }
    if row.match_kind() != MatchKind::Regex {
        row.from = escape_lone_percents(&row.from);
    }
    row.to =
        row.to.map(|to| escape_lone_percents(&if to.starts_with("//") { format!("https:{to}") } else { to }));
    row.host = row.host.map(|host| host.to_lowercase());
    Ok(row)
}
