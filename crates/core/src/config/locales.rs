//! The `[locales]` table.

use std::collections::BTreeMap;

use super::reader::{Node, Table};
use crate::locale::{Locale, Locales};

const DEFAULT_LOCALE: &str = "en";
const TAG_MAX_LENGTH: usize = 35;

type Fallbacks<'a> = BTreeMap<&'a str, Vec<&'a str>>;

pub(super) fn read(table: &mut Table<'_>) -> Locales {
    let named_default = table.get("default");
    let mut available = table.get("available").map_or_else(Vec::new, |node| tags(&node));
    let default = match available.first() {
        Some(&first) => named_default
            .and_then(|node| known_locale(&node, &available))
            .unwrap_or(if available.contains(&DEFAULT_LOCALE) { DEFAULT_LOCALE } else { first }),
        None => named_default.as_ref().and_then(tag).unwrap_or(DEFAULT_LOCALE),
    };
    if available.is_empty() {
        available.push(default);
    }

    let fallbacks = fallbacks(&table.table("fallbacks"), &available);
    let chains = available.iter().map(|&locale| (locale.into(), chain(locale, &fallbacks, default)));
    Locales {
        default: default.into(),
        chains: chains.collect(),
        available: available.into_iter().map(Locale::from).collect(),
    }
}

fn tags<'a>(list: &Node<'a>) -> Vec<&'a str> {
    let mut tags: Vec<&str> = Vec::new();
    for node in list.non_empty_items() {
        let Some(tag) = tag(&node) else { continue };
        match tags.iter().find(|earlier| earlier.eq_ignore_ascii_case(tag)) {
            Some(earlier) => node.report(format_args!("{tag:?} repeats {earlier:?}")),
            None => tags.push(tag),
        }
    }
    tags
}

fn tag<'a>(node: &Node<'a>) -> Option<&'a str> {
    let tag = node.string()?;
    let is_subtag = |(index, subtag): (usize, &str)| match index {
        0 => (2..=8).contains(&subtag.len()) && subtag.bytes().all(|b| b.is_ascii_alphabetic()),
        _ => (1..=8).contains(&subtag.len()) && subtag.bytes().all(|b| b.is_ascii_alphanumeric()),
    };
    if tag.len() > TAG_MAX_LENGTH || !tag.split('-').enumerate().all(is_subtag) {
        node.report(format_args!(
            "{tag:?} is not a language tag such as \"de\" or \"de-AT\", \
             of at most {TAG_MAX_LENGTH} characters"
        ));
    }
    Some(tag)
}

fn known_locale<'a>(node: &Node<'a>, available: &[&str]) -> Option<&'a str> {
    node.string().filter(|locale| check_known(locale, node, available))
}

pub(super) fn check_known<T>(locale: &str, node: &Node<'_>, available: &[T]) -> bool
where
    T: std::borrow::Borrow<str> + std::fmt::Debug,
{
    let is_known = available.iter().any(|known| known.borrow() == locale);
    if !is_known {
        node.report(format_args!("unknown locale {locale:?}; locales.available is {available:?}"));
    }
    is_known
}

fn fallbacks<'a>(table: &Table<'a>, available: &[&str]) -> Fallbacks<'a> {
    let entry = |(locale, list): (&'a str, Node<'a>)| {
        check_known(locale, &list, available);
        (locale, list.items().iter().filter_map(|node| known_locale(node, available)).collect())
    };
    table.entries().into_iter().map(entry).collect()
}

/// `locale`, its fallbacks, theirs in turn, and `default`, without repeats.
fn chain(locale: &str, fallbacks: &Fallbacks<'_>, default: &str) -> Vec<Locale> {
    let mut chain = vec![locale];
    let mut visited = 0;
    while let Some(&next) = chain.get(visited) {
        for fallback in fallbacks.get(next).into_iter().flatten() {
            if !chain.contains(fallback) {
                chain.push(fallback);
            }
        }
        visited += 1;
    }
    if !chain.contains(&default) {
        chain.push(default);
    }
    chain.into_iter().map(Locale::from).collect()
}
