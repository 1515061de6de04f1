//! Netlify's rules, and its `_redirects`: one on each line, `from [key=value] to [status] [conditions]`.

use docpath_core::rows::{MatchKind, RedirectRow};
use percent_encoding::percent_decode_str;

use super::first_match::Rules;
use super::regex::query::{Condition, is_key};
use super::regex::rule::{Part, RegexRule, push_text};
use super::regex::tokens::literal;
use super::row::{self, STATUSES, looks_like_url};
use super::url::{escape_colons, literal_pattern, parts, rooted, split_host, split_path};
use crate::limits::HEADER_ROWS;

const SPLAT: &str = ":splat";

/// A rule as either of Netlify's files states it.
#[derive(Default)]
pub struct Redirect<'a> {
    pub from: &'a str,
    pub query: Vec<(&'a str, &'a str)>,
    pub to: &'a str,
    pub status: Option<u16>,
    /// Whether it asks for a country, a language, a role or a cookie.
    pub is_conditional: bool,
}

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

pub fn read(text: &str) -> Rules {
    let mut rules = Rules::default();
    for (line, number) in text.lines().zip(1..) {
        let words: Vec<_> = words(line.trim_start_matches('\u{feff}')).collect();
        let Some((from, rest)) = words.split_first() else { continue };
        match parse(from, rest) {
            Ok(redirect) => redirect.add_to(&mut rules, number),
            Err(reason) => rules.leave_out(number, from, &format!("Netlify ignores it, as {reason}")),
        }
    }
    rules
}

