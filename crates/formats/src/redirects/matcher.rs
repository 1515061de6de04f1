//! A row of any kind in the terms of patterns, to find out which URLs it takes and where to.

use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::pattern::{Source, Syntax, Template};

use super::url::{escape_colons, host_covers, is_address, literal_pattern, with_tail};

#[derive(Debug, Clone)]
pub struct Matcher {
    pub source: Source,
    pub template: Option<Template>,
}

impl Matcher {
    /// The error completes a sentence about the rule.
    pub fn of(row: &RedirectRow) -> Result<Self, String> {
        let (syntax, from, to) = as_pattern(row);
        let source = Source::parse(syntax, &from).map_err(|error| format!("its source {error}"))?;
        let template = to.map(|to| Template::parse(&to, &source)).transpose();
        Ok(Self { template: template.map_err(|error| format!("its target {error}"))?, source })
    }
}

/// The `from` and `to` of a pattern or regex rule that does what `row` does.
pub fn as_pattern(row: &RedirectRow) -> (Syntax, String, Option<String>) {
    let to = row.to.as_deref().map(escape_colons);
    match row.match_kind() {
        MatchKind::Regex => (Syntax::Regex, row.from.clone(), row.to.clone()),
        MatchKind::Pattern => (Syntax::Pattern, row.from.clone(), row.to.clone()),
        MatchKind::Exact => (Syntax::Pattern, literal_pattern(&row.from), to),
        MatchKind::Prefix => {
            let to =
                to.map(|to| if row.keep_tail && !is_address(&to) { with_tail(&to, ":splat") } else { to });
            (Syntax::Pattern, with_tail(&literal_pattern(&row.from), "*"), to)
        }
    }
}

/// A regex for the paths that `row` leaves alone, because its target lies below its source.
pub fn skipped_paths<'a>(row: &RedirectRow, matcher: &'a Matcher) -> Option<&'a str> {
    let template = matcher.template.as_ref()?;
    let stays = match template.target().host() {
        Some(host) => row.host.as_deref().is_some_and(|own| host_covers(own, host)),
        None => true,
    };
    template.skip_regex().filter(|_| stays)
}
