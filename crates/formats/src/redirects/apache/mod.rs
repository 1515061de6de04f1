//! Apache's `.htaccess` and virtual hosts.

mod alias;
mod conditions;
mod rewrite;
mod syntax;

use std::collections::BTreeMap;

use docpath_core::rows::RedirectRow;

use super::first_match::Rules;
use super::regex::facts::is_host;
use super::url::split_host;
use crate::limits::MAX_RULE_VARIANTS;
use crate::report::{Halt, quoted};
use rewrite::Effect;
use syntax::Directive;

const REDIRECTS: [&str; 4] = ["redirect", "redirectmatch", "redirectpermanent", "redirecttemp"];

/// Whether a file has one of Apache's directives near its start.
pub fn recognises(head: &str) -> bool {
    head.lines().any(|line| {
        let line = line.to_ascii_lowercase();
        let words: Vec<_> = line.split_whitespace().take(3).collect();
        match words[..] {
            [
                "rewriterule" | "rewritecond" | "rewriteengine" | "redirectmatch" | "<ifmodule"
                | "<virtualhost",
                _,
                ..,
            ] => true,
            // A table's header may start with "Redirect from".
            [name, first, second] if REDIRECTS.contains(&name) => {
                let source = if alias::status(first).is_some() { second } else { first };
                source.trim_start_matches(['"', '\'']).starts_with('/')
            }
            _ => false,
        }
    })
}

pub fn read(text: &str) -> Result<Rules, Halt> {
    let directives = syntax::directives(text)?;
    let mut servers: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for directive in &directives {
        // What is in no virtual host comes last, as it is for any host.
        servers.entry(directive.scope.server.wrapping_sub(1)).or_default().push(directive);
    }
    let mut rules = Rules::default();
    for directives in servers.values() {
        let hosts = hosts(directives);
        // mod_rewrite runs first, wherever its rules stand.
        add_rewrites(directives, &hosts, &mut rules);
        rules.next_stage();
        for directive in directives.iter().filter(|it| REDIRECTS.contains(&it.name.as_str())) {
            match outside_conditions(directive).and_then(|()| alias::rows(directive)) {
                Ok((row, prefix)) => on_hosts(row, &hosts).for_each(|row| {
                    let prefix =
                        prefix.clone().map(|prefix| RedirectRow { host: row.host.clone(), ..prefix });
                    rules.add_with_prefix(directive.line, row, prefix);
                }),
                Err(reason) => rules.leave_out(directive.line, alias::source(directive), &reason),
            }
        }
    }
    Ok(rules)
}

/// The names of a virtual host. None stands for any.
fn hosts(directives: &[&Directive]) -> Vec<Option<String>> {
    let naming = directives
        .iter()
        .filter(|it| it.scope.server > 0 && ["servername", "serveralias"].contains(&it.name.as_str()));
    let names = naming.flat_map(|directive| &directive.arguments).filter_map(|name| {
        let name = split_host(name).map_or(name.as_str(), |(host, _)| host).split(':').next()?;
        is_host(name.trim_start_matches("*.")).then(|| Some(name.to_owned()))
    });
    let names: Vec<_> = names.take(MAX_RULE_VARIANTS).collect();
    if names.is_empty() { vec![None] } else { names }
}

/// `row` for each of a server's hosts, or as it is if it names one itself.
fn on_hosts(row: RedirectRow, hosts: &[Option<String>]) -> impl Iterator<Item = RedirectRow> {
    let wanted = if row.host.is_some() { vec![row.host.clone()] } else { hosts.to_vec() };
    wanted.into_iter().map(move |host| RedirectRow { host, ..row.clone() })
}

fn outside_conditions(directive: &Directive) -> Result<(), String> {
    directive
        .scope
        .condition
        .as_ref()
        .map_or(Ok(()), |name| Err(format!("it depends on the section {} around it", quoted(name))))
}

fn add_rewrites(directives: &[&Directive], hosts: &[Option<String>], rules: &mut Rules) {
    let last = |name: &str| directives.iter().rfind(|it| it.name == name).and_then(|it| it.arguments.first());
    let is_off = last("rewriteengine").is_some_and(|state| state.eq_ignore_ascii_case("off"));
    let base = last("rewritebase").map(|base| format!("/{}/", base.trim_matches('/')).replace("//", "/"));
    // A server's rules see the leading slash. A file all of whose anchored rules expect one is a part of such.
    let patterns =
        directives.iter().filter(|it| it.name == "rewriterule").filter_map(|it| it.arguments.first());
    let starts: Vec<_> = patterns
        .filter_map(|it| it.strip_prefix('^'))
        .filter(|it| it.starts_with(|c: char| c == '/' || c.is_alphanumeric()))
        .collect();
    let is_excerpt = base.is_none()
        && starts.iter().all(|it| it.starts_with('/'))
        && starts.iter().any(|it| !it.starts_with("/?"));
    let (mut conditions, mut is_chained) = (Vec::new(), false);
    for &directive in directives {
        if directive.name == "rewritecond" {
            conditions.push(directive);
        }
        if directive.name != "rewriterule" {
            continue;
        }
        let in_directory = directive.scope.directory > 0 || directive.scope.server == 0 && !is_excerpt;
        let directory = in_directory.then(|| base.as_deref().unwrap_or("/"));
        let effect = match outside_conditions(directive) {
            _ if is_off => Err("RewriteEngine is off".to_owned()),
            _ if is_chained => Err("it is chained to the rule before it".to_owned()),
            outside => outside.and_then(|()| rewrite::effect(directive, &conditions, directory)),
        };
        let (line, pattern) = (directive.line, directive.arguments.first().map_or("", String::as_str));
        match effect {
            Ok(Effect::Redirect(rows)) => {
                rows.into_iter().flat_map(|row| on_hosts(row, hosts)).for_each(|row| rules.add(line, row))
            }
            Ok(Effect::Rewrite(rows)) => {
                rules.leave_out(line, pattern, "it is a rewrite or a refusal, and no redirect");
                rows.into_iter().flat_map(|row| on_hosts(row, hosts)).for_each(|row| rules.block(line, row));
            }
            Err(reason) => rules.leave_out(line, pattern, &reason),
        }
        conditions.clear();
        is_chained = rewrite::is_chained(directive);
    }
}
