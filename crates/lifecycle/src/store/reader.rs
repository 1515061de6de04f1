//! Reads by key.

use async_trait::async_trait;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_routing::layout::PathRange;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{CandidateQuery, Candidates, FormerPath, PathQuery};
use docpath_routing::rules::Rule;

use super::lists::RuleQuery;
use crate::error::StoreResult;
use crate::model::document::StoredVersion;

/// Reads that run on the primary, on a replica or in a transaction.
#[async_trait]
pub trait Reader: Send + Sync {
    /// For each asker, the visible documents at one of its paths, in the order of the paths and chains.
    async fn holders(&self, askers: Vec<Vec<PathQuery>>) -> StoreResult<Vec<Vec<StoredVersion>>>;
    /// For each query, everything besides a current path that could answer it.
    async fn candidates(&self, queries: Vec<CandidateQuery>) -> StoreResult<Vec<Candidates>>;
    /// Documents in the order of their id.
    async fn documents(&self, query: &DocumentQuery<'_>) -> StoreResult<Vec<StoredVersion>>;
    /// Current or former paths, each with its document.
    async fn paths(&self, query: &PathListing<'_>) -> StoreResult<Vec<FormerPath>>;
    /// Redirect rules, and for a page how many there are in all.
    async fn rules(&self, query: &RuleQuery<'_>) -> StoreResult<(Vec<Rule>, i64)>;
}

/// Which documents to fetch.
#[derive(Debug, Clone, Copy)]
pub enum DocumentQuery<'a> {
    /// These, deleted or not, each in the version that the visibility gives or else in the latest.
    ById(&'a [DocumentId], Visibility, Detail<'a>),
    /// The same for those of a collection that have these keys.
    ByKey(CollectionId, &'a [DocumentKey], Visibility, Detail<'a>),
    /// One that has a key, if any has.
    AnyWithKey,
    /// Those that follow an id.
    Scan {
        /// The collections to include.
        collections: &'a [CollectionId],
        /// Which of their documents.
        selection: Selection,
        /// How much of each.
        detail: Detail<'a>,
        /// The id after which to go on, which is all zeros at the start.
        after: DocumentId,
        /// How many to fetch.
        limit: usize,
    },
}

impl<'a> DocumentQuery<'a> {
    /// How much of each document it fetches.
    pub fn detail(&self) -> Detail<'a> {
        match *self {
            Self::ById(.., detail) | Self::ByKey(.., detail) | Self::Scan { detail, .. } => detail,
            Self::AnyWithKey => Detail::Outline,
        }
    }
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
pub enum Detail<'a> {
    /// Only what decides its URLs.
    Outline,
    /// That, and the values of this field.
    Field(&'a str),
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
