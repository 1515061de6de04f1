//! No set of accepted rules sends a browser in a circle, or to a host that nothing names.
//!
//! `DOCPATH_RULE_SETS=1000` tries that many sets for each configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::env;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::fleet::{MANY_HOSTS, route, site};
use crate::support::{Server, text};

const RULES_IN_A_SET: usize = 12;
const URLS_IN_A_SET: usize = 120;
/// Browsers give up after this many redirects.
const BROWSER_STEPS: usize = 20;

/// The hosts that reach docpath. The last three are not configured, and the very last has no rules.
const SERVED: [&str; 6] =
    ["example.org", "www.example.org", "example.de", "old.example", "shop.example", "localhost"];
const EXTERNAL: &str = "out.example";

fn pick<'a>(rng: &mut StdRng, choices: &[&'a str]) -> &'a str {
    choices.choose(rng).unwrap()
}

/// Few enough that rules, documents and former paths meet.
fn path(rng: &mut StdRng) -> &'static str {
    pick(
        rng,
        &[
            "/", "/a", "/a", "/a/", "/A", "/b", "/b", "/a/b", "/page", "/page/", "/former", "/deleted",
            "/fr/a", "/en/page",
        ],
    )
}

fn query(rng: &mut StdRng) -> &'static str {
    pick(rng, &["", "", "", "", "?x=1", "?x=1", "?x=2&y=1"])
}

fn random_rule(rng: &mut StdRng) -> Value {
    let (path, below) = (path(rng), self::path(rng));
    let (stem, target_stem) = (path.trim_end_matches('/'), below.trim_end_matches('/'));
    let (kind, from, to) = match rng.random_range(0..8) {
        0..3 => ("exact", format!("{path}{}", query(rng)), below.to_owned()),
        3 | 4 => ("prefix", format!("{path}{}", query(rng)), below.to_owned()),
        5 => ("pattern", format!("{stem}/*{}", query(rng)), format!("{target_stem}/:splat")),
        6 => ("regex", format!("^{stem}(.*)$"), format!("{target_stem}/$1")),
        _ => ("regex", format!("^{path}${}", pick(rng, &["", " ?x=1"])), below.to_owned()),
    };
    let origin = match rng.random_range(0..10) {
        0..3 => format!("{}://{}", pick(rng, &["http", "https"]), pick(rng, &SERVED)),
        3 => format!("https://{EXTERNAL}"),
        _ => String::new(),
    };
    json!({
        "match": kind,
        "from": from,
        "to": format!("{origin}{to}{}", query(rng)),
        "host": rng.random_bool(0.35).then(|| pick(rng, &SERVED[..5])),
        "keepTail": rng.random_bool(0.8),
        "keepQuery": rng.random_bool(0.8),
        "allLocales": rng.random_bool(0.2),
        "onlyIfFound": rng.random_bool(0.15),
    })
}

fn random_url(rng: &mut StdRng) -> String {
    let tails =
        ["/a", "/b", "//stranger.example", "/%2Fstranger.example", "\\stranger.example", "@stranger.example"];
    let tail = if rng.random_bool(0.3) { pick(rng, &tails) } else { "" };
    format!("https://{}{}{tail}{}", pick(rng, &SERVED), path(rng), query(rng))
}

/// The host of an absolute URL as a browser reads it, and the rest.
fn split(url: &str) -> (&str, &str) {
    let rest = url.split_once("://").unwrap_or_else(|| panic!("{url} is not absolute")).1;
    rest.split_at(rest.find(['/', '\\', '?']).unwrap_or(rest.len()))
}

/// What a browser at `url` asks for next, unless that does not reach docpath.
fn follow(url: &str, location: &str, rules: &str) -> Option<String> {
    if let Some(rest) = location.strip_prefix('/') {
        assert!(!rest.starts_with(['/', '\\']), "{url} leads to {location} by\n{rules}");
        return Some(format!("https://{}{location}", split(url).0));
    }
    let (host, rest) = split(location);
    let is_named = SERVED[..3].contains(&host) || host == split(url).0 || rules.contains(host);
    assert!(is_named, "{url} leads to {location} by\n{rules}");
    SERVED.contains(&host).then(|| format!("https://{host}{rest}"))
}

/// Follows each URL to its end, and returns how many redirects there were.
fn browse(server: &Server, starts: &BTreeSet<String>, rules: &str) -> usize {
    let (mut next, mut ways) = (BTreeMap::new(), Vec::from_iter(starts.iter().map(|url| vec![url.clone()])));
    while !ways.is_empty() {
        let ends = ways.iter().filter_map(|way| way.last()).filter(|url| !next.contains_key(*url));
        let ends = Vec::from_iter(BTreeSet::from_iter(ends.cloned()));
        for (url, verdict) in ends.iter().zip(server.anonymous.resolve_all(&ends)) {
            let location = (verdict["kind"] == "redirect").then(|| text(&verdict["location"]));
            next.insert(url.clone(), location.and_then(|location| follow(url, location, rules)));
        }
        ways.retain_mut(|way| {
            let Some(url) = &next[way.last().unwrap()] else { return false };
            assert!(!way.contains(url) && way.len() < BROWSER_STEPS, "{way:?} goes on to {url} by\n{rules}");
            way.push(url.clone());
            true
        });
    }
    next.values().flatten().count()
}

fn try_rule_sets(settings: &str) {
    let server = site(settings).serve();
    server.publish("pages", "home");
    server.publish("pages", "former").rename("page");
    server.publish("pages", "deleted").delete();
    // A host that is not configured is known to reach docpath only by having a rule.
    for host in &SERVED[..5] {
        server.add_redirect(json!({"host": host, "from": "/unused", "status": 410}));
    }
    let (sets, mut redirects) = (env::var("DOCPATH_RULE_SETS").map_or(12, |sets| sets.parse().unwrap()), 0);
    for seed in 0..sets {
        let mut rng = StdRng::seed_from_u64(seed);
        let (mut routes, mut rules) = (BTreeSet::new(), format!("seed {seed}\n"));
        for rule in (0..RULES_IN_A_SET).map(|_| random_rule(&mut rng)) {
            let reply = server.post("/v1/redirects", rule.clone());
            if reply.status == 201 {
                routes.insert(route(&reply.json));
                rules.push_str(&format!("{rule}\n"));
            } else {
                reply.fails("ERR_VALIDATION");
            }
        }
        redirects += browse(&server, &(0..URLS_IN_A_SET).map(|_| random_url(&mut rng)).collect(), &rules);
        routes.iter().for_each(|route| drop(server.delete(route).expect(204)));
    }
    assert!(redirects as u64 > sets * 10, "only {redirects} redirects were followed");
}

#[test]
fn no_loop_and_no_strange_host_on_a_site_with_several_hosts() {
    try_rule_sets(MANY_HOSTS);
}

#[test]
fn no_loop_and_no_strange_host_on_a_site_without_a_base_url() {
    try_rule_sets("trailing_slash = true\n[locales]\navailable = ['en', 'fr']\nprefix_default = true");
}
