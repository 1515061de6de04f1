//! Deleting a document and bringing it back.

use docpath_core::config::OnConflict;
use docpath_core::path;
use uuid::Uuid;

use crate::places::Place;
use crate::store::Node;
use crate::unit::{Unit, Wish};
use crate::{Error, Places, Result};

impl<'a> Unit<'a> {
    pub(super) async fn delete(&mut self, id: Uuid) -> Result<()> {
        if self.collection.nested
            && !self.session.tx().await?.children(self.collection.id, &[id], 1).await?.is_empty()
        {
            return Err(Error::HasChildren);
        }
        self.replace_nodes(vec![Node { deleted: true, ..self.node(id)?.clone() }]);
        Ok(())
    }

    pub(super) async fn undelete(&mut self, id: Uuid, path: Option<&str>) -> Result<()> {
        let locale = self.site.default_locale();
        let explicit = self.explicit_wish(locale, path)?;
        let node = self.node(id)?.clone();
        if !node.deleted {
            return match explicit {
                Some(wish) => self.place_explicitly(id, &wish).await,
                None => Ok(()),
            };
        }
        self.careful = true;
        let place = node.places.own(locale).ok_or_else(|| Error::no_document(id))?;
        let keeps_segment = explicit.is_none();
        let wish = match explicit {
            Some(wish) => wish,
            None => self.wish_to_return(&node, place).await?,
        };
        let base = self.free_translations(&node, &wish).await?;
        let (parent, mut places) = self.settle(id, &base, &wish).await?;
        if keeps_segment {
            places.set(locale, Place { path: wish.path, ..place.clone() });
        }
        self.relocate(id, parent, places).await
    }

    /// Its own segment under its parent, wherever that now is. No suffix stands in for it.
    async fn wish_to_return(&mut self, node: &Node, place: &Place) -> Result<Wish<'a>> {
        let locale = self.site.default_locale();
        let path = match self.parent_places(node.parent).await? {
            Some(parent) => path::join(parent.get(locale), path::split(&place.path).1),
            None => place.path.clone(),
        };
        Ok(Wish { locale, path, origin: place.origin, on_conflict: OnConflict::Reject, always_unique: false })
    }

    /// The document's places without the translated ones that it cannot have back.
    async fn free_translations(&mut self, node: &Node, wish: &Wish<'_>) -> Result<Places> {
        let parent = self.parent_at(node.id, wish.locale, &wish.path).await?;
        let parent = self.parent_places(parent).await?;
        let returned = self.placed(&node.places, parent.as_ref(), wish.locale, wish.place());
        let mut base = node.places.clone();
        for (locale, old) in node.places.iter().filter(|(locale, _)| *locale != wish.locale) {
            let path = returned.get(locale).unwrap_or(old);
            let allowed = self.site.locale(Some(locale)).is_ok() && self.collection.check_path(path).is_ok();
            if !allowed || self.holder(locale, path).await?.is_some() {
                base.remove(locale);
                if node.places.own(locale).is_some() {
                    self.warn(
                        "path_dropped",
                        format!("the {locale} path {path:?} is not free, so it was dropped"),
                    );
                }
            }
        }
        Ok(base)
    }
}
