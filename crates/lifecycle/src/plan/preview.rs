//! What publishing a form would make of its path: the plan of that save, read and thrown away.

use docpath_core::Data;
use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::{Path, split};
use docpath_core::rows::Status;

use super::edit;
use crate::catalog::{Collection, check_slug_source};
use crate::error::Error;
use crate::model::content::{Content, Fields};
use crate::model::edit::{Create, Update};
use crate::model::view::{Preview, PreviewRequest};
use crate::rules::{cascade, fallback, home, placement, tree};
use crate::working_set::{Interrupt, Planned, WorkingSet};

/// `new_id` stands for a document that does not exist yet. The set must be thrown away afterwards.
pub fn plan(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    request: &PreviewRequest,
    new_id: DocumentId,
) -> Planned<Preview> {
    let locale = collection.locale(request.locale.as_deref())?;
    let typed = request.path.as_deref().filter(|typed| !typed.is_empty());
    check_slug_source("path", typed.unwrap_or_default())?;
    set.require_documents(request.id)?;
    let existing = request.id.filter(|id| set.state(collection, *id).is_ok_and(|state| !state.deleted));
    let form = Form { collection, locale, request, typed, existing, new_id };
    let mut preview = Preview {
        suggested: typed.and_then(|typed| slug_form(collection, typed, locale)),
        derived: form.derived(set)?,
        ..Preview::default()
    };
    match form.save(set) {
        Ok(id) => {
            let saved = fallback::localize(collection, &edit::outcome(set, collection, id, locale)?, locale);
            let is_taken =
                !collection.always_unique && set.warnings.iter().any(|w| w.code == "path_suffixed");
            let is_random = existing.is_none() && typed.is_none() && preview.derived.is_none();
            preview.available = !is_taken;
            preview.alternative = is_taken.then_some(saved.path);
            preview.url = (!is_random).then_some(saved.url);
            let moved = set
                .entries()
                .iter()
                .filter(|e| e.before.as_ref().is_some_and(|old| old.paths != e.state.paths));
            preview.descendants = moved.filter(|entry| entry.state.id != id).count();
        }
        Err(Interrupt::Refused(Error::PathConflict(conflict))) => {
            let reader = if collection.locales.chain(locale).contains(&conflict.locale) {
                locale
            } else {
                &conflict.locale
            };
            preview.url = Some(collection.layout.url_at(reader, &conflict.path).path);
            preview.alternative = conflict.suggestion;
        }
        Err(Interrupt::Refused(Error::Validation { message, .. })) => preview.problem = Some(message),
        Err(other) => return Err(other),
    }
    Ok(preview)
}

struct Form<'a> {
    collection: &'a Collection,
    locale: &'a Locale,
    request: &'a PreviewRequest,
    typed: Option<&'a str>,
    existing: Option<DocumentId>,
    new_id: DocumentId,
}

impl Form<'_> {
    /// The form's values, over those that the document has in its locale.
    fn data(&self, set: &WorkingSet<'_>) -> Planned<Data> {
        let stored = self.existing.map(|id| set.document(self.collection, id)).transpose()?;
        let mut data =
            stored.and_then(|(_, content)| content.get(self.locale)).map(Fields::to_data).unwrap_or_default();
        data.extend(self.request.data.clone());
        Ok(data)
    }

    /// The path that `regenerate` would ask for after the save.
    fn derived(&self, set: &WorkingSet<'_>) -> Planned<Option<Path>> {
        let Self { collection, locale, .. } = *self;
        let (default, fields) = (collection.default_locale(), Fields::from_data(&self.data(set)?));
        let parent = tree::parent_paths(set, collection, self.request.parent)?;
        let stored = self.existing.map(|id| set.document(collection, id)).transpose()?;
        let content =
            stored.map_or_else(|| Content::new(default, fields.clone()), |(_, content)| content.clone());
        let path_locale = if collection.has_own_paths(locale) || stored.is_none() { locale } else { default };
        let slug = match cascade::derive(collection, &content.with(locale, fields), path_locale, stored) {
            Err(Error::Validation { .. }) => None,
            slug => slug?,
        };
        Ok(match (slug, self.existing.filter(|_| parent.is_none())) {
            (Some(slug), Some(id)) => {
                Some(placement::derived_claim(set, collection, id, path_locale, &slug)?.path)
            }
            (slug, _) => slug.map(|slug| tree::path_under(collection, parent.as_ref(), path_locale, &slug)),
        })
    }

    /// Publishes the form. A new one in another locale than the default is the translation of a new document.
    fn save(&self, set: &mut WorkingSet<'_>) -> Planned<DocumentId> {
        let Self { collection, locale, request, .. } = *self;
        let (data, path, status) = (self.data(set)?, self.typed.map(str::to_owned), Some(Status::Published));
        let default = collection.default_locale();
        let create = Create { parent: request.parent, status, ..Create::default() };
        let id = match self.existing {
            None if locale == default || !collection.localized_paths => {
                let id =
                    edit::create(set, collection, &Create { data, path, ..create }, default, self.new_id)?;
                return home::settle(set).map(|()| id);
            }
            None => {
                let parent = tree::parent_paths(set, collection, request.parent)?;
                let unused = tree::path_under(collection, parent.as_ref(), default, &self.new_id.to_string());
                edit::create(
                    set,
                    collection,
                    &Create { path: Some(unused.into()), ..create },
                    default,
                    self.new_id,
                )?
            }
            Some(id) => {
                if request.parent.is_some() && (self.typed.is_none() || locale != default) {
                    placement::move_under(set, collection, id, request.parent)?;
                }
                id
            }
        };
        edit::update(set, collection, id, locale, &Update { data, path, locale: None, status })?;
        home::settle(set).map(|()| id)
    }
}

/// In a tree only the last segment is the document's to choose.
fn slug_form(collection: &Collection, typed: &str, locale: &Locale) -> Option<Path> {
    let trimmed = typed.trim_matches(|c: char| c == '/' || c.is_whitespace());
    let (directory, own) = if collection.nested { split(trimmed) } else { (None, trimmed) };
    let slugs = own.split('/').map(|segment| collection.slugify(segment, locale));
    let slug = slugs.filter(|slug| !slug.is_empty()).collect::<Vec<_>>().join("/");
    Some(Path::join(directory, &slug)).filter(|form| !slug.is_empty() && *form != typed)
}
