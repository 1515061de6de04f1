//! What a save would make of a path, by the rules of the save itself.

use docpath_core::config::OnConflict;
use docpath_core::{Data, path};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::places::Origin;
use crate::site::check_slug_source;
use crate::store::Purpose;
use crate::unit::{Session, Unit};
use crate::{Content, Error, Result, Service};

/// A form as an editor has filled it in so far.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PreviewRequest {
    /// Some or all values. With `id`, the stored ones fill in the rest.
    #[serde(default)]
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    pub data: Data,
    /// The typed path.
    pub path: Option<String>,
    /// The locale of `data` and `path`; the default if absent.
    pub locale: Option<String>,
    /// The document that is being edited, which is never its own conflict.
    pub id: Option<Uuid>,
    /// In a nested collection, the document under which a derived slug goes.
    pub parent: Option<Uuid>,
}

/// What a save would do. All but `derived` and `suggested` is about the typed path, or else the derived one.
#[derive(Debug, Clone, Default, Serialize, ToSchema)]
pub struct Preview {
    /// The path that `data` derives, if any.
    #[schema(required)]
    pub derived: Option<String>,
    /// The slug form of the typed path, if that differs.
    #[schema(required)]
    pub suggested: Option<String>,
    /// Whether the document can have the path.
    pub available: bool,
    /// A free path, if this one is taken.
    #[schema(required)]
    pub alternative: Option<String>,
    /// The URL that the path gives.
    #[schema(required)]
    pub url: Option<String>,
    /// How many documents would move along.
    pub descendants: i64,
    /// Why a save would be refused as invalid.
    #[schema(required)]
    pub problem: Option<String>,
}

impl Service {
    /// Says what saving this form would do to the path. It writes nothing.
    pub async fn preview(&self, collection: &str, request: PreviewRequest) -> Result<Preview> {
        let collection = self.site.collection(collection)?;
        let session = Session::new(&*self.store, Purpose::Look);
        let preview = Unit::new(&self.site, collection, &session, true).preview(request).await;
        session.finish(preview).await
    }
}

impl<'a> Unit<'a> {
    async fn preview(&mut self, request: PreviewRequest) -> Result<Preview> {
        let locale = self.site.locale(request.locale.as_deref())?;
        self.load(Vec::from_iter(request.id)).await?;
        let id = request.id.filter(|id| self.entry(*id).is_ok());
        let typed = request.path.as_deref().filter(|typed| !typed.is_empty());
        check_slug_source("path", typed.unwrap_or_default())?;
        let mut preview = Preview {
            suggested: typed.and_then(|typed| self.slug_form(typed, locale)),
            ..Preview::default()
        };

        let derived = match self.derived(id, locale, request.data, request.parent).await {
            Err(error) if !matches!(&error, Error::Validation { field, .. } if field != "parent") => {
                return Err(error);
            }
            derived => derived,
        };
        preview.derived = derived.clone().ok().flatten();
        let judged = match (typed, derived) {
            (None, Err(error)) => Err(error),
            _ => self.judge(id, locale, typed, &mut preview).await,
        };
        match judged {
            Ok(()) => preview.available = true,
            Err(Error::PathConflict(conflict)) => preview.alternative = conflict.suggestion,
            Err(Error::Validation { message, .. }) => preview.problem = Some(message),
            Err(error) => return Err(error),
        }
        Ok(preview)
    }

    /// In a tree only the last segment is the document's to choose.
    fn slug_form(&self, typed: &str, locale: &str) -> Option<String> {
        let trimmed = typed.trim_matches(|c: char| c == '/' || c.is_whitespace());
        let (directory, own) = if self.collection.nested { path::split(trimmed) } else { (None, trimmed) };
        let slugs = own.split('/').map(|segment| self.collection.slugify(segment, locale));
        let slug = slugs.filter(|slug| !slug.is_empty()).collect::<Vec<_>>().join("/");
        Some(path::join(directory, &slug)).filter(|form| !slug.is_empty() && form != typed)
    }

    async fn derived(
        &mut self,
        id: Option<Uuid>,
        locale: &str,
        data: Data,
        parent: Option<Uuid>,
    ) -> Result<Option<String>> {
        let above = self.parent_places(parent).await?;
        let Some(id) = id else {
            let content = Content::new(locale, data.clone()).with(self.site.default_locale(), data);
            let slug = self.site.derive(self.collection, &content, locale, None)?;
            return Ok(slug.map(|slug| self.path_under(above.as_ref(), locale, &slug)));
        };
        let entry = self.entry(id)?;
        let mut merged = entry.content().get(locale).cloned().unwrap_or_default();
        merged.extend(data);
        let content = entry.content().with(locale, merged);
        let locale = if self.has_own_paths(locale) { locale } else { self.site.default_locale() };
        match self.derive_for(entry, &content, locale)? {
            Some(slug) if above.is_some() => Ok(Some(self.path_under(above.as_ref(), locale, &slug))),
            Some(slug) => self.derived_path(id, locale, &slug).await.map(Some),
            None => Ok(None),
        }
    }

    async fn judge(
        &mut self,
        id: Option<Uuid>,
        locale: &'a str,
        typed: Option<&str>,
        preview: &mut Preview,
    ) -> Result<()> {
        let own = self.has_own_paths(locale) && (id.is_some() || !self.collection.nested);
        let path_locale = if own { locale } else { self.site.default_locale() };
        let derived = preview.derived.clone().map(|path| self.wish(path_locale, path, Origin::Derived));
        let Some(mut wish) = self.explicit_wish(path_locale, typed)?.or(derived) else { return Ok(()) };
        wish.on_conflict = OnConflict::Reject;
        let base = id.and_then(|id| self.find(id)).map(|entry| entry.node.places.clone()).unwrap_or_default();

        let mut wished = base.clone();
        wished.set(path_locale, wish.place());
        preview.url = Some(self.site.config.url(&self.site.key_in(self.collection, &wished, locale)));
        if let Some(path) = base.get(self.site.default_locale()).filter(|_| self.collection.nested) {
            let tx = self.session.tx().await?;
            preview.descendants =
                tx.count_below(self.collection.id, self.site.default_locale(), path).await?;
        }
        self.settle(id.unwrap_or_default(), &base, &wish).await.map(drop)
    }
}
