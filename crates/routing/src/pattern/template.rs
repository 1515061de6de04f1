//! A rule's `to`, into which captures are put.

use std::sync::Arc;

use super::captures::Captures;
use super::error::PatternError;
use super::escape::{Place, push_capture, without_dot_segments};
use super::skip::Skip;
use super::source::Source;
use super::target::{Piece, Target};

/// The target of a pattern or regex rule. Cloning it is cheap.
///
/// A pattern's target names captures as `:name` and `:splat`. A regex's names them as `$1`, `${1}`,
/// `$name` or `${name}`, and writes a dollar sign as `$$`.
#[derive(Debug, Clone)]
pub struct Template(Arc<(Target, Option<Skip>)>);

impl Template {
    /// Reads `to`: a path, or an `http(s)`, `mailto:` or `tel:` URL with no capture in its host or address.
    pub fn parse(to: &str, source: &Source) -> Result<Self, PatternError> {
        let target = Target::parse(to, source)?;
        let skip = Skip::new(source, &target.path);
        Ok(Self(Arc::new((target, skip))))
    }

    /// The URL for what its source captured. It is safe as a `Location`, and on the template's host.
    pub fn render(&self, captures: &Captures) -> String {
        let (target, _) = &*self.0;
        let mut url = target.origin.clone();
        url.push_str(&without_dot_segments(&join(&target.path, captures, Place::Path)));
        for (mark, pieces, place) in
            [("?", &target.query, Place::Query), ("#", &target.fragment, Place::Fragment)]
        {
            let text = join(pieces, captures, place);
            if !text.is_empty() {
                url.extend([mark, &text]);
            }
        }
        url
    }

    /// Its parts, for writing it in another syntax.
    pub fn target(&self) -> &Target {
        &self.0.0
    }

    /// A regex for the decoded paths that [`Self::skips`] leaves alone, if there are any.
    pub fn skip_regex(&self) -> Option<&str> {
        self.0.1.as_ref().map(|skip| skip.regex.as_str())
    }

    /// Whether every URL gets the same target.
    pub fn is_constant(&self) -> bool {
        let (target, _) = &*self.0;
        let mut pieces = target.path.iter().chain(&target.query).chain(&target.fragment);
        pieces.all(|piece| matches!(piece, Piece::Literal(_)))
    }

    /// Whether the rule leaves this path alone, though its source matches.
    ///
    /// A pattern whose target lies below its own source skips the URLs under that target, so that
    /// `/docs/*` to `/docs/v2/:splat` ends. A regex skips nothing. If the target names a host,
    /// `applies_on` tells whether the rule applies on that host too.
    pub fn skips(&self, raw_path: &str, applies_on: impl FnOnce(&str) -> bool) -> bool {
        let (target, skip) = &*self.0;
        skip.as_ref().is_some_and(|skip| skip.covers(raw_path))
            && (target.origin.is_empty() || target.host().is_some_and(applies_on))
    }
}

