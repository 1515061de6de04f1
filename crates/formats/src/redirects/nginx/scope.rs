//! The requests that reach a directive, given the blocks around it.

use docpath_core::rows::RedirectRow;
use docpath_routing::pattern::{Source, Syntax};
use docpath_routing::query::Query;

use crate::limits::MAX_RULE_VARIANTS;
use crate::redirects::regex::dialect::{decode_escapes, translate};
use crate::redirects::regex::facts::{self, is_host};
use crate::redirects::regex::query::{self, Condition};
use crate::redirects::regex::rule::{Part, RegexRule};
use crate::redirects::regex::tokens::{grouped, groups, literal, without_end};
use crate::redirects::url::encode_path;
use crate::report::quoted;

/// Regexes that take every path.
const CATCH_ALLS: [&str; 9] = ["^", "^/", ".*", "^.*", "^.*$", "(.*)", "^(.*)", "^(.*)$", "^/.*$"];

#[derive(Debug, Clone)]
pub struct Scope {
    /// None stands for any host.
    pub hosts: Vec<Option<String>>,
    path: String,
    any_case: bool,
    /// The one path of a `location =`.
    only_path: Option<String>,
    conditions: Vec<Condition>,
    /// How many of the last regex's groups are the path's. The others are the query's.
    path_groups: usize,
    /// Whether `$1` is the whole path.
    captures_all: bool,
}

impl Scope {
    /// The scope of a `server` with these names.
    pub fn of_server(names: &[&str]) -> Result<Self, String> {
        let mut hosts = Vec::new();
        for name in names {
            match (name.strip_prefix('~'), name.strip_prefix('.')) {
                (Some(regex), _) => hosts
                    .extend(facts::hosts(&translate(regex)?).ok_or("its server_name is no list of hosts")?),
                (_, Some(domain)) => hosts.extend([domain.to_owned(), format!("*.{domain}")]),
                _ if is_host(name.trim_start_matches("*.")) => hosts.push((*name).to_owned()),
                _ if name.ends_with('*') => return Err("its server_name is no list of hosts".into()),
                _ => {}
            }
        }
        if hosts.len() > MAX_RULE_VARIANTS {
            return Err(format!("its server has more than {MAX_RULE_VARIANTS} names"));
        }
        let hosts = if hosts.is_empty() { vec![None] } else { hosts.into_iter().map(Some).collect() };
        Ok(Self {
            hosts,
            path: "^/".into(),
            any_case: false,
            only_path: None,
            conditions: Vec::new(),
            path_groups: 0,
            captures_all: false,
        })
    }

    /// The scope inside a `location` with these parameters.
    pub fn in_location(&self, parameters: &[&str]) -> Result<Self, String> {
        let (modifier, text) = modifier(parameters);
        let fresh = Self { path: "^/".into(), only_path: None, ..self.clone() };
        match modifier {
            "~" | "~*" => fresh.with_regex(&translate(text)?, modifier == "~*"),
            _ if !text.starts_with('/') => Err("it is in a location that no URL names".into()),
            _ if text.contains('?') => {
                Err("nginx compares only a URL's path with a location, so it never matches".into())
            }
            "=" => Ok(fresh.with_path(text)),
            _ => Ok(Self { path: format!("^{}", literal(text)), ..fresh }),
        }
    }

    fn with_path(self, path: &str) -> Self {
        let regex = format!("^{}/?$", literal(path.trim_end_matches('/')));
        Self { path: regex, only_path: Some(path.to_owned()), ..self }
    }

    /// The part of it whose path also matches `regex`, whose groups `$1` then names.
    pub fn with_regex(&self, regex: &str, any_case: bool) -> Result<Self, String> {
        let narrowed = Self {
            path: regex.to_owned(),
            any_case,
            path_groups: usize::MAX,
            captures_all: false,
            ..self.clone()
        };
        if self.path == "^/" {
            return Ok(narrowed);
        }
        if CATCH_ALLS.contains(&regex) {
            return Ok(Self { captures_all: true, ..self.clone() });
        }
        let (outer, inner) = (facts::parse(&self.path), facts::parse(regex));
        let (Some(outer), Some(inner)) = (outer, inner) else { return Ok(narrowed) };
        let stem = facts::stem(&outer);
        let takes = |regex: &str, path: &str| {
            Source::parse(Syntax::Regex, regex)
                .is_ok_and(|it| it.matches(&encode_path(path), &Query::default()).is_some())
        };
        // One rule has one regex, so the inner one must lie within the outer.
        if takes(&self.path, &facts::example(&inner, "x"))
            || facts::stem(&inner) == stem.trim_end_matches('/')
        {
            return Ok(Self { only_path: None, ..narrowed });
        }
        // `^/(.*)$` inside `/blog` is `^/(blog.*)$`.
        match (regex, self.path == format!("^{}", literal(&stem))) {
            ("^/(.*)$" | "^/(.*)", true) => {
                Ok(Self { path: format!("^/({}.*)$", literal(&stem[1..])), ..narrowed })
            }
            _ => Err("its regex and that of the block around it cannot be made one".into()),
        }
    }

