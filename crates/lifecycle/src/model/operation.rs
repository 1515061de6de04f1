//! What a bulk change notes, so that it can be undone.

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_routing::paths::AssignedPath;
use docpath_routing::rules::Rule;
use serde::{Deserialize, Serialize};

/// One thing that an operation did. It is stored as JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::large_enum_variant, reason = "the steps of one operation are all of one kind")]
pub enum OperationStep {
    /// A document got another path in one locale.
    Moved(PathMove),
    /// A rule was added, or put in the place of `before`.
    SavedRule {
        /// The rule that had its id.
        before: Option<Box<Rule>>,
        /// The rule.
        after: Box<Rule>,
    },
}

/// A document's change of path in one locale.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PathMove {
    /// The document.
    pub document: DocumentId,
    /// Its collection.
    pub collection: CollectionId,
    /// The number of its latest version at the time.
    pub version: i32,
    /// The locale.
    pub locale: Locale,
    /// The parent and the path before.
    pub before: (Option<DocumentId>, AssignedPath),
    /// The parent and the path after.
    pub after: (Option<DocumentId>, AssignedPath),
}
