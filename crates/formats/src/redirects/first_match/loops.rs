//! Rules that never let a visitor arrive.

use docpath_core::limits::URL_BYTES;
use docpath_routing::query::Query;
use percent_encoding::percent_decode_str;

use super::index::Index;
use super::rule::{Request, Role, Rule, Warning};
use crate::redirects::url::{is_address, parts, split_host};

/// Redirects after which browsers give up.
const MAX_STEPS: usize = 20;
/// Leaving out one cycle can lay bare another.
const MAX_ROUNDS: usize = 4;

/// Leaves out each rule whose target is its own source, but for the scheme or a trailing slash.
pub fn leave_out_self_loops(rules: &mut [Rule]) -> Vec<Warning> {
    let key = |path: &str| percent_decode_str(path.trim_end_matches('/')).collect::<Vec<_>>();
    let loops = |rule: &Rule| {
        let request = rule.example();
        follow(rule, &request).is_some_and(|next| {
            next.host == request.host
                && key(&next.path) == key(&request.path)
                && next.query.contains_all(&request.query)
        })
    };
    let looping =
        (0..rules.len()).filter(|&place| rules[place].role == Role::Redirect && loops(&rules[place]));
    let reason = ": it leads to itself, as the scheme and a trailing slash make no other URL";
    leave_out(looping.collect(), rules, reason)
}

/// Leaves out each rule that a visitor whom it redirects comes back to without end.
pub fn leave_out_cycles(rules: &mut [Rule]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let index = Index::new(rules, |_, rule| rule.is_live());
        let is_looping = |&place: &usize| rules[place].is_live() && comes_back(place, rules, &index);
        let looping: Vec<_> = (0..rules.len()).filter(is_looping).collect();
        if looping.is_empty() {
            break;
        }
        warnings.extend(leave_out(looping, rules, ": it is part of a loop"));
    }
    warnings
}

fn leave_out(places: Vec<usize>, rules: &mut [Rule], reason: &str) -> Vec<Warning> {
    let each = places.into_iter().map(|place| {
        rules[place].role = Role::Dropped;
        rules[place].warning(1, "left out ", reason)
    });
    each.collect()
}

fn comes_back(start: usize, rules: &[Rule], index: &Index) -> bool {
    let (mut request, mut place, mut is_back) = (rules[start].example(), start, false);
    let own_host = request.host.clone();
    for _ in 0..MAX_STEPS {
        let Some(next) = follow(&rules[place], &request) else { return false };
        if next.path.len() > URL_BYTES {
            break;
        }
        // Nothing says that another host is served by this file's general rules.
        let applies = |rule: &Rule| (rule.row.host.is_some() || next.host == own_host) && !rule.skips(&next);
        let Some(taker) = index.first(&next, rules.len(), |taker| applies(&rules[taker])) else {
            return false;
        };
        (request, place, is_back) = (next, taker, is_back || taker == start);
    }
    is_back
}

/// The request that a browser makes after `rule` has answered `request`.
fn follow(rule: &Rule, request: &Request) -> Option<Request> {
    let (captures, left) = rule.takes(request)?;
    let location = Some(rule.matcher.template.as_ref()?.render(&captures)).filter(|url| !is_address(url))?;
    let (host, url) = match split_host(&location) {
        Some((host, url)) => (Some(host.to_lowercase()), url),
        None => (request.host.clone(), location.as_str()),
    };
    let (path, query, _) = parts(url);
    let query = Query::parse(query).merged_with(&if rule.row.keep_query { left } else { Query::default() });
    Some(Request { host, path: if path.is_empty() { "/" } else { path }.to_owned(), query })
}
