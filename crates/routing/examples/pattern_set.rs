//! Measures how the cost of a `PatternSet` grows with its rules. Run it with `--release`.

use std::hint::black_box;
use std::time::Instant;

use docpath_routing::pattern::{PatternError, PatternSet, Source, Syntax};
use docpath_routing::query::Query;

const LOOKUPS: usize = 100_000;

fn main() -> Result<(), PatternError> {
    println!("source\trules\tparse ms\tbuild ms\thit ns\tmiss ns");
    for (syntax, from, url) in [
        (Syntax::Pattern, "/section-N/:year/*", "/section-N/2019/a/story"),
        (Syntax::Pattern, "/docs/plugin-N-*", "/docs/plugin-N-story"),
        (Syntax::Regex, r"^/section-N/(\d+)/(.*)$", "/section-N/2019/a/story"),
        (Syntax::Regex, r"(?i)^/docs/([^/]+)/page-N\.html$", "/docs/latest/page-N.html"),
    ] {
        for rules in [1000, 10_000] {
            let numbered = |text: &str, number: usize| text.replace('N', &number.to_string());
            let start = Instant::now();
            let sources = (0..rules).map(|number| Source::parse(syntax, &numbered(from, number)));
            let sources = sources.collect::<Result<Vec<_>, _>>()?;
            let (parse, start) = (start.elapsed().as_millis(), Instant::now());
            let set = PatternSet::new(sources.into_iter().zip(0..));
            let build = start.elapsed().as_millis();
            let [hit, miss] = [0, rules].map(|first| {
                let urls: Vec<_> = (0..LOOKUPS).map(|n| numbered(url, first + n * 7919 % rules)).collect();
                (0..5).map(|_| nanoseconds_each(&set, &urls)).min().unwrap_or_default()
            });
            println!("{from}\t{rules}\t{parse}\t{build}\t{hit}\t{miss}");
        }
    }
    Ok(())
}

fn nanoseconds_each(set: &PatternSet<usize>, urls: &[String]) -> u128 {
    let (query, start) = (Query::default(), Instant::now());
    for url in urls {
        black_box(set.matches(url, &query).next());
    }
    start.elapsed().as_nanos() / urls.len() as u128
}
