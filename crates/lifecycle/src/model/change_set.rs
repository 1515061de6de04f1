//! What a plan comes to: the rows that one commit writes.

use docpath_core::id::{CollectionId, DocumentId, OperationId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::resolve::FormerPath;
use docpath_routing::rules::Rule;
use foldhash::HashMap;

use super::change::NewChange;
use super::content::{Content, RowDigest};
use super::document::{DocumentState, OldVersion};
use super::operation::OperationStep;
use super::sync::SourceVersionRow;
use super::titles::Titles;

/// Everything that some edits write, all or nothing.
#[derive(Debug, Default)]
pub struct ChangeSet {
    /// Who made the edits.
    pub actor: String,
    /// The configuration by which they were planned.
    pub generation: i32,
    /// New documents.
    pub created: Vec<(DocumentState, Content, RowDigest)>,
    /// Changed documents, each one revision above the stored one, with new values and their digest.
    pub updated: Vec<(DocumentState, Option<(Content, i64)>)>,
    /// Versions that a new one has superseded.
    pub superseded: Vec<OldVersion>,
    /// By document and number, the titles of each version in the three lists above.
    pub titles: HashMap<(DocumentId, i32), Titles>,
    /// Path rows to remove. They go before any is added.
    pub freed: Vec<(DocumentId, Locale)>,
    /// Path rows to add.
    pub claimed: Vec<PathRow>,
    /// Paths that the public has stopped finding a document at.
    pub remembered: Vec<FormerPath>,
    /// Rules that a document hides from now on.
    pub hidden_rules: Vec<(RedirectId, DocumentId)>,
    /// Rules to remove. They go before any is saved.
    pub removed_rules: Vec<RedirectId>,
    /// Rules to add, or to put in the place of the one with their id.
    pub saved_rules: Vec<Rule>,
    /// Whether servers must build their index of the rules anew.
    pub reindexes_rules: bool,
    /// What a CMS has said of its keys.
    pub source_versions: Vec<SourceVersionRow>,
    /// The operation that it is part of, and what undoing that needs to know.
    pub operation: Option<(OperationId, Vec<OperationStep>)>,
    /// Whether so much has been written that the planner's statistics should be renewed.
    pub renews_statistics: bool,
    /// Entries for the change log.
    pub changes: Vec<NewChange>,
}

impl ChangeSet {
    pub(crate) fn new(actor: &str, generation: i32) -> Self {
        Self { actor: actor.to_owned(), generation, ..Self::default() }
    }

    /// Whether a plan's edits come to anything. All but a source version are in the change log.
    pub(crate) fn has_edits(&self) -> bool {
        !self.changes.is_empty() || !self.source_versions.is_empty()
    }
}

/// A row of the paths table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathRow {
    /// The document.
    pub document: DocumentId,
    /// Its collection.
    pub collection: CollectionId,
    /// The id under which the path is unique, if the collection shares its prefix.
    pub namespace: Option<CollectionId>,
    /// The path's locale.
    pub locale: Locale,
    /// The path.
    pub path: Path,
    /// In a nested collection the parent, which is all zeros for a root.
    pub parent: Option<DocumentId>,
    /// Whether the locale is another than the default.
    pub translated: bool,
    /// Whether it is the own path of a withheld translation.
    pub withheld: bool,
}
