//! The `RewriteCond` lines before a rule.

use super::syntax::Directive;
use crate::limits::MAX_RULE_VARIANTS;
use crate::redirects::regex::dialect::translate;
use crate::redirects::regex::facts;
use crate::redirects::regex::query::{self, Condition};
use crate::redirects::regex::tokens::{groups, literal, split};
use crate::report::quoted;

/// What `%1` names: a group of the last condition that matched.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Captured {
    #[default]
    Nothing,
    Host,
    Path,
    /// The condition's groups follow this many of earlier conditions on the query.
    Query(usize),
}

/// One way to meet all of a rule's conditions.
#[derive(Debug, Clone, Default)]
pub struct Variant {
    pub host: Option<String>,
    /// A regex for the whole path.
    pub path: Option<String>,
    pub query: Vec<Condition>,
    pub captured: Captured,
    query_groups: usize,
    /// Regexes for what the path does not start with, after its slash.
    excluded: Vec<String>,
}

/// Whether a condition only asks that no file or directory is at the URL.
pub fn asks_for_no_file(condition: &Directive) -> bool {
    matches!(&condition.arguments[..], [_, test, ..] if ["!-f", "!-d", "!-l", "!-s"].contains(&test.as_str()))
}

/// The error completes a sentence about the rule.
pub fn variants(conditions: &[&Directive]) -> Result<Vec<Variant>, String> {
    let mut variants = vec![Variant::default()];
    for alternatives in conditions.split_inclusive(|condition| !has_flag(condition, &["or", "ornext"])) {
        let mut next = Vec::new();
        for (variant, condition) in
            variants.iter().flat_map(|it| alternatives.iter().map(move |other| (it, other)))
        {
            next.extend(narrowed(variant.clone(), condition)?);
            if next.len() > MAX_RULE_VARIANTS {
                return Err(format!("its conditions can be met in more than {MAX_RULE_VARIANTS} ways"));
            }
        }
        variants = next;
    }
    if variants.is_empty() { Err("its conditions exclude each other".into()) } else { Ok(variants) }
}

fn has_flag(condition: &Directive, names: &[&str]) -> bool {
    let flags = condition.arguments.iter().skip(2).flat_map(|flags| flags.split(['[', ',', ']']));
    { flags }.any(|flag| names.contains(&flag.trim().to_ascii_lowercase().as_str()))
}

fn narrowed(mut variant: Variant, condition: &Directive) -> Result<Vec<Variant>, String> {
    let [subject, test, ..] = &condition.arguments[..] else {
        return Err("Apache refuses one of its conditions".into());
    };
    let refusal =
        || format!("it depends on {}, which a rule cannot ask", quoted(&format!("{subject} {test}")));
    if let Some(start) = test.strip_prefix("!^/").filter(|_| subject.eq_ignore_ascii_case("%{REQUEST_URI}")) {
        if split(start, "|").len() > 1 || variant.path.is_some() && variant.excluded.is_empty() {
            return Err(refusal());
        }
        variant.excluded.push(start.to_owned());
        let flags = if has_flag(condition, &["nc", "nocase"]) { "(?i)" } else { "" };
        variant.path = Some(translate(&format!("{flags}^/(?!{}).*", variant.excluded.join("|")))?);
        return Ok(vec![variant]);
    }
    let regex = match test.strip_prefix('=') {
        Some(text) => format!("^{}$", literal(text)),
        None if test.starts_with(['!', '<', '>', '-']) => return Err(refusal()),
        None => translate(test)?,
    };
    let flags = if has_flag(condition, &["nc", "nocase"]) { "(?i)" } else { "" };
    match subject.to_ascii_uppercase().as_str() {
        // Every request has a host.
        "%{HTTP_HOST}" if [".", ".+", ".*", "^.*$"].contains(&regex.as_str()) => {}
        "%{HTTP_HOST}" | "%{SERVER_NAME}" | "%{HTTP:HOST}" => {
            let hosts = facts::hosts(&regex).ok_or_else(refusal)?.into_iter().map(Some);
            let hosts = hosts.filter(|host| variant.host.is_none() || *host == variant.host);
            return Ok(hosts
                .map(|host| Variant { host, captured: Captured::Host, ..variant.clone() })
                .collect());
        }
        "%{REQUEST_URI}" if variant.path.is_none() => {
            (variant.path, variant.captured) = (Some(format!("{flags}{regex}")), Captured::Path);
        }
        "%{QUERY_STRING}" => {
            for mut pair in query::conditions(&regex)? {
                pair.groups_before += variant.query_groups;
                // Only a value with letters is changed, so that a number can stay an exact rule.
                if pair.value.contains(char::is_alphabetic) {
                    pair.value.insert_str(0, flags);
                }
                variant.query.push(pair);
            }
            variant.captured = Captured::Query(variant.query_groups);
            variant.query_groups += groups(&regex);
        }
        _ => return Err(refusal()),
    }
    Ok(vec![variant])
}
