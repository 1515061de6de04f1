//! New versions, and which of them the public sees.

use docpath_core::limits::DOCUMENT_BYTES;
use docpath_core::rows::Status;
use docpath_core::{Data, data};
use foldhash::HashSet;
use uuid::Uuid;

use super::Update;
use crate::content::weight;
use crate::relations::Reference;
use crate::unit::Unit;
use crate::{Error, Result};

/// The values of one locale, to be saved.
pub(crate) struct Version<'a> {
    pub locale: &'a str,
    pub data: Data,
    /// Whether the caller has said what the locale's path is, so that none is derived.
    pub path_given: bool,
    pub status: Status,
}

impl<'a> Unit<'a> {
    pub(crate) fn effective_status(&self, asked: Status) -> Status {
        if self.collection.drafts { asked } else { Status::Published }
    }

    /// Validates `data`, and notes the relations that the document `id` does not have yet.
    ///
    /// One that it has may stay, so that deleting a target never blocks an unrelated edit.
    pub(crate) fn check_data(&mut self, id: Option<Uuid>, locale: &str, values: &Data) -> Result<()> {
        let (collection, default) = (self.collection, self.site.default_locale());
        let relations = data::validate(collection, values, locale != default)
            .map_err(|error| Error::Validation { field: error.field, message: error.message })?;
        if weight(values) > DOCUMENT_BYTES {
            return Err(Error::TooLarge(format!("data is larger than the limit of {DOCUMENT_BYTES} bytes")));
        }
        if relations.is_empty() {
            return Ok(());
        }
        let old =
            id.and_then(|id| self.find(id)).map(|entry| entry.content().own(collection, locale, default));
        let old = old.and_then(|old| data::validate(collection, &old, locale != default).ok());
        let old: HashSet<_> =
            old.iter().flatten().map(|relation| (relation.collection, relation.id)).collect();
        let new = relations.into_iter().filter(|relation| !old.contains(&(relation.collection, relation.id)));
        self.references.extend(new.map(Reference::from));
        Ok(())
    }

    pub(super) async fn update(&mut self, id: Uuid, locale: &'a str, update: &Update) -> Result<()> {
        let wish = self.explicit_wish(locale, update.path.as_deref())?;
        if let Some(wish) = &wish {
            self.place_explicitly(id, wish).await?;
        }
        let (data, status) = (update.data.clone(), update.status.unwrap_or_default());
        self.save(id, Version { locale, data, path_given: wish.is_some(), status }).await
    }

    /// Makes a new version of a loaded document.
    pub(crate) async fn save(&mut self, id: Uuid, version: Version<'a>) -> Result<()> {
        let Version { locale, data, path_given, status } = version;
        self.check_data(Some(id), locale, &data)?;
        let entry = self.entry(id)?;
        let content = entry.content().with(locale, data);
        let mut slugs = self.slugs_to_follow(entry, &content, locale, path_given.then_some(locale))?;
        let publishes = self.effective_status(status) == Status::Published;
        let waits = entry.node.is_public() && !publishes;

        let now = self.now;
        let entry = self.entry_mut(id)?;
        entry.add_version(content, locale, now);
        if path_given {
            entry.node.pending.remove(locale);
        }
        if waits {
            entry.node.pending.extend(slugs.drain(..).map(|(locale, slug)| (locale.to_owned(), slug)));
        }
        for (locale, slug) in slugs {
            self.place_derived(id, locale, &slug).await?;
        }
        if publishes { self.publish(id).await } else { Ok(()) }
    }

    /// Publishes the latest version, and the paths that were waiting for it.
    pub(crate) async fn publish(&mut self, id: Uuid) -> Result<()> {
        for (locale, slug) in std::mem::take(&mut self.entry_mut(id)?.node.pending) {
            let Ok(locale) = self.site.locale(Some(&locale)) else { continue };
            let entry = self.entry(id)?;
            // A restore may have replaced the version that the slug came from.
            if self
                .derive_for(entry, entry.content(), locale)
                .is_ok_and(|derived| derived.as_ref() == Some(&slug))
            {
                self.place_derived(id, locale, &slug).await?;
            }
        }
        let node = &mut self.entry_mut(id)?.node;
        node.published_version = Some(node.version);
        node.ever_published = true;
        Ok(())
    }

    pub(super) fn withdraw(&mut self, id: Uuid) -> Result<()> {
        if !self.collection.drafts {
            return Err(Error::invalid("status", "cannot be draft in a collection without drafts"));
        }
        self.entry_mut(id)?.node.published_version = None;
        Ok(())
    }

    /// Makes a draft of an earlier version. No path follows it.
    pub(super) async fn restore(&mut self, id: Uuid, version: i32) -> Result<()> {
        let entry = self.entry(id)?;
        let content = if entry.node.version == version {
            entry.content().clone()
        } else {
            let old = self.session.tx().await?.old_contents(&[(id, version)]).await?.pop();
            old.ok_or_else(|| Error::NotFound(format!("the document has no version {version}")))?.1
        };
        let (locale, now) = (self.site.default_locale(), self.now);
        self.entry_mut(id)?.add_version(content, locale, now);
        if self.collection.drafts { Ok(()) } else { self.publish(id).await }
    }
}
