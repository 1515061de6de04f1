//! Redirect rules, and the URLs that lack one.

use chrono::{DateTime, Utc};
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_lifecycle::model::view;
use docpath_lifecycle::service::redirects::{RuleView, SavedRule, Tried};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::edit::Warning;
use super::enums::{LeadsTo, Match};
use super::page::all;
use super::verdict::Resolution;

/// A redirect rule to store. The read-only keys of a `Redirect` are ignored, so one can be sent back.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct NewRedirect {
    /// The old URL, percent-encoded, or a pattern or a regex. It may have a host and a query.
    #[schema(example = "/old")]
    from: String,
    /// A site URL, or an `http(s)`, `mailto` or `tel` one. A document's URL follows that document.
    /// Absent for 410 and 451.
    #[schema(example = "/about")]
    to: Option<String>,
    /// 301, 302, 303, 307 or 308, or 410 or 451 without `to`. The first that fits if absent.
    status: Option<u16>,
    /// Whether URLs below `from` follow too.
    prefix: Option<bool>,
    /// If absent, `exact`, or `prefix` if `prefix` is true.
    #[serde(rename = "match")]
    kind: Option<Match>,
    /// The site's name; the top-level site if absent.
    site: Option<String>,
    /// The only host that it applies on. `*.example.org` takes the subdomains.
    host: Option<String>,
    /// With false, all below a prefix goes to the one target.
    keep_tail: Option<bool>,
    /// With false, the visitor's query is dropped.
    keep_query: Option<bool>,
    /// Whether it also applies under each locale's prefix or host, leading to that locale.
    all_locales: Option<bool>,
    /// Whether it applies only where the target ends at a public document.
    only_if_found: Option<bool>,
    /// With false, it is kept but does not apply.
    enabled: Option<bool>,
    /// From when it applies.
    starts_at: Option<DateTime<Utc>>,
    /// Until when it applies.
    ends_at: Option<DateTime<Utc>>,
    /// Its place among patterns and regexes; last if absent.
    position: Option<i32>,
    /// Text for people.
    note: Option<String>,
    #[serde(rename = "id")]
    #[schema(ignore, value_type = Option<String>)]
    _id: Option<IgnoredAny>,
    #[serde(rename = "documentId")]
    #[schema(ignore, value_type = Option<String>)]
    _document_id: Option<IgnoredAny>,
    #[serde(rename = "hiddenBy")]
    #[schema(ignore, value_type = Option<String>)]
    _hidden_by: Option<IgnoredAny>,
    #[serde(rename = "leadsTo")]
    #[schema(ignore, value_type = Option<String>)]
    _leads_to: Option<IgnoredAny>,
    #[serde(rename = "hits")]
    #[schema(ignore, value_type = Option<String>)]
    _hits: Option<IgnoredAny>,
    #[serde(rename = "lastHitAt")]
    #[schema(ignore, value_type = Option<String>)]
    _last_hit_at: Option<IgnoredAny>,
    #[serde(rename = "createdAt")]
    #[schema(ignore, value_type = Option<String>)]
    _created_at: Option<IgnoredAny>,
    #[serde(rename = "warnings")]
    #[schema(ignore, value_type = Option<String>)]
    _warnings: Option<IgnoredAny>,
}

impl From<NewRedirect> for RedirectRow {
    fn from(new: NewRedirect) -> Self {
        let usual = Self::default();
        Self {
            from: new.from,
            to: new.to,
            status: new.status,
            prefix: new.prefix.unwrap_or(usual.prefix),
            kind: new.kind.map(Into::into),
            site: new.site,
            host: new.host,
            keep_tail: new.keep_tail.unwrap_or(usual.keep_tail),
            keep_query: new.keep_query.unwrap_or(usual.keep_query),
            all_locales: new.all_locales.unwrap_or(usual.all_locales),
            only_if_found: new.only_if_found.unwrap_or(usual.only_if_found),
            enabled: new.enabled.unwrap_or(usual.enabled),
            starts_at: new.starts_at,
            ends_at: new.ends_at,
            position: new.position,
            note: new.note,
        }
    }
}

