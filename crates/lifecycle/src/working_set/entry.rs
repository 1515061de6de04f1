//! One document in a working set.

use chrono::{DateTime, Utc};
use docpath_core::locale::Locale;

use crate::model::content::Content;
use crate::model::document::{DocumentState, OldVersion};

/// One document, as it was read and as it is now.
#[derive(Clone)]
pub struct Entry {
    /// None if it is new.
    pub before: Option<DocumentState>,
    pub state: DocumentState,
    /// The latest version's values, unless only the state was read.
    pub content: Option<Content>,
    pub superseded: Vec<OldVersion>,
    /// The locale in which the plan last gave it values.
    pub written_in: Option<Locale>,
    /// The digest of the path that it was created with.
    pub given_path: i64,
}

impl Entry {
    pub(super) fn new(before: Option<DocumentState>, state: DocumentState, content: Option<Content>) -> Self {
        Self { before, state, content, superseded: Vec::new(), written_in: None, given_path: 0 }
    }

    pub fn has_changed(&self) -> bool {
        self.written_in.is_some() || self.before.as_ref() != Some(&self.state)
    }

    /// Makes `content` the latest version, as a draft.
    pub fn add_version(&mut self, content: Content, locale: &Locale, at: DateTime<Utc>) {
        self.superseded.push(OldVersion {
            document: self.state.id,
            version: self.state.version,
            published: self.state.published_version == Some(self.state.version),
            content: self.content.take().unwrap_or_default(),
            created_at: self.state.updated_at,
        });
        self.state.version += 1;
        self.state.updated_at = at;
        self.amend(content, locale);
    }

    /// Gives the latest version other values. Nobody may have seen it yet.
    pub fn amend(&mut self, content: Content, locale: &Locale) {
        self.content = Some(content);
        self.written_in = Some(locale.clone());
    }
}
