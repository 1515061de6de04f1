//! A document as it is stored: as a write sees it, and as a read does.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::paths::LocalizedPaths;

use super::content::Content;

/// A document without its values, as a write sees it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DocumentState {
    /// Its id.
    pub id: DocumentId,
    /// Its collection.
    pub collection: CollectionId,
    /// Its id in another system.
    pub key: Option<DocumentKey>,
    /// Its parent.
    pub parent: Option<DocumentId>,
    /// How many writes it has had.
    pub revision: i64,
    /// The number of its latest version.
    pub version: i32,
    /// The version that the public sees, or would if it were not deleted.
    pub published_version: Option<i32>,
    /// Whether the public has ever seen it.
    pub ever_published: bool,
    /// Whether it is deleted. Its paths then say where it was.
    pub deleted: bool,
    /// Whether it was renamed as its collection's home, and still is that.
    pub keeps_home: bool,
    /// Its paths.
    pub paths: LocalizedPaths,
    /// What of it the public does not see yet.
    pub drafting: Drafting,
    /// When it was created.
    pub created_at: DateTime<Utc>,
    /// When its latest version was saved.
    pub updated_at: DateTime<Utc>,
}

/// What only those who may see drafts are told of a document.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Drafting {
    /// By locale, slugs derived from a draft that wait for its publication.
    pub pending: BTreeMap<Locale, Path>,
    /// The locales that the public does not see, in order.
    pub withheld: Vec<Locale>,
    /// The locales that have values in the published version.
    pub published_locales: Vec<Locale>,
}

impl DocumentState {
    pub(crate) fn is_public(&self) -> bool {
        self.published_version.is_some() && !self.deleted
    }

    pub(crate) fn latest_status(&self) -> Status {
        if self.published_version == Some(self.version) { Status::Published } else { Status::Draft }
    }

    /// The locales and paths that it holds in the paths table.
    pub(crate) fn held_paths(&self) -> impl Iterator<Item = (&Locale, &Path)> {
        self.paths.iter().filter(|_| !self.deleted)
    }

    pub(crate) fn holds(&self, locale: &Locale, path: &Path) -> bool {
        !self.deleted && self.paths.get(locale) == Some(path)
    }

    /// It as a reader sees it, leaving aside the documents that shadow it.
    pub(crate) fn outline(&self, visibility: Visibility) -> Outline {
        let is_public = visibility == Visibility::Published;
        Outline {
            id: self.id,
            collection: self.collection,
            paths: self.paths.clone(),
            shadowed_by: Vec::new(),
            translations: self.drafting.published_locales.clone(),
            withheld: if is_public { self.drafting.withheld.clone() } else { Vec::new() },
            keeps_home: self.keeps_home,
            visible: if is_public { self.is_public() } else { !self.deleted },
            deleted: self.deleted,
            ever_published: self.ever_published,
            created_at: self.created_at,
        }
    }

    /// Its latest version as a read with drafts would find it.
    pub(crate) fn latest_version(&self, content: Content) -> StoredVersion {
        StoredVersion {
            outline: Outline { translations: content.locales(), ..self.outline(Visibility::Any) },
            key: self.key.clone(),
            parent: self.parent,
            revision: self.revision,
            version: self.version,
            status: self.latest_status(),
            published_version: self.published_version,
            drafting: Some(self.drafting.clone()),
            updated_at: self.updated_at,
            content,
        }
    }
}

/// One version of a document, as a read finds it.
#[derive(Debug, Clone)]
pub struct StoredVersion {
    /// What decides its URLs.
    pub outline: Outline,
    /// Its id in another system.
    pub key: Option<DocumentKey>,
    /// Its parent.
    pub parent: Option<DocumentId>,
    /// How many writes it has had.
    pub revision: i64,
    /// The number of this version.
    pub version: i32,
    /// The status of this version.
    pub status: Status,
    /// The version that the public sees, if the read may know of drafts.
    pub published_version: Option<i32>,
    /// There if the read may know of drafts.
    pub drafting: Option<Drafting>,
    /// The values of this version.
    pub content: Content,
    /// When this version was saved.
    pub updated_at: DateTime<Utc>,
}

impl AsRef<Outline> for StoredVersion {
    fn as_ref(&self) -> &Outline {
        &self.outline
    }
}

/// A version that is not the latest.
#[derive(Debug, Clone)]
pub struct OldVersion {
    /// The document.
    pub document: DocumentId,
    /// Its number.
    pub version: i32,
    /// Whether it was published when it was superseded.
    pub published: bool,
    /// Its values.
    pub content: Content,
    /// When it was saved.
    pub created_at: DateTime<Utc>,
}