/// A redirect rule.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Redirect {
    /// Its id.
    id: Uuid,
    /// The old URL, or a pattern or a regex.
    from: String,
    /// The new URL, which is the current one of a document that it follows; null for 410 and 451.
    #[schema(required)]
    to: Option<String>,
    /// The HTTP status.
    status: u16,
    /// Whether `match` is `prefix`.
    prefix: bool,
    #[serde(rename = "match")]
    kind: Match,
    /// Its site; null for the top-level one.
    #[schema(required)]
    site: Option<String>,
    /// The only host that it applies on.
    #[schema(required)]
    host: Option<String>,
    /// Whether what lies below a prefix is added to the target.
    keep_tail: bool,
    /// Whether the visitor's query is carried over.
    keep_query: bool,
    /// Whether it also applies under each locale's prefix or host.
    all_locales: bool,
    /// Whether it applies only where the target ends at a public document.
    only_if_found: bool,
    /// Whether it is switched on.
    enabled: bool,
    /// From when it applies.
    #[schema(required)]
    starts_at: Option<DateTime<Utc>>,
    /// Until when it applies.
    #[schema(required)]
    ends_at: Option<DateTime<Utc>>,
    /// Its place among patterns and regexes.
    #[schema(required)]
    position: Option<i32>,
    /// Text for people.
    #[schema(required)]
    note: Option<String>,
    /// The document that it follows.
    #[schema(required)]
    document_id: Option<Uuid>,
    /// The public document that was published at `from`, and hides it.
    #[schema(required)]
    hidden_by: Option<Uuid>,
    leads_to: LeadsTo,
    /// How often it has answered a visitor.
    hits: i64,
    /// When it last did.
    #[schema(required)]
    last_hit_at: Option<DateTime<Utc>>,
    /// When it was made.
    created_at: DateTime<Utc>,
}

impl From<RuleView> for Redirect {
    fn from(RuleView { rule, leads_to }: RuleView) -> Self {
        Self {
            id: rule.id.0,
            from: rule.from,
            to: rule.to,
            status: rule.status,
            prefix: rule.kind == MatchKind::Prefix,
            kind: rule.kind.into(),
            site: Some(rule.site).filter(|site| !site.is_empty()),
            host: rule.host,
            keep_tail: rule.keep_tail,
            keep_query: rule.keep_query,
            all_locales: rule.all_locales,
            only_if_found: rule.only_if_found,
            enabled: rule.enabled,
            starts_at: rule.starts_at,
            ends_at: rule.ends_at,
            position: rule.position,
            note: rule.note,
            document_id: rule.follows.map(|(id, _)| id.0),
            hidden_by: rule.hidden_by.map(|id| id.0),
            leads_to: leads_to.into(),
            hits: rule.hits,
            last_hit_at: rule.last_hit_at,
            created_at: rule.created_at,
        }
    }
}

/// A redirect after it was stored.
#[derive(Serialize, ToSchema)]
pub struct SavedRedirect {
    /// The redirect.
    #[serde(flatten)]
    redirect: Redirect,
    /// What else the caller should know.
    warnings: Vec<Warning>,
    /// What the URL in `try` comes to.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    tried: Option<TriedUrl>,
}

/// What a URL would come to with the redirect in place.
#[derive(Serialize, ToSchema)]
pub struct TriedUrl {
    /// Whether it is this redirect that takes the URL.
    matches: bool,
    /// What the URL would answer, with its `steps`.
    verdict: Resolution,
}

impl From<Tried> for TriedUrl {
    fn from(Tried { matches, resolved }: Tried) -> Self {
        let steps = Some(all(resolved.resolution.steps.clone()));
        Self { matches, verdict: Resolution { verdict: resolved.into(), steps } }
    }
}

impl From<SavedRule> for SavedRedirect {
    fn from(saved: SavedRule) -> Self {
        Self {
            redirect: saved.view.into(),
            warnings: all(saved.warnings),
            tried: saved.tried.map(Into::into),
        }
    }
}

/// A URL that was asked for and not found.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Miss {
    /// The URL, without its query string.
    url: String,
    /// How often it was asked for.
    count: i64,
    /// When it was last asked for.
    last_seen_at: DateTime<Utc>,
}

impl From<view::Miss> for Miss {
    fn from(view::Miss { url, count, last_seen_at }: view::Miss) -> Self {
        Self { url, count, last_seen_at }
    }
}
