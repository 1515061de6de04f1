//! What makes a manual redirect valid, and storing many at once.

use chrono::{SubsecRound, Utc};
use docpath_core::limits::{PREFIX_SEGMENTS, REDIRECT_FROM_BYTES};
use docpath_core::rows::RedirectRow;
use docpath_core::url::{RequestUrl, Target, encode};
use foldhash::HashMap;
use uuid::Uuid;

use crate::resolve::Resolver;
use crate::store::{NewChange, Node, RedirectQuery, RedirectRule, Transaction, Visibility};
use crate::{Error, Result, Rule, Site, Warning};

/// Held while redirects are added, so that two cannot each close half of a loop.
pub(crate) const LOCK: &str = "redirects";

pub(crate) const PERMANENT: u16 = 301;
pub(crate) const GONE: u16 = 410;

/// A chain that is still going after this many steps counts as a loop.
const LOOP_STEPS: usize = 100;

/// What storing a redirect did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Added,
    Replaced,
    Unchanged,
}

impl Effect {
    pub fn warning(self, rule: &RedirectRule) -> Option<Warning> {
        let message = || format!("the earlier redirect from {} was replaced", rule.from);
        (self == Self::Replaced).then(|| Warning { code: "redirect_displaced", message: message() })
    }
}

/// Checks a redirect on its own.
pub(crate) fn parse(site: &Site, row: &RedirectRow) -> Result<RedirectRule> {
    let from = parse_from(site, &row.from)?;
    if row.prefix && from.key.split('/').count() > PREFIX_SEGMENTS {
        return Err(Error::invalid(
            "from",
            format_args!("of a prefix has at most {PREFIX_SEGMENTS} segments"),
        ));
    }
    let to = row.to.as_deref().map(|to| Target::parse(site.config.relative(to))).transpose();
    let to = to.map_err(|problem| Error::invalid("to", problem))?;
    let status = match (row.status, &to) {
        (None, Some(_)) => PERMANENT,
        (Some(status @ (301 | 302 | 307 | 308)), Some(_)) => status,
        (Some(GONE), None) => GONE,
        (Some(GONE), Some(_)) => return Err(Error::invalid("to", "must be absent with the status 410")),
        (None | Some(301 | 302 | 307 | 308), None) => {
            return Err(Error::invalid("to", "is needed, unless the status is 410"));
        }
        (Some(_), _) => return Err(Error::invalid("status", "must be 301, 302, 307, 308 or 410")),
    };
    if to.as_ref().and_then(Target::on_site).is_some_and(|to| to.key == from.key) {
        return Err(looping(&encode(&from.key)));
    }
    let slash = if from.spelling.ends_with('/') && !from.key.is_empty() { "/" } else { "" };
    Ok(RedirectRule {
        id: Uuid::now_v7(),
        from: format!("{}{slash}", encode(&from.key)),
        key: from.key,
        to: to.map(|to| to.to_string()),
        follows: None,
        status,
        prefix: row.prefix,
        created_at: Utc::now().trunc_subsecs(6),
    })
}

pub(crate) fn parse_from(site: &Site, from: &str) -> Result<RequestUrl> {
    if from.is_empty() || from.contains(['?', '#']) {
        return Err(Error::invalid(
            "from",
            "must be a URL with no query or fragment: they play no part in matching",
        ));
    }
    let url =
        RequestUrl::parse(site.config.relative(from)).map_err(|problem| Error::invalid("from", problem))?;
    if url.key.len() > REDIRECT_FROM_BYTES {
        return Err(Error::invalid(
            "from",
            format_args!("is longer than the limit of {REDIRECT_FROM_BYTES} bytes"),
        ));
    }
    Ok(url)
}

fn looping(from: &str) -> Error {
    Error::invalid("from", format_args!("{from} would redirect in a loop"))
}

