//! A redirect rule, as a file or a request states it.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

/// How a rule's `from` is compared with a URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MatchKind {
    /// One URL.
    Exact,
    /// A URL and all below it.
    Prefix,
    /// A path with `:name` and `*`.
    Pattern,
    /// A regex for the decoded path.
    Regex,
}

impl MatchKind {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Exact, Self::Prefix, Self::Pattern, Self::Regex];

    /// Its name in files and in the API.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Prefix => "prefix",
            Self::Pattern => "pattern",
            Self::Regex => "regex",
        }
    }

    /// The kind that a `from` was probably meant as, if it does not look literal.
    pub fn suggested_by(from: &str) -> Option<Self> {
        match from.starts_with('^') {
            true => Some(Self::Regex),
            false => from.ends_with("/*").then_some(Self::Pattern),
        }
    }
}

/// One redirect, as a file holds it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RedirectRow {
    /// The old URL, percent-encoded, or a pattern or regex for many.
    pub from: String,
    /// The new URL; none for 410 and 451.
    pub to: Option<String>,
    /// The HTTP status; 301, or 410 without `to`, if absent.
    pub status: Option<u16>,
    /// Whether URLs below `from` follow too.
    pub prefix: bool,
    /// How `from` is compared, if the file said. See [`Self::match_kind`].
    pub kind: Option<MatchKind>,
    /// The site's name; the top-level site if absent.
    pub site: Option<String>,
    /// The only host that it applies on. `*.example.org` takes the subdomains.
    pub host: Option<String>,
    /// Whether what lies below a prefix is appended to the target.
    pub keep_tail: bool,
    /// Whether the visitor's query is carried over.
    pub keep_query: bool,
    /// Whether it also applies under each locale's prefix or host.
    pub all_locales: bool,
    /// Whether it applies only where the target ends at a public document.
    pub only_if_found: bool,
    /// Whether it applies at all.
    pub enabled: bool,
    /// When it starts to apply.
    pub starts_at: Option<DateTime<Utc>>,
    /// When it stops applying.
    pub ends_at: Option<DateTime<Utc>>,
    /// Its place among patterns and regexes; last if absent.
    pub position: Option<i32>,
    /// Text for people.
    pub note: Option<String>,
}

impl RedirectRow {
    /// The stated kind, or else the one that `prefix` implies.
    pub fn match_kind(&self) -> MatchKind {
        self.kind.unwrap_or(if self.prefix { MatchKind::Prefix } else { MatchKind::Exact })
    }
}

impl Default for RedirectRow {
    fn default() -> Self {
        Self {
            from: String::new(),
            to: None,
            status: None,
            prefix: false,
            kind: None,
            site: None,
            host: None,
            keep_tail: true,
            keep_query: true,
            all_locales: false,
            only_if_found: false,
            enabled: true,
            starts_at: None,
            ends_at: None,
            position: None,
            note: None,
        }
    }
}
