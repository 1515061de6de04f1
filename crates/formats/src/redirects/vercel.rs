//! The `redirects` of a `vercel.json`, and the list that `redirects()` gives in Next.js.

use docpath_core::limits::MAX_PATTERN_BYTES;
use docpath_core::rows::RedirectRow;
use serde_json::Value;

use super::first_match::Rules;
use super::json_file::{self, has_key};
use super::path_to_regexp::{self, leading_name};
use super::regex::dialect::{translate, without_lookahead};
use super::regex::facts;
use super::regex::query::{Condition, is_key};
use super::regex::rule::{Part, RegexRule, push_text};
use super::regex::tokens::{grouped, without_end};
use super::row;
use super::url::{rooted, split_host};
use crate::report::Halt;

/// Whether a file starts as a `vercel.json` or as a list for Next.js does.
pub fn recognises(head: &str) -> bool {
    match head.trim_start().chars().next() {
        Some('{') => ["redirects", "rewrites", "headers"].iter().any(|key| has_key(head, key, "[")),
        Some('[') => {
            let has_own_key =
                ["permanent", "statusCode", "has", "missing"].iter().any(|key| has_key(head, key, ""));
            has_key(head, "source", "\"")
                && has_key(head, "destination", "\"")
                && (has_own_key || head.contains("/:"))
        }
        _ => false,
    }
}

pub fn read(text: &str) -> Result<Rules, Halt> {
    let (mut rules, is_next) = (Rules::default(), text.trim_start().starts_with('['));
    for (line, redirect) in json_file::list(text, "redirects")? {
        match rows(&redirect, is_next) {
            Ok(rows) => rows.into_iter().for_each(|row| rules.add(line, row)),
            Err(reason) => rules.leave_out(line, redirect["source"].as_str().unwrap_or_default(), &reason),
        }
    }
    Ok(rules)
}

/// One row for each host that the redirect is for.
fn rows(redirect: &Value, is_next: bool) -> Result<Vec<RedirectRow>, String> {
    let text = |key: &str| redirect[key].as_str().map(str::trim).ok_or_else(|| format!("it has no {key:?}"));
    let (source, destination) = (text("source")?, rooted(text("destination")?));
    if source.len() > MAX_PATTERN_BYTES {
        return Err(format!("its source is longer than the limit of {MAX_PATTERN_BYTES} bytes"));
    }
    if !source.starts_with('/') || source.contains('#') {
        return Err("its source is no path, and never matches".into());
    }
    if redirect["missing"].as_array().is_some_and(|missing| !missing.is_empty()) {
        return Err("it depends on what a request lacks".into());
    }
    let status = match (&redirect["statusCode"], redirect["permanent"].as_bool()) {
        (Value::Null, Some(false)) => 307,
        (Value::Null, _) => 308,
        (Value::String(code), _) => row::status(code)?,
        (code, _) => row::status(&code.to_string())?,
    };
    let base = RedirectRow { status: Some(status), ..RedirectRow::default() };
    let (hosts, conditions) = conditions(&redirect["has"])?;
    let compiled = path_to_regexp::compile(source)?;
    let target = target(&destination, &compiled.names, &conditions, is_next);
    let row = if compiled.is_literal() && conditions.is_empty() {
        let text = target.iter().map(|part| if let Part::Text(text) = part { text.as_str() } else { "" });
        RedirectRow { from: compiled.text.replace('?', "%3F"), to: Some(text.collect()), ..base }
    } else {
        // Next.js takes a trailing slash and any letter case. Vercel's own router takes neither.
        let path =
            format!("^{}{}$", compiled.regex, if is_next || compiled.is_literal() { "/?" } else { "" });
        RegexRule { path: without_lookahead(&path)?, conditions, any_case: is_next, target }.into_row(base)
    };
    Ok(hosts.into_iter().map(|host| RedirectRow { host, ..row.clone() }).collect())
}

fn conditions(has: &Value) -> Result<(Vec<Option<String>>, Vec<Condition>), String> {
    let (mut hosts, mut conditions) = (vec![None], Vec::new());
    for condition in has.as_array().into_iter().flatten() {
        let key = condition["key"].as_str().unwrap_or_default();
        let value = match (&condition["value"], condition["value"]["eq"].as_str()) {
            (Value::Null, _) => ".+".to_owned(),
            (Value::String(regex), _) => translate(regex)?,
            (_, Some(text)) => regex_syntax::escape(text),
            _ => return Err("it compares a value in a way that a rule cannot".into()),
        };
        let value = without_end(&value).unwrap_or(&value).trim_start_matches('^');
        match condition["type"].as_str().unwrap_or_default() {
            "query" if is_key(key) => {
                conditions.push(Condition { key: key.into(), value: value.into(), groups_before: 0 })
            }
            kind if kind == "host" || kind == "header" && key.eq_ignore_ascii_case("host") => {
                let named =
                    facts::hosts(&format!("^{}$", grouped(value))).ok_or("its host is no list of names")?;
                hosts = named.into_iter().map(Some).collect();
            }
            _ => return Err("it depends on the visitor".into()),
        }
    }
    Ok((hosts, conditions))
}

/// Cuts a destination at the parameters that it names.
fn target(destination: &str, names: &[String], conditions: &[Condition], is_next: bool) -> Vec<Part> {
    let origin = split_host(destination).map_or(0, |(_, rest)| destination.len() - rest.len());
    let (mut target, mut rest) = (Vec::new(), destination);
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let is_port =
            destination.len() - rest.len() < origin && after.starts_with(|c: char| c.is_ascii_digit());
        let name = if matches!(first, ':' | '$') && !is_port { leading_name(after) } else { "" };
        let digits = name.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        let in_value = |it: &Condition| it.value.contains(&format!("(?<{name}>"));
        let (part, length) = match (first, names.iter().position(|known| known == name)) {
            (':', Some(index)) => (Part::Group(index + 1), name.len()),
            (':' | '$', _) if conditions.iter().any(in_value) => (Part::Named(name.into()), name.len()),
            (':', _) if conditions.iter().any(|it| it.key == name) => (Part::Value(name.into()), name.len()),
            ('$', _) if !is_next && !digits.is_empty() => {
                (Part::Group(digits.parse().unwrap_or(usize::MAX)), digits.len())
            }
            _ => {
                let escaped = after.chars().next().filter(|_| first == '\\');
                push_text(&mut target, &escaped.unwrap_or(first).to_string());
                rest = &after[escaped.map_or(0, char::len_utf8)..];
                continue;
            }
        };
        target.push(part);
        rest = &after[length..];
        if first == ':' {
            rest = without_modifier(rest);
        }
    }
    target
}

/// A destination may repeat a parameter's pattern and its modifier, which say nothing there.
fn without_modifier(text: &str) -> &str {
    let text = text.strip_prefix('(').and_then(|rest| rest.split_once(')')).map_or(text, |(_, rest)| rest);
    match text.strip_prefix('?') {
        Some(rest) if rest.is_empty() || rest.starts_with(['/', '?', '#']) => rest,
        _ => text.strip_prefix(['*', '+']).unwrap_or(text),
    }
}