fn join(pieces: &[Piece], captures: &Captures, place: Place) -> String {
    let (mut joined, mut text) = (String::new(), String::new());
    for piece in pieces {
        text.clear();
        match piece {
            Piece::Literal(literal) => text.push_str(literal),
            Piece::Capture(number) => {
                captures
                    .0
                    .get(*number)
                    .into_iter()
                    .for_each(|capture| push_capture(&mut text, capture, place));
            }
        }
        // Slashes that meet at a seam are one. At the start, two would name another host.
        let is_seam = place == Place::Path && joined.ends_with('/');
        joined.push_str(if is_seam { text.trim_start_matches('/') } else { &text });
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::source::Syntax;
    use crate::query::Query;

    fn source(from: &str) -> Source {
        Source::parse(if from.starts_with('^') { Syntax::Regex } else { Syntax::Pattern }, from).unwrap()
    }

    #[test]
    fn captures_arrive_as_they_were_sent_and_stay_in_their_place() {
        for (from, to, url, expected) in [
            ("/go/*", "https://h.example:8443/:splat", "/go/a%2Fb/%f3", "https://h.example:8443/a%2Fb/%f3"),
            ("/:v/:os", "/k_:v_:os.tgz#:v", "/1/linux", "/k_1_linux.tgz#1"),
            ("/s/:q", "/search?q=:q", "/s/a+b&c=d", "/search?q=a%2Bb%26c%3Dd"),
            ("/i?q=:q", "/s/:q?q=:q", "/i?q=a+b?c%26", "/s/a%20b%3Fc%26?q=a+b?c%26"),
            ("/a*", "/:splat", "/a//evil.example", "/evil.example"),
            ("/a/*", "/:splat/evil.example", "/a", "/evil.example"),
            ("/a/*", "/:splat", "/a/\\evil.example", "/%5Cevil.example"),
            ("/a*", "/b/:splat", "/a%2e.", "/b/%252E%252E"),
            ("/a/*", "/ö 100%/:splat", "/a/ü\r\n%", "/%C3%B6%20100%25/%C3%BC%0D%0A%25"),
            ("/m/:s", "mailto:a@example.org?subject=:s", "/m/hi", "mailto:a@example.org?subject=hi"),
            ("^/(a)(?<b>.)$", "/$1x${1}0$b:c$$1$", "/az", "/axa0z:c$1$"),
            (r"^/p$ ?id=(\d+)", "/post/$1", "/p?id=7", "/post/7"),
        ] {
            let (path, query) = url.split_once('?').unwrap_or((url, ""));
            let (captures, _) = source(from).matches(path, &Query::parse(query)).unwrap();
            assert_eq!(Template::parse(to, &source(from)).unwrap().render(&captures), expected);
        }
    }

    #[test]
    fn a_mistake_is_refused_with_its_place() {
        for (from, to, position) in [
            ("/:slug", "/ö/:slugs", 4),
            ("/:slug", "/:splat", 2),
            ("^/(a)", "/$2", 2),
            ("^/(a)", "/${1", 2),
            ("^/(a)", "$1", 1),
            ("^/(a)", "https://h.example$1", 18),
            ("/:a", "https://:a.example/", 9),
            ("/:a", "mailto::a", 8),
            ("/:a", "//h.example", 1),
            ("/:a", "javascript:x", 1),
            ("/:a", "/b/../:a", 4),
        ] {
            assert_eq!(Template::parse(to, &source(from)).unwrap_err().position, position, "{to}");
        }
    }

    #[test]
    fn a_target_below_its_source_is_skipped() {
        for (from, to, path, expected) in [
            ("/docs/*", "/docs/v2/:splat", "/docs/v2/a", true),
            ("/docs/*", "/docs/v2/:splat", "/docs/v2", true),
            ("/docs/*", "/docs/v2/:splat", "/docs/v20", false),
            ("/docs/*", "/docs/intro/", "/docs/intro/a", true),
            ("/docs/*", "/docs", "/docs/", true),
            ("/docs/*", "/docs", "/docs/a", false),
            ("/docs/*", "/docs/:splat/", "/docs/a", false),
            ("/docs/*", "/:splat", "/docs/docs/a", false),
            ("/:lang/d/*", "/:lang/d/v2/:splat", "/en/d/v2/a", true),
            ("/*", "/:splat.html", "/a.html", true),
            ("/*", "/:splat.html", "/a", false),
            ("/*", "https://own.example/en/:splat", "/en/a", true),
            ("/*", "https://other.example/en/:splat", "/en/a", false),
            ("^/docs/(.*)", "/docs/v2/$1", "/docs/v2/a", false),
        ] {
            let template = Template::parse(to, &source(from)).unwrap();
            assert_eq!(template.skips(path, |host| host == "own.example"), expected, "{to} on {path}");
        }
    }
}
