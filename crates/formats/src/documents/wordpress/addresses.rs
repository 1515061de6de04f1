//! The path and the former URLs of each post and page.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

use docpath_core::limits::{PATH_CHARS, URL_BYTES};
use percent_encoding::percent_decode_str;

use super::export::Item;
use super::left_out::LeftOut;
use crate::report::Fault;

/// How good a claim is; the first is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Public,
    PublicOldSlug,
    Hidden,
}

/// Who gets a name that several items have. WordPress lets drafts and old slugs repeat one.
#[derive(Default)]
struct Claims {
    /// By the name's hash, the best claim and the id of its item.
    best: HashMap<u64, (Standing, u64)>,
}

impl Claims {
    fn add(&mut self, name: impl Hash, standing: Standing, item: &Item) {
        let (name, claim) = (self.best.hasher().hash_one(name), (standing, item.id));
        let best = self.best.entry(name).or_insert(claim);
        *best = claim.min(*best);
    }

    fn is_won(&self, name: impl Hash, id: u64) -> bool {
        let best = self.best.get(&self.best.hasher().hash_one(name));
        best.is_none_or(|(_, winner)| *winner == id)
    }
}

/// What decides an item's last segment.
struct Place {
    is_page: bool,
    parent: u64,
    /// Decoded, and cut where it is too long for a path anyway.
    slug: String,
}

impl Place {
    fn of(item: &Item) -> Self {
        let slug = percent_decode_str(&item.slug).decode_utf8_lossy();
        Self {
            is_page: item.is_page(),
            parent: if item.is_page() { item.parent } else { 0 },
            slug: slug.chars().take(PATH_CHARS + 1).collect(),
        }
    }

    fn name(&self) -> impl Hash {
        (self.is_page, self.parent, &self.slug)
    }
}

#[derive(Default)]
pub struct Addresses {
    pages: HashMap<u64, Place>,
    parents: HashSet<u64>,
    slugs: Claims,
    urls: Claims,
}

impl Addresses {
    pub fn learn(&mut self, item: &Item) {
        let place = Place::of(item);
        let standing = |public| {
            if item.is_public() { public } else { Standing::Hidden }
        };
        self.slugs.add(place.name(), standing(Standing::Public), item);
        for (index, url) in urls(item).enumerate() {
            let public = if index == 0 { Standing::Public } else { Standing::PublicOldSlug };
            self.urls.add(url_key(&url), standing(public), item);
        }
        if item.is_page() {
            self.parents.insert(place.parent);
            self.pages.insert(item.id, place);
        }
    }

    /// The slugs of the item and its ancestors; none if the service is to derive the path.
    pub fn path(&self, item: &Item, left_out: &mut LeftOut) -> Result<Option<String>, Fault> {
        let place = Place::of(item);
        if place.slug.is_empty() && place.parent == 0 && !self.parents.contains(&item.id) {
            return Ok(None);
        }
        let mut path = self.segment(item.id, &place);
        let mut parent = place.parent;
        while parent != 0 {
            let Some(page) = self.pages.get(&parent) else {
                left_out.parts("parent pages that the file does not have", item.line, 1);
                break;
            };
            path = format!("{}/{path}", self.segment(parent, page));
            if path.chars().count() > PATH_CHARS {
                return Err(Fault::Invalid(format!(
                    "the page's parents form a loop, or a path of more than {PATH_CHARS} characters"
                )));
            }
            parent = page.parent;
        }
        Ok(Some(path))
    }

    fn segment(&self, id: u64, place: &Place) -> String {
        match place.slug.as_str() {
            "" => format!("page-{id}"),
            slug if self.slugs.is_won(place.name(), id) => slug.to_owned(),
            slug => format!("{slug}-{id}"),
        }
    }

    pub fn aliases(&self, item: &Item, left_out: &mut LeftOut) -> Vec<String> {
        if item.is_public() && item.link.contains('?') {
            left_out.parts("links with a query string, like /?p=1", item.line, 1);
        }
        let mut seen = HashSet::new();
        let distinct = urls(item).filter(|url| seen.insert(url_key(url)));
        let (won, lost): (Vec<_>, Vec<_>) = distinct.partition(|url| self.urls.is_won(url_key(url), item.id));
        left_out.parts("former URLs that belong to another item", item.line, lost.len() as u64);
        won
    }
}

fn url_key(url: &str) -> Vec<u8> {
    percent_decode_str(url.trim_end_matches('/')).collect()
}

/// The path of the item's link, and then the same with each old slug.
fn urls(item: &Item) -> impl Iterator<Item = String> {
    let link = link_path(&item.link);
    let with_slug = |link: &str, old: &str| {
        let end = link.trim_end_matches('/').len();
        let start = link[..end].rfind('/')? + 1;
        // The slug may be only part of its segment, as in /12-hello.html.
        let found = link[start..end].rfind(&item.slug).filter(|_| !item.slug.is_empty());
        let (start, end) = found.map_or((start, end), |at| (start + at, start + at + item.slug.len()));
        Some(format!("{}{old}{}", &link[..start], &link[end..]))
    };
    let old_slugs = item.old_slugs.iter().filter(|slug| !slug.is_empty());
    link.clone().into_iter().chain(old_slugs.filter_map(move |old| with_slug(link.as_ref()?, old)))
}

/// A link with a query, like `/?p=1`, has no path of its own.
fn link_path(link: &str) -> Option<String> {
    if link.is_empty() || link.contains('?') || link.len() > URL_BYTES {
        return None;
    }
    let path = match link.split_once("://") {
        Some((_, rest)) => rest.split_once('/').map_or("", |(_, path)| path),
        None => link,
    };
    // A second slash at the start would make the first segment a host.
    Some(format!("/{}", path.trim_start_matches('/')))
}
