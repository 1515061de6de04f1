//! A configuration as a few dials, and a random turn of one.

use rand::RngExt;
use rand::rngs::StdRng;

use crate::reconfiguring::file::File;

const BASE_URLS: [&str; 3] = ["https://a.example", "https://b.example", "https://a.example/site"];
const GERMAN_URLS: [&str; 2] = ["https://de.example", "https://b.example.de/deutsch"];
const SLASHES: [&str; 3] = ["false", "true", "'except_files'"];
const POST_PREFIXES: [&str; 4] = ["'/posts'", "'/blog'", "'/blog/all'", "{ en = '/posts', de = '/artikel' }"];
const NOTE_PREFIXES: [&str; 3] = ["'/notes'", "'/posts'", "'/blog'"];
const PAGE_PREFIXES: [&str; 2] = ["'/'", "'/pages'"];

/// Each number is a position in one of the lists above.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dials {
    base_url: usize,
    german_url: Option<usize>,
    slash: usize,
    prefix_default: bool,
    post_prefix: usize,
    page_prefix: usize,
    is_renamed: bool,
    lacks_fallback: bool,
    lacks: [bool; 2],
    /// None while the collection is not there.
    note_prefix: Option<usize>,
}

/// The three collections, whatever they are called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Post,
    Page,
    Note,
}

impl Dials {
    /// How many dials there are.
    pub const COUNT: usize = 11;

    pub fn turned(&self, dial: usize, rng: &mut StdRng) -> Self {
        let mut next = self.clone();
        while next == *self {
            match dial {
                0 => next.base_url = rng.random_range(0..BASE_URLS.len()),
                1 => next.german_url = rng.random_range(0..=GERMAN_URLS.len()).checked_sub(1),
                2 => next.slash = rng.random_range(0..SLASHES.len()),
                3 => next.prefix_default ^= true,
                4 => next.post_prefix = rng.random_range(0..POST_PREFIXES.len()),
                5 => next.page_prefix = rng.random_range(0..PAGE_PREFIXES.len()),
                6 => next.is_renamed ^= true,
                7 => next.lacks_fallback ^= true,
                8 | 9 => next.lacks[dial - 8] ^= true,
                _ if self.note_prefix.is_some() && rng.random_bool(0.5) => next.note_prefix = None,
                _ => next.note_prefix = Some(rng.random_range(0..NOTE_PREFIXES.len())),
            }
        }
        next
    }

    pub fn locales(&self) -> Vec<&'static str> {
        let optional = ["de-AT", "fr"].into_iter().zip(self.lacks).filter(|(_, lacks)| !lacks);
        ["en", "de"].into_iter().chain(optional.map(|(locale, _)| locale)).collect()
    }

    /// The collection's name, unless it is not there.
    pub fn name(&self, kind: Kind) -> Option<&'static str> {
        match kind {
            Kind::Post => Some(if self.is_renamed { "articles" } else { "posts" }),
            Kind::Page => Some("pages"),
            Kind::Note => self.note_prefix.map(|_| "notes"),
        }
    }

    pub fn file(&self) -> File {
        let prefix = |prefix: &str| format!("url_prefix = {prefix}");
        let (name, other) = if self.is_renamed { ("articles", "posts") } else { ("posts", "articles") };
        let translated = "localized_paths = true";
        let mut file = File::default()
            .with(&format!("base_url = '{}'", BASE_URLS[self.base_url]))
            .with(&format!("trailing_slash = {}", SLASHES[self.slash]))
            .with(&format!("locales.available = {:?}", self.locales()))
            .with(&format!("locales.prefix_default = {}", self.prefix_default))
            .collection(
                name,
                &[&prefix(POST_PREFIXES[self.post_prefix]), &format!("renamed_from = '{other}'")],
            )
            .collection("pages", &[&prefix(PAGE_PREFIXES[self.page_prefix]), "nested = true", translated]);
        if let Some(position) = self.german_url {
            file = file.with(&format!("locales.base_urls.de = '{}'", GERMAN_URLS[position]));
        }
        if !self.lacks_fallback && self.locales().contains(&"de-AT") {
            file = file.with("locales.fallbacks = { de-AT = ['de'] }");
        }
        match self.note_prefix {
            Some(position) => file.collection("notes", &[&prefix(NOTE_PREFIXES[position]), translated]),
            None => file,
        }
    }

    /// A prefix can be shared only in all locales or in none.
    pub fn is_valid(&self) -> bool {
        (self.post_prefix, self.note_prefix) != (3, Some(1))
    }

    pub fn base_url(&self) -> &'static str {
        BASE_URLS[self.base_url]
    }
}
