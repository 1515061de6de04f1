//! A redirect rule that has passed validation.

use chrono::{DateTime, Utc};
use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_core::url::{Host, Target, UrlKey, split_origin};
use serde::{Deserialize, Serialize};

use crate::layout::Layout;
use crate::pattern::{Source, Syntax, Template};
use crate::query::Query;

/// A redirect rule.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rule {
    /// Its id.
    pub id: RedirectId,
    /// The name of its site, which is empty for the top-level one.
    pub site: String,
    /// The one host that it is for. `*.example.org` takes the subdomains.
    pub host: Option<String>,
    /// How `from` is matched.
    pub kind: MatchKind,
    /// The old URL without its host, or a pattern or a regex.
    pub from: String,
    /// The key of the path of `from`. It is empty for a pattern or a regex.
    pub key: UrlKey,
    /// The new URL as it was given; none for 410 and 451.
    pub to: Option<String>,
    /// The document that `to` was the URL of, and the locale of that URL.
    pub follows: Option<(DocumentId, Locale)>,
    /// The document that was published at `from`, and hides the rule while it is public.
    pub hidden_by: Option<DocumentId>,
    /// The HTTP status.
    pub status: u16,
    /// Whether what lies below a prefix is added to the target.
    pub keep_tail: bool,
    /// Whether the visitor's query is carried over.
    pub keep_query: bool,
    /// Whether it also applies under each locale's prefix or host.
    pub all_locales: bool,
    /// Whether it applies only where the target ends at a public document.
    pub only_if_found: bool,
    /// Whether it is switched on.
    pub enabled: bool,
    /// From when it applies.
    pub starts_at: Option<DateTime<Utc>>,
    /// Until when it applies.
    pub ends_at: Option<DateTime<Utc>>,
    /// The order among patterns and regexes.
    pub position: Option<i32>,
    /// Text for people.
    pub note: Option<String>,
    /// When it was made.
    pub created_at: DateTime<Utc>,
    /// How often it has answered.
    pub hits: i64,
    /// When it last did.
    pub last_hit_at: Option<DateTime<Utc>>,
}

/// Whether a rule applies at some moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RuleState {
    /// It does.
    Active,
    /// It is switched off.
    Disabled,
    /// Its time has not come, or is over.
    OutOfTime,
}

impl Rule {
    /// How its `from` is written, if that is a pattern or a regex.
    pub fn syntax(&self) -> Option<Syntax> {
        match self.kind {
            MatchKind::Pattern => Some(Syntax::Pattern),
            MatchKind::Regex => Some(Syntax::Regex),
            MatchKind::Exact | MatchKind::Prefix => None,
        }
    }

    /// The pairs that a request must have, for an exact or a prefix rule.
    pub fn query(&self) -> Query {
        let written = self.from.split_once('?').filter(|_| self.syntax().is_none());
        Query::parse(written.map_or("", |(_, query)| query))
    }

    /// The one of those pairs by which it is looked up: the longest, as the likeliest to be rare.
    pub fn indexed_pair(&self) -> Option<String> {
        let canonical = self.query().canonical();
        canonical.split('&').filter(|pair| !pair.is_empty()).max_by_key(|pair| pair.len()).map(str::to_owned)
    }

    /// What it is stored under: its key without case and its indexed pair, or else its `from`.
    pub fn lookup_key(&self) -> String {
        match (self.syntax(), self.indexed_pair()) {
            (Some(_), _) => self.from.clone(),
            (None, Some(pair)) => format!("{}?{pair}", self.key.fold()),
            (None, None) => self.key.fold().into(),
        }
    }

    /// What two rules have in common if adding one replaces the other. A disabled or timed one has none.
    pub fn identity(&self) -> Option<String> {
        (self.enabled && !self.is_timed()).then(|| self.source())
    }

    /// Its site, host, kind and `from`, in one spelling.
    pub fn source(&self) -> String {
        let from = if self.syntax().is_some() { &*self.from } else { &*self.key };
        let (host, query) = (self.host.as_deref().unwrap_or_default(), self.query().canonical());
        format!("{} {host} {:?} {query} {from}", self.site, self.kind)
    }

    /// Whether it has a start or an end.
    pub fn is_timed(&self) -> bool {
        self.starts_at.is_some() || self.ends_at.is_some()
    }

    /// Whether it answers the URL of its key and no other, on every host of its site and at all times.
    pub fn is_plain(&self) -> bool {
        self.syntax().is_none()
            && (self.enabled && self.keep_tail && self.keep_query)
            && !(self.all_locales || self.only_if_found || self.is_timed() || self.from.contains('?'))
            && (self.host.is_none() && self.site.is_empty())
    }

    /// Whether the servers hold it, or something of it, in their [`RuleIndex`](super::RuleIndex).
    pub fn is_indexed(&self) -> bool {
        self.syntax().is_some() || self.host.is_some() || self.is_timed() || self.from.contains('?')
    }

    /// Whether it applies at `now`.
    pub fn state(&self, now: DateTime<Utc>) -> RuleState {
        if !self.enabled {
            RuleState::Disabled
        } else if self.starts_at.is_some_and(|start| now < start)
            || self.ends_at.is_some_and(|end| end <= now)
        {
            RuleState::OutOfTime
        } else {
            RuleState::Active
        }
    }

    /// The query and the fragment of its `to`, with their marks.
    pub fn target_ending(&self) -> &str {
        let to = self.to.as_deref().unwrap_or_default();
        &to[to.find(['?', '#']).unwrap_or(to.len())..]
    }

