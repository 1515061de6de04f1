//! nginx's `rewrite`, `return` and `map`, in a whole configuration or in a file that one includes.

mod map;
mod scope;
mod syntax;
mod target;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use docpath_core::rows::RedirectRow;

use super::first_match::Rules;
use super::regex::dialect::translate;
use super::row::{STATUSES, looks_like_url};
use crate::report::Halt;
use map::Map;
use scope::Scope;
use syntax::Directive;

/// Whether a file has one of nginx's directives, or an entry of a map, near its start.
pub fn recognises(head: &str) -> bool {
    head.lines().any(|line| {
        let line = line.split(" #").next().unwrap_or_default().trim();
        let words: Vec<_> = line.split_whitespace().take(4).collect();
        match words[..] {
            ["server" | "http", "{", ..] | ["server{" | "http{", ..] => true,
            ["location" | "map" | "if", _, ..] => line.contains('{'),
            ["rewrite" | "return" | "server_name", _, ..] => line.ends_with(';'),
            // In a table, a semicolon follows the first cell too.
            [from, to] => {
                let starts_right = from.trim_start_matches(['"', '\'']).starts_with(['/', '~']);
                starts_right
                    && !from.contains([';', ','])
                    && to.ends_with(';')
                    && to.matches(';').count() == 1
                    && to.trim_start_matches(['"', '\'']).starts_with(['/', 'h', '$'])
            }
            _ => false,
        }
    })
}

pub fn read(text: &str) -> Result<Rules, Halt> {
    let file = Directive { block: syntax::parse(text)?, ..Directive::default() };
    let all = file.descendants();
    let maps = all.iter().filter(|it| it.name() == "map").filter_map(|map| match map.parameters()[..] {
        [subject, variable] => Some((variable, Map { subject, entries: map.block.iter().collect() })),
        _ => None,
    });
    let mut reader = Reader { rules: Rules::default(), maps: maps.collect(), applied: HashSet::new() };
    let servers = all.iter().copied().filter(|it| it.name() == "server" && !it.block.is_empty());
    let mut servers: Vec<_> = servers.chain([&file]).map(|server| (scope_of(server), server)).collect();
    // A server without a name takes the hosts that no other does.
    servers.sort_by_key(|(scope, _)| scope.as_ref().is_ok_and(|scope| scope.hosts == [None]));
    for (scope, server) in &servers {
        reader.block(&server.block, scope);
        reader.rules.next_stage();
    }
    // Entries alone state no status, and do not tell whether the query is kept.
    let loose =
        Map { subject: "$request_uri", entries: file.block.iter().filter(|it| map::is_entry(it)).collect() };
    let unapplied =
        reader.maps.iter().filter(|(name, map)| !reader.applied.contains(**name) && map.has_urls());
    if let Ok(anywhere) = Scope::of_server(&[]) {
        for map in unapplied.map(|(_, map)| map).chain([&loose]) {
            map.add_to(
                &mut reader.rules,
                &anywhere,
                &RedirectRow { status: Some(301), ..RedirectRow::default() },
            );
        }
    }
    Ok(reader.rules)
}

/// The requests that reach a block, or why a rule cannot say which they are.
type Reach = Result<Scope, String>;

fn scope_of(server: &Directive) -> Reach {
    let naming = server.block.iter().filter(|directive| directive.name() == "server_name");
    Scope::of_server(&naming.flat_map(Directive::parameters).collect::<Vec<_>>())
}

struct Reader<'a> {
    rules: Rules,
    maps: BTreeMap<&'a str, Map<'a>>,
    /// The maps that a `return` has used.
    applied: HashSet<&'a str>,
}

impl<'a> Reader<'a> {
    /// Adds a block's rules in the order in which nginx tries them.
    fn block(&mut self, block: &'a [Directive], reach: &Reach) {
        let inside =
            |narrow: &dyn Fn(&Scope) -> Reach| reach.as_ref().map_err(String::clone).and_then(narrow);
        for directive in block {
            let parameters = directive.parameters();
            match directive.name() {
                "if" if scope::condition_words(&parameters)
                    .first()
                    .is_some_and(|it| self.maps.contains_key(it)) =>
                {
                    let (maps, others): (Vec<_>, Vec<_>) =
                        directive.block.iter().partition(|it| self.map_in(it).is_some());
                    maps.into_iter().for_each(|directive| self.redirect(directive, reach));
                    others
                        .into_iter()
                        .for_each(|directive| self.redirect(directive, &Err("it depends on a map".into())));
                }
                "if" => self.block(&directive.block, &inside(&|scope| scope.in_condition(&parameters))),
                _ => self.redirect(directive, reach),
            }
        }
        let mut locations: Vec<_> = block.iter().filter(|directive| directive.name() == "location").collect();
        locations.sort_by_cached_key(|location| match scope::modifier(&location.parameters()) {
            ("=", _) => (0, Reverse(0)),
            ("^~", path) => (1, Reverse(path.len())),
            ("~" | "~*", _) => (2, Reverse(0)),
            (_, path) => (3, Reverse(path.len())),
        });
        for location in locations {
            let reach = inside(&|scope| scope.in_location(&location.parameters()));
            self.block(&location.block, &reach);
            // What a location does not redirect, it serves.
            let serves =
                !location.block.iter().any(|it| it.name() == "return" && status_of_return(it).is_some());
            for row in reach
                .iter()
                .filter(|_| serves)
                .flat_map(|scope| scope.rows(Vec::new(), &RedirectRow::default()))
            {
                self.rules.block(location.line, row);
            }
        }
    }

