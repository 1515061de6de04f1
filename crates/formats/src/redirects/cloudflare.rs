//! Cloudflare's bulk redirects: source, target, status, keep query, subdomains, subpaths, keep tail.

use docpath_core::rows::{MatchKind, RedirectRow};

use super::first_match::Rules;
use super::matcher::as_pattern;
use super::regex::facts::is_host;
use super::row::{self, looks_like_url};
use super::url::{rooted, split_host};
use crate::cell;
use crate::report::{Halt, Report};
use crate::source::table::{Record, Table};

/// How many columns Cloudflare defines.
const COLUMNS: usize = 7;

/// The host and the path of a source, which need not have a scheme.
fn source(record: &Record) -> Option<(&str, &str)> {
    let url = record.get(0)?;
    let (host, path) = split_host(url).unwrap_or_else(|| url.split_at(url.find('/').unwrap_or(url.len())));
    is_host(host).then_some((host, path))
}

fn is_comment(record: &Record) -> bool {
    record.get(0).is_some_and(|cell| cell.starts_with('#'))
}

fn is_header(record: &Record) -> bool {
    let own_names = ["subpath_matching", "include_subdomains", "preserve_path_suffix"];
    record.cells().any(|(_, name)| own_names.contains(&name.to_lowercase().replace(' ', "_").as_str()))
}

/// Whether a table has Cloudflare's rows. With a scheme and few columns, they are any table's.
pub fn recognises(table: &Table<'_>) -> bool {
    let is_own = |record: &Record| {
        let mut flags = record.cells().filter(|(column, _)| (3..COLUMNS).contains(column));
        let is_marked = record.get(0).is_some_and(|url| !looks_like_url(url))
            || (4..COLUMNS).any(|at| record.get(at).is_some());
        is_marked && flags.all(|(_, flag)| cell::boolean(flag).is_ok())
    };
    let is_rule =
        |record: &Record| source(record).is_some() && record.get(1).is_some_and(|to| to.contains('.'));
    // A title above the rows has one cell.
    let first = table.head().find(|record| record.cells().count() > 1 && !is_comment(record));
    first.is_some_and(|first| {
        is_header(first) || is_rule(first) && table.head().any(|it| is_rule(it) && is_own(it))
    })
}

pub fn read(table: Table<'_>, report: &mut Report<'_, RedirectRow>) -> Result<(), Halt> {
    let (mut rules, mut rows, mut further) = (Rules::default(), Vec::new(), None);
    table.each_within_limit(|record| match rows_of(record) {
        _ if is_header(record) || is_comment(record) => {}
        Ok(found) => {
            further = further.or(record.cells().any(|(column, _)| column >= COLUMNS).then_some(record.line));
            rows.extend(found.into_iter().map(|row| (record.line, row)));
        }
        Err(reason) => rules.leave_out(record.line, record.get(0).unwrap_or_default(), &reason),
    })?;
    if let Some(line) = further {
        rules.warn(line, 0, format!("left out the columns after Cloudflare's {COLUMNS}"));
    }
    // The longest path wins, and among equals the host that is named most closely.
    rows.sort_by_cached_key(|(_, row)| {
        let host = row.host.as_deref().unwrap_or_default();
        (
            row.prefix,
            std::cmp::Reverse(row.from.trim_end_matches('/').len()),
            host.starts_with('*'),
            std::cmp::Reverse(host.len()),
        )
    });
    for (line, row) in rows {
        let (_, from, to) = as_pattern(&row);
        match row.prefix {
            true => {
                let pattern = RedirectRow {
                    from,
                    to,
                    kind: Some(MatchKind::Pattern),
                    prefix: false,
                    keep_tail: true,
                    ..row.clone()
                };
                rules.add_with_prefix(line, pattern, Some(row));
            }
            false => rules.add(line, row),
        }
    }
    // Each source has a host, which may well be the site's own. That is the importer's to decide.
    rules.report_with(report, |mut row| {
        if let Some(host) = row.host.take_if(|host| !host.starts_with('*')) {
            row.from = format!("https://{host}{}", row.from);
        }
        row
    })
}

fn rows_of(record: &Record) -> Result<Vec<RedirectRow>, String> {
    let (host, path) = source(record).ok_or("its source has no host")?;
    let to = record.get(1).ok_or("it has no target")?;
    let flag = |column| record.get(column).map_or(Ok(false), cell::boolean);
    let row = RedirectRow {
        from: rooted(path),
        to: Some(if looks_like_url(to) { to.to_owned() } else { format!("https://{to}") }),
        status: record.get(2).map(row::status).transpose()?,
        keep_query: flag(3)?,
        prefix: flag(5)?,
        keep_tail: !flag(5)? || flag(6)?,
        ..RedirectRow::default()
    };
    let hosts = [Some(host.to_owned()), flag(4)?.then(|| format!("*.{host}"))];
    Ok(hosts.into_iter().flatten().map(|host| RedirectRow { host: Some(host), ..row.clone() }).collect())
}
