//! What saving a form would make of its path: the plan of that save, read and thrown away.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::{Path, split};
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use docpath_routing::paths::Origin;

use super::edit;
use crate::catalog::{Collection, check_slug_source};
use crate::error::{Conflict, Error};
use crate::model::content::Content;
use crate::model::edit::{Address, Create, Update};
use crate::model::view::{Preview, PreviewRequest};
use crate::rules::conflict::{PATH_SUFFIXED, PathClaim, allocate_path};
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
    let typed = [&request.path, &request.slug].into_iter().flatten().find(|typed| !typed.is_empty());
    let typed = typed.map(String::as_str);
    check_slug_source("path", typed.unwrap_or_default())?;
    let id = request.id.as_ref().map(|name| set.identify(collection, name)).transpose()?;
    set.require_documents(id)?;
    let existing = id.filter(|id| set.state(collection, *id).is_ok_and(|state| !state.deleted));
    let parent = tree::named_parent(set, collection, request.parent.as_ref())?;
    let form = Form { collection, locale, request, existing, parent, new_id };
    let mut preview = Preview {
        suggested: typed.map(|typed| form.suggested(set, typed)).transpose()?.flatten(),
        derived: form.derived(set)?,
        ..Preview::default()
    };
    set.forget_numbers();
    match form.save(set) {
        Ok(id) => {
            let outcome = edit::outcome(set, collection, id, locale)?;
            let saved = fallback::localize(collection, &outcome, locale);
            let is_taken = !collection.always_unique && set.warnings.iter().any(|w| w.code == PATH_SUFFIXED);
            let paths = &outcome.outline.paths;
            let locales = [&saved.path_locale].into_iter().chain(&collection.locales.available);
            for (locale, own) in locales.filter(|_| is_taken).filter_map(|l| Some((l, paths.own(l)?))) {
                let wanted = own.wanted_path();
                if let Some(holder) = set.owner(collection, locale, &wanted)?.filter(|other| *other != id) {
                    let conflict = WorkingSet::conflict(collection, locale, &wanted, holder);
                    preview.taken = Some(Conflict { suggestion: Some(own.path.clone()), ..conflict });
                    break;
                }
            }
            let is_random = existing.is_none() && typed.is_none() && preview.derived.is_none();
            preview.available = !is_taken;
            (preview.path, preview.url) = (!is_random).then_some((saved.path, saved.url)).unzip();
            tree::warn_of_hidden_parent(set, collection, id)?;
            preview.warnings.clone_from(&set.warnings);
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
            preview.taken = Some(*conflict);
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
    existing: Option<DocumentId>,
    parent: Option<DocumentId>,
    new_id: DocumentId,
}

impl Form<'_> {
    /// The form's values, over those that the document has in its locale.
    fn data(&self, set: &WorkingSet<'_>) -> Planned<Fields> {
        let stored = self.existing.map(|id| set.document(self.collection, id)).transpose()?;
        let stored = stored.and_then(|(_, content)| content.get(self.locale));
        Ok(stored.unwrap_or(&Fields::default()).with(&self.request.data))
    }

    /// The path that `regenerate` would ask for after the save.
    fn derived(&self, set: &WorkingSet<'_>) -> Planned<Option<Path>> {
        let Self { collection, locale, .. } = *self;
        let (default, fields) = (collection.default_locale(), self.data(set)?);
        let stored = self.existing.map(|id| set.document(collection, id)).transpose()?;
        let content =
            stored.map_or_else(|| Content::new(default, fields.clone()), |(_, content)| content.clone());
        let path_locale = if collection.has_own_paths(locale) || stored.is_none() { locale } else { default };
        let slug = match cascade::derive(collection, &content.with(locale, fields), path_locale, stored) {
            Err(Error::Validation { .. }) => None,
            slug => slug?,
        };
        let parent = self.parent.or(stored.and_then(|(state, _)| state.parent));
        slug.map(|slug| Ok(placement::derived_claim(set, collection, parent, path_locale, &slug)?.path))
            .transpose()
    }

    /// The slug form of what was typed, with a suffix if that is taken.
    fn suggested(&self, set: &mut WorkingSet<'_>, typed: &str) -> Planned<Option<Path>> {
        let Self { collection, locale, .. } = *self;
        let Some(form) = slug_form(collection, typed, locale) else { return Ok(None) };
        let state = self.existing.map(|id| set.state(collection, id)).transpose()?;
        let base = state.map(|state| state.paths.clone()).unwrap_or_default();
        let above =
            tree::parent_paths(set, collection, self.parent.or(state.and_then(|state| state.parent)))?;
        let is_slug = self.request.slug.as_deref() == Some(typed);
        let directory = tree::directory(collection, above.as_ref(), locale).filter(|_| is_slug);
        let claim = PathClaim::new(set, collection, locale, Path::join(directory, &form), Origin::Explicit);
        let id = self.existing.unwrap_or(self.new_id);
        Ok(match allocate_path(set, id, &base, &claim.verbatim().or_refuse()) {
            Err(Interrupt::Refused(Error::PathConflict(conflict))) => {
                conflict.suggestion.map(|free| Path::join(form.directory(), free.segment()))
            }
            Err(Interrupt::Needs(need)) => return Err(Interrupt::Needs(need)),
            _ => Some(form),
        })
    }

    /// Saves the form. A new one in another locale than the default is the translation of a new document.
    fn save(&self, set: &mut WorkingSet<'_>) -> Planned<DocumentId> {
        let Self { collection, locale, request, .. } = *self;
        let (data, path, slug) = (self.data(set)?, request.path.clone(), request.slug.clone());
        let (default, status) = (collection.default_locale(), request.status.or(Some(Status::Published)));
        let create = Create { parent: request.parent.clone(), status, ..Create::default() };
        let id = match self.existing {
            None if locale == default || !collection.localized_paths => {
                let id = edit::create(
                    set,
                    collection,
                    &Create { data, path, slug, ..create },
                    default,
                    self.new_id,
                )?;
                return home::settle(set).map(|()| id);
            }
            None => {
                let parent = tree::parent_paths(set, collection, self.parent)?;
                let unused = tree::path_under(collection, parent.as_ref(), default, &self.new_id.to_string());
                let original = Create { path: Some(unused.into()), ..create };
                edit::create(set, collection, &original, default, self.new_id)?
            }
            Some(id) => id,
        };
        // A whole path in the default locale names its own parent.
        let names_parent = locale == default && path.as_ref().is_some_and(|path| !path.is_empty());
        let parent = request.parent.clone().filter(|_| !names_parent).map(Some);
        let address = Address { path, slug, parent, regenerate: false };
        edit::update(set, collection, id, locale, &Update { data, address, locale: None, status })?;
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