    /// The name of the map whose value is the whole target of a `return` or a `rewrite`.
    fn map_in(&self, directive: &Directive) -> Option<&'a str> {
        let names = directive.words.iter().flat_map(|word| word.split('$').skip(1));
        let names = names.map(|name| format!("${}", name.trim_end_matches('?')));
        { names }.find_map(|name| self.maps.get_key_value(name.as_str())).map(|(name, _)| *name)
    }

    fn redirect(&mut self, directive: &Directive, reach: &Reach) {
        if !matches!(directive.name(), "return" | "rewrite") {
            return;
        }
        let name = match (directive.name(), reach) {
            ("return", Ok(scope)) => scope.name().to_owned(),
            ("return", Err(_)) => directive.words.join(" "),
            _ => directive.words.get(1).cloned().unwrap_or_default(),
        };
        let added = answer(directive).and_then(|(url, base)| {
            let scope = reach.as_ref().map_err(String::clone)?;
            match self.map_in(directive) {
                Some(map) => self.apply_map(map, url, scope, base),
                None => self.add(directive, url, scope, base),
            }
        });
        if let Err(reason) = added {
            self.rules.leave_out(directive.line, &name, &reason);
        }
    }

    fn apply_map(
        &mut self,
        name: &'a str,
        url: &str,
        scope: &Scope,
        base: RedirectRow,
    ) -> Result<(), String> {
        let before = url.split(name).next().unwrap_or_default();
        if !before.is_empty()
            && !["$host", "$http_host", "$server_name"].iter().any(|host| before.ends_with(host))
        {
            return Err("its target is more than a map's value".into());
        }
        let base = RedirectRow {
            keep_query: base.keep_query || url.contains("$args") || url.contains("$query_string"),
            ..base
        };
        self.applied.insert(name);
        self.maps.get(name).into_iter().for_each(|map| map.add_to(&mut self.rules, scope, &base));
        Ok(())
    }

    fn add(
        &mut self,
        directive: &Directive,
        url: &str,
        scope: &Scope,
        base: RedirectRow,
    ) -> Result<(), String> {
        let scope = match directive.parameters()[..] {
            [regex, ..] if directive.name() == "rewrite" => {
                let regex = translate(regex)?;
                scope.with_regex(regex.trim_start_matches("(?i)"), regex.starts_with("(?i)"))?
            }
            _ => scope.clone(),
        };
        let target = target::parse(url, |number| scope.group(number))?;
        let base = RedirectRow { keep_query: base.keep_query || target.has_query, ..base };
        scope.rows(target.parts, &base).into_iter().for_each(|row| self.rules.add(directive.line, row));
        Ok(())
    }
}

/// The status of a `return`, if a rule can have it.
fn status_of_return(directive: &Directive) -> Option<u16> {
    let first = directive.words.get(1)?;
    first
        .parse()
        .ok()
        .or_else(|| is_absolute(first).then_some(302))
        .filter(|status| STATUSES.contains(status))
}

fn is_absolute(url: &str) -> bool {
    !url.starts_with('/') && (looks_like_url(url) || url.starts_with("$scheme"))
}

/// The URL that a `return` or a `rewrite` answers with, its status, and whether it appends the query.
fn answer(directive: &Directive) -> Result<(&str, RedirectRow), String> {
    let parameters = directive.parameters();
    let (status, url, keep_query) = match (directive.name(), &parameters[..]) {
        ("return", [.., url]) => {
            let status = status_of_return(directive).ok_or("it answers with no redirect")?;
            let has_url = status < 400 && (parameters.len() > 1 || is_absolute(url));
            (status, if has_url { *url } else { "" }, status >= 400)
        }
        (_, [_, url, flag @ ..]) => {
            let status = match flag {
                ["permanent"] => 301,
                ["redirect"] => 302,
                _ if is_absolute(url) => 302,
                _ => return Err("it is a rewrite".into()),
            };
            (status, url.strip_suffix('?').unwrap_or(url), !url.ends_with('?'))
        }
        _ => return Err("nginx refuses its number of parameters".into()),
    };
    Ok((url, RedirectRow { status: Some(status), keep_query, ..RedirectRow::default() }))
}
