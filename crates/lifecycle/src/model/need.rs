//! What a plan asks to have loaded, and the answers.

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::path::Path;

use super::content::{Content, RowDigest};
use super::document::DocumentState;
use super::sync::SourceVersion;

/// Something that a plan cannot go on without.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Need {
    /// Documents with their latest values, locked unless the transaction only reads.
    Documents(Vec<DocumentId>),
    /// Documents without their values.
    States(Vec<DocumentId>),
    /// The documents of a collection that have these keys, without their values.
    Keys(CollectionId, Vec<DocumentKey>),
    /// What a CMS last said of each of these keys.
    SourceVersions(CollectionId, Vec<DocumentKey>),
    /// The children of these documents, as far as the limit. They are locked like [`Need::Documents`].
    Children(Vec<DocumentId>, usize),
    /// The documents that keep a collection's home.
    HomeKeepers(CollectionId),
    /// Superseded versions, by document and number.
    Versions(Vec<(DocumentId, i32)>),
    /// The holder of each path.
    Owners(Vec<PathKey>),
    /// For each digest, a document of the collection that matches it and is not deleted.
    Twins(CollectionId, Vec<RowDigest>),
    /// A lock, until the transaction ends.
    Lock(Lock),
}

/// The answer to a [`Need`]. What does not exist is left out, or is `None` in its place.
#[derive(Debug, Default)]
pub struct Loaded {
    /// Documents, with their values if those were asked for.
    pub documents: Vec<(DocumentState, Option<Content>)>,
    /// Superseded versions.
    pub versions: Vec<((DocumentId, i32), Content)>,
    /// Source versions, in the order in which they were asked for.
    pub source_versions: Vec<Option<SourceVersion>>,
    /// Owners or twins, in the order in which they were asked for.
    pub ids: Vec<Option<DocumentId>>,
}

/// What only one document can hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct PathKey {
    /// The collection, or the namespace of those that share a prefix.
    pub scope: CollectionId,
    /// Whether `scope` is such a namespace.
    pub shared: bool,
    /// The locale.
    pub locale: Locale,
    /// The path.
    pub path: Path,
}

/// What writers take turns at. Several are taken in this order.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Lock {
    /// Bulk changes, as two would deadlock on the paths that they share. No configuration is applied meanwhile.
    Bulk,
    /// Keeps the configuration with this generation in force, and fails if it is not.
    Configuration(i32),
    /// Waits for every write in progress, and holds off the next.
    Reconfiguration,
    /// A nested collection. Creates share the lock, and a write that moves or deletes holds it alone.
    Tree {
        /// The collection.
        collection: CollectionId,
        /// Whether to hold it alone.
        exclusive: bool,
    },
    /// The suffixes of one path, so that each writer finds the next number at once.
    Suffixes(CollectionId, Path),
    /// The rules, so that two writers cannot each close half of a loop.
    Rules,
}