    /// The scope inside an `if` with these parameters.
    pub fn in_condition(&self, parameters: &[&str]) -> Result<Self, String> {
        let words = condition_words(parameters);
        let refusal = || format!("it depends on {}, which a rule cannot ask", quoted(&words.join(" ")));
        let (variable, regex, any_case) = match words[..] {
            [variable, "=", text] => (variable, format!("^{}$", literal(text)), false),
            [variable, operator @ ("~" | "~*"), regex] => (variable, translate(regex)?, operator == "~*"),
            [variable] if variable.starts_with("$arg_") => (variable, "^.+$".to_owned(), false),
            _ => return Err(refusal()),
        };
        self.with_variable(variable, &regex, any_case)?.ok_or_else(refusal)
    }

    /// The part of it in which `variable` matches `regex`, unless a rule cannot ask about that.
    pub fn with_variable(&self, variable: &str, regex: &str, any_case: bool) -> Result<Option<Self>, String> {
        let with_query = |scope: Self, conditions: Vec<Condition>, path_groups| {
            Some(Self {
                conditions: [scope.conditions.clone(), conditions].concat(),
                path_groups,
                captures_all: false,
                ..scope
            })
        };
        Ok(match (variable, variable.strip_prefix("$arg_")) {
            ("$host" | "$http_host" | "$server_name", _) => facts::hosts(regex)
                .map(|hosts| Self { hosts: hosts.into_iter().map(Some).collect(), ..self.clone() }),
            ("$uri" | "$document_uri", _) => Some(self.with_regex(regex, any_case)?),
            ("$request_uri", _) => {
                let (path, conditions) = query::split_url(regex)?;
                with_query(self.with_regex(&decode_escapes(&path), any_case)?, conditions, groups(&path))
            }
            ("$args" | "$query_string", _) => with_query(self.clone(), query::conditions(regex)?, 0),
            (_, Some(key)) if query::is_key(key) => {
                let start = regex.strip_prefix('^').map_or(format!(".*?{}", grouped(regex)), grouped);
                let value = without_end(&start).map_or(format!("{start}.*"), str::to_owned);
                let value = if any_case { format!("(?i){value}") } else { value };
                with_query(self.clone(), vec![Condition { key: key.into(), value, groups_before: 0 }], 0)
            }
            _ => None,
        })
    }

    /// What `$1` and its like stand for.
    pub fn group(&self, number: usize) -> Part {
        match number.checked_sub(self.path_groups) {
            _ if self.captures_all => Part::Path,
            Some(beyond @ 1..) => Part::QueryGroup(beyond),
            _ => Part::Group(number),
        }
    }

    /// A row for each of its hosts.
    pub fn rows(&self, target: Vec<Part>, base: &RedirectRow) -> Vec<RedirectRow> {
        let rule = RegexRule {
            path: self.path.clone(),
            conditions: self.conditions.clone(),
            any_case: self.any_case,
            target,
        };
        let row = rule.into_row(base.clone());
        self.hosts.iter().map(|host| RedirectRow { host: host.clone(), ..row.clone() }).collect()
    }

    /// Its path or regex, to name it in a warning.
    pub fn name(&self) -> &str {
        self.only_path.as_deref().unwrap_or(&self.path)
    }
}

/// A location's modifier, which need not have a space after it, and its path or regex.
pub fn modifier<'a>(parameters: &[&'a str]) -> (&'a str, &'a str) {
    match parameters {
        [modifier, text] => (modifier, text),
        [text] => text.split_at(
            ["~*", "^~", "~", "="].iter().find(|it| text.starts_with(**it)).map_or(0, |it| it.len()),
        ),
        _ => ("", ""),
    }
}

/// The words of an `if`, without its brackets.
pub fn condition_words<'a>(parameters: &[&'a str]) -> Vec<&'a str> {
    let mut words = parameters.to_vec();
    if let Some(first) = words.first_mut() {
        *first = first.strip_prefix('(').unwrap_or(first);
    }
    if let Some(last) = words.last_mut() {
        *last = last.strip_suffix(')').unwrap_or(last);
    }
    words.retain(|word| !word.is_empty());
    words
}
