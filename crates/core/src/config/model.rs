//! A configuration that has passed validation.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::field::Field;
use crate::locale::{Locale, Locales};
use crate::path::Path;
use crate::pattern::PathPattern;
use crate::slug::SlugSettings;
use crate::url::{BaseUrl, Host, UrlKey};

/// The sites, collections and slug rules of one database. Comments and layout of the file play no part.
#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// The top-level site, and then the others by name.
    pub sites: Vec<Site>,
    /// The slug rules that apply outside any collection.
    pub slugs: SlugSettings,
    /// The collections, by name.
    pub collections: BTreeMap<String, Collection>,
    /// Paths that are never counted as missed. A `*` stands for any text.
    pub ignored_misses: Vec<String>,
    /// Who is sent the changes. No two have one URL.
    pub webhooks: Vec<Webhook>,
    /// How long history is kept.
    pub retention: Retention,
}

impl Config {
    /// The site of URLs without a host, or with an unknown one.
    pub fn top_level(&self) -> &Site {
        &self.sites[0]
    }
}

/// A receiver of the change log.
#[derive(Debug, Clone)]
pub struct Webhook {
    /// Where changes are posted.
    pub url: String,
    /// The environment variable that holds its secret.
    pub secret_env: String,
    /// The line of the file that names that variable.
    pub line: usize,
}

impl Webhook {
    /// Its name in logs and metrics: the URL without the query, which may hold a key.
    pub fn label(&self) -> &str {
        self.url.split('?').next().unwrap_or_default()
    }
}

/// Where it stands in the file plays no part.
impl PartialEq for Webhook {
    fn eq(&self, other: &Self) -> bool {
        (&self.url, &self.secret_env) == (&other.url, &other.secret_env)
    }
}

/// How long history is kept. Without a number, it is kept for good.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Retention {
    /// Days for which a version is kept after another has replaced it.
    pub version_days: Option<u16>,
    /// Days for which a change is kept.
    pub change_days: Option<u16>,
}

/// A set of URLs with its own hosts and languages.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Site {
    /// Its key in the configuration, which is empty for the top-level site.
    pub name: String,
    /// Its address.
    pub base_url: Option<BaseUrl>,
    /// Further hosts, which redirect to it.
    pub aliases: Vec<Host>,
    /// Which canonical URLs end in `/`.
    pub trailing_slash: TrailingSlash,
    /// Its languages.
    pub locales: Arc<Locales>,
    /// Whether the default locale's URLs carry its prefix.
    pub prefix_default: bool,
    /// The locales that have an address of their own instead of a prefix.
    pub locale_urls: BTreeMap<Locale, BaseUrl>,
}

/// Which canonical URLs end in `/`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrailingSlash {
    /// None but the root.
    Never,
    /// All.
    Always,
    /// All but those whose last segment has an extension.
    ExceptFiles,
}

/// A kind of document.
#[derive(Debug, Clone, PartialEq)]
pub struct Collection {
    /// Its key in the configuration and in routes.
    pub name: String,
    /// The name that it had in an earlier configuration.
    pub renamed_from: Option<String>,
    /// The name of its site, which is empty for the top-level one.
    pub site: String,
    /// The languages of its site.
    pub locales: Arc<Locales>,
    /// What its URLs start with in each of those.
    pub url_prefixes: BTreeMap<Locale, UrlKey>,
    /// What a locale without a translation answers.
    pub untranslated: Untranslated,
    /// What `data` may hold.
    pub fields: Vec<Field>,
    /// The field that names a document.
    pub use_as_title: Option<String>,
    /// How a path is derived. `use_as_path = "title"` is the pattern `{title}`.
    pub pattern: Option<PathPattern>,
    /// Whether a write may stay unpublished.
    pub drafts: bool,
    /// What happens when a wanted path is taken.
    pub on_conflict: OnConflict,
    /// Whether every path gets a random suffix.
    pub always_unique: bool,
    /// When a derived path follows its source.
    pub regenerate: Regenerate,
    /// Whether former paths are remembered.
    pub redirects: bool,
    /// Whether each locale may have a path of its own.
    pub localized_paths: bool,
    /// Whether documents form a tree.
    pub nested: bool,
    /// The default-locale path of the document served at `url_prefix` itself.
    pub home: Option<Path>,
    /// The slug rules of this collection.
    pub slugs: SlugSettings,
    /// A hash, in hex, of what shapes stored documents.
    pub fingerprint: String,
}

impl Collection {
    /// The top-level field called `name`.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }
}

/// What happens when a wanted path is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OnConflict {
    /// The write fails.
    Reject,
    /// `-2`, `-3` and so on is appended.
    Counter,
    /// Six random characters are appended.
    Random,
}

/// When a derived path follows its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Regenerate {
    /// The first path stays.
    Never,
    /// Until the first publication.
    WhileDraft,
    /// Also after it.
    Always,
}

/// What a locale answers that has no translation in its chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Untranslated {
    /// The default locale's values.
    Fallback,
    /// A 302 to the default locale's URL.
    Redirect,
    /// Nothing.
    NotFound,
}
