//! No pattern or regex makes its parser panic, and no URL takes a target off its host.
#![no_main]

use docpath_routing::pattern::{PatternSet, Source, Syntax, Template};
use docpath_routing::query::Query;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    let mut lines = text.splitn(3, '\n');
    let [from, to, url] = [(); 3].map(|()| lines.next().unwrap_or("/"));
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let query = Query::parse(query);
    assert!(Query::parse(&query.canonical()).contains_all(&query));
    for syntax in [Syntax::Pattern, Syntax::Regex] {
        match Source::parse(syntax, from) {
            Ok(source) => check(&source, to, path, &query),
            Err(error) => assert!((1..=from.chars().count() + 1).contains(&error.position)),
        }
    }
});

fn check(source: &Source, to: &str, path: &str, query: &Query) {
    let found = source.matches(path, query);
    let set = PatternSet::new([(source.clone(), ())]);
    assert_eq!(set.matches(path, query).next().map(|(_, captures, left)| (captures, left)), found);
    let (Some((captures, _)), Ok(template)) = (found, Template::parse(to, source)) else { return };
    template.skips(path, |_| true);
    let location = template.render(&captures);
    assert!(location.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\'), "{location:?}");
    assert!(!location.starts_with("//"), "{location:?}");
    assert_eq!(origin(&location), origin(&template.render(&Default::default())));
    if to.starts_with('/') {
        let path = location.split(['?', '#']).next().unwrap().to_lowercase().replace("%2e", ".");
        assert!(path.starts_with('/') && path.split('/').all(|it| it != "." && it != ".."), "{location:?}");
    }
}

/// The scheme and the host, or nothing for a path.
fn origin(location: &str) -> &str {
    let address = location.split(['?', '#']).next().unwrap();
    match address.split_once("://").filter(|_| !address.starts_with('/')) {
        Some((scheme, rest)) => &address[..scheme.len() + 3 + rest.find('/').unwrap_or(rest.len())],
        None => address.split('/').next().unwrap(),
    }
}
