//! Netlify's `_redirects`: one rule on each line, `from to [status]`.

use docpath_core::rows::RedirectRow;

use super::row::{self, GONE, STATUSES, looks_like_url};
use super::url::split_path;
use crate::limits::HEADER_ROWS;
use crate::report::{Halt, Report, quoted};
use crate::source::lines::Lines;
use crate::source::text::Text;

const SPLAT: &str = ":splat";

/// The words of a line, up to its comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().take_while(|word| !word.starts_with('#'))
}

/// How many of the first lines are Netlify's, to compare with their rating as a table.
pub fn score(head: &str) -> usize {
    let is_rule = |line: &&str| {
        let mut words = words(line);
        let from = words.next().filter(|from| looks_like_url(from) && !from.ends_with([',', ';']));
        from.is_some() && words.any(looks_like_url)
    };
    let has_comments = head.lines().any(|line| line.starts_with('#'));
    let lines = head.lines().filter(|line| words(line).next().is_some());
    lines.take(HEADER_ROWS).filter(is_rule).count() + usize::from(has_comments)
}

pub fn read(text: Text<'_>, report: &mut Report<'_, RedirectRow>) -> Result<(), Halt> {
    let mut lines = Lines::new(text);
    while let Some(line) = lines.next()? {
        let words: Vec<_> = match line.text {
            Ok(text) => words(text).take(10).collect(),
            Err(fault) => {
                report.row(line.number, Err(fault))?;
                continue;
            }
        };
        let Some((from, rest)) = words.split_first() else {
            continue;
        };
        match rule(from, rest) {
            Ok(rule) => report.row(line.number, row::finish(rule))?,
            Err(Refusal::Malformed(cause)) => report.row(line.number, Err(cause.into()))?,
            Err(Refusal::Inexpressible(cause)) => {
                let message = format!("left out the rule for {}, which {cause}", quoted(from));
                report.left_out(line.number, 1, message)?;
            }
        }
    }
    Ok(())
}

enum Refusal {
    Malformed(String),
    /// Valid for Netlify, but more than a redirect from a URL or a prefix.
    Inexpressible(&'static str),
}

fn rule(from: &str, rest: &[&str]) -> Result<RedirectRow, Refusal> {
    let (to, status) = target(rest)?;
    if !from.starts_with('/') && looks_like_url(from) {
        return Err(Refusal::Inexpressible("applies to one host only"));
    }
    let base = from.strip_suffix("/*");
    let from = base.map_or(from, |base| if base.is_empty() { "/" } else { base });
    if from.contains('*') || has_placeholder(from) {
        return Err(Refusal::Inexpressible("has a placeholder, or a * that is not a last segment"));
    }
    let to = match base {
        _ if status == Some(GONE) => None,
        Some(_) => Some(without_splat(to)?),
        None => Some(to.to_owned()),
    };
    Ok(RedirectRow { from: from.to_owned(), to, status, prefix: base.is_some(), ..RedirectRow::default() })
}

fn target<'a>(words: &[&'a str]) -> Result<(&'a str, Option<u16>), Refusal> {
    let is_condition = |word: &&str| word.contains('=') && !looks_like_url(word);
    match words {
        _ if words.iter().any(is_condition) => {
            Err(Refusal::Inexpressible("depends on the query string or on the visitor"))
        }
        [to] => Ok((to, None)),
        [to, status] => match row::status(status.trim_end_matches('!')) {
            Ok(status) if STATUSES.contains(&status) => Ok((to, Some(status))),
            Ok(200) => Err(Refusal::Inexpressible("is a rewrite")),
            Ok(_) => Err(Refusal::Inexpressible("has none of 301, 302, 307, 308 and 410")),
            Err(cause) => Err(Refusal::Malformed(cause)),
        },
        _ => Err(Refusal::Malformed(
            "a rule is a URL, its target and perhaps a status, with spaces between them".into(),
        )),
    }
}

fn has_placeholder(path: &str) -> bool {
    path.split("/:").skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

fn without_splat(to: &str) -> Result<String, Refusal> {
    let (path, ending) = split_path(to);
    match path.strip_suffix(SPLAT).and_then(|base| base.strip_suffix('/')) {
        Some(base) if !base.contains(SPLAT) && !ending.contains(SPLAT) => {
            Ok(format!("{}{ending}", if base.is_empty() { "/" } else { base }))
        }
        _ => Err(Refusal::Inexpressible("does not end its target's path in /:splat")),
    }
}
