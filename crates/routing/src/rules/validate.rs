//! What makes a rule valid on its own, and what its hosts mean.

use std::fmt::Display;

use chrono::{DateTime, SubsecRound, Utc};
use docpath_core::id::RedirectId;
use docpath_core::limits::{MAX_NOTE_BYTES, PREFIX_SEGMENTS, REDIRECT_FROM_BYTES};
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_core::url::{Host, RequestUrl, Target, UrlKey, split_origin};

use super::rule::{Rule, host_matches};
use crate::layout::{Layout, SiteLayout};
use crate::pattern::{Source, Template};
use crate::query::Query;

/// Why a rule is refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field} {problem}")]
pub struct InvalidRule {
    /// The key at fault.
    pub field: &'static str,
    /// The rest of a sentence that starts with the key.
    pub problem: String,
}

/// Something to tell the author of a rule that was accepted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    /// A stable name, such as `host_dropped`.
    pub code: &'static str,
    /// A sentence.
    pub message: String,
}

/// What becomes of a host in `from` that is no site's `base_url`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HostPolicy {
    /// It becomes the rule's `host`.
    Keep,
    /// It is the only one, so a site without a `base_url` takes it for its own.
    Lone,
    /// It is dropped, and so is a `host`.
    Drop,
}

fn invalid(field: &'static str, problem: impl Display) -> InvalidRule {
    InvalidRule { field, problem: problem.to_string() }
}

/// The host that a row's `from` starts with, and the rest of it.
pub fn host_in(row: &RedirectRow) -> (Option<&str>, &str) {
    let from = row.from.trim();
    match split_origin(from).filter(|_| row.kind != Some(MatchKind::Regex)) {
        Some((origin, rest)) => (origin.split_once("://").map(|(_, host)| host), rest),
        None => (None, from),
    }
}

/// Checks a rule on its own. Whether it loops depends on the others.
pub fn validate(
    layout: &Layout,
    row: &RedirectRow,
    hosts: HostPolicy,
    now: DateTime<Utc>,
) -> Result<(Rule, Vec<Notice>), InvalidRule> {
    let kind = match (row.kind, row.prefix) {
        (None | Some(MatchKind::Prefix), true) => MatchKind::Prefix,
        (Some(_), true) => return Err(invalid("prefix", "must not be true beside another `match`")),
        (kind, false) => kind.unwrap_or(MatchKind::Exact),
    };
    let mut notices = Vec::new();
    let Placed { site, host, from, to } = place(layout, row, hosts, &mut notices)?;
    if row.kind.is_none() && MatchKind::suggested_by(&from).is_some() {
        let message =
            format!("{from:?} is matched as it is written: set `match` to pattern or regex if it is one");
        notices.push(Notice { code: "looks_like_pattern", message });
    }
    let mut rule = Rule {
        id: RedirectId::generate(),
        site: site.config.name.clone(),
        status: status(row.status, to.is_some())?,
        key: UrlKey::default(),
        follows: None,
        hidden_by: None,
        keep_tail: row.keep_tail,
        keep_query: row.keep_query,
        all_locales: row.all_locales,
        only_if_found: row.only_if_found,
        enabled: row.enabled,
        // The database keeps microseconds, and an answer must equal a later read.
        starts_at: row.starts_at.map(|time| time.trunc_subsecs(6)),
        ends_at: row.ends_at.map(|time| time.trunc_subsecs(6)),
        position: row.position,
        note: row.note.clone().filter(|note| !note.is_empty()),
        created_at: now,
        hits: 0,
        last_hit_at: None,
        host,
        kind,
        from,
        to,
    };
    match rule.syntax() {
        Some(syntax) => {
            let source = Source::parse(syntax, &rule.from).map_err(|problem| invalid("from", problem))?;
            let template = rule.to.as_deref().map(|to| Template::parse(to, &source)).transpose();
            template.map_err(|problem| invalid("to", problem))?;
        }
        None => read_literal(&mut rule)?,
    }
    check_options(&rule)?;
    Ok((rule, notices))
}

/// A rule's URLs once its hosts have been understood.
struct Placed<'a> {
    site: &'a SiteLayout,
    host: Option<String>,
    from: String,
    to: Option<String>,
}

