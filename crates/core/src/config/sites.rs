//! The top-level site and the `[sites]` table: base URLs, aliases and languages.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::locales;
use super::model::{Site, TrailingSlash};
use super::reader::{Node, Table};
use crate::locale::{Locale, Locales};
use crate::url::{BaseUrl, Host};

/// The site of each host, and whether the host is an alias.
type HostOwners = HashMap<Host, (String, bool)>;

/// The top-level site, and then the others by name.
pub(super) fn read(root: &mut Table<'_>) -> Vec<Site> {
    let mut owners = HostOwners::new();
    let mut sites = vec![site("", root, &mut owners)];
    for (name, node) in root.table("sites").entries() {
        node.check_name(name);
        let Some(mut table) = node.table() else { continue };
        if !table.has("base_url") {
            node.report("lacks the key \"base_url\", by whose host the site is found");
        }
        sites.push(site(name, &mut table, &mut owners));
        table.refuse_other_keys();
    }
    sites[1..].sort_by(|one, other| one.name.cmp(&other.name));
    sites
}

fn site(name: &str, table: &mut Table<'_>, owners: &mut HostOwners) -> Site {
    let has_base_url = table.has("base_url");
    let mut claim = |host: &Host, is_alias: bool, node: &Node<'_>| {
        if !has_base_url {
            node.report("needs a base_url for the site");
        }
        match owners.insert(host.clone(), (name.to_owned(), is_alias)) {
            Some((owner, _)) if owner.is_empty() && !name.is_empty() => {
                node.report(format_args!("the host {host:?} belongs to the top-level site"));
            }
            Some((owner, _)) if owner != name => {
                node.report(format_args!("the host {host:?} belongs to the site {owner:?}"));
            }
            Some((_, was_alias)) if is_alias || was_alias => {
                node.report(format_args!("the site has the host {host:?} already"));
            }
            _ => {}
        }
    };
    let base_url =
        table.get("base_url").and_then(|node| base_url(&node).inspect(|url| claim(&url.host, false, &node)));

    let mut locales_table = table.table("locales");
    let locales = locales::read(&mut locales_table);
    let prefix_default = locales_table.flag("prefix_default", false);
    let locale_urls = locale_urls(&locales_table.table("base_urls"), &locales, base_url.as_ref(), &mut claim);
    locales_table.refuse_other_keys();

    let aliases = table.get("aliases").map_or_else(Vec::new, |list| list.items());
    let aliases = aliases.iter().filter_map(|node| alias(node).inspect(|host| claim(host, true, node)));
    Site {
        name: name.to_owned(),
        aliases: aliases.collect(),
        trailing_slash: table.get("trailing_slash").and_then(trailing_slash).unwrap_or(TrailingSlash::Never),
        locales: Arc::new(locales),
        base_url,
        prefix_default,
        locale_urls,
    }
}

fn locale_urls(
    table: &Table<'_>,
    locales: &Locales,
    site_url: Option<&BaseUrl>,
    claim: &mut impl FnMut(&Host, bool, &Node<'_>),
) -> BTreeMap<Locale, BaseUrl> {
    let mut urls = BTreeMap::<Locale, BaseUrl>::new();
    for (tag, node) in table.entries() {
        let Some(url) = base_url(&node).filter(|_| locales::check_known(tag, &node, &locales.available))
        else {
            continue;
        };
        claim(&url.host, false, &node);
        let is_at = |base: &BaseUrl, prefix: &str| {
            base.host == url.host && crate::url::below(&url.path.fold(), &base.path.fold()) == Some(prefix)
        };
        let others = || locales.available.iter().filter(|other| **other != tag);
        let rival = others().find(|other| {
            urls.get(*other).is_some_and(|taken| is_at(taken, ""))
                || site_url.is_some_and(|site| is_at(site, &other.to_ascii_lowercase()))
                || site_url.is_some_and(|site| is_at(site, "") && **other == locales.default)
        });
        if let Some(rival) = rival {
            node.report(format_args!("{url} is the address of the locale {rival:?}"));
        }
        urls.insert(tag.into(), url);
    }
    urls
}

fn base_url(node: &Node<'_>) -> Option<BaseUrl> {
    let url = BaseUrl::parse(node.string()?);
    if url.is_none() {
        node.report("must be an http or https URL with no query, such as \"https://example.org\"");
    }
    url
}

fn alias(node: &Node<'_>) -> Option<Host> {
    let text = node.string()?;
    let host = Host::parse(text).filter(|_| !text.contains('@'));
    if host.is_none() {
        node.report(format_args!(
            "{text:?} must be a host with no scheme or path, such as \"www.example.org\""
        ));
    }
    host
}

fn trailing_slash(node: Node<'_>) -> Option<TrailingSlash> {
    if !node.is_string() {
        return Some(if node.boolean()? { TrailingSlash::Always } else { TrailingSlash::Never });
    }
    let except_files = (node.string()? == "except_files").then_some(TrailingSlash::ExceptFiles);
    if except_files.is_none() {
        node.report("must be true or false, or \"except_files\"");
    }
    except_files
}
