//! The change log as callers read it.

use chrono::{DateTime, Utc};
use docpath_core::limits::BATCH_ITEMS;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::document::{cursor, page_size};
use crate::store::{LoggedChange, NewChange};
use crate::{Error, Page, Result, Service};

/// What a change did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[repr(i16)]
pub enum Action {
    /// A document was created, as a draft or published.
    Created = 1,
    /// It got a new version.
    Updated = 2,
    /// Its path changed in one locale.
    PathChanged = 3,
    /// A version was published.
    Published = 4,
    /// It was withdrawn.
    Unpublished = 5,
    /// It was deleted.
    Deleted = 6,
    /// It was brought back.
    Undeleted = 7,
    /// A manual redirect was added, replaced or removed.
    RedirectChanged = 8,
}

impl Action {
    /// The action that is stored as `number`. One from a later release reads as an update.
    pub fn from_stored(number: i16) -> Self {
        use Action::*;
        let all =
            [Created, Updated, PathChanged, Published, Unpublished, Deleted, Undeleted, RedirectChanged];
        all.into_iter().find(|action| *action as i16 == number).unwrap_or(Updated)
    }
}

/// One committed change.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Change {
    /// When it was made.
    pub at: DateTime<Utc>,
    /// The name of the token that made it, or `cli`.
    pub actor: String,
    /// What it did.
    pub action: Action,
    /// The collection's name; null for a redirect.
    #[schema(required)]
    pub collection: Option<String>,
    /// The document's id; null for a redirect.
    #[schema(required)]
    pub document_id: Option<Uuid>,
    /// The locale of the write, or of the path that changed.
    #[schema(required)]
    pub locale: Option<String>,
    /// The path that the document left, or a redirect's `from`.
    #[schema(required)]
    pub from: Option<String>,
    /// The path that the document has afterwards, or a redirect's `to`.
    #[schema(required)]
    pub to: Option<String>,
    /// The URLs that a frontend should purge.
    pub urls: Vec<String>,
}

impl NewChange {
    /// The entry for a manual redirect that was added, replaced or removed.
    pub fn of_redirect(from: &str, to: Option<&str>) -> Self {
        Self {
            action: Action::RedirectChanged,
            collection: None,
            document: None,
            locale: None,
            from: Some(from.to_owned()),
            to: to.map(str::to_owned),
            other_paths: Vec::new(),
        }
    }

    /// Every locale and path that the document had before or has after.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (&str, &str)> {
        let named = self.from.iter().chain(&self.to);
        let others = self.other_paths.iter().map(|(locale, path)| (locale.as_str(), path.as_str()));
        named.filter_map(|path| Some((self.locale.as_deref()?, path.as_str()))).chain(others)
    }
}

impl Service {
    /// The changes after a cursor, each exactly once, and the cursor after them.
    pub async fn changes(&self, after: Option<&str>, limit: Option<usize>) -> Result<(Vec<Change>, String)> {
        let (changes, next) = self.store.changes(after, page_size(limit, 100)?).await?;
        Ok((changes.into_iter().map(|logged| self.change(logged)).collect(), next))
    }

    /// A document's changes, oldest first. It may be deleted.
    pub async fn history(
        &self,
        collection: &str,
        id: Uuid,
        after: Option<&str>,
        limit: Option<usize>,
    ) -> Result<Page<Change>> {
        let collection = self.site.collection(collection)?;
        let (position, limit) = (cursor(after)?.unwrap_or(0), page_size(limit, BATCH_ITEMS)?);
        let changes = self.store.history(collection.id, id, position, limit + 1).await?;
        if changes.is_empty() && after.is_none() {
            return Err(Error::no_document(id));
        }
        Ok(Page::cut(changes, limit, |logged| logged.position.to_string()).map(|logged| self.change(logged)))
    }

    fn change(&self, logged: LoggedChange) -> Change {
        let change = logged.change;
        let collection = change.collection.and_then(|id| self.site.collection_by_id(id));
        let mut urls: Vec<String> = match collection {
            Some(collection) => change
                .paths()
                .flat_map(|(locale, path)| self.site.urls_of_path(collection, locale, path))
                .collect(),
            None if change.action == Action::RedirectChanged => change.from.iter().cloned().collect(),
            None => Vec::new(),
        };
        urls.sort_unstable();
        urls.dedup();
        Change {
            at: logged.at,
            actor: logged.actor,
            action: change.action,
            collection: collection.map(|collection| collection.name.clone()),
            document_id: change.document,
            locale: change.locale,
            from: change.from,
            to: change.to,
            urls,
        }
    }
}
