//! Lists of documents, versions, rules and missed URLs.

use std::collections::BTreeMap;

use async_trait::async_trait;
use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_routing::outline::Visibility;
use docpath_routing::paths::LocalizedPaths;
use serde::Serialize;

use crate::error::StoreResult;
use crate::model::content::Content;
use crate::model::document::{OldVersion, StoredVersion};
use crate::model::titles::Titles;
use crate::model::view::{Miss, VersionSummary};

/// Lists for people and frontends.
#[async_trait]
pub trait Lists: Send + Sync {
    /// A page of a collection.
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Listing>;
    /// A version that is not the document's latest.
    async fn old_version(&self, document: DocumentId, number: i32) -> StoreResult<Option<OldVersion>>;
    /// A document's versions. Empty if the collection has no such document.
    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>>;

    /// Whether a collection's stored titles are of another field. If so, they count as of none from then on.
    async fn start_titles(&self, scan: &TitleScan<'_>) -> StoreResult<bool>;
    /// The id after which to go on, and the latest and published versions up to it. None at the end.
    async fn title_sources(
        &self,
        scan: &TitleScan<'_>,
    ) -> StoreResult<Option<(DocumentId, Vec<TitleSource>)>>;
    /// Stores the titles of versions, if that configuration is still in force.
    async fn store_titles(&self, generation: i32, titles: &[(&TitleSource, Titles)]) -> StoreResult<()>;
    /// Notes that all of a collection's titles are of this field.
    async fn finish_titles(&self, scan: &TitleScan<'_>) -> StoreResult<()>;
}

/// Counts of missed URLs and of the hits of rules.
#[async_trait]
pub trait Counters: Send + Sync {
    /// Adds to the counts by site and URL. Of the most requested and of the latest, `keep` each stay.
    async fn count_misses(&self, counts: &[((String, String), i64)], keep: usize) -> StoreResult<()>;
    /// The most requested missed URLs.
    async fn misses(&self, query: &MissQuery<'_>) -> StoreResult<Vec<Miss>>;
    /// Forgets one missed URL of a site, or all of them.
    async fn dismiss_misses(&self, site: &str, url: Option<&str>) -> StoreResult<()>;
    /// Adds to the hits of rules.
    async fn count_hits(&self, counts: &[(RedirectId, i64)]) -> StoreResult<()>;
}

/// A page of a collection.
#[derive(Debug, Clone)]
pub struct ListQuery<'a> {
    /// The collection's id.
    pub collection: CollectionId,
    /// The locales in which to look for each document's path.
    pub chain: &'a [Locale],
    /// The locale in which every document is written.
    pub default_locale: &'a Locale,
    /// The locales of which a document must be written in one.
    pub written_in: Vec<&'a Locale>,
    /// The locales in which to look for each document's title, if that is localized.
    pub title_chain: Option<&'a [Locale]>,
    /// What may be seen.
    pub visibility: Visibility,
    /// Whether to look for each document's children.
    pub nested: bool,
    /// Only children of this document; the nil id for roots.
    pub parent: Option<DocumentId>,
    /// Conditions that must all hold.
    pub filters: Vec<Filter<'a>>,
    /// Only documents in this state; all but the deleted if absent.
    pub state: Option<State>,
    /// Only documents that this finds.
    pub search: Option<DocumentSearch>,
    /// Their order.
    pub order: Order,
    /// The value and id after which to go on.
    pub after: Option<(SortValue, DocumentId)>,
    /// The most documents to fetch.
    pub limit: usize,
    /// The most bytes of documents to fetch, unless the first alone has more.
    pub bytes: usize,
    /// Whether to count the documents of all pages.
    pub counts: bool,
}

/// What a [`ListQuery`] has found.
#[derive(Debug)]
pub struct Listing {
    /// The documents, in order.
    pub items: Vec<Listed>,
    /// Whether any follow them.
    pub has_more: bool,
    /// How many there are on all pages, if that was asked.
    pub total: Option<i64>,
}

/// A document in a list.
#[derive(Debug)]
pub struct Listed {
    /// The version that is shown.
    pub stored: StoredVersion,
    /// Whether it has a child that may be seen.
    pub has_children: bool,
    /// What it was sorted by.
    pub value: SortValue,
}

/// How much of a document the public sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// No version is published.
    Draft,
    /// The latest version is published.
    Published,
    /// A draft is newer than the published version.
    Changed,
    /// It is deleted.
    Deleted,
}

/// What a search for documents finds.
#[derive(Debug, Clone, Default)]
pub struct DocumentSearch {
    /// Those with one of these in a title or a path, each in its search form.
    pub parts: Vec<String>,
    /// And these.
    pub documents: Vec<DocumentId>,
}

/// The order of a list of documents. Those with equal values are in the order of their id.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Order {
    /// What they are sorted by.
    pub key: SortKey,
    /// Whether the highest comes first.
    pub descending: bool,
}

/// What documents are sorted by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SortKey {
    /// The path along the chain.
    Path,
    /// The title, without case and accents.
    Title,
    /// When the version shown was saved.
    UpdatedAt,
    /// Their id alone.
    Id,
}

/// One document's value of a [`SortKey`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SortValue {
    /// That of [`SortKey::UpdatedAt`].
    Time(DateTime<Utc>),
    /// That of any other.
    Text(String),
}

