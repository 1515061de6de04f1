//! Answers a URL from imported rows in docpath's order of rules, on a site with no documents.

use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::pattern::{Source, Syntax, Template};
use docpath_routing::query::Query;
use percent_encoding::percent_decode_str;

use crate::support::redirects;

pub struct Site(Vec<Rule>);

struct Rule {
    row: RedirectRow,
    pattern: Option<(Source, Option<Template>)>,
}

/// The host, the path and the query of a URL.
fn split(url: &str) -> (Option<&str>, &str, &str) {
    let url = url.split('#').next().unwrap();
    let (url, query) = url.split_once('?').unwrap_or((url, ""));
    match url.strip_prefix("https://").or(url.strip_prefix("http://")) {
        Some(rest) => {
            let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            (Some(host), if path.is_empty() { "/" } else { path }, query)
        }
        None => (None, url, query),
    }
}

fn segments(path: &str) -> Vec<Vec<u8>> {
    path.split('/').filter(|it| !it.is_empty()).map(|it| percent_decode_str(it).collect()).collect()
}

impl Site {
    /// The rules of a file that has no error. Each must be one that docpath accepts.
    #[track_caller]
    pub fn of(file: impl AsRef<[u8]>) -> Self {
        let rules = redirects(file).rows().into_iter().map(|mut row| {
            let syntax = match row.match_kind() {
                MatchKind::Pattern => Some(Syntax::Pattern),
                MatchKind::Regex => Some(Syntax::Regex),
                _ => None,
            };
            if let Some((host, path)) = row.from.strip_prefix("https://").and_then(|it| it.split_once('/')) {
                (row.host, row.from) = (Some(host.to_owned()), format!("/{path}"));
            }
            let pattern = syntax.map(|syntax| {
                let source = Source::parse(syntax, &row.from).unwrap();
                let template = row.to.as_ref().map(|to| Template::parse(to, &source).unwrap());
                (source, template)
            });
            Rule { row, pattern }
        });
        Self(rules.filter(|rule| rule.row.enabled).collect())
    }

    /// The status of the first step, and its location if it has one.
    pub fn answer(&self, url: &str) -> String {
        let (host, path, query) = split(url);
        let on_host = |rule: &&Rule| match (&rule.row.host, host) {
            (Some(own), Some(host)) => {
                own == host || own.strip_prefix('*').is_some_and(|it| host.ends_with(it))
            }
            (own, _) => own.is_none(),
        };
        let found = self.0.iter().filter(on_host).filter_map(|rule| rule.answer(path, &Query::parse(query)));
        found.min_by_key(|(rank, _)| *rank).map_or("404".to_owned(), |(_, answer)| answer)
    }

    #[track_caller]
    pub fn assert_answers(&self, cases: &[(&str, &str)]) {
        let rows: Vec<_> = self.0.iter().map(|Rule { row, .. }| (&row.host, &row.from, &row.to)).collect();
        for (url, expected) in cases {
            assert_eq!(self.answer(url), *expected, "{url} among {rows:?}");
        }
    }
}

impl Rule {
    /// Its rank, which is lowest for the rule that applies, and its answer.
    fn answer(&self, path: &str, query: &Query) -> Option<([isize; 4], String)> {
        let row = &self.row;
        let (pairs, step, depth, to, left) = match &self.pattern {
            Some((source, template)) => {
                let (captures, left) = source.matches(path, query)?;
                let is_own = |host: &str| row.host.as_deref() == Some(host);
                if template.as_ref().is_some_and(|it| it.skips(path, is_own)) {
                    return None;
                }
                (source.query_len(), 2, 0, template.as_ref().map(|it| it.render(&captures)), left)
            }
            None => {
                let (_, from, wanted) = split(&row.from);
                let (from, wanted) = (segments(from), Query::parse(wanted));
                let (step, to) = self.literal_target(&from, path).filter(|_| query.contains_all(&wanted))?;
                (wanted.len(), step, from.len(), to, query.without(&wanted))
            }
        };
        let rank = [row.host.is_none().into(), -(pairs as isize), step, -(depth as isize)];
        let Some(to) = to else { return Some((rank, row.status.unwrap_or(410).to_string())) };
        let (address, fragment) = to.split_at(to.find('#').unwrap_or(to.len()));
        let (address, own) = address.split_once('?').unwrap_or((address, ""));
        let query = Query::parse(own).merged_with(&if row.keep_query { left } else { Query::default() });
        let mark = if query.is_empty() { "" } else { "?" };
        Some((rank, format!("{} {address}{mark}{query}{fragment}", row.status.unwrap_or(301))))
    }

    fn literal_target(&self, from: &[Vec<u8>], path: &str) -> Option<(isize, Option<String>)> {
        let (asked, to) = (segments(path), self.row.to.clone());
        if !self.row.prefix {
            let is_alike = |other: &[Vec<u8>]| asked.join(&b'/').eq_ignore_ascii_case(&other.join(&b'/'));
            let is_other_case = is_alike(from) && !to.as_ref().is_some_and(|to| is_alike(&segments(to)));
            return (asked == from || is_other_case).then_some(((asked != from).into(), to));
        }
        let tail = path
            .splitn(from.len() + 2, '/')
            .nth(from.len() + 1)
            .filter(|it| self.row.keep_tail && !it.is_empty());
        let with_tail = |to: String| {
            let (base, ending) = to.split_at(to.find(['?', '#']).unwrap_or(to.len()));
            tail.map_or(to.clone(), |tail| format!("{}/{tail}{ending}", base.trim_end_matches('/')))
        };
        asked.starts_with(from).then(|| (3, to.map(with_tail)))
    }
}

/// Asserts that these are all the file's warnings: each one's line, its count and a part of its text.
#[track_caller]
pub fn assert_warnings(file: &str, expected: &[(u64, u64, &str)]) {
    let found = redirects(file);
    let lines = found.0.iter().filter(|it| matches!(it.finding, docpath_core::rows::Finding::LeftOut { .. }));
    let warnings: Vec<_> =
        lines.zip(found.left_out()).map(|(entry, (count, text))| (entry.line, count, text)).collect();
    let fit = warnings
        .iter()
        .zip(expected)
        .all(|(it, wanted)| (it.0, it.1) == (wanted.0, wanted.1) && it.2.contains(wanted.2));
    assert!(fit && warnings.len() == expected.len(), "{warnings:#?}");
}
