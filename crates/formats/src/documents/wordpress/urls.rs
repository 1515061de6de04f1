//! The URLs at which WordPress answered with an item.

use std::collections::HashSet;

use chrono::NaiveDate;
use docpath_core::limits::{REDIRECT_FROM_BYTES, URL_BYTES};
use percent_encoding::percent_decode_str;

use super::claims::{Claims, Standing};
use super::export::Item;
use super::left_out::LeftOut;
use super::permalink::{Permalink, without_host};

/// Gives each URL to the one item with the best claim to it.
#[derive(Default)]
pub struct Urls(Claims);

impl Urls {
    pub fn learn(&mut self, item: &Item, standing: Standing) {
        for (index, url) in urls(item).iter().enumerate() {
            let standing = if index == 0 { standing } else { standing.max(Standing::PublicFormer) };
            self.0.add(key(url), standing, item.id);
        }
    }

    pub fn aliases(&self, item: &Item, left_out: &mut LeftOut) -> Vec<String> {
        let mut seen = HashSet::new();
        let distinct = urls(item).into_iter().filter(|url| seen.insert(key(url)));
        let (usable, broken): (Vec<_>, Vec<_>) = distinct.partition(|url| is_usable(url));
        let (won, lost): (Vec<_>, Vec<_>) =
            usable.into_iter().partition(|url| self.0.is_won(key(url), item.id));
        left_out.parts("former URLs that are malformed or too long", item.line, broken.len() as u64);
        left_out.parts("former URLs that belong to another item", item.line, lost.len() as u64);
        won
    }
}

/// Whether the item's link is the site's own address.
pub fn is_front_page(item: &Item) -> bool {
    let is_at_root = without_host(&item.link).trim_end_matches('/') == item.base;
    is_at_root && item.is_page() && item.is_public() && !item.link.is_empty()
}

/// The link, the former links, and the short links.
fn urls(item: &Item) -> Vec<String> {
    let mut urls = Vec::new();
    if !item.link.is_empty() {
        let link = without_host(&item.link);
        urls.push(link.clone());
        if link.len() <= URL_BYTES && !(item.old_slugs.is_empty() && item.old_dates.is_empty()) {
            let day = |text: &str| text.get(..10)?.parse::<NaiveDate>().ok();
            let dates: Vec<_> = item.old_dates.iter().filter_map(|date| day(date)).collect();
            let permalink = Permalink::new(&link, &item.base, &item.slug, day(&item.local_date));
            urls.extend(permalink.former(&item.old_slugs, &dates));
        }
    }
    if item.id != 0 {
        let names = if item.is_page() { &["page_id", "p"][..] } else { &["p"] };
        // A site in a folder may well move to the root.
        for base in [&item.base, ""] {
            urls.extend(names.iter().map(|name| format!("{base}/?{name}={}", item.id)));
        }
    }
    urls
}

fn key(url: &str) -> (Vec<u8>, String) {
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    (percent_decode_str(path.trim_end_matches('/')).collect(), query.to_owned())
}

/// Whether a redirect can start at `url`.
fn is_usable(url: &str) -> bool {
    let is_escape =
        |rest: &str| rest.as_bytes().get(..2).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit));
    let is_plain = |text: &str| {
        text.len() <= REDIRECT_FROM_BYTES
            && !text.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER)
            && !text.split('/').any(|segment| matches!(segment, "." | ".."))
    };
    url.split('%').skip(1).all(is_escape)
        && percent_decode_str(url).decode_utf8().is_ok_and(|text| is_plain(&text))
}

#[cfg(test)]
mod tests {
    use super::is_usable;

    #[test]
    fn a_broken_url_is_not_usable() {
        assert!(is_usable("/k%c3%b6ln/?p=1"));
        for url in ["/%e42/", "/100%/", "/a%00", "/../a", &"/a".repeat(1025)] {
            assert!(!is_usable(url), "{url}");
        }
    }
}