/// A pass over a collection's titles.
#[derive(Debug, Clone, Copy)]
pub struct TitleScan<'a> {
    /// The configuration that names the field.
    pub generation: i32,
    /// The collection's id.
    pub collection: CollectionId,
    /// Its `use_as_title`, which is empty for none.
    pub field: &'a str,
    /// The id after which to go on, which is all zeros at the start.
    pub after: DocumentId,
    /// How many documents to look at.
    pub limit: usize,
}

/// A version, as far as a search needs it.
#[derive(Debug, Clone)]
pub struct TitleSource {
    /// The document.
    pub document: DocumentId,
    /// The version's number.
    pub version: i32,
    /// The document's paths.
    pub paths: LocalizedPaths,
    /// The values of the title's field.
    pub content: Content,
}

/// A condition on a path.
#[derive(Debug, Clone)]
pub struct Filter<'a> {
    /// The relation whose target's path is meant; the document's own if absent.
    pub through: Option<Through<'a>>,
    /// How to compare.
    pub comparison: Comparison,
    /// Whether the comparison must fail.
    pub negated: bool,
    /// Whether to compare the folded path. The value is then folded too.
    pub folded: bool,
}

/// A relation field to follow.
#[derive(Debug, Clone)]
pub struct Through<'a> {
    /// The keys that lead to it in `data`.
    pub keys: Vec<String>,
    /// The locales in which to look for its value, if that is localized.
    pub value_chain: Option<&'a [Locale]>,
    /// The locales in which to look for the target's path.
    pub path_chain: &'a [Locale],
    /// The target collection's id.
    pub collection: CollectionId,
}

/// How a filter compares a path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Comparison {
    /// It is one of these.
    OneOf(Vec<String>),
    /// It contains this.
    Contains(String),
    /// It starts with this.
    StartsWith(String),
    /// It ends with this.
    EndsWith(String),
}

/// A page of a document's versions.
#[derive(Debug, Clone)]
pub struct VersionQuery<'a> {
    /// The collection's id.
    pub collection: CollectionId,
    /// The document's id.
    pub document: DocumentId,
    /// The locale and field that hold the title.
    pub title: Option<[&'a str; 2]>,
    /// The number after which to go on.
    pub after: i32,
    /// How many to fetch.
    pub limit: usize,
}

/// Which rules to fetch.
#[derive(Debug, Clone, Copy)]
pub enum RuleQuery<'a> {
    /// Those with these ids.
    ById(&'a [RedirectId]),
    /// Those with one of these lookup keys.
    ByLookupKey(&'a [String]),
    /// Those with one of these target keys, as far as the limit for each.
    ByTargetKey(&'a [String], usize),
    /// Those that follow one of these documents, as far as the limit for each.
    Following(&'a [DocumentId], usize),
    /// Those of all sites that follow an id, which is all zeros at the start, as far as the limit.
    After(RedirectId, usize),
    /// A page of one site's.
    Page {
        /// The site's name.
        site: &'a str,
        /// Only those that this finds.
        search: Option<&'a RuleSearch<'a>>,
        /// Their order.
        order: RuleOrder,
        /// The rank and the id after which to go on.
        after: Option<(i64, RedirectId)>,
        /// How many to fetch.
        limit: usize,
    },
}

/// The order of a list of rules. Those with equal ranks are in the order of their age.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RuleOrder {
    /// What they are sorted by.
    pub rank: RuleRank,
    /// Whether the highest, or the newest, come first.
    pub descending: bool,
}

/// What rules are sorted by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum RuleRank {
    /// Their age alone.
    #[default]
    Age,
    /// How often they have answered.
    Hits,
    /// Their position, which only patterns and regexes have. Other rules are left out.
    Position,
}

/// Text to find in URLs and notes, in any case and with or without escapes.
#[derive(Debug, Clone, Default)]
pub struct UrlSearch {
    /// A part of one, decoded.
    pub part: Option<String>,
    /// Or else the whole path of one, decoded.
    pub path: Option<String>,
}

/// What a search for rules finds.
#[derive(Debug, Clone, Default)]
pub struct RuleSearch<'a> {
    /// Those that have this in their `from`, their target as it is shown, their `host` or their `note`.
    pub text: UrlSearch,
    /// And this rule.
    pub rule: Option<RedirectId>,
    /// And those that follow this document.
    pub following: Option<DocumentId>,
    /// By collection and locale, how the target of a rule that follows a document is shown.
    pub targets: BTreeMap<CollectionId, BTreeMap<&'a Locale, ShownTarget<'a>>>,
}

/// What the URLs of one collection in one locale are made of.
#[derive(Debug, Clone, Serialize)]
pub struct ShownTarget<'a> {
    /// What comes before the path.
    pub start: String,
    /// The locales in which to look for the path.
    pub chain: &'a [Locale],
}

/// A page of one site's missed URLs.
#[derive(Debug, Clone, Copy)]
pub struct MissQuery<'a> {
    /// The site's name.
    pub site: &'a str,
    /// Only those that this finds.
    pub search: Option<&'a UrlSearch>,
    /// How many to pass over.
    pub offset: usize,
    /// How many to fetch.
    pub limit: usize,
}
