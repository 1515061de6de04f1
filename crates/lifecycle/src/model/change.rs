//! The entries of the change log.

use chrono::{DateTime, Utc};
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::MatchKind;
use docpath_routing::layout::Layout;
use docpath_routing::rules::Rule;

/// What a change did. The numbers are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(i16)]
pub enum Action {
    /// A document was created, as a draft or published.
    Created = 1,
    /// It got a new version.
    Updated = 2,
    /// Its path changed in one locale.
    PathChanged = 3,
    /// A version was published, or a locale was released.
    Published = 4,
    /// It was withdrawn, or a locale was withheld.
    Unpublished = 5,
    /// It was deleted.
    Deleted = 6,
    /// It was brought back.
    Undeleted = 7,
    /// A redirect rule was added, replaced or removed.
    RedirectChanged = 8,
    /// Another configuration was put in force.
    Configured = 9,
}

impl Action {
    /// The action that is stored as `number`. One from a later release reads as an update.
    pub fn from_stored(number: i16) -> Self {
        use Action::*;
        let all =
            [Created, PathChanged, Published, Unpublished, Deleted, Undeleted, RedirectChanged, Configured];
        all.into_iter().find(|action| *action as i16 == number).unwrap_or(Updated)
    }
}

/// An entry for the change log.
#[derive(Debug, Clone)]
pub struct NewChange {
    /// What happened.
    pub action: Action,
    /// The document and its collection, if it is about one.
    pub document: Option<(CollectionId, DocumentId)>,
    /// The locale of the write, or of the path that changed.
    pub locale: Option<Locale>,
    /// The path before, or a rule's `from`.
    pub from: Option<String>,
    /// The path after, or a rule's `to`.
    pub to: Option<String>,
    /// The document's other locales and paths, before and after.
    pub other_paths: Vec<(Locale, Path)>,
    /// Whether it changes the answer of more URLs than can be listed.
    pub purges_all: bool,
    /// Whether its document was or is public, or it is about none.
    pub is_public: bool,
}

impl NewChange {
    /// The entry for a configuration that replaces another.
    pub(crate) fn configured() -> Self {
        let (action, other_paths) = (Action::Configured, Vec::new());
        Self {
            action,
            document: None,
            locale: None,
            from: None,
            to: None,
            other_paths,
            purges_all: true,
            is_public: true,
        }
    }

    /// The entry for a rule that was added or replaced.
    pub(crate) fn of_rule(layout: &Layout, rule: &Rule) -> Self {
        let is_one_url = rule.kind == MatchKind::Exact
            && !(rule.all_locales || rule.from.contains('?'))
            && rule.host.as_ref().is_none_or(|host| !host.starts_with('*'));
        let (action, from, to) = (Action::RedirectChanged, Some(rule.shown_from(layout)), rule.to.clone());
        Self { action, from, to, purges_all: !is_one_url, ..Self::configured() }
    }

    /// Every locale and path that the document had before or has after.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (&Locale, &str)> {
        let named =
            self.from.iter().chain(&self.to).filter_map(|path| Some((self.locale.as_ref()?, path.as_str())));
        named.chain(self.other_paths.iter().map(|(locale, path)| (locale, path.as_str())))
    }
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
    /// That of the configuration by which it was made, unless release 0.1.0 made it.
    pub generation: Option<i32>,
    /// What it was.
    pub change: NewChange,
}

/// A change as callers are told of it.
#[derive(Debug, Clone)]
pub struct ChangeView {
    /// The entry.
    pub logged: LoggedChange,
    /// The name of the document's collection.
    pub collection: Option<String>,
    /// The URLs that a frontend should purge.
    pub urls: Vec<String>,
}
