//! What holds for every rule and every URL.

use docpath_routing::pattern::{PatternSet, Source, Syntax, Template};
use docpath_routing::query::Query;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn text(pieces: &'static [&'static str], max: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces), 0..max).prop_map(|pieces| pieces.concat())
}

const HOSTILE: &[&str] = &[
    "/",
    "/",
    "\\",
    ".",
    "..",
    "%2e",
    "%2F",
    "%5c",
    "%",
    "%F3",
    "@",
    ":",
    "a",
    "ö",
    "\u{308}",
    "\r\n",
    "\t",
    " ",
    "+",
    "#",
    "?",
    "evil.example",
];
const PATHS: &[&str] = &["/", "/", "a", "b", "A", "ö", "o%CC%88", "%2F", "%F3", "ſ", "s"];
const PATTERNS: &[&str] =
    &["/", "/a", "/b", "a", "/:x", "/:y", "*", "/*", "ö", "%2F", "%F3", "?k=a", "?k=:k"];
const REGEXES: &[&str] = &[
    "^", "$", "/", "/", "a", "b", "s", "ö", "(?i)", ".", "(.*)", "(a|b/)", "(^|/)", "(?:ab)+", "a?", " ?k=a+",
];

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_target_leaves_its_host(
        origin in select(&["", "https://own.example"][..]),
        to in text(&[":splat", ":q", "/", ".", "%2", "x", "?", "#"], 6),
        tail in text(HOSTILE, 6),
        value in text(HOSTILE, 6),
    ) {
        let source = Source::parse(Syntax::Pattern, "/a*?q=:q").unwrap();
        let Ok(template) = Template::parse(&format!("{origin}/{to}"), &source) else { return Ok(()) };
        let query = Query::parse(&format!("q={value}"));
        let Some((captures, _)) = source.matches(&format!("/a{tail}"), &query) else { return Ok(()) };
        let url = template.render(&captures);
        prop_assert!(url.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\'), "{url}");
        let path = url.strip_prefix(origin).unwrap().split(['?', '#']).next().unwrap();
        prop_assert!(path.starts_with('/') && !(origin.is_empty() && path.starts_with("//")), "{url}");
        let path = path.to_lowercase().replace("%2e", ".").replace("%2f", "/");
        prop_assert!(path.split('/').all(|segment| segment != "." && segment != ".."), "{url}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_set_finds_what_its_sources_find_one_by_one(
        patterns in prop::collection::vec(text(PATTERNS, 4), 10),
        regexes in prop::collection::vec(text(REGEXES, 5), 6),
        paths in prop::collection::vec(text(PATHS, 6), 30),
        query in select(&["", "k=a", "x&k=b&k=aa"][..]),
    ) {
        let patterns = patterns.iter().map(|from| Source::parse(Syntax::Pattern, from));
        let regexes = regexes.iter().map(|from| Source::parse(Syntax::Regex, from));
        let sources: Vec<_> = patterns.chain(regexes).flatten().collect();
        let (set, query) = (PatternSet::new(sources.iter().cloned().zip(0..)), Query::parse(query));
        for path in paths.iter().map(|path| format!("/{path}")) {
            let found: Vec<usize> = set.matches(&path, &query).map(|(number, ..)| *number).collect();
            let expected: Vec<_> = (0..sources.len()).filter(|&at| sources[at].matches(&path, &query).is_some()).collect();
            prop_assert_eq!(found, expected, "{}", path);
        }
    }
}
