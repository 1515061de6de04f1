//! An item's link, and the links that it had under other slugs and dates.
//!
//! An export does not state the site's permalink structure, so each link is searched for its parts.

use std::ops::Range;

use chrono::NaiveDate;
use percent_encoding::percent_decode_str;

/// Combinations of an old slug with an old date that one item gets.
const MAX_COMBINATIONS: usize = 100;
/// The orders in which a permalink may give a date, the fullest first.
const DATE_ORDERS: [&[&str]; 6] =
    [&["%Y", "%m", "%d"], &["%d", "%m", "%Y"], &["%m", "%d", "%Y"], &["%Y", "%m"], &["%m", "%Y"], &["%Y"]];
const DATE_SEPARATORS: [&str; 5] = ["/", "-", "_", ".", ""];

/// The path and the query of `link`.
pub fn without_host(link: &str) -> String {
    let link = link.split('#').next().unwrap_or(link);
    let path = match link.split_once("://") {
        Some((_, rest)) => rest.find(['/', '?']).map_or("", |start| &rest[start..]),
        None => link,
    };
    // A second slash at the start would make the first segment a host.
    format!("/{}", path.trim_start_matches('/'))
}

/// A link without its host, with the places of its slug and its date.
pub struct Permalink<'a> {
    link: &'a str,
    slug: Option<Range<usize>>,
    /// With the format that it is written in.
    date: Option<(Range<usize>, String)>,
}

impl<'a> Permalink<'a> {
    /// `base` is the path of the site itself, which holds neither part.
    pub fn new(link: &'a str, base: &str, slug: &str, date: Option<NaiveDate>) -> Self {
        let start = if link.starts_with(base) { base.len() } else { 0 };
        let slug = find_slug(link, start, slug);
        let end = link.find('?').unwrap_or(link.len());
        let is_free = |found: &Range<usize>| {
            found.end <= end
                && slug.as_ref().is_none_or(|slug| found.end <= slug.start || slug.end <= found.start)
        };
        let find_date = |format: String| {
            let text = date?.format(&format).to_string();
            let found = occurrences(link, start, &text, u8::is_ascii_digit).find(is_free)?;
            Some((found, format))
        };
        let formats = DATE_ORDERS.iter().flat_map(|order| DATE_SEPARATORS.map(|between| order.join(between)));
        let date = formats.into_iter().find_map(find_date);
        Self { link, slug, date }
    }

    /// The link with each old slug, with each old date, and with both, since an edit may change both.
    pub fn former(&self, slugs: &[String], dates: &[NaiveDate]) -> Vec<String> {
        let slugs = self.slug.iter().flat_map(|place| slugs.iter().map(move |slug| (place, slug.clone())));
        let slugs: Vec<_> = slugs.filter(|(_, slug)| !slug.is_empty()).collect();
        let dates = self.date.iter().flat_map(|(place, format)| {
            dates.iter().map(move |date| (place, date.format(format).to_string()))
        });
        let dates: Vec<_> = dates.collect();
        let both = slugs.iter().flat_map(|slug| dates.iter().map(move |date| vec![slug, date]));
        let single = slugs.iter().chain(&dates).map(|change| vec![change]);
        single.chain(both.take(MAX_COMBINATIONS)).map(|changes| self.with(changes)).collect()
    }

    fn with(&self, mut changes: Vec<&(&Range<usize>, String)>) -> String {
        changes.sort_by_key(|(place, _)| place.start);
        let mut link = self.link.to_owned();
        for (place, text) in changes.into_iter().rev() {
            link.replace_range((*place).clone(), text);
        }
        link
    }
}

/// The slug may be only part of its segment, as in `/12-hello.html`, and need not be in the last.
fn find_slug(link: &str, start: usize, slug: &str) -> Option<Range<usize>> {
    let link = link.to_ascii_lowercase();
    let find = |slug: &str| {
        let slug = slug.to_ascii_lowercase();
        let found: Vec<_> = occurrences(&link, start, &slug, u8::is_ascii_alphanumeric).collect();
        // The slug `html` is not the extension, and the slug `5` is not the value in `?p=5`.
        let is_id = |before: &str| ["?p=", "&p=", "page_id="].iter().any(|key| before.ends_with(key));
        found.into_iter().rfind(|found| !link[..found.start].ends_with('.') && !is_id(&link[..found.start]))
    };
    find(slug).or_else(|| find(&percent_decode_str(slug).decode_utf8().ok()?))
}

/// The places of `part` after `start` that no byte for which `continues` holds stands beside.
fn occurrences<'t>(
    text: &'t str,
    start: usize,
    part: &'t str,
    continues: fn(&u8) -> bool,
) -> impl Iterator<Item = Range<usize>> + 't {
    let places = text[start..].match_indices(part).map(move |(at, _)| start + at..start + at + part.len());
    places.filter(move |place| {
        let (before, after) = (text.as_bytes()[..place.start].last(), text.as_bytes().get(place.end));
        !part.is_empty() && !before.into_iter().chain(after).any(continues)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For an item of 2019-05-04 that had the slug `old` and the date 2018-01-02.
    fn former(link: &str, slug: &str) -> String {
        let permalink = Permalink::new(link, "/2019-site", slug, "2019-05-04".parse().ok());
        permalink.former(&["old".into()], &["2018-01-02".parse().unwrap()]).join(" ")
    }

    #[test]
    fn an_old_slug_takes_the_place_of_the_slug() {
        for (link, slug, expected) in [
            ("/my-post/11/", "my-post", "/old/11/"),
            ("/1/11/", "1", "/old/11/"),
            ("/news/news/", "news", "/news/old/"),
            ("/12-html.html", "html", "/12-old.html"),
            ("/k%C3%B6ln/", "k%c3%b6ln", "/old/"),
            ("/köln/", "k%c3%b6ln", "/old/"),
            ("/?product=rake", "rake", "/?product=old"),
            ("/archives/11", "hi", ""),
            ("/?p=5", "5", ""),
            ("/a/", "", ""),
        ] {
            assert_eq!(former(link, slug), expected, "{link}");
        }
    }

    #[test]
    fn an_old_date_is_written_as_the_link_writes_it() {
        for (link, expected) in [
            ("/2019/05/04/hi/", "/2019/05/04/old/ /2018/01/02/hi/ /2018/01/02/old/"),
            ("/hi/04-05-2019", "/old/04-05-2019 /hi/02-01-2018 /old/02-01-2018"),
            ("/2019/05/11.html", "/2018/01/11.html"),
            ("/20190504/11", "/20180102/11"),
            ("/2019-site/2019/11", "/2019-site/2018/11"),
            ("/?p=2019", ""),
        ] {
            assert_eq!(former(link, "hi"), expected, "{link}");
        }
        assert_eq!(former("/best-of-2019/", "best-of-2019"), "/old/");
    }

    #[test]
    fn a_link_loses_its_host() {
        for (link, path) in [("http://e.example", "/"), ("http://e.example?p=1", "/?p=1"), ("//a/#b", "/a/")]
        {
            assert_eq!(without_host(link), path);
        }
    }
}
