//! The configuration, as an editing form needs it.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::locale::Locale;
use docpath_core::{config, field};
use docpath_lifecycle::catalog::{self, Catalog};
use docpath_lifecycle::model::token::Caller;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::enums::{FieldType, OnConflict, Regenerate, Right, Untranslated};
use super::page::all;

/// The configuration in force.
#[derive(Serialize, ToSchema)]
pub struct Site<'a> {
    /// The token's collections of every site, by name.
    items: Vec<Collection<'a>>,
    #[serde(flatten)]
    top_level: SiteSettings<'a>,
    /// The other sites, by name.
    sites: BTreeMap<&'a str, SiteSettings<'a>>,
    token: TokenInfo<'a>,
}

/// The caller's token.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct TokenInfo<'a> {
    /// What the change log calls its holder.
    name: &'a str,
    /// Its rights.
    can: Vec<Right>,
    /// The only collections that they hold in; null for all.
    #[schema(required)]
    collections: Option<&'a [String]>,
    /// Its end, if it has one.
    #[schema(required)]
    expires_at: Option<DateTime<Utc>>,
}

impl<'a> Site<'a> {
    pub fn new(catalog: &'a Catalog, Caller { name, grant, .. }: &'a Caller) -> Self {
        let (collections, expires_at) = (grant.collections.as_deref(), grant.expires_at);
        let named = catalog.config.sites.iter().filter(|site| !site.name.is_empty());
        Self {
            token: TokenInfo { name, can: all(grant.all_rights()), collections, expires_at },
            items: all(catalog.collections().filter(|collection| grant.covers(&collection.name))),
            top_level: catalog.config.top_level().into(),
            sites: named.map(|site| (&*site.name, site.into())).collect(),
        }
    }
}

/// One site's languages and address.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct SiteSettings<'a> {
    locales: Locales<'a>,
    /// Its address, if one is configured.
    #[schema(required)]
    base_url: Option<String>,
}

/// A site's languages.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Locales<'a> {
    /// The locale in which documents are created.
    default: &'a str,
    /// Every locale.
    #[schema(value_type = Vec<String>)]
    available: &'a [Locale],
    /// For each locale, those that a read tries, in order.
    #[schema(value_type = BTreeMap<String, Vec<String>>)]
    chains: &'a BTreeMap<Locale, Vec<Locale>>,
    /// The address of each locale that has its own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    base_urls: BTreeMap<&'a str, String>,
}

impl<'a> From<&'a config::Site> for SiteSettings<'a> {
    fn from(site: &'a config::Site) -> Self {
        let locales = Locales {
            default: &site.locales.default,
            available: &site.locales.available,
            chains: &site.locales.chains,
            base_urls: site.locale_urls.iter().map(|(locale, url)| (&**locale, url.to_string())).collect(),
        };
        Self { locales, base_url: site.base_url.as_ref().map(ToString::to_string) }
    }
}

/// A kind of document.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Collection<'a> {
    /// Its id in the paths table.
    id: Uuid,
    /// Its name in routes.
    name: &'a str,
    /// A hash of what shapes its stored documents.
    fingerprint: &'a str,
    /// How many fingerprints it has had.
    version: i32,
    /// Its site; null for the top-level one.
    #[schema(required)]
    site: Option<&'a str>,
    /// What its URLs start with in the default locale, such as `/news` or `/`.
    url_prefix: String,
    /// The same for each locale.
    url_prefixes: BTreeMap<&'a str, String>,
    untranslated: Untranslated,
    /// The field that names a document.
    #[schema(required)]
    use_as_title: Option<&'a str>,
    /// The fields from which a path is derived.
    path_sources: Vec<&'a str>,
    /// Whether a write may stay unpublished.
    drafts: bool,
    /// Whether documents form a tree.
    nested: bool,
    /// Whether each locale may have a path of its own.
    localized_paths: bool,
    /// Whether former paths are remembered.
    redirects: bool,
    on_conflict: OnConflict,
    /// Whether every path gets a random suffix.
    always_unique: bool,
    regenerate: Regenerate,
    /// The path of the document that is served at the prefix itself.
    #[schema(required)]
    home: Option<&'a str>,
    /// What `data` may hold.
    fields: Vec<Field>,
}

impl<'a> From<&'a catalog::Collection> for Collection<'a> {
    fn from(collection: &'a catalog::Collection) -> Self {
        let mut path_sources = Vec::new();
        for field in collection.pattern.iter().flat_map(|pattern| pattern.fields()) {
            if !path_sources.contains(&field) {
                path_sources.push(field);
            }
        }
        let prefixes =
            collection.url_prefixes.iter().map(|(locale, prefix)| (&**locale, format!("/{prefix}")));
        let url_prefixes: BTreeMap<_, _> = prefixes.collect();
        Self {
            id: collection.id.0,
            name: &collection.name,
            fingerprint: &collection.fingerprint,
            version: collection.version,
            site: Some(&*collection.site).filter(|site| !site.is_empty()),
            url_prefix: url_prefixes.get(&*collection.locales.default).cloned().unwrap_or_default(),
            url_prefixes,
            untranslated: collection.untranslated.into(),
            use_as_title: collection.use_as_title.as_deref(),
            path_sources,
            drafts: collection.drafts,
            nested: collection.nested,
            localized_paths: collection.localized_paths,
            redirects: collection.redirects,
            on_conflict: collection.on_conflict.into(),
            always_unique: collection.always_unique,
            regenerate: collection.regenerate.into(),
            home: collection.home.as_deref(),
            fields: all(&collection.fields),
        }
    }
}

/// One value of a document.
#[derive(Serialize, ToSchema)]
pub struct Field {
    /// Its key in `data`.
    name: String,
    /// What it holds.
    #[serde(rename = "type")]
    kind: FieldType,
    /// Whether each locale has its own value. Only top-level fields can.
    localized: bool,
    /// Whether the default locale must have a value.
    required: bool,
    /// The choices of a `select`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    options: Vec<String>,
    /// The target of a `relation`.
    #[serde(skip_serializing_if = "Option::is_none")]
    collection: Option<String>,
    /// There if a `relation` holds a list of ids.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    many: Option<bool>,
    /// The members of a `group`, or of each item of an `array`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(no_recursion)]
    fields: Vec<Field>,
    /// The kinds of item that `blocks` may hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(no_recursion)]
    blocks: Vec<Block>,
}

/// One kind of item in a `blocks` field.
#[derive(Serialize, ToSchema)]
pub struct Block {
    /// The value of `_type`.
    name: String,
    /// Its members.
    fields: Vec<Field>,
}

impl From<&field::Field> for Field {
    fn from(field: &field::Field) -> Self {
        let block = |block: &field::Block| Block { name: block.name.clone(), fields: all(&block.fields) };
        Self {
            name: field.name.clone(),
            kind: field.kind.into(),
            localized: field.localized,
            required: field.required,
            options: field.options.clone(),
            collection: field.collection.clone(),
            many: field.many.then_some(true),
            fields: all(&field.fields),
            blocks: field.blocks.iter().map(block).collect(),
        }
    }
}