/// Makes each redirect whose `to` is a document's URL follow that document.
///
/// A draft counts only where the URL means nothing to the public.
pub(crate) async fn bind(site: &Site, tx: &dyn Transaction, rules: &mut [RedirectRule]) -> Result<()> {
    let is_local = |rule: &&mut RedirectRule| rule.to.as_ref().is_some_and(|to| to.starts_with('/'));
    let mut open: Vec<_> = rules.iter_mut().filter(is_local).collect();
    for visibility in [Visibility::Published, Visibility::Any] {
        let urls: Vec<_> = open.iter().filter_map(|rule| rule.to.as_deref()).collect();
        let resolutions =
            Resolver { site, reader: tx, visibility, most_steps: 0 }.resolve(&urls, None).await?;
        let mut unknown = Vec::new();
        for (rule, resolution) in open.into_iter().zip(resolutions) {
            match resolution.first_rule() {
                Rule::Current | Rule::Canonical => rule.follows = resolution.reached,
                Rule::None | Rule::Draft | Rule::Gone => unknown.push(rule),
                _ => {}
            }
        }
        open = unknown;
    }
    Ok(())
}

/// Stores redirects with different keys, and logs those that change something.
///
/// One that takes the place of another takes its id too.
pub(crate) async fn save(
    tx: &dyn Transaction,
    actor: &str,
    rules: &mut [RedirectRule],
) -> Result<(Vec<Effect>, Vec<NewChange>)> {
    let keys: Vec<_> = rules.iter().map(|rule| rule.key.clone()).collect();
    let stored = tx.redirects(&RedirectQuery::Keys(&keys)).await?;
    let stored: HashMap<_, _> = stored.iter().map(|rule| ((rule.key.clone(), rule.prefix), rule)).collect();
    let (mut effects, mut changed) = (Vec::new(), Vec::new());
    for (rule, key) in rules.iter_mut().zip(keys) {
        let effect = stored.get(&(key, rule.prefix)).map_or(Effect::Added, |old| {
            (rule.id, rule.created_at) = (old.id, old.created_at);
            if leads_alike(old, rule) { Effect::Unchanged } else { Effect::Replaced }
        });
        changed.extend((effect != Effect::Unchanged).then(|| rule.clone()));
        effects.push(effect);
    }
    let changes: Vec<_> =
        changed.iter().map(|rule| NewChange::of_redirect(&rule.from, rule.to.as_deref())).collect();
    if !changed.is_empty() {
        tx.put_redirects(&changed).await?;
        tx.log(actor, &changes).await?;
    }
    Ok((effects, changes))
}

fn leads_alike(old: &RedirectRule, new: &RedirectRule) -> bool {
    let same_target = match new.follows {
        Some(_) => old.follows == new.follows && query_and_fragment(old) == query_and_fragment(new),
        None => old.to == new.to,
    };
    same_target && old.status == new.status
}

pub(crate) fn query_and_fragment(rule: &RedirectRule) -> &str {
    let to = rule.to.as_deref().unwrap_or_default();
    &to[to.find(['?', '#']).unwrap_or(to.len())..]
}

/// For the `from` of each stored redirect, the rule that answers it, or the error that it loops.
pub(crate) async fn try_out(site: &Site, tx: &dyn Transaction, froms: &[&str]) -> Result<Vec<Result<Rule>>> {
    let resolver = Resolver { site, reader: tx, visibility: Visibility::Published, most_steps: LOOP_STEPS };
    let resolutions = resolver.resolve(froms, None).await?;
    let answers = froms.iter().zip(resolutions).map(|(from, resolution)| match resolution.steps.last() {
        Some(step) if step.rule == Rule::TooManySteps => Err(looping(from)),
        _ => Ok(resolution.first_rule()),
    });
    Ok(answers.collect())
}

/// Sets `to` to where each followed document is now, and returns those documents.
pub(crate) async fn refresh_targets(
    site: &Site,
    tx: &dyn Transaction,
    rules: &mut [RedirectRule],
) -> Result<HashMap<Uuid, Node>> {
    let ids: Vec<_> = rules.iter().filter_map(|rule| Some(rule.follows.as_ref()?.0)).collect();
    let nodes: HashMap<_, _> = tx.nodes(&ids).await?.into_iter().map(|node| (node.id, node)).collect();
    for rule in rules {
        let Some((id, locale)) = &rule.follows else { continue };
        let (Some(node), Some(Ok(to))) = (nodes.get(id), rule.to.as_deref().map(Target::parse)) else {
            continue;
        };
        let now = match rule.prefix {
            true => node.is_public().then(|| site.subtree_target(node.collection, &node.places, locale, to)),
            false => site.url_of_node(node, locale).map(|url| to.moved_to(url)),
        };
        rule.to = now.map(|to| to.to_string()).or(rule.to.take());
    }
    Ok(nodes)
}