    /// Whether it says what `other` does. Ids, counts and the spelling of `from` play no part.
    pub fn says_the_same(&self, other: &Self) -> bool {
        let same_target = match self.follows {
            Some(_) => self.follows == other.follows && self.target_ending() == other.target_ending(),
            None => self.to == other.to,
        };
        let options = |rule: &Self| RedirectRow { from: String::new(), to: None, ..rule.to_row() };
        same_target && self.source() == other.source() && options(self) == options(other)
    }

    /// It as a file holds it.
    pub fn to_row(&self) -> RedirectRow {
        RedirectRow {
            from: self.from.clone(),
            to: self.to.clone(),
            status: Some(self.status),
            prefix: self.kind == MatchKind::Prefix,
            kind: Some(self.kind),
            site: Some(self.site.clone()).filter(|site| !site.is_empty()),
            host: self.host.clone(),
            keep_tail: self.keep_tail,
            keep_query: self.keep_query,
            all_locales: self.all_locales,
            only_if_found: self.only_if_found,
            enabled: self.enabled,
            starts_at: self.starts_at,
            ends_at: self.ends_at,
            position: self.position,
            note: self.note.clone(),
        }
    }

    /// The whole URL that `url`, its `from` or its `to`, stands for. None if its site has been removed.
    pub fn absolute(&self, layout: &Layout, url: &str) -> Option<String> {
        let base = layout.site(&self.site)?.config.base_url.as_ref();
        let host = self.host.as_ref().map(|host| host.replacen('*', "any", 1));
        Some(match (host.filter(|host| base.is_none_or(|base| base.host != **host)), base) {
            _ if !url.starts_with('/') => url.to_owned(),
            (Some(host), _) => format!("https://{host}{url}"),
            (None, Some(base)) => format!("{base}{url}"),
            (None, None) => url.to_owned(),
        })
    }

    /// Its `from` as a caller without a host is told it: a path on the top-level site, and else absolute.
    pub fn shown_from(&self, layout: &Layout) -> String {
        match &self.host {
            Some(host) if self.from.starts_with('/') => format!("https://{host}{}", self.from),
            None if !self.site.is_empty() => {
                self.absolute(layout, &self.from).unwrap_or_else(|| self.from.clone())
            }
            _ => self.from.clone(),
        }
    }

    /// A URL that it matches. There is no simple way to make one from a regex.
    pub fn sample_url(&self, layout: &Layout) -> Option<String> {
        let parts =
            self.from.split_inclusive(['/', '?', '&', '=']).map(|part| match part.strip_prefix(':') {
                Some(name) => {
                    format!("x{}", name.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_'))
                }
                None => part.replace('*', "x"),
            });
        match self.kind {
            MatchKind::Regex => None,
            MatchKind::Pattern => self.absolute(layout, &parts.collect::<String>()),
            MatchKind::Exact | MatchKind::Prefix => self.absolute(layout, &self.from),
        }
    }

    /// Whether what lies below its prefix reaches the target.
    pub fn passes_tail(&self) -> bool {
        self.kind == MatchKind::Prefix && self.keep_tail && self.leads_to_the_web()
    }

    /// Whether the visitor's query reaches the target.
    pub fn passes_query(&self) -> bool {
        self.keep_query && self.leads_to_the_web()
    }

    /// On a `mailto` URL, a visitor's tail or query could add recipients.
    fn leads_to_the_web(&self) -> bool {
        self.to.as_deref().is_some_and(|to| to.starts_with('/') || split_origin(to).is_some())
    }

    /// How many pairs it asks of a request's query.
    pub fn pair_count(&self) -> usize {
        match self.syntax() {
            Some(syntax) => Query::parse(syntax.split(&self.from).1.unwrap_or_default()).len(),
            None => self.query().len(),
        }
    }

    /// Whether the target depends on the URL that was asked for.
    pub fn target_varies(&self) -> bool {
        let template =
            |syntax| Template::parse(self.to.as_deref()?, &Source::parse(syntax, &self.from).ok()?).ok();
        self.passes_tail() || self.syntax().and_then(template).is_some_and(|template| !template.is_constant())
    }

    /// The [`target_key`] of its `to`, if that is one URL.
    pub fn target_key(&self) -> Option<String> {
        let target = Target::parse(self.to.as_deref().filter(|_| self.syntax().is_none())?).ok()?;
        Some(target_key(&target.request()?.key))
    }
}

/// What a rule from `key` may be stored under. Release 0.1.0 stored none, and SQL folds only ASCII.
pub fn lookup_keys(key: &UrlKey) -> impl Iterator<Item = String> + use<> {
    let (folded, ascii) = (String::from(key.fold()), key.to_ascii_lowercase());
    (ascii != folded).then_some(ascii).into_iter().chain([folded])
}

/// What the rules that lead to a URL are found by. Other hosts and cases have the same.
pub fn target_key(key: &UrlKey) -> String {
    key.encode().trim_end_matches('/').to_ascii_lowercase()
}

/// Whether a rule's `host` takes this one. Without a port, it takes every port.
pub fn host_matches(pattern: &str, host: &Host) -> bool {
    [host.as_str(), host.name()].into_iter().any(|host| match pattern.strip_prefix('*') {
        Some(ending) => host.ends_with(ending),
        None => host == pattern,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wildcard_takes_subdomains_only() {
        let matches = |pattern, host| host_matches(pattern, &Host::parse(host).unwrap());
        assert!(matches("*.a.org", "x.y.a.org:81") && matches("a.org", "A.org:81"));
        assert!(
            !matches("*.a.org", "a.org") && !matches("*.a.org", "xa.org") && !matches("a.org:81", "a.org")
        );
    }
}