fn place<'a>(
    layout: &'a Layout,
    row: &RedirectRow,
    policy: HostPolicy,
    notices: &mut Vec<Notice>,
) -> Result<Placed<'a>, InvalidRule> {
    let named = row.site.as_deref().unwrap_or_default();
    let mut site =
        layout.site(named).ok_or_else(|| invalid("site", format_args!("{named:?} is not configured")))?;
    let (written, rest) = host_in(row);
    let written = written.map(|host| host_pattern("from", host)).transpose()?;
    let mut host = row.host.as_deref().map(|host| host_pattern("host", host.trim())).transpose()?;
    if host.is_some() && written.is_some() && host != written {
        return Err(invalid("host", "is another than the host in from"));
    }
    let mut from =
        if written.is_some() && !rest.starts_with('/') { format!("/{rest}") } else { rest.to_owned() };
    let mut to = row.to.as_deref().map(|to| to.trim().to_owned());

    let is_main =
        |site: &SiteLayout| site.main_host().zip(written.as_deref()).is_some_and(|(own, host)| *own == host);
    let mut dropped = host.take_if(|_| policy == HostPolicy::Drop);
    match layout.sites.iter().find(|site| is_main(site)) {
        Some(owner) if row.site.is_some() && owner != site => {
            return Err(invalid("site", "is another than the site of the host in from"));
        }
        Some(owner) => {
            site = owner;
            from = below_base_url(site, row.from.trim()).unwrap_or(from);
        }
        None if written.is_none() || host.is_some() => {}
        None if policy == HostPolicy::Drop || (policy == HostPolicy::Lone && site.main_host().is_none()) => {
            dropped = written;
        }
        None => host = written,
    }
    if let Some(dropped) = dropped {
        let message =
            format!("the host {dropped} was dropped, so the rule applies on every host of the site");
        notices.push(Notice { code: "host_dropped", message });
        to = to.map(|to| without_host(&to, |host| host_matches(&dropped, host)).unwrap_or(to));
    }
    if host.is_none() {
        to = to.map(|to| below_base_url(site, &to).unwrap_or(to));
    }
    Ok(Placed { site, host, from, to })
}

fn host_pattern(field: &'static str, text: &str) -> Result<String, InvalidRule> {
    let (wildcard, name) = text.strip_prefix("*.").map_or(("", text), |name| ("*.", name));
    let host = Host::parse(name).map(|host| format!("{wildcard}{host}"));
    host.ok_or_else(|| {
        invalid(field, format_args!("has the host {text:?}, which is not like example.org or *.example.org"))
    })
}

/// `url` from its path on, if its host is one that `is_meant`.
fn without_host(url: &str, is_meant: impl Fn(&Host) -> bool) -> Option<String> {
    let (origin, rest) = split_origin(url)?;
    Host::parse(origin.split_once("://")?.1).filter(is_meant)?;
    let path = if rest.starts_with('/') { rest.to_owned() } else { format!("/{rest}") };
    Some(path).filter(|path| !path.starts_with("//"))
}

/// `url` without the site's base URL, if it starts with it in either scheme.
fn below_base_url(site: &SiteLayout, url: &str) -> Option<String> {
    let base = site.config.base_url.as_ref()?;
    let path = without_host(url, |host| *host == base.host)?;
    match path.strip_prefix(base.path.encode().trim_end_matches('/'))? {
        rest if rest.starts_with('/') => Some(rest.to_owned()).filter(|rest| !rest.starts_with("//")),
        rest => (rest.is_empty() || rest.starts_with(['?', '#'])).then(|| format!("/{rest}")),
    }
}

fn status(given: Option<u16>, has_target: bool) -> Result<u16, InvalidRule> {
    match (given, has_target) {
        (None, true) => Ok(301),
        (Some(status @ (301 | 302 | 303 | 307 | 308)), true) | (Some(status @ (410 | 451)), false) => {
            Ok(status)
        }
        (Some(status @ (410 | 451)), true) => {
            Err(invalid("to", format_args!("must be absent with the status {status}")))
        }
        (None | Some(301 | 302 | 303 | 307 | 308), false) => {
            Err(invalid("to", "is needed, unless the status is 410 or 451"))
        }
        (Some(_), _) => Err(invalid("status", "must be 301, 302, 303, 307, 308, 410 or 451")),
    }
}

