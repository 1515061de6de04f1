//! What a database holds, and what the service hands it to write.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::rows::Status;
use uuid::Uuid;

use super::{Sample, Visibility};
use crate::{Action, Content, Places, Warning};

/// One version of a document, as a read finds it.
#[derive(Debug, Clone)]
pub struct Stored {
    /// Its id.
    pub id: Uuid,
    /// Its collection's id.
    pub collection: Uuid,
    /// Its parent's id.
    pub parent: Option<Uuid>,
    /// How many writes it has had.
    pub revision: i64,
    /// The number of this version.
    pub version: i32,
    /// The status of this version.
    pub status: Status,
    /// The version that the public sees, if the read may know of drafts.
    pub published_version: Option<i32>,
    /// Whether it is deleted.
    pub deleted: bool,
    /// Whether the public has ever seen it.
    pub ever_published: bool,
    /// The values of this version.
    pub content: Content,
    /// Its paths.
    pub places: Places,
    /// The paths of other visible documents that share one of its paths in another locale.
    pub rivals: Vec<Places>,
    /// When it was created.
    pub created_at: DateTime<Utc>,
    /// When this version was saved.
    pub updated_at: DateTime<Utc>,
}

impl Stored {
    pub(crate) fn is_visible(&self, visibility: Visibility) -> bool {
        !self.deleted && (visibility == Visibility::Any || self.status == Status::Published)
    }
}

/// A document without its content, as a write sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Node {
    /// Its id.
    pub id: Uuid,
    /// Its collection's id.
    pub collection: Uuid,
    /// Its parent's id.
    pub parent: Option<Uuid>,
    /// How many writes it has had.
    pub revision: i64,
    /// The number of its latest version.
    pub version: i32,
    /// The version that the public sees, or would if it were not deleted.
    pub published_version: Option<i32>,
    /// Whether the public has ever seen it.
    pub ever_published: bool,
    /// Whether it is deleted. Its places then say where it was.
    pub deleted: bool,
    /// Its paths.
    pub places: Places,
    /// By locale, slugs derived from a draft that wait for its publication.
    pub pending: BTreeMap<String, String>,
    /// When it was created.
    pub created_at: DateTime<Utc>,
    /// When its latest version was saved.
    pub updated_at: DateTime<Utc>,
}

impl Node {
    pub(crate) fn is_public(&self) -> bool {
        self.published_version.is_some() && !self.deleted
    }

    pub(crate) fn head_status(&self) -> Status {
        if self.published_version == Some(self.version) { Status::Published } else { Status::Draft }
    }

    /// The locales and paths that it holds in the paths table.
    pub(crate) fn held(&self) -> impl Iterator<Item = (&str, &str)> {
        self.places.iter().filter(|_| !self.deleted)
    }

    pub(crate) fn holds(&self, locale: &str, path: &str) -> bool {
        !self.deleted && self.places.get(locale) == Some(path)
    }

    /// Its latest version as a read would find it, rivals aside.
    pub(crate) fn into_stored(self, content: Content) -> Stored {
        Stored {
            id: self.id,
            collection: self.collection,
            parent: self.parent,
            revision: self.revision,
            version: self.version,
            status: self.head_status(),
            published_version: self.published_version,
            deleted: self.deleted,
            ever_published: self.ever_published,
            content,
            places: self.places,
            rivals: Vec::new(),
            created_at: self.created_at,
            updated_at: self.updated_at,
        }
    }
}

/// Everything that some edits to one collection write, all or nothing.
#[derive(Debug, Default)]
pub struct Writes {
    /// The collection's id.
    pub collection: Uuid,
    /// Who made the edits.
    pub actor: String,
    /// New documents.
    pub created: Vec<(Node, Content, Sample)>,
    /// Changed documents, with their content and its digest if they have a new version.
    pub updated: Vec<(Node, Option<(Content, i64)>)>,
    /// Versions that a new one has superseded.
    pub superseded: Vec<OldVersion>,
    /// Path rows to remove, as document and locale. They go before any is added.
    pub freed: Vec<(Uuid, String)>,
    /// Path rows to add.
    pub claimed: Vec<PathRow>,
    /// Paths that a published document has left.
    pub remembered: Vec<FormerPath>,
    /// Whether to report former paths of other documents among `claimed` and `republished`.
    pub look_for_former: bool,
    /// Path rows that stay, and have just become public.
    pub republished: Vec<PathRow>,
    /// Keys of URLs that have become public. Exact manual redirects from them are removed.
    pub published_keys: Vec<String>,
    /// Entries for the change log.
    pub changes: Vec<NewChange>,
}

