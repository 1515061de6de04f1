//! The exports of WordPress's Redirection plugin, as CSV and as JSON.

use std::collections::HashSet;

use docpath_core::rows::RedirectRow;
use serde_json::Value;

use super::first_match::Rules;
use super::json_file::{self, has_key};
use super::plugin::{self, Header, Outcome};
use super::regex::facts::{self, is_end_anchored, is_start_anchored};
use super::regex::rule::{Part, RegexRule};
use super::regex::tokens::{grouped, groups};
use super::row::{self, STATUSES};
use super::url::split_host;
use crate::cell;
use crate::report::{Halt, quoted};
use crate::source::table::{Record, Table};

/// One redirect of either export.
struct Item<'a> {
    source: &'a str,
    target: &'a str,
    is_regex: bool,
    any_case: bool,
    /// What it does: `url`, `error`, `pass`, `random` or `nothing`.
    action: &'a str,
    /// What it looks at beside the URL, or `url` for nothing else.
    match_type: &'a str,
    base: RedirectRow,
}

pub fn header(table: &Table<'_>) -> Option<Header> {
    let is_rule = |record: &Record| {
        let is_status = |code| row::status(code).is_ok_and(|code| STATUSES.contains(&code) || code == 404);
        matches!(record.get(2), Some("0" | "1")) && record.get(3).is_none_or(is_status)
    };
    let implied = || Header::implied(&["source", "target", "regex", "code"]);
    Header::with(table, &["source", "target", "regex"])
        .or_else(|| table.head().next().is_some_and(is_rule).then(implied))
}

pub fn read_table(table: Table<'_>, header: &Header) -> Result<Rules, Halt> {
    let mut outcomes = Vec::new();
    table.each_within_limit(|record| {
        let source = header.cell(record, "source");
        let outcome =
            || from_record(header, record).and_then(Item::row).map_err(|reason| (source.to_owned(), reason));
        outcomes.extend(header.is_above(record).then(|| (record.line, outcome())));
    })?;
    Ok(plugin::in_order(outcomes))
}

fn from_record<'a>(header: &Header, record: &'a Record) -> Result<Item<'a>, String> {
    let cell = |name| header.cell(record, name);
    let filled = |name| Some(cell(name)).filter(|text| !text.is_empty());
    let base = RedirectRow {
        status: filled("code").map(row::status).transpose()?,
        enabled: !cell("status").eq_ignore_ascii_case("disabled"),
        note: filled("title").map(str::to_owned),
        ..RedirectRow::default()
    };
    Ok(Item {
        source: cell("source"),
        target: cell("target"),
        is_regex: filled("regex").map_or(Ok(false), cell::boolean)?,
        any_case: false,
        action: filled("type").unwrap_or("url"),
        match_type: filled("match").unwrap_or("url"),
        base,
    })
}

/// Whether a file starts as the JSON export does.
pub fn recognises(head: &str) -> bool {
    head.trim_start().starts_with('{')
        && (has_key(head, "action_code", "") || has_key(head, "plugin", "{") && has_key(head, "groups", "["))
}

pub fn read_json(text: &str) -> Result<Rules, Halt> {
    let is_off = |item: &Value| item["enabled"] == false || item["status"] == "disabled";
    let groups = json_file::list(text, "groups")?;
    let groups_off: HashSet<_> =
        groups.iter().filter(|(_, it)| is_off(it)).filter_map(|(_, it)| number(&it["id"])).collect();
    let mut items = json_file::list(text, "redirects")?;
    items.sort_by_key(|(_, item)| number(&item["position"]));
    let outcome = |item: &Value| -> Outcome {
        let enabled =
            !is_off(item) && number(&item["group_id"]).is_none_or(|group| !groups_off.contains(&group));
        let item = from_json(item, enabled);
        let source = item.source.to_owned();
        item.row().map_err(|reason| (source, reason))
    };
    Ok(plugin::in_order(items.iter().map(|(line, item)| (*line, outcome(item)))))
}

/// PHP writes some numbers as text.
fn number(value: &Value) -> Option<u64> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    cell::number::parse(&text, false).ok()?.as_u64()
}

fn from_json(item: &Value, enabled: bool) -> Item<'_> {
    let flags = &item["match_data"]["source"];
    let base = RedirectRow {
        status: number(&item["action_code"]).map(|code| u16::try_from(code).unwrap_or(u16::MAX)),
        enabled,
        keep_query: flags["flag_query"] != "ignore",
        note: item["title"].as_str().filter(|title| !title.is_empty()).map(str::to_owned),
        ..RedirectRow::default()
    };
    Item {
        source: item["url"].as_str().unwrap_or_default().trim(),
        target: item["action_data"]["url"]
            .as_str()
            .or(item["action_data"].as_str())
            .unwrap_or_default()
            .trim(),
        is_regex: item["regex"] == true || number(&item["regex"]) == Some(1) || flags["flag_regex"] == true,
        any_case: flags["flag_case"] == true,
        action: item["action_type"].as_str().unwrap_or("url"),
        match_type: item["match_type"].as_str().unwrap_or("url"),
        base,
    }
}

impl Item<'_> {
    fn row(self) -> Result<RedirectRow, String> {
        let is_gone = matches!(self.base.status, Some(row::GONE | 451));
        let action = self.action.to_lowercase();
        // The CSV export writes these for a target that depends on the visitor.
        let has_no_url = !is_gone && action == "url" && matches!(self.target, "*" | "/unknown");
        if has_no_url || !self.match_type.eq_ignore_ascii_case("url") {
            return Err("it depends on more than the URL".into());
        }
        if !matches!(action.as_str(), "url" | "error") {
            return Err(format!("its action is {}, which is no redirect", quoted(self.action)));
        }
        if !self.is_regex {
            return plugin::exact(self.source, self.target, self.base);
        }
        let mut rule = plugin::regex(self.source, if is_gone { "" } else { self.target })?;
        rule.any_case |= self.any_case;
        keep_unmatched(&mut rule, split_host(self.target).is_none());
        // A query that the regex matched is replaced with the rest.
        let keep_query = self.base.keep_query && rule.conditions.is_empty();
        Ok(rule.into_row(RedirectRow { keep_query, ..self.base }))
    }
}

/// The plugin replaces only what the regex matched, so the rest of the path stays around the target.
fn keep_unmatched(rule: &mut RegexRule, is_local: bool) {
    let Some(regex) = facts::parse(&rule.path).filter(|_| !rule.target.is_empty()) else { return };
    let takes_rest = [".*", ".*)", ".+", ".+)"].iter().any(|end| rule.path.ends_with(end));
    if !is_end_anchored(&regex) && !takes_rest {
        rule.path = format!("{}(.*)", grouped(&rule.path));
        rule.target.push(Part::Group(groups(&rule.path)));
    }
    let takes_start = ["(.*", ".*", "(.+"].iter().any(|start| rule.path.starts_with(start));
    if !is_start_anchored(&regex) && !takes_start && is_local {
        rule.path = format!("^(.*?){}", grouped(&rule.path));
        for part in &mut rule.target {
            if let Part::Group(number @ 1..) = part {
                *number += 1;
            }
        }
        rule.target.insert(0, Part::Group(1));
    }
}