/// Gives an exact or a prefix rule its key, and its URLs their one spelling.
fn read_literal(rule: &mut Rule) -> Result<(), InvalidRule> {
    if rule.from.is_empty() || rule.from.contains('#') {
        return Err(invalid("from", "must be a URL with no fragment: browsers do not send one"));
    }
    let from = RequestUrl::parse(&rule.from).map_err(|problem| invalid("from", problem))?;
    let query = Query::parse(from.query.as_deref().unwrap_or_default());
    if from.key.len() + query.canonical().len() > REDIRECT_FROM_BYTES {
        return Err(invalid("from", format_args!("is longer than the limit of {REDIRECT_FROM_BYTES} bytes")));
    }
    if rule.kind == MatchKind::Prefix && from.key.split('/').count() > PREFIX_SEGMENTS {
        return Err(invalid("from", format_args!("of a prefix has at most {PREFIX_SEGMENTS} segments")));
    }
    rule.from = from.key.encode();
    rule.from.extend((from.spelling.ends_with('/') && !from.key.is_empty()).then_some('/'));
    rule.from.extend(from.query.filter(|_| !query.is_empty()).map(|query| format!("?{query}")));

    let to = rule.to.as_deref().map(Target::parse).transpose().map_err(|problem| invalid("to", problem))?;
    let stays = |to: &&Target| {
        to.is_path() || rule.host.as_ref().zip(to.host()).is_some_and(|(own, host)| host_matches(own, &host))
    };
    let matches_again = to.as_ref().filter(stays).and_then(Target::request).is_some_and(|to| {
        to.key == from.key && Query::parse(to.query.as_deref().unwrap_or_default()).contains_all(&query)
    });
    if matches_again {
        return Err(invalid("from", format_args!("{} would redirect in a loop", rule.from)));
    }
    (rule.key, rule.to) = (from.key, to.map(|to| to.to_string()));
    Ok(())
}

fn check_options(rule: &Rule) -> Result<(), InvalidRule> {
    if rule.starts_at.zip(rule.ends_at).is_some_and(|(start, end)| end <= start) {
        return Err(invalid("endsAt", "must be after startsAt"));
    }
    if rule.only_if_found && rule.to.is_none() {
        return Err(invalid("onlyIfFound", "needs a target that could be found"));
    }
    if rule.note.as_ref().is_some_and(|note| note.len() > MAX_NOTE_BYTES || note.contains('\0')) {
        return Err(invalid(
            "note",
            format_args!("must have at most {MAX_NOTE_BYTES} bytes, and no NUL character"),
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use docpath_core::config::Config;

    use super::*;

    fn placed(config: &str, from: &str, to: &str) -> Result<String, String> {
        let layout = Layout::new(&Config::parse(config).unwrap(), |_| None);
        let row = RedirectRow { from: from.into(), to: Some(to.into()), ..RedirectRow::default() };
        let (rule, notices) =
            validate(&layout, &row, HostPolicy::Lone, DateTime::UNIX_EPOCH).map_err(|e| e.to_string())?;
        let codes: String = notices.iter().map(|notice| format!(" {}", notice.code)).collect();
        Ok(format!("{}{}{} {}{codes}", rule.site, rule.host.unwrap_or_default(), rule.from, rule.to.unwrap()))
    }

    #[test]
    fn the_host_in_from_means_a_site_or_becomes_the_rules() {
        let config = "base_url = 'https://a.org/site'\n[sites.b]\nbase_url = 'https://b.org'";
        assert_eq!(placed(config, "HTTP://A.org/site/x", "http://a.org/site?y").unwrap(), "/x /?y");
        assert_eq!(
            placed(config, "https://b.org", "https://a.org/site/y").unwrap(),
            "b/ https://a.org/site/y"
        );
        assert_eq!(
            placed(config, "https://c.org/x", "https://a.org/site/x").unwrap(),
            "c.org/x https://a.org/site/x"
        );
        assert!(placed(config, "https://c.org/x", "http://c.org/x/").unwrap_err().contains("loop"));
    }

    #[test]
    fn a_site_without_a_base_url_takes_a_lone_host_for_its_own() {
        assert_eq!(placed("", " http://c.org/x ", "https://c.org/y").unwrap(), "/x /y host_dropped");
        assert!(placed("", "http://c.org/x", "https://c.org/x").unwrap_err().contains("loop"));
    }

    #[test]
    fn a_literal_that_looks_like_a_pattern_is_warned_of() {
        assert_eq!(placed("", "/a/*", "/b").unwrap(), "/a/* /b looks_like_pattern");
        assert_eq!(placed("", "/css/:hover?x=1", "/css/:hover").unwrap(), "/css/:hover?x=1 /css/:hover");
    }
}