/// A version that is not the latest.
#[derive(Debug)]
pub struct OldVersion {
    /// The document's id.
    pub document: Uuid,
    /// Its number.
    pub version: i32,
    /// Whether it was published when it was superseded.
    pub published: bool,
    /// Its values.
    pub content: Content,
    /// When it was saved.
    pub created_at: DateTime<Utc>,
}

/// A row of the paths table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathRow {
    /// The document's id.
    pub document: Uuid,
    /// The path's locale.
    pub locale: String,
    /// The path.
    pub path: String,
    /// In a nested collection the parent's id, which is nil for a root.
    pub parent: Option<Uuid>,
    /// Whether the locale is another than the default.
    pub translated: bool,
}

/// A path, and the document that was last published there.
#[derive(Debug, Clone)]
pub struct FormerPath {
    /// The collection's id.
    pub collection: Uuid,
    /// The path's locale.
    pub locale: String,
    /// The path.
    pub path: String,
    /// The document's id.
    pub document: Uuid,
}

/// The redirects that a write took the place of.
#[derive(Debug, Default)]
pub struct Displaced {
    /// Former paths of other documents.
    pub former_paths: Vec<String>,
    /// The `from` of each manual redirect that was removed.
    pub redirects: Vec<String>,
}

impl Displaced {
    /// One warning for each of the first few.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        const MOST_NAMED: usize = 20;
        let former = self.former_paths.iter().map(|path| {
            format!(
                "{path:?} is a former path of another document, and leads here while this one is published"
            )
        });
        let manual = self.redirects.iter().map(|from| format!("the redirect from {from} was removed"));
        let rest = (self.former_paths.len() + self.redirects.len()).saturating_sub(MOST_NAMED);
        let more = (rest > 0).then(|| format!("{rest} more redirects were displaced"));
        let messages = manual.chain(former).take(MOST_NAMED).chain(more);
        messages.map(|message| Warning { code: "redirect_displaced", message }).collect()
    }
}

/// A manual redirect.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RedirectRule {
    /// Its id.
    pub id: Uuid,
    /// The key of `from`.
    pub key: String,
    /// The old URL.
    pub from: String,
    /// The new URL as it was given; none for 410.
    pub to: Option<String>,
    /// The document that `to` was the URL of, and the locale of that URL.
    pub follows: Option<(Uuid, String)>,
    /// The HTTP status.
    pub status: u16,
    /// Whether URLs below `from` follow too.
    pub prefix: bool,
    /// When it was made.
    pub created_at: DateTime<Utc>,
}

/// An entry for the change log.
#[derive(Debug, Clone)]
pub struct NewChange {
    /// What happened.
    pub action: Action,
    /// The collection's id; none for a redirect.
    pub collection: Option<Uuid>,
    /// The document's id; none for a redirect.
    pub document: Option<Uuid>,
    /// The locale of the write, or of the path that changed.
    pub locale: Option<String>,
    /// The path before, or a redirect's `from`.
    pub from: Option<String>,
    /// The path after, or a redirect's `to`.
    pub to: Option<String>,
    /// The document's other locales and paths, before and after.
    pub other_paths: Vec<(String, String)>,
}

/// An entry of the change log.
#[derive(Debug, Clone)]
pub struct LoggedChange {
    /// Its position. A later change to the same document has a higher one.
    pub position: i64,
    /// When its transaction began.
    pub at: DateTime<Utc>,
    /// Who made it.
    pub actor: String,
    /// What it was.
    pub change: NewChange,
}

/// What the database knows of the configuration.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Registry {
    /// The default locale; none before the first start.
    pub default_locale: Option<String>,
    /// The available locales.
    pub locales: Vec<String>,
    /// Every collection that was ever configured.
    pub collections: Vec<CollectionRow>,
}

/// What the database knows of a collection.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CollectionRow {
    /// Its id.
    pub id: Uuid,
    /// Its name.
    pub name: String,
    /// Its latest fingerprint.
    pub fingerprint: String,
    /// How many fingerprints it has had.
    pub version: i32,
    /// Whether its documents' parents are linked.
    pub nested: bool,
    /// Whether it has ever had `localized_paths`. Translated paths outlive the setting.
    pub translated_paths: bool,
}
