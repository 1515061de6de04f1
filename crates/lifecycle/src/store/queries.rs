//! The questions that the service asks of a database.

use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::layout::PathRange;
use docpath_routing::outline::Visibility;

use crate::model::change::LoggedChange;

/// What a transaction is for, which sets its timeouts and isolation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// One request's write: it gives up quickly.
    Edit,
    /// One request's reads.
    Read,
    /// An import, a re-path or a change of configuration: it takes as long as it needs.
    Bulk,
    /// An export: it only reads, from one snapshot, for as long as it needs.
    Export,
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

/// Which documents to fetch.
#[derive(Debug, Clone, Copy)]
pub enum DocumentQuery<'a> {
    /// These, deleted or not, each in the version that the visibility gives or else in the latest.
    ById(&'a [DocumentId], Visibility, Detail),
    /// Those that follow an id.
    Scan {
        /// The collections to include.
        collections: &'a [CollectionId],
        /// Which of their documents.
        selection: Selection,
        /// How much of each.
        detail: Detail,
        /// The id after which to go on, which is all zeros at the start.
        after: DocumentId,
        /// How many to fetch.
        limit: usize,
    },
}

/// Which documents a scan fetches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// The published version of those that have one.
    Published,
    /// All but the deleted ones, in the published version where there is one.
    Existing,
    /// The deleted ones, in their latest version.
    Deleted,
}

/// How much of a version to fetch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Only what decides its URLs.
    Outline,
    /// All of it.
    Values,
}

/// Which paths to fetch.
#[derive(Debug, Clone, Copy)]
pub enum PathListing<'a> {
    /// The former paths of these documents, as far as the limit for each.
    FormerOf(&'a [DocumentId], usize),
    /// Those in a range and a locale, in their order.
    InRange {
        /// Whether former paths are meant, and not current ones.
        former: bool,
        /// The range.
        range: &'a PathRange,
        /// The locale.
        locale: &'a Locale,
        /// The path after which to go on, which is empty at the start.
        after: &'a str,
        /// How many to fetch.
        limit: usize,
    },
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

/// What a change of configuration does to stored documents. None of them rewrites a path.
#[derive(Debug, Clone, Copy)]
pub enum Restructure<'a> {
    /// Sets each document's parent from its path in the locale, or with none clears all parents.
    /// A path that does not continue its parent's cannot follow.
    LinkParents(CollectionId, Option<&'a Locale>),
    /// Makes the paths of these collections unique under one id, or with none each on its own.
    /// A path that two of them have cannot follow.
    SetNamespace(&'a [CollectionId], Option<CollectionId>),
    /// Takes the home from a document that kept it through a rename.
    ReleaseHome(CollectionId),
}

/// What a server learns from one look at the change log.
#[derive(Debug)]
pub struct Followed {
    /// The changes, unless they are more than the limit or there was no cursor.
    pub changes: Option<Vec<LoggedChange>>,
    /// The cursor for the next look.
    pub cursor: String,
    /// The generation of the configuration in force.
    pub generation: i32,
    /// The version of the rules' summary.
    pub rules_version: i64,
}
