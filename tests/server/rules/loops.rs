//! No set of accepted rules sends a browser in a circle, or to a host that nothing names.
//!
//! `DOCPATH_RULE_SETS=1000` tries that many sets for each configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::env;

use docpath_routing::resolve::Verdict;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::fleet::{MANY_HOSTS, config, route, site};
use super::memory::MemorySite;
use crate::support::text;

const RULES_IN_A_SET: usize = 12;
const URLS_IN_A_SET: usize = 60;
/// Browsers give up after this many redirects.
const BROWSER_STEPS: usize = 20;

/// The hosts that reach docpath. The last three are not configured, and the very last has no rules.
const SERVED: [&str; 6] =
    ["example.org", "www.example.org", "example.de", "old.example", "shop.example", "localhost"];
const EXTERNAL: &str = "out.example";
const NO_HOSTS: &str = "trailing_slash = true\n[locales]\navailable = ['en', 'fr']\nprefix_default = true";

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

/// Follows random URLs to their ends, and returns how many redirects there were.
fn browse(rng: &mut StdRng, rules: &str, locations: impl Fn(&[String]) -> Vec<Option<String>>) -> usize {
    let mut ways = Vec::from_iter((0..URLS_IN_A_SET).map(|_| vec![random_url(rng)]));
    let mut next = BTreeMap::new();
    while !ways.is_empty() {
        let ends = ways.iter().filter_map(|way| way.last()).filter(|url| !next.contains_key(*url));
        let ends = Vec::from_iter(BTreeSet::from_iter(ends.cloned()));
        for (url, location) in ends.iter().zip(locations(&ends)) {
            next.insert(url.clone(), location.and_then(|location| follow(url, &location, rules)));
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

/// Runs `try_set` for each seed. It returns how many redirects it followed.
fn for_each_set(sets: usize, mut try_set: impl FnMut(&mut StdRng, Vec<Value>) -> usize) {
    let sets = env::var("DOCPATH_RULE_SETS").map_or(sets, |sets| sets.parse().unwrap());
    let redirects = (0..sets).map(|seed| {
        println!("seed {seed}");
        let mut rng = StdRng::seed_from_u64(seed as u64);
        let rules = (0..RULES_IN_A_SET).map(|_| random_rule(&mut rng)).collect();
        try_set(&mut rng, rules)
    });
    assert!(redirects.sum::<usize>() > sets * 5, "too few redirects were followed");
}

/// A host that is not configured is known to reach docpath only by having a rule.
fn host_markers(settings: &str) -> Vec<Value> {
    SERVED[..5]
        .iter()
        .filter(|host| !settings.contains(**host))
        .map(|host| json!({"host": host, "from": "/unused", "status": 410}))
        .collect()
}

fn lines(rules: &[Value]) -> String {
    rules.iter().map(|rule| format!("{rule}\n")).collect()
}

#[test]
fn rules_that_a_server_accepts_give_no_loop_and_no_strange_host() {
    let server = site(MANY_HOSTS).serve();
    server.publish("pages", "home");
    server.publish("pages", "former").rename("page");
    server.publish("pages", "deleted").delete();
    host_markers(MANY_HOSTS).into_iter().for_each(|rule| drop(server.add_redirect(rule)));
    for_each_set(4, |rng, mut rules| {
        let mut routes = BTreeSet::new();
        rules.retain(|rule| {
            let reply = server.post("/v1/redirects", rule.clone());
            let is_accepted = reply.status == 201;
            if is_accepted {
                routes.insert(route(&reply.json));
            } else {
                reply.fails("ERR_VALIDATION");
            }
            is_accepted
        });
        let location =
            |verdict: Value| (verdict["kind"] == "redirect").then(|| text(&verdict["location"]).to_owned());
        let redirects = browse(rng, &lines(&rules), |urls| {
            server.anonymous.resolve_all(urls).into_iter().map(location).collect()
        });
        routes.iter().for_each(|route| drop(server.delete(route).expect(204)));
        redirects
    });
}

fn try_in_memory(settings: &str) {
    let mut site = MemorySite::new(&config(settings));
    for_each_set(25, |rng, rules| {
        site.set_rules(&[rules.clone(), host_markers(settings)].concat());
        browse(rng, &lines(&rules), |urls| urls.iter().map(|url| site.location(url)).collect())
    });
}

#[test]
fn no_rules_give_a_loop_or_a_strange_host_on_a_site_with_several_hosts() {
    try_in_memory(MANY_HOSTS);
}

#[test]
fn no_rules_give_a_loop_or_a_strange_host_on_a_site_without_a_base_url() {
    try_in_memory(NO_HOSTS);
}

#[test]
fn a_rule_that_is_passed_over_in_a_loop_sends_no_browser_back_to_its_own_url() {
    let mut site = MemorySite::new(&config(MANY_HOSTS));
    let back = json!({"from": "/a", "to": "/page?x=1"});
    site.set_rules(std::slice::from_ref(&back));
    assert_eq!(site.location("/a").as_deref(), Some("/page?x=1"));
    site.set_rules(&[json!({"from": "/page?x=1", "to": "/a", "onlyIfFound": true}), back]);
    assert_eq!(site.location("/page?x=1"), None);
}

#[test]
fn leaving_out_the_keys_that_no_rule_names_changes_no_verdict() {
    let mut site = MemorySite::new(&config(MANY_HOSTS));
    for_each_set(25, |rng, rules| {
        site.set_rules(&rules);
        let redirects = (0..URLS_IN_A_SET).filter(|_| {
            let pairs = [(); 3].map(|()| pick(rng, &["x=1", "x=2", "y=1", "y=%32", "z", "z=ö"]));
            let url = format!("{}?{}", random_url(rng).split('?').next().unwrap(), pairs.join("&"));
            let verdict = site.resolve(&url).verdict;
            assert_eq!(site.verdict_by_trimming(&url), verdict, "for {url} by\n{}", lines(&rules));
            matches!(verdict, Verdict::Redirect { .. })
        });
        redirects.count()
    });
}
