//! The `url_prefix` of each collection, in each locale.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use super::locales::check_known;
use super::model::Site;
use super::reader::{Node, Table};
use crate::locale::{Locale, fallback};
use crate::path::{Path, PathError};
use crate::url::{UrlKey, below};

type ByLocale = BTreeMap<Locale, UrlKey>;

/// The prefixes that have been read so far.
#[derive(Default)]
pub(super) struct Prefixes(Vec<Owner>);

struct Owner {
    site: String,
    collection: String,
    prefixes: ByLocale,
    has_home: bool,
}

impl Prefixes {
    /// The prefix of the collection `name` in each locale of its site.
    pub(super) fn read(
        &mut self,
        name: &str,
        site: &Site,
        has_home: bool,
        table: &mut Table<'_>,
    ) -> ByLocale {
        let node = table.get("url_prefix");
        let given = node.as_ref().map(|node| given(node, site)).unwrap_or_default();
        let prefixes = site.locales.chains.iter().map(|(locale, chain)| {
            let nearest = fallback(chain, |locale| given.get(locale));
            (locale.clone(), nearest.map_or_else(|| UrlKey::join([name]), |found| found.value.clone()))
        });
        let owner = Owner {
            site: site.name.clone(),
            collection: name.to_owned(),
            prefixes: prefixes.collect(),
            has_home,
        };
        let mut others = self.0.iter().filter(|other| other.site == site.name);
        let problem = owner.prefixes.values().find_map(|prefix| under_locale(prefix, site));
        if let Some(problem) = problem.or_else(|| others.find_map(|other| clash(&owner, other))) {
            node.map_or(table.place.clone(), |node| node.place).report(problem);
        }
        self.0.push_mut(owner).prefixes.clone()
    }
}

fn given(node: &Node<'_>, site: &Site) -> ByLocale {
    if !node.is_table() {
        return decode(node).map(|prefix| (site.locales.default.clone(), prefix)).into_iter().collect();
    }
    let entries = node.table().map(|table| table.entries()).unwrap_or_default();
    let known = entries.iter().filter(|(tag, node)| check_known(tag, node, &site.locales.available));
    known.filter_map(|(tag, node)| Some((Locale::from(*tag), decode(node)?))).collect()
}

fn decode(node: &Node<'_>) -> Option<UrlKey> {
    let text = node.string()?;
    let fault = match percent_decode_str(text).decode_utf8().map(|decoded| Path::parse(&decoded)) {
        _ if text.contains(['?', '#']) => "has a query or a fragment".to_owned(),
        Ok(Ok(path)) => return Some(UrlKey::join([&*path])),
        Ok(Err(PathError::Blank)) => return Some(UrlKey::default()),
        Ok(Err(fault)) => fault.to_string(),
        Err(_) => "is not UTF-8 once it is percent-decoded".to_owned(),
    };
    node.report(format_args!("{text:?} {fault}"));
    None
}

/// The problem with a prefix that starts as the URLs of a locale do.
fn under_locale(prefix: &UrlKey, site: &Site) -> Option<String> {
    let tags = site.locales.available.iter().map(|tag| (tag, UrlKey::join([tag.as_str()])));
    let bases = || site.base_url.iter().chain(site.locale_urls.values());
    let paths = site.locale_urls.iter().flat_map(|(locale, url)| {
        let above =
            bases().filter(|base| base.host == url.host).filter_map(|base| below(&url.path, &base.path));
        above.filter(|rest| !rest.is_empty()).map(move |rest| (locale, UrlKey::join([rest])))
    });
    let (locale, _) = tags.chain(paths).find(|(_, start)| below(&prefix.fold(), &start.fold()).is_some())?;
    Some(format!("the url_prefix \"/{prefix}\" falls under the prefix of the locale {locale:?}"))
}

/// Two collections have the same prefix in every locale, and one home at most, or else in none.
fn clash(own: &Owner, other: &Owner) -> Option<String> {
    let mut pairs = own.prefixes.values().zip(other.prefixes.values());
    let (prefix, _) = pairs.find(|(own, other)| own.fold() == other.fold())?;
    let remedy = if own.prefixes != other.prefixes {
        "to share it, give both the same prefix in every locale, in the same case"
    } else if own.has_home && other.has_home {
        "only one of them may have a home"
    } else {
        return None;
    };
    Some(format!("the url_prefix \"/{prefix}\" is taken by the collection {:?}: {remedy}", other.collection))
}