fn parse<'a>(from: &'a str, words: &[&'a str]) -> Result<Redirect<'a>, String> {
    let at = words.iter().position(|word| looks_like_url(word));
    let at = at.ok_or(r#"it has no target that starts with "/" or "http""#)?;
    let query = words[..at].iter().map(|word| word.split_once('=')).collect::<Option<_>>();
    let query = query.ok_or("a word before its target is no key=value")?;
    let (status, conditions) = match &words[at + 1..] {
        [status, rest @ ..] if !status.contains('=') => (status.split('!').next(), rest),
        rest => (None, rest),
    };
    let is_conditional = conditions.iter().any(|word| word.contains('=') && !word.starts_with("Sign="));
    Ok(Redirect { from, query, to: words[at], status: status.map(row::status).transpose()?, is_conditional })
}

impl Redirect<'_> {
    pub fn add_to(&self, rules: &mut Rules, line: u64) {
        let (host, path) = split_host(self.from).map_or((None, self.from), |(host, path)| (Some(host), path));
        if self.is_conditional {
            return rules.leave_out(line, self.from, "it depends on the visitor");
        }
        if path.is_empty() {
            return rules.leave_out(line, self.from, "Netlify never matches a host without a path");
        }
        if path.contains(['?', '#']) {
            return rules.leave_out(line, self.from, "Netlify never matches a source with a ? or a #");
        }
        let base =
            RedirectRow { status: self.status, host: host.map(str::to_owned), ..RedirectRow::default() };
        let row = self.row(&rooted(path), base);
        match self.status {
            Some(status) if !STATUSES.contains(&status) => {
                let what = if status == 200 {
                    "is a rewrite".to_owned()
                } else {
                    format!("shows a page with {status}")
                };
                rules.leave_out(line, self.from, &format!("it {what}"));
                rules.block(line, row);
            }
            _ => rules.add_with_prefix(line, row.clone(), as_prefix(row)),
        }
    }

    fn row(&self, path: &str, base: RedirectRow) -> RedirectRow {
        let segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        let in_path = segments
            .iter()
            .filter_map(|it| if is_placeholder(it) { Some(*it) } else { it.ends_with('*').then_some(SPLAT) });
        let in_query = self.query.iter().map(|(_, value)| *value).filter(|value| is_placeholder(value));
        let names: Vec<_> = in_path.chain(in_query).collect();
        let pair = |(key, value): &(&str, &str)| match names.is_empty() || is_placeholder(value) {
            true => format!("{key}={value}"),
            false => format!("{key}={}", escape_colons(value)),
        };
        let query = self.query.iter().map(pair).collect::<Vec<_>>().join("&");
        let query = if query.is_empty() { query } else { format!("?{query}") };
        let to = rooted(self.to);
        if names.is_empty() {
            return RedirectRow { from: format!("{path}{query}"), to: Some(to), ..base };
        }
        let target = target(&to, &names);
        let Some(to) = pattern_target(&target, &names).filter(|to| has_plain_splat(&segments, to)) else {
            return self.as_regex(&segments, target).into_row(base);
        };
        let each = segments.iter().map(|segment| match segment.strip_suffix('*') {
            _ if is_placeholder(segment) => format!("/{segment}"),
            Some(start) => format!("/{}*", literal_pattern(start)),
            None => format!("/{}", literal_pattern(segment)),
        });
        let path = rooted(&each.collect::<String>());
        RedirectRow { from: format!("{path}{query}"), to: Some(to), kind: Some(MatchKind::Pattern), ..base }
    }

    /// For what a pattern cannot say: two splats, or a name that runs into the text after it.
    fn as_regex(&self, segments: &[&str], mut target: Vec<Part>) -> RegexRule {
        let text = |text: &str| literal(&percent_decode_str(text).decode_utf8_lossy());
        let each = segments.iter().map(|segment| match segment.strip_suffix('*') {
            _ if is_placeholder(segment) => "/([^/]+)".to_owned(),
            Some("") => "(?:/(.*))?".to_owned(),
            Some(start) => format!("/{}/?(.*)", text(start)),
            None => format!("/{}", text(segment)),
        });
        let path = format!("^{}/?$", each.collect::<String>());
        let in_path = segments.iter().filter(|it| is_placeholder(it) || it.ends_with('*')).count();
        let (mut conditions, mut captured) = (Vec::new(), in_path);
        for (key, value) in self.query.iter().filter(|(key, _)| is_key(key)) {
            captured += usize::from(is_placeholder(value));
            for part in
                target.iter_mut().filter(|part| is_placeholder(value) && **part == Part::Group(captured))
            {
                *part = Part::Value((*key).to_owned());
            }
            let value = if is_placeholder(value) { ".+".to_owned() } else { text(value) };
            conditions.push(Condition { key: (*key).to_owned(), value, groups_before: 0 });
        }
        RegexRule { path, conditions, target, any_case: false }
    }
}

/// Whether a pattern's `*` does what Netlify's does, whose splat may be no segment at all in the
/// middle of a path, and never starts with a slash.
fn has_plain_splat(segments: &[&str], to: &str) -> bool {
    let Some((last, others)) = segments.split_last() else { return true };
    let follows_word = last.strip_suffix('*').is_some_and(|start| start.ends_with(char::is_alphanumeric));
    !others.contains(&"*") && (!follows_word || !to.replace("/:splat", "").contains(SPLAT))
}

fn is_placeholder(text: &str) -> bool {
    text.len() > 1 && text.starts_with(':')
}

/// Cuts a target at the `names` in it. Any other colon is text.
fn target(mut to: &str, names: &[&str]) -> Vec<Part> {
    let mut target = Vec::new();
    while let Some(first) = to.chars().next() {
        let named = names.iter().zip(1..).filter(|(name, _)| first == ':' && to.starts_with(**name));
        let longest = named.min_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        match longest {
            Some((_, number)) => target.push(Part::Group(number)),
            None => push_text(&mut target, &to[..first.len_utf8()]),
        }
        to = &to[longest.map_or(first.len_utf8(), |(name, _)| name.len())..];
    }
    target
}

/// The target as a pattern writes it, if a pattern can have these names and say the same.
fn pattern_target(target: &[Part], names: &[&str]) -> Option<String> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let is_name =
        |name: &str| name[1..].chars().all(is_word) && !name[1..].starts_with(|c: char| c.is_ascii_digit());
    if !names.iter().enumerate().all(|(at, name)| is_name(name) && !names[..at].contains(name)) {
        return None;
    }
    let mut to = String::new();
    for part in target {
        match part {
            Part::Text(text) if escape_colons(text) != *text => return None,
            Part::Text(text) if !to.is_empty() && text.starts_with(|c: char| c.is_ascii_alphanumeric()) => {
                return None;
            }
            Part::Text(text) => to.push_str(text),
            // A regex rule puts a slash between a host and a capture.
            Part::Group(_) if matches!(split_host(&to), Some((_, ""))) => return None,
            Part::Group(number) => to.push_str(names.get(number - 1)?),
            _ => return None,
        }
    }
    Some(to)
}

/// The prefix rule that does what `/a/*` to `/b/:splat`, or to `/b`, does.
fn as_prefix(row: RedirectRow) -> Option<RedirectRow> {
    let from = row
        .from
        .strip_suffix("/*")
        .filter(|from| row.kind == Some(MatchKind::Pattern) && !from.contains([':', '?']))?;
    let to = row.to.as_deref()?;
    let (path, ending) = split_path(to);
    let (to, keep_tail) = match path.strip_suffix("/:splat") {
        Some(base) => (format!("{}{ending}", rooted(base)), true),
        None => (to.to_owned(), row.status == Some(row::GONE) && !to.contains(SPLAT)),
    };
    let is_literal = !to.contains(SPLAT) && !parts(from).0.contains('*');
    is_literal.then(|| RedirectRow {
        from: rooted(from),
        to: Some(to),
        prefix: true,
        kind: None,
        keep_tail,
        ..row.clone()
    })
}
