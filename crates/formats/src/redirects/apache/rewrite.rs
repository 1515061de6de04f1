//! mod_rewrite's `RewriteRule`, where it redirects.

use docpath_core::rows::RedirectRow;

use super::alias;
use super::conditions::{self, Captured, Variant};
use super::syntax::Directive;
use crate::redirects::regex::dialect::translate;
use crate::redirects::regex::rule::{Part, RegexRule, push_text};
use crate::redirects::regex::tokens::{grouped, literal, split, tokens};
use crate::redirects::url::{is_address, split_host};
use crate::report::quoted;

/// Patterns that take every path.
const CATCH_ALLS: [&str; 10] =
    ["^", ".*", "^.*", "^.*$", "(.*)", "^(.*)", "^(.*)$", "(.*)$", ".?", "^/?(.*)$"];

/// What a rule comes to.
pub enum Effect {
    Redirect(Vec<RedirectRow>),
    /// It is no redirect, and later rules do not see the URLs of these rows.
    Rewrite(Vec<RedirectRow>),
}

struct Flags(Vec<(String, String)>);

impl Flags {
    fn parse(words: &[String]) -> Self {
        let text = words.concat().to_ascii_lowercase();
        let flags = text.split(['[', ',', ']']).map(|flag| flag.split_once('=').unwrap_or((flag, "")));
        Self(flags.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }

    fn get(&self, names: &[&str]) -> Option<&str> {
        self.0.iter().find(|(name, _)| names.contains(&name.as_str())).map(|(_, value)| value.as_str())
    }

    fn has(&self, names: &[&str]) -> bool {
        self.get(names).is_some()
    }
}

/// Whether the next rule applies only if this one matched.
pub fn is_chained(rule: &Directive) -> bool {
    Flags::parse(rule.arguments.get(2..).unwrap_or_default()).has(&["c", "chain"])
}

/// `directory` is that of an `.htaccess`, with a slash at both ends, or none in a server's configuration.
pub fn effect(
    rule: &Directive,
    conditions: &[&Directive],
    directory: Option<&str>,
) -> Result<Effect, String> {
    let [pattern, substitution, flags @ ..] = &rule.arguments[..] else {
        return Err("Apache refuses its number of arguments".into());
    };
    let flags = Flags::parse(flags);
    let any_case = flags.has(&["nc", "nocase"]);
    let Some(status) = status(&flags, substitution)? else {
        let is_last = flags.has(&["l", "last", "end", "f", "forbidden", "p", "proxy", "pt", "passthrough"]);
        let is_certain = is_last
            && !pattern.starts_with('!')
            && conditions.iter().all(|it| conditions::asks_for_no_file(it));
        let path =
            translate(pattern).and_then(|regex| in_directory(&regex, directory)).ok().filter(|_| is_certain);
        let row =
            |path| RegexRule { path, any_case, ..RegexRule::default() }.into_row(RedirectRow::default());
        return Ok(Effect::Rewrite(path.map(row).into_iter().collect()));
    };
    if pattern.starts_with('!') {
        return Err("it applies where a regex does not match".into());
    }
    let mut rows = Vec::new();
    for variant in conditions::variants(conditions)? {
        let is_redirect = (300..400).contains(&status);
        let (mut target, keep_query) =
            target(if is_redirect { substitution } else { "" }, &flags, &variant, directory)?;
        let mut regex = translate(pattern)?;
        let path = match &variant.path {
            Some(_) if !CATCH_ALLS.contains(&pattern.as_str()) => {
                return Err("it has two regexes for the path".into());
            }
            Some(path) => path.clone(),
            None => {
                // In a directory, `$0` is less than the whole match.
                if directory.is_some() && target.contains(&Part::Group(0)) {
                    regex = format!(
                        "{}({})",
                        if regex.starts_with('^') { "^" } else { "" },
                        regex.trim_start_matches('^')
                    );
                    target = target
                        .into_iter()
                        .map(|it| if let Part::Group(n) = it { Part::Group(n + 1) } else { it })
                        .collect();
                }
                in_directory(&regex, directory)?
            }
        };
        let base =
            RedirectRow { status: Some(status), host: variant.host, keep_query, ..RedirectRow::default() };
        rows.push(RegexRule { path, conditions: variant.query, any_case, target }.into_row(base));
    }
    Ok(Effect::Redirect(rows))
}

/// None for a rewrite.
fn status(flags: &Flags, substitution: &str) -> Result<Option<u16>, String> {
    let is_elsewhere = split_host(substitution).is_some_and(|(host, _)| !host.starts_with('%'));
    Ok(match flags.get(&["r", "redirect"]) {
        _ if flags.has(&["g", "gone"]) => Some(410),
        _ if flags.has(&["f", "forbidden", "p", "proxy"]) => None,
        None if !is_elsewhere => None,
        None | Some("") => Some(302),
        Some(word) => Some(alias::status(word).ok_or_else(|| format!("{} is not a status", quoted(word)))?),
    })
}

/// A regex for the path without its directory, as one for the whole path.
fn in_directory(regex: &str, directory: Option<&str>) -> Result<String, String> {
    let Some(directory) = directory.map(literal) else { return Ok(regex.to_owned()) };
    let (flags, regex) = regex.strip_prefix("(?i)").map_or(("", regex), |rest| ("(?i)", rest));
    let branches = split(regex, "|");
    let each = branches.iter().map(|branch| match branch.strip_prefix('^') {
        Some(rest) if rest.starts_with('/') && !rest[1..].starts_with(['?', '*']) && branches.len() == 1 => {
            Err("in an .htaccess, Apache never matches a path that starts with a slash".to_owned())
        }
        Some(rest) => Ok(format!("^{directory}{}", rest.strip_prefix("/?").unwrap_or(rest))),
        None if *branch == "." => Ok(format!("^{directory}.+")),
        None if [".*", "(.*", ".+", "(.+"].iter().any(|start| branch.starts_with(start)) => {
            Ok(format!("^{directory}{branch}"))
        }
        None if tokens(branch).iter().any(|token| token.text == "^") => {
            let each = tokens(branch)
                .into_iter()
                .map(|it| if it.text == "^" { format!("^{directory}") } else { it.text.into() });
            Ok(each.collect())
        }
        None => Ok(format!("^{directory}.*?{}", grouped(branch))),
    });
    Ok(format!("{flags}{}", each.collect::<Result<Vec<_>, _>>()?.join("|")))
}

/// The target, and whether the visitor's query is kept.
fn target(
    text: &str,
    flags: &Flags,
    variant: &Variant,
    directory: Option<&str>,
) -> Result<(Vec<Part>, bool), String> {
    if text == "-" {
        return Err("it redirects to no other URL".into());
    }
    let passed_on = ["?%{QUERY_STRING}", "&%{QUERY_STRING}"].iter().find_map(|end| text.strip_suffix(end));
    let is_appended = flags.has(&["qsa", "qsappend"]) || !text.contains('?');
    let keep_query = passed_on.is_some() || is_appended && !flags.has(&["qsd", "qsdiscard"]);
    let text = passed_on.unwrap_or(text).replace("%{REQUEST_SCHEME}", "https");
    let text = text.strip_suffix('?').unwrap_or(&text);
    let mut rest = match split_host(text) {
        Some((host, _)) if host.starts_with("%{HTTP_HOST}") || host.starts_with("%{SERVER_NAME}") => {
            text.split_once('}').map_or("", |(_, rest)| rest)
        }
        _ => text,
    };
    let mut target = Vec::new();
    let is_whole = rest.starts_with('/')
        || rest.starts_with("%{REQUEST_URI}")
        || rest.contains("://")
        || is_address(rest);
    if !is_whole && !text.is_empty() {
        push_text(&mut target, directory.unwrap_or("/"));
    }
    // Without the flag, Apache escapes these two.
    let is_escaped = !flags.has(&["ne", "noescape"]);
    let push = |target: &mut Vec<Part>, character: char| match character {
        '#' if is_escaped => push_text(target, "%23"),
        '%' if is_escaped => push_text(target, "%25"),
        _ => push_text(target, &character.to_string()),
    };
    while let Some(first) = rest.chars().next() {
        let mut after = rest[first.len_utf8()..].chars();
        let second = after.next();
        match (first, second, second.and_then(|digit| digit.to_digit(10))) {
            ('%', Some('{'), _) if rest.starts_with("%{REQUEST_URI}") => {
                target.push(Part::Path);
                after = rest["%{REQUEST_URI}".len()..].chars();
            }
            ('%' | '$', Some('{'), _) => return Err("its target names a variable or a map".into()),
            ('$' | '%', _, Some(number)) => {
                target.extend(reference(first, number as usize, variant, directory)?)
            }
            ('\\', Some(escaped), _) => push(&mut target, escaped),
            _ => {
                push(&mut target, first);
                after = rest[first.len_utf8()..].chars();
            }
        }
        rest = after.as_str();
    }
    Ok((target, keep_query))
}

/// What `$1` or `%1` stands for.
fn reference(
    mark: char,
    number: usize,
    variant: &Variant,
    directory: Option<&str>,
) -> Result<Option<Part>, String> {
    Ok(match (mark, variant.captured) {
        ('$', _) if variant.path.is_none() => Some(Part::Group(number)),
        // The rule's own regex takes the whole path, whose slash merges with the one before it.
        ('$', _) if number <= 1 && directory.is_none_or(|it| it == "/") => Some(Part::Path),
        ('%', Captured::Nothing) => None,
        ('%', Captured::Path) => Some(Part::Group(number)),
        ('%', Captured::Query(before)) if number > 0 => Some(Part::QueryGroup(before + number)),
        _ => return Err(format!("its target has {mark}{number}, which a rule cannot capture")),
    })
}
