//! The entries of a `map` from old URLs to new ones.

use docpath_core::rows::RedirectRow;

use super::scope::Scope;
use super::syntax::Directive;
use super::target;
use crate::redirects::first_match::Rules;
use crate::redirects::regex::dialect::translate;
use crate::redirects::regex::facts::is_host;
use crate::redirects::regex::tokens::{groups, literal, split};
use crate::redirects::row::looks_like_url;
use crate::redirects::url::encode_path;

/// A map's entries, and what they are compared with.
pub struct Map<'a> {
    pub subject: &'a str,
    pub entries: Vec<&'a Directive>,
}

/// Whether a directive is a map's entry that leads to a URL.
pub fn is_entry(directive: &Directive) -> bool {
    let is_url = |to: &str| looks_like_url(to) || to.starts_with("$scheme");
    match &directive.words[..] {
        [from, to] => from.starts_with(['/', '~']) || from.contains('/') && is_url(to),
        _ => false,
    }
}

impl Map<'_> {
    /// Whether any of its values is a URL.
    pub fn has_urls(&self) -> bool {
        self.entries.iter().any(|entry| entry.parameters().first().is_some_and(|to| looks_like_url(to)))
    }

    /// Adds its entries, as the `return` that `base` stands for applies them in `scope`.
    pub fn add_to(&self, rules: &mut Rules, scope: &Scope, base: &RedirectRow) {
        let mut entries = self.entries.clone();
        entries.retain(|entry| !["hostnames", "volatile"].contains(&entry.name()));
        entries.retain(|entry| {
            entry.name() != "default" || entry.parameters().first().is_some_and(|to| looks_like_url(to))
        });
        // nginx looks a URL up among the plain entries before it tries the regexes.
        entries.sort_by_key(|entry| entry.name().starts_with('~'));
        for entry in entries {
            match self.rows(entry, scope, base) {
                Ok(rows) => rows.into_iter().for_each(|row| rules.add(entry.line, row)),
                Err(reason) => rules.leave_out(entry.line, entry.name(), &reason),
            }
        }
    }

    fn rows(&self, entry: &Directive, scope: &Scope, base: &RedirectRow) -> Result<Vec<RedirectRow>, String> {
        let (from, [to]) = (entry.name(), &entry.parameters()[..]) else {
            return Err("it is not a source and a target".into());
        };
        if ["include", "default"].contains(&from) {
            return Err(if from == "include" {
                "import that file by itself"
            } else {
                "it is for all other URLs"
            }
            .into());
        }
        let subject =
            ["$uri", "$request_uri", "$document_uri"].into_iter().find(|it| self.subject.ends_with(it));
        let subject = subject.ok_or("its map is not of URLs")?;
        let (regex, any_case) = match from.strip_prefix('~') {
            Some(regex) => (translate(regex.trim_start_matches('*'))?, regex.starts_with('*')),
            None => {
                let (path, query) = from.split_at(from.find('?').unwrap_or(from.len()));
                let path = if subject == "$request_uri" { path.to_owned() } else { encode_path(path) };
                (format!("^{}/?{}$", literal(path.trim_end_matches('/')), literal(query)), false)
            }
        };
        let (scope, regex) = without_host(scope, regex)?;
        let subject = if from.starts_with('~') { subject } else { "$request_uri" };
        let scope = scope.with_variable(subject, &regex, any_case)?.ok_or("its map is not of URLs")?;
        let target = target::parse(to, |number| scope.group(number))?;
        // A regex that ends in `.*` takes the query too, and hands it on.
        let takes_query = subject == "$request_uri" && regex.trim_end_matches('$').ends_with(".*)");
        let keep_query = (base.keep_query || takes_query) && !regex.contains(r"\?") || target.has_query;
        Ok(scope.rows(target.parts, &RedirectRow { keep_query, ..base.clone() }))
    }
}

/// In a map of `$host$uri`, a key starts with a host.
fn without_host(scope: &Scope, regex: String) -> Result<(Scope, String), String> {
    let start = split(&regex, "/")[0];
    if !start.starts_with('^') || !is_host(&start.replace(['\\', '^', '(', ')', '?', ':'], "")) {
        return Ok((scope.clone(), regex));
    }
    let scope = scope.with_variable("$host", start, false)?.ok_or("its host is no list of names")?;
    // The host's groups are kept, empty, so that the others keep their numbers.
    let groups = "()".repeat(groups(start));
    Ok((scope, format!("^{groups}{}", &regex[start.len()..])))
}
