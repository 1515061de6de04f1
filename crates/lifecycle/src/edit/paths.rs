//! When the path of an existing document changes.

use docpath_core::config::Regenerate;
use docpath_core::path;
use uuid::Uuid;

use super::PathChange;
use crate::places::Origin;
use crate::unit::{Entry, Unit, Wish};
use crate::{Content, Error, Result};

impl<'a> Unit<'a> {
    /// What a caller's `path` asks for, if it was given and the locale can have one.
    pub(crate) fn explicit_wish(&mut self, locale: &'a str, text: Option<&str>) -> Result<Option<Wish<'a>>> {
        if text.is_some_and(|text| !text.is_empty()) && !self.has_own_paths(locale) {
            tracing::warn!(collection = self.collection.name, locale, "ignoring a path on a translation");
            let name = &self.collection.name;
            self.warn("path_ignored", format!("the path was ignored: {name} has one path for all locales"));
            return Ok(None);
        }
        let Some(path) = self.collection.explicit_path(text)? else { return Ok(None) };
        self.collection.check_style(&path)?;
        if text != Some(&path) {
            self.warn("path_normalized", format!("the path was normalized to {path:?}"));
        }
        Ok(Some(self.wish(locale, path, Origin::Explicit)))
    }

    pub(crate) fn has_own_paths(&self, locale: &str) -> bool {
        self.collection.localized_paths || locale == self.site.default_locale()
    }

    pub(crate) async fn place_explicitly(&mut self, id: Uuid, wish: &Wish<'_>) -> Result<()> {
        let before = self.node(id)?.places.clone();
        self.place(id, wish).await?;
        let node = &mut self.entry_mut(id)?.node;
        if node.places != before {
            node.pending.remove(wish.locale);
        }
        Ok(())
    }

    pub(super) async fn place_derived(&mut self, id: Uuid, locale: &'a str, slug: &str) -> Result<()> {
        let path = self.derived_path(id, locale, slug).await?;
        self.place(id, &self.wish(locale, path, Origin::Derived)).await?;
        self.entry_mut(id)?.node.pending.remove(locale);
        Ok(())
    }

    /// The whole path that a derived slug gives. One with a directory names its own parent.
    pub(crate) async fn derived_path(&mut self, id: Uuid, locale: &str, slug: &str) -> Result<String> {
        let parent = self.node(id)?.parent.filter(|_| !slug.contains('/'));
        let parent = self.parent_places(parent).await?;
        Ok(self.path_under(parent.as_ref(), locale, slug))
    }

    pub(crate) fn derive_for(
        &self,
        entry: &Entry,
        content: &Content,
        locale: &str,
    ) -> Result<Option<String>> {
        let existing = self.collection.generator.as_ref().map(|_| {
            self.site.document(
                self.collection,
                &entry.node.clone().into_stored(entry.content().clone()),
                locale,
            )
        });
        self.site.derive(self.collection, content, locale, existing.as_ref())
    }

    /// The locales whose path follows from saving `content` in `written`, each with its new slug.
    pub(super) fn slugs_to_follow(
        &self,
        entry: &Entry,
        content: &Content,
        written: &str,
        explicit: Option<&str>,
    ) -> Result<Vec<(&'a str, String)>> {
        let (node, old) = (&entry.node, entry.content());
        let regenerates = match self.collection.regenerate {
            Regenerate::Never => false,
            Regenerate::WhileDraft => !node.ever_published,
            Regenerate::Always => true,
        };
        let mut slugs = Vec::new();
        for locale in &self.site.config.locales.available {
            if explicit == Some(locale) || !self.has_own_paths(locale) {
                continue;
            }
            let slug = match node.places.own(locale) {
                Some(place) if regenerates && place.origin == Origin::Derived => {
                    let before = self.derive_for(entry, old, locale).ok().flatten();
                    self.derive_for(entry, content, locale)?.filter(|slug| Some(slug) != before.as_ref())
                }
                None if locale == written && self.collection.has_source(content, locale) => {
                    let first = !self.collection.has_source(old, locale) || node.pending.contains_key(locale);
                    if first { self.derive_for(entry, content, locale)? } else { None }
                }
                _ => None,
            };
            slugs.extend(slug.map(|slug| (locale.as_str(), slug)));
        }
        Ok(slugs)
    }

    pub(super) async fn change_path(&mut self, id: Uuid, locale: &'a str, change: &PathChange) -> Result<()> {
        if !self.has_own_paths(locale) {
            return Err(Error::invalid(
                "locale",
                "must be the default: the collection has no localized_paths",
            ));
        }
        let wish = self.explicit_wish(locale, change.path.as_deref())?;
        match (wish, change.parent, change.regenerate.unwrap_or(false)) {
            (Some(wish), None, false) => self.place_explicitly(id, &wish).await,
            (None, Some(parent), false) => self.move_under(id, parent).await,
            (None, None, true) => self.regenerate(id, locale).await,
            _ => Err(Error::invalid("path", "or parent or regenerate must be given, and only one of them")),
        }
    }

    async fn move_under(&mut self, id: Uuid, parent: Option<Uuid>) -> Result<()> {
        if !self.collection.nested {
            return Err(Error::invalid("parent", "needs a nested collection"));
        }
        let locale = self.site.default_locale();
        let parent = self.parent_places(parent).await?;
        let place = self.node(id)?.places.own(locale).ok_or_else(|| Error::no_document(id))?;
        let directory = parent.as_ref().and_then(|parent| parent.get(locale));
        let path = path::join(directory, path::split(&place.path).1);
        let wish = Wish { always_unique: false, ..self.wish(locale, path, place.origin) };
        self.place(id, &wish).await
    }

    async fn regenerate(&mut self, id: Uuid, locale: &'a str) -> Result<()> {
        let entry = self.entry(id)?;
        let slug = self.derive_for(entry, entry.content(), locale)?;
        let slug =
            slug.ok_or_else(|| Error::invalid("regenerate", "needs data from which a path is derived"))?;
        self.place_derived(id, locale, &slug).await
    }
}
