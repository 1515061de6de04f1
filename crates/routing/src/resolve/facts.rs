//! What the resolver asks of the database, and the answers so far.

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;

use crate::layout::CollectionLayout;
use crate::outline::{Outline, Visibility};
use crate::rules::Rule;

/// A path to look up along a chain of locales.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathQuery {
    /// The collection.
    pub collection: CollectionId,
    /// The locales to try, in order.
    pub chain: Vec<Locale>,
    /// The path. The empty one asks for the document that keeps the home.
    pub path: Path,
    /// What may be seen.
    pub visibility: Visibility,
}

/// Everything besides a current path that could answer a URL.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CandidateQuery {
    /// The lookup keys of exact rules.
    pub exact: Vec<String>,
    /// The lookup keys of prefix rules.
    pub prefixes: Vec<String>,
    /// Paths to look for among the current and the former ones, in any case.
    pub paths: Vec<(CollectionId, Locale, Path)>,
    /// What may be seen.
    pub visibility: Visibility,
}

/// What a [`CandidateQuery`] found.
#[derive(Debug, Clone, Default)]
pub struct Candidates {
    /// Exact and prefix rules, of every site and host and in any state.
    pub rules: Vec<Rule>,
    /// Former paths, each with the time at which it was left. Release 0.1.0 noted none.
    pub former_paths: Vec<(FormerPath, Option<DateTime<Utc>>)>,
    /// The holders of the paths, and each document that a rule or a former path names.
    pub documents: Vec<Outline>,
}

/// A path, and the document that was last published there.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FormerPath {
    /// The collection.
    pub collection: CollectionId,
    /// The path's locale.
    pub locale: Locale,
    /// The path.
    pub path: Path,
    /// The document.
    pub document: DocumentId,
}

/// What the resolver needs before it can go on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lookup {
    /// The visible documents with one of these paths, for [`Facts::holders`].
    Holders(Vec<PathQuery>),
    /// The candidates, for [`Facts::candidates`].
    Candidates(CandidateQuery),
}

/// The answers to the lookups for one URL, in the order in which they were asked for.
///
/// The resolver asks in the same order on every run, so an answer needs no key.
#[derive(Debug)]
pub struct Facts<Document> {
    /// The answer to each [`Lookup::Holders`].
    pub holders: Vec<Vec<Document>>,
    /// The answer to each [`Lookup::Candidates`].
    pub candidates: Vec<Candidates>,
}

impl<Document> Default for Facts<Document> {
    fn default() -> Self {
        Self { holders: Vec::new(), candidates: Vec::new() }
    }
}

impl PathQuery {
    /// The query for `path` as a reader of `locale` finds it.
    pub fn new(collection: &CollectionLayout, locale: &Locale, path: Path, visibility: Visibility) -> Self {
        Self { collection: collection.id, chain: collection.path_chain(locale).to_vec(), path, visibility }
    }
}

impl Candidates {
    /// No candidate at all.
    pub const NONE: &Self = &Self { rules: Vec::new(), former_paths: Vec::new(), documents: Vec::new() };

    /// Whether nothing was found.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.former_paths.is_empty() && self.documents.is_empty()
    }

    /// One of the documents.
    pub fn document(&self, id: DocumentId) -> Option<&Outline> {
        self.documents.iter().find(|document| document.id == id)
    }
}
