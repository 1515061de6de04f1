//! Lists of documents, versions, rules and missed URLs.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::outline::Visibility;

use crate::error::StoreResult;
use crate::model::document::StoredVersion;
use crate::model::view::{Miss, VersionSummary};

/// Lists for people and frontends.
#[async_trait]
pub trait Lists: Send + Sync {
    /// Documents in the order of their path along the chain and of their id, with whether each has a child.
    async fn list(&self, query: &ListQuery<'_>) -> StoreResult<Vec<(StoredVersion, bool)>>;
    /// A document's versions. Empty if the collection has no such document.
    async fn versions(&self, query: &VersionQuery<'_>) -> StoreResult<Vec<VersionSummary>>;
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
    /// What may be seen.
    pub visibility: Visibility,
    /// Whether to look for each document's children.
    pub nested: bool,
    /// Only children of this document; the nil id for roots.
    pub parent: Option<DocumentId>,
    /// Conditions that must all hold.
    pub filters: Vec<Filter<'a>>,
    /// The path and id after which to go on.
    pub after: Option<(Path, DocumentId)>,
    /// How many to fetch.
    pub limit: usize,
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
    /// The locales in which to look for its value.
    pub value_chain: &'a [Locale],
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
        /// Only those whose `from`, `to`, `host` or `note` contains this.
        containing: Option<&'a str>,
        /// Their order.
        order: RuleOrder,
        /// The hits and the id after which to go on.
        after: Option<(i64, RedirectId)>,
        /// How many to fetch.
        limit: usize,
    },
}

/// The order of a list of rules. Those with equal hits are in the order of their age.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RuleOrder {
    /// Whether it is by hits, and not by age.
    pub by_hits: bool,
    /// Whether the most hits, or the newest, come first.
    pub descending: bool,
}

/// A page of one site's missed URLs.
#[derive(Debug, Clone, Copy)]
pub struct MissQuery<'a> {
    /// The site's name.
    pub site: &'a str,
    /// Only those that contain this.
    pub containing: Option<&'a str>,
    /// How many to pass over.
    pub offset: usize,
    /// How many to fetch.
    pub limit: usize,
}
