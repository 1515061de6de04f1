//! Giving a document the path that is wanted for it, or the next best.

use docpath_core::config::OnConflict;
use docpath_core::path;
use uuid::Uuid;

use super::Unit;
use super::holders::PARKED;
use crate::places::{Origin, Place};
use crate::store::Purpose;
use crate::{Conflict, Error, Places, Result};

/// A whole path that is wanted in one locale.
#[derive(Debug, Clone)]
pub(crate) struct Wish<'a> {
    pub locale: &'a str,
    pub path: String,
    pub origin: Origin,
    pub on_conflict: OnConflict,
    /// Whether it gets a random suffix even if it is free.
    pub always_unique: bool,
}

impl Wish<'_> {
    /// The place that it gives if it is granted.
    pub fn place(&self) -> Place {
        Place { path: self.path.clone(), origin: self.origin, wanted: None }
    }
}

/// A document that is being placed, and what its paths are built from.
pub(super) struct Setting<'a> {
    pub id: Uuid,
    pub base: &'a Places,
    pub parent: Option<Places>,
}

impl<'a> Unit<'a> {
    /// A wish under the collection's own policy.
    pub fn wish(&self, locale: &'a str, path: String, origin: Origin) -> Wish<'a> {
        Wish {
            locale,
            path,
            origin,
            on_conflict: self.on_conflict,
            always_unique: self.collection.always_unique,
        }
    }

    /// Moves a loaded document. Asking for the path that it has changes nothing.
    pub async fn place(&mut self, id: Uuid, wish: &Wish<'_>) -> Result<()> {
        let base = self.node(id)?.places.clone();
        if let Some(place) = base.own(wish.locale).filter(|place| place.answers(&wish.path)) {
            if place.path == wish.path {
                return Ok(());
            }
            if wish.always_unique || self.holder(wish.locale, &wish.path).await?.is_some() {
                self.warn_suffixed(wish, &place.path);
                return Ok(());
            }
        }
        let (parent, places) = self.settle(id, &base, wish).await?;
        let path = places.get(wish.locale).unwrap_or_default().to_owned();
        self.relocate(id, parent, places).await?;
        self.warn_if_shadowing(id, wish.locale, &path).await
    }

    /// The parent and the paths that a wish comes to for a document with the paths `base`.
    pub async fn settle(
        &mut self,
        id: Uuid,
        base: &Places,
        wish: &Wish<'_>,
    ) -> Result<(Option<Uuid>, Places)> {
        let parent = self.parent_at(id, wish.locale, &wish.path).await?;
        let setting = Setting { id, base, parent: self.parent_places(parent).await? };
        let mut conflict = None;
        if !wish.always_unique {
            let places = self.placed(base, setting.parent.as_ref(), wish.locale, wish.place());
            self.check_places(&places, &self.held_places(id))?;
            if !self.careful {
                return Ok((parent, places));
            }
            self.queue_for_suffix(wish).await?;
            self.prefetch(places.iter().collect()).await?;
            let Some((locale, path, holder)) = self.clash(id, &places) else { return Ok((parent, places)) };
            conflict = Some((locale.to_owned(), path.to_owned(), holder));
        }
        let rejects = wish.on_conflict == OnConflict::Reject && !wish.always_unique;
        let free = if rejects && self.is_bulk() { None } else { self.with_suffix(&setting, wish).await? };
        match (free, conflict) {
            (Some(places), _) if !rejects => {
                self.warn_suffixed(wish, places.get(wish.locale).unwrap_or_default());
                Ok((parent, places))
            }
            (free, Some((locale, path, holder))) => {
                let suggestion = free.and_then(|places| places.get(wish.locale).map(str::to_owned));
                Err(self.conflict(&locale, &path, holder, suggestion))
            }
            (_, None) => {
                Err(Error::invalid("path", format_args!("{:?} is not allowed with a suffix", wish.path)))
            }
        }
    }

    /// Writers that want one path take turns, so that each finds the next number at once.
    async fn queue_for_suffix(&self, wish: &Wish<'_>) -> Result<()> {
        if wish.on_conflict == OnConflict::Counter && self.session.purpose == Purpose::Edit {
            let name = format!("path {} {}", self.collection.id, wish.path);
            self.session.tx().await?.lock(&name, true).await?;
        }
        Ok(())
    }

    fn held_places(&self, id: Uuid) -> Places {
        self.node(id).ok().filter(|node| !node.deleted).map(|node| node.places.clone()).unwrap_or_default()
    }

    /// `base` with `place` in `locale`, and in a tree with the paths that follow from the parent's.
    pub(crate) fn placed(
        &self,
        base: &Places,
        parent: Option<&Places>,
        locale: &str,
        place: Place,
    ) -> Places {
        let mut places = base.clone();
        places.set(locale, place);
        if self.collection.nested { places.under(parent, &self.site.config.locales) } else { places }
    }

    /// Refuses each path that is new in `places` and that a lookup could not find.
    pub(super) fn check_places(&self, places: &Places, held: &Places) -> Result<()> {
        let mut new =
            places.iter().filter(|(locale, path)| held.get(locale) != Some(path) && !path.contains(PARKED));
        new.try_for_each(|(_, path)| self.collection.check_path(path))
    }

    /// The first of these prefetched paths that another document holds.
    pub(super) fn clash<'p>(&self, id: Uuid, places: &'p Places) -> Option<(&'p str, &'p str, Uuid)> {
        let default = self.site.default_locale();
        let clashes = places.iter().filter_map(|(locale, path)| {
            Some((locale, path, self.known_holder(locale, path).filter(|holder| *holder != id)?))
        });
        clashes.min_by_key(|(locale, ..)| *locale != default)
    }

    pub(crate) fn conflict(
        &self,
        locale: &str,
        path: &str,
        holder: Uuid,
        suggestion: Option<String>,
    ) -> Error {
        let (collection, locale, path) = (self.collection.name.clone(), locale.to_owned(), path.to_owned());
        Error::PathConflict(Box::new(Conflict { collection, locale, path, holder, suggestion }))
    }

    fn warn_suffixed(&mut self, wish: &Wish<'_>, path: &str) {
        let why = if wish.always_unique { "gets a suffix in this collection" } else { "is taken" };
        self.warn("path_suffixed", format!("the path {:?} {why}, so the document is at {path:?}", wish.path));
    }

    async fn warn_if_shadowing(&mut self, id: Uuid, locale: &str, path: &str) -> Result<()> {
        let chain = self.site.chain(locale);
        for fallback in &chain[1..] {
            let Some(other) = self.holder(fallback, path).await?.filter(|other| *other != id) else {
                continue;
            };
            self.load_nodes(vec![other]).await?;
            if self.node(other).is_ok_and(|node| node.places.path(chain) == path) {
                let message =
                    format!("in {locale}, {path:?} hides the {fallback} path of the document {other}");
                self.warn("path_shadows", message);
                break;
            }
        }
        Ok(())
    }

    /// A derived slug as a whole path under `parent`, cut if the parent leaves too little room.
    pub fn path_under(&self, parent: Option<&Places>, locale: &str, slug: &str) -> String {
        let directory = parent.map(|parent| parent.path(self.site.chain(locale)));
        path::join_within_limit(directory, slug)
    }
}
