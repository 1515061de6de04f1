//! What decides a document's URLs, and who may follow them.

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::{Locale, Nearest, fallback};
use docpath_core::path::Path;

use crate::paths::LocalizedPaths;

/// Which documents a read sees, and which of their versions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Visibility {
    /// The published version of published documents.
    #[default]
    Published,
    /// The latest version of every document.
    Any,
}

/// A document without its values, as one reader sees it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outline {
    /// Its id.
    pub id: DocumentId,
    /// Its collection.
    pub collection: CollectionId,
    /// Its paths. If it is deleted, they say where it was.
    pub paths: LocalizedPaths,
    /// The paths of other visible documents that share one of its paths in another locale.
    pub shadowed_by: Vec<LocalizedPaths>,
    /// The locales that have values in the version that the reader sees.
    pub translations: Vec<Locale>,
    /// The locales that are withheld from the reader.
    pub withheld: Vec<Locale>,
    /// Whether it was renamed as its collection's home, and still is that.
    pub keeps_home: bool,
    /// Whether the reader may see it at all.
    pub visible: bool,
    /// Whether it is deleted.
    pub deleted: bool,
    /// Whether the public has ever seen it.
    pub ever_published: bool,
    /// When it was created.
    pub created_at: DateTime<Utc>,
}

impl Outline {
    /// Its path in exactly this locale. A withheld locale's own is as good as absent.
    pub fn path_in(&self, locale: &Locale, default: &Locale) -> Option<&Path> {
        let is_withheld =
            locale != default && self.withheld.contains(locale) && self.paths.own(locale).is_some();
        self.paths.get(locale).filter(|_| !is_withheld)
    }

    /// Its path for a reader of `chain`.
    pub fn nearest_path<'a>(
        &'a self,
        chain: &'a [Locale],
        default: &Locale,
    ) -> Option<Nearest<'a, &'a Path>> {
        fallback(chain, |locale| self.path_in(locale, default))
    }

    /// Whether `locale` has values or a path of its own, and is not withheld.
    pub fn is_translated(&self, locale: &Locale) -> bool {
        !self.withheld.contains(locale)
            && (self.translations.contains(locale) || self.paths.own(locale).is_some())
    }
}

impl AsRef<Self> for Outline {
    fn as_ref(&self) -> &Self {
        self
    }
}
