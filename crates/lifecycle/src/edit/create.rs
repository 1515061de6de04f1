//! New documents and their first path.

use std::collections::BTreeMap;

use docpath_core::config::OnConflict;
use docpath_core::path;
use docpath_core::rows::Status;
use docpath_core::slug::SlugStyle;
use uuid::Uuid;

use super::Create;
use crate::content::digest_path;
use crate::hooks::random_text;
use crate::places::Origin;
use crate::store::Node;
use crate::unit::{Unit, Wish};
use crate::{Content, Error, Places, Result};

impl<'a> Unit<'a> {
    /// Creates a document, unless an earlier try of the same request has.
    pub(super) async fn create_once(&mut self, request: &Create, locale: &'a str) -> Result<Uuid> {
        if locale != self.site.default_locale() {
            return Err(self.not_the_default_locale());
        }
        let status = self.effective_status(request.status.unwrap_or_default());
        let explicit = self.explicit_wish(locale, request.path.as_deref())?;
        if let Some(id) = request.id {
            self.check_id(id)?;
            if self.careful || self.collection.nested {
                self.load(vec![id]).await?;
            }
            if self.find(id).is_some() {
                let same = self.is_result_of(id, request, explicit.as_ref(), status);
                return if same { Ok(id) } else { Err(Error::IdConflict(id)) };
            }
        }
        self.check_data(None, locale, &request.data)?;
        let content = Content::new(locale, request.data.clone());
        let parent = self.parent_places(request.parent).await?;
        if let (Some(wish), Some(parent)) = (&explicit, &parent)
            && path::split(&wish.path).0 != parent.get(locale)
        {
            return Err(Error::invalid(
                "parent",
                format_args!("is not the parent of the path {:?}", wish.path),
            ));
        }
        let wish = match explicit {
            Some(wish) => wish,
            None => self.first_wish(&content, parent.as_ref())?,
        };
        let id = request.id.unwrap_or_else(Uuid::now_v7);
        self.create(id, content, status, &wish).await?;
        Ok(id)
    }

    fn is_result_of(&self, id: Uuid, request: &Create, wish: Option<&Wish<'_>>, status: Status) -> bool {
        let (Ok(entry), default) = (self.entry(id), self.site.default_locale()) else { return false };
        let node = &entry.node;
        !node.deleted
            && node.head_status() == status
            && entry.content().holds(default, &request.data)
            && request.parent.is_none_or(|parent| node.parent == Some(parent))
            && wish.is_none_or(|wish| node.places.own(default).is_some_and(|place| place.answers(&wish.path)))
    }

    pub(crate) fn not_the_default_locale(&self) -> Error {
        let default = self.site.default_locale();
        Error::invalid(
            "locale",
            format_args!("must be {default}: a document is translated after it is created"),
        )
    }

    /// The nil id stands for the root of a tree.
    pub(crate) fn check_id(&self, id: Uuid) -> Result<()> {
        if id.is_nil() { Err(Error::invalid("id", "must not be all zeros")) } else { Ok(()) }
    }

    /// The path of a new document that was given none: the derived one, or else a random one.
    pub(crate) fn first_wish(&self, content: &Content, parent: Option<&Places>) -> Result<Wish<'a>> {
        let locale = self.site.default_locale();
        let wish = |slug: &str| self.wish(locale, self.path_under(parent, locale, slug), Origin::Derived);
        if let Some(slug) = self.site.derive(self.collection, content, locale, None)? {
            return Ok(wish(&slug));
        }
        let slug = match self.collection.slugs.style {
            SlugStyle::Strict => format!("item-{}", random_text(6)),
            _ => Uuid::new_v4().to_string(),
        };
        Ok(Wish { on_conflict: OnConflict::Random, always_unique: false, ..wish(&slug) })
    }

    /// Adds a document whose data has been checked.
    pub(crate) async fn create(
        &mut self,
        id: Uuid,
        content: Content,
        status: Status,
        wish: &Wish<'_>,
    ) -> Result<()> {
        let settled = self.settle(id, &Places::default(), wish).await?;
        self.create_at(id, content, status, wish, settled);
        Ok(())
    }

    /// The same, with the parent and the paths that `wish` has been settled at.
    pub(crate) fn create_at(
        &mut self,
        id: Uuid,
        content: Content,
        status: Status,
        wish: &Wish<'_>,
        (parent, places): (Option<Uuid>, Places),
    ) {
        let published = self.effective_status(status) == Status::Published;
        let node = Node {
            id,
            collection: self.collection.id,
            parent,
            revision: 1,
            version: 1,
            published_version: published.then_some(1),
            ever_published: published,
            deleted: false,
            places,
            pending: BTreeMap::new(),
            created_at: self.now,
            updated_at: self.now,
        };
        self.insert(node, content, digest_path((wish.origin == Origin::Explicit).then_some(&wish.path)));
    }

    /// Copies the latest version, beside each of the original's paths.
    pub(super) async fn duplicate(&mut self, original: Uuid) -> Result<Uuid> {
        self.careful = true;
        let entry = self.entry(original)?;
        let (content, default) = (entry.content().clone(), self.site.default_locale());
        let on_conflict = match self.collection.on_conflict {
            OnConflict::Reject => OnConflict::Counter,
            suffixing => suffixing,
        };
        let locales = self.site.config.locales.available.iter();
        let wishes = locales.filter_map(|locale| {
            let place = entry.node.places.own(locale)?;
            Some(Wish { on_conflict, ..self.wish(locale, place.wanted_path(), place.origin) })
        });
        let (first, translated): (Vec<_>, Vec<_>) = wishes.partition(|wish| wish.locale == default);
        let first = first.first().ok_or_else(|| Error::no_document(original))?;
        let id = Uuid::now_v7();
        self.create(id, content, Status::Draft, first).await?;
        for wish in translated {
            self.place(id, &wish).await?;
        }
        Ok(id)
    }
}
