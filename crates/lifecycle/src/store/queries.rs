//! The questions that the service asks of a database.

use uuid::Uuid;

use super::{RedirectRule, Stored};

/// Which documents a read sees, and which of their versions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    /// The published version of published documents.
    #[default]
    Published,
    /// The latest version of every document.
    Any,
}

/// A path to look up along a chain of locales.
#[derive(Debug, Clone)]
pub struct PathQuery {
    /// The collection's id.
    pub collection: Uuid,
    /// The locales to try, in order.
    pub chain: Vec<String>,
    /// The path.
    pub path: String,
    /// What may be seen.
    pub visibility: Visibility,
}

/// What to look for when a URL is no current path.
#[derive(Debug, Clone)]
pub struct Probe {
    /// The keys of exact manual redirects.
    pub exact: Vec<String>,
    /// The keys of prefix redirects.
    pub prefixes: Vec<String>,
    /// A former path.
    pub former: Option<PathQuery>,
    /// A folded path, which matches current paths without regard to case.
    pub folded: Option<PathQuery>,
    /// What may be seen.
    pub visibility: Visibility,
}

/// Something that a [`Probe`] found. Its document has no content, and may be a draft or deleted.
#[derive(Debug, Clone)]
pub enum Lead {
    /// A manual redirect, and the document that it follows.
    Manual(RedirectRule, Option<Stored>),
    /// The locale of a former path, and the document that was last published there.
    Former(String, Stored),
    /// A document with a path that matches without regard to case.
    Folded(Stored),
}

/// A page of a collection.
#[derive(Debug, Clone)]
pub struct ListQuery<'a> {
    /// The collection's id.
    pub collection: Uuid,
    /// The locales in which to look for each document's path.
    pub chain: &'a [String],
    /// What may be seen.
    pub visibility: Visibility,
    /// Only children of this document; the nil id for roots.
    pub parent: Option<Uuid>,
    /// Conditions that must all hold.
    pub filters: Vec<Filter<'a>>,
    /// The path and id after which to go on.
    pub after: Option<(String, Uuid)>,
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
    pub value_chain: &'a [String],
    /// The locales in which to look for the target's path.
    pub path_chain: &'a [String],
    /// The target collection's id.
    pub collection: Uuid,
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

/// A walk over documents in the order of their id.
#[derive(Debug, Clone)]
pub struct Scan {
    /// The collections to include.
    pub collections: Vec<Uuid>,
    /// What to fetch.
    pub kind: ScanKind,
    /// The id after which to go on.
    pub after: Option<Uuid>,
    /// How many to fetch.
    pub limit: usize,
}

/// What a [`Scan`] fetches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ScanKind {
    /// Published documents. Their content has its locales but no values.
    Outlines,
    /// The published version where there is one, and otherwise the latest.
    Exports,
    /// Deleted documents.
    Deleted,
}

/// A page of a document's versions.
#[derive(Debug, Clone)]
pub struct VersionQuery<'a> {
    /// The collection's id.
    pub collection: Uuid,
    /// The document's id.
    pub document: Uuid,
    /// The locale and field that hold the title.
    pub title: Option<[&'a str; 2]>,
    /// The number after which to go on.
    pub after: i32,
    /// How many to fetch.
    pub limit: usize,
}

/// Which manual redirects to fetch.
#[derive(Debug, Clone, Copy)]
pub enum RedirectQuery<'a> {
    /// Those with one of these keys.
    Keys(&'a [String]),
    /// Those that follow one of these documents.
    Following(&'a [Uuid]),
    /// A page of all, or of those whose `from` or `to` contains a text.
    Page {
        /// The text.
        containing: Option<&'a str>,
        /// The id after which to go on.
        after: Option<Uuid>,
        /// How many to fetch.
        limit: usize,
    },
}

/// What an import row without an id is recognised by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sample {
    /// The digest of the default locale's data.
    pub data: i64,
    /// The digest of the path given at creation; 0 matches any.
    pub path: i64,
}
