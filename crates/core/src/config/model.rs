//! A configuration that has passed validation.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::pattern::PathPattern;
use crate::slug::SlugStyle;

/// A site: its locales, collections and slug rules.
#[derive(Debug, Clone)]
pub struct Config {
    /// The site's address without a trailing slash, for sitemaps.
    pub base_url: Option<String>,
    /// Whether canonical URLs end in `/`.
    pub trailing_slash: bool,
    /// The site's languages.
    pub locales: Locales,
    /// The slug rules that apply outside any collection.
    pub slugs: SlugSettings,
    /// The collections, by name.
    pub collections: BTreeMap<String, Collection>,
}

/// The languages of a site.
#[derive(Debug, Clone)]
pub struct Locales {
    /// The locale in which documents are created.
    pub default: String,
    /// Every locale, the default included, in the order of the file.
    pub available: Vec<String>,
    /// Whether the default locale's URLs carry its prefix.
    pub prefix_default: bool,
    /// For each available locale, the locales that a read tries, starting with itself.
    pub chains: BTreeMap<String, Vec<String>>,
}

impl Locales {
    /// The locales that a read in `locale` tries, in order.
    ///
    /// A locale that has left the configuration reads as the default.
    pub fn chain(&self, locale: &str) -> &[String] {
        self.chains.get(locale).map_or(std::slice::from_ref(&self.default), Vec::as_slice)
    }
}

/// How slugs are made, with site-wide values and defaults filled in.
#[derive(Debug, Clone)]
pub struct SlugSettings {
    /// The built-in slugifier to use.
    pub style: SlugStyle,
    /// The most characters that a derived slug has.
    pub max_length: usize,
    /// Replacements made before anything else, longest key first.
    pub replace: BTreeMap<String, String>,
    /// Paths that no document may take, in NFC and without surrounding slashes.
    pub reserved: Vec<String>,
}

/// A kind of document.
#[derive(Debug, Clone)]
pub struct Collection {
    /// Its key in the configuration and in routes.
    pub name: String,
    /// Decoded, in NFC and without surrounding slashes: empty for `/`.
    pub url_prefix: String,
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
    pub home: Option<String>,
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum OnConflict {
    /// The write fails.
    Reject,
    /// `-2`, `-3` and so on is appended.
    Counter,
    /// Six random characters are appended.
    Random,
}

/// When a derived path follows its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Regenerate {
    /// The first path stays.
    Never,
    /// Until the first publication.
    WhileDraft,
    /// Also after it.
    Always,
}

/// One value of a document.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Field {
    /// Its key in `data`.
    pub name: String,
    /// What it holds.
    #[serde(rename = "type")]
    pub kind: FieldType,
    /// Whether each locale has its own value. Only top-level fields can.
    pub localized: bool,
    /// Whether the default locale must have a value.
    pub required: bool,
    /// The choices of a `select`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
    /// The target of a `relation`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub collection: Option<String>,
    /// The members of a `group`, or of each item of an `array`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(no_recursion)]
    pub fields: Vec<Field>,
    /// The kinds of item that `blocks` may hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(no_recursion)]
    pub blocks: Vec<Block>,
}

/// The type of a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub enum FieldType {
    /// A line of text.
    Text,
    /// Longer text.
    TextArea,
    /// One of `options`.
    Select,
    /// `yyyy-mm-dd`.
    Date,
    /// An ISO 8601 date and time.
    Datetime,
    /// `hh:mm` or `hh:mm:ss`.
    Time,
    /// A JSON number.
    Number,
    /// `true` or `false`.
    Boolean,
    /// Any JSON.
    Json,
    /// The id of a document in `collection`.
    Relation,
    /// An object with `fields`.
    Group,
    /// A list of objects with `fields`.
    Array,
    /// A list of objects, each naming its block in `_type`.
    Blocks,
}

/// One kind of item in a `blocks` field.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Block {
    /// The value of `_type`.
    pub name: String,
    /// Its members.
    pub fields: Vec<Field>,
}
