//! One document of a sync, checked and compared with what is stored.

use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_core::sync::{SyncDocument, SyncLocale};
use docpath_core::values::Fields;

use crate::catalog::Collection;
use crate::error::Error;
use crate::model::content::Content;
use crate::model::document::DocumentState;
use crate::model::sync::SourceVersion;
use crate::rules::cascade::{self, Explicit};
use crate::rules::validation::{self, Reference};
use crate::rules::{identity, publish, sticky, tree};
use crate::working_set::{Interrupt, Planned, WorkingSet};

/// Which document of a sync something is about.
#[derive(Clone)]
pub struct Subject<'a> {
    pub line: u64,
    pub collection: &'a Collection,
    pub key: DocumentKey,
    pub id: DocumentId,
}

/// Makes a refusal name its document, unless it does already.
pub fn blame(
    interrupt: Interrupt,
    line: u64,
    collection: &str,
    key: &DocumentKey,
    locale: Option<&str>,
) -> Interrupt {
    match interrupt {
        Interrupt::Refused(error) => error.in_document(line, collection, key, locale).into(),
        other => other,
    }
}

impl Subject<'_> {
    pub fn blame(&self, interrupt: impl Into<Interrupt>, locale: Option<&Locale>) -> Interrupt {
        blame(interrupt.into(), self.line, &self.collection.name, &self.key, locale.map(Locale::as_str))
    }
}

/// Whether a CMS has said something later already. Only a higher version than a delete's revives its key.
pub fn is_outdated(stored: Option<SourceVersion>, version: Option<i64>, deletes: bool) -> bool {
    match stored {
        Some(stored) if stored.deleted && !deletes => version.is_none_or(|version| version <= stored.number),
        Some(stored) => version.is_some_and(|version| version < stored.number),
        None => false,
    }
}

/// Where a document goes in its tree.
#[derive(Clone, PartialEq)]
pub enum Parent {
    Root,
    Named(DocumentId, DocumentRef),
    /// Whichever document ends up at this path.
    At(Path),
}

/// How the own path of one locale changes.
pub enum PathIntent {
    Explicit(Explicit),
    Derived(Path),
    Removed,
}

/// Whole paths that a document has already and states again. They stay if an ancestor moves.
#[derive(Clone, Default)]
pub struct Pins<'a> {
    /// The locales of those paths.
    pub locales: Vec<&'a Locale>,
    /// Whether its parent is named only by such a path.
    pub names_parent: bool,
}

/// How a document that is not deleted should be.
pub struct Statement<'a> {
    pub subject: Subject<'a>,
    pub content: Content,
    /// The first locale whose values change.
    written_in: Option<&'a Locale>,
    /// The locales that the public sees.
    released: Vec<&'a Locale>,
    withheld: Vec<Locale>,
    /// None if it stays under the parent that it has.
    pub parent: Option<Parent>,
    pub intents: Vec<(&'a Locale, PathIntent)>,
    pub pins: Pins<'a>,
    pub references: Vec<Reference>,
}

impl<'a> Statement<'a> {
    /// `status` is that of a locale which names none.
    pub fn read(
        set: &mut WorkingSet<'_>,
        subject: Subject<'a>,
        document: &SyncDocument,
        status: Status,
    ) -> Planned<Self> {
        let collection = subject.collection;
        let given = given_locales(&subject, document)?;
        let content =
            set.document(collection, subject.id).map(|(_, content)| content.clone()).unwrap_or_default();
        let (released, withheld, intents, pins, references) = Default::default();
        let mut statement = Self {
            subject,
            content,
            written_in: None,
            released,
            withheld,
            parent: None,
            intents,
            pins,
            references,
        };
        let default = collection.default_locale();
        let others = collection.locales.available.iter().filter(|locale| *locale != default);
        let locales: Vec<_> = [default].into_iter().chain(others).collect();
        let own = |locale: &Locale| given.iter().find_map(|(own, given)| (*own == locale).then_some(*given));
        // Without the default locale, the first other one gives what all locales share.
        let original = own(default).unwrap_or(given[0].1);

        for locale in locales.iter().copied() {
            let outcome = statement
                .read_status(locale, own(locale), status)
                .and_then(|()| statement.read_values(set, locale, own(locale), original));
            outcome.map_err(|refusal| statement.subject.blame(refusal, Some(locale)))?;
        }
        for locale in locales.iter().copied() {
            let stands_in = locale == default
                && (!collection.localized_paths || set.find(statement.subject.id).is_none());
            let given = own(locale).or(stands_in.then_some(original));
            let repeats = |given: &SyncLocale| (&given.path, &given.slug) == (&original.path, &original.slug);
            if collection.has_own_paths(locale) || given.is_some_and(|given| !repeats(given)) {
                let outcome = statement.read_path(set, locale, given, document.parent.as_ref());
                outcome.map_err(|refusal| statement.subject.blame(refusal, Some(locale)))?;
            }
        }
        Ok(statement)
    }

    fn read_status(&mut self, locale: &'a Locale, given: Option<&SyncLocale>, status: Status) -> Planned<()> {
        let collection = self.subject.collection;
        match given.map(|given| given.status.unwrap_or(publish::effective_status(collection, status))) {
            Some(Status::Published) => self.released.push(locale),
            None if locale != collection.default_locale() => {}
            _ => {
                publish::require_drafts(collection)?;
                self.withheld.push(locale.clone());
            }
        }
        Ok(())
    }

    fn read_values(
        &mut self,
        set: &mut WorkingSet<'_>,
        locale: &'a Locale,
        given: Option<&SyncLocale>,
        original: &SyncLocale,
    ) -> Planned<()> {
        let Subject { collection, id, .. } = self.subject;
        let is_shared = |name: &str| collection.field(name).is_some_and(|field| !field.localized);
        let fields: Fields = match (given, self.content.get(locale)) {
            (Some(given), _) if locale == collection.default_locale() => given.data.clone(),
            // A CMS may repeat the shared values in each locale.
            (Some(given), _) => {
                let repeats =
                    |name: &str, text: &str| original.data.get(name).is_some_and(|own| own.get() == text);
                given
                    .data
                    .iter()
                    .filter(|(name, value)| !(is_shared(name) && repeats(name, value.get())))
                    .collect()
            }
            (None, _) if locale != collection.default_locale() => Fields::default(),
            (None, Some(stored)) => {
                stored.with(&original.data.iter().filter(|(name, _)| is_shared(name)).collect())
            }
            (None, None) => original.data.clone(),
        };
        let fields = validation::resolve_keys(set, collection, &fields)?.into_owned();
        let is_first = set.find(id).is_none() && locale == collection.default_locale();
        if is_first || !self.content.has_values(locale, &fields) {
            self.references.extend(validation::check_values(
                set,
                collection,
                locale,
                &fields,
                Some(&self.content),
            )?);
            self.content =
                if is_first { Content::new(locale, fields) } else { self.content.with(locale, fields) };
            self.written_in.get_or_insert(locale);
        }
        Ok(())
    }

    fn read_path(
        &mut self,
        set: &mut WorkingSet<'_>,
        locale: &'a Locale,
        given: Option<&SyncLocale>,
        parent: Option<&DocumentRef>,
    ) -> Planned<()> {
        let Subject { collection, id, .. } = self.subject;
        let (path, slug) =
            given.map(|given| (given.path.as_deref(), given.slug.as_deref())).unwrap_or_default();
        let explicit = Explicit::read(set, collection, locale, path, slug)?;
        let stored = set.find(id).map(|_| set.document(collection, id)).transpose()?;
        let own = stored.and_then(|(state, _)| state.paths.own(locale));
        let is_default = locale == collection.default_locale();
        // Outside a tree, and in one whose pattern names the parents, a slug ends the path that is derived.
        let derived_directory = || -> Planned<Option<Path>> {
            let derived = cascade::derive(collection, &self.content, locale, stored)?;
            Ok(derived.as_ref().and_then(Path::directory).map(Path::unchecked))
        };
        let has_directories = || derived_directory().is_ok_and(|directory| directory.is_some());
        let is_free = !collection.nested || (is_default && parent.is_none() && has_directories());

        let intent = match &explicit {
            Some(explicit) if own.is_some_and(|own| explicit.gave(own)) => None,
            Some(Explicit::Slug(slug)) if is_free => {
                let kept = own.map(|own| Ok(own.path.directory().map(Path::unchecked)));
                let directory = kept.unwrap_or_else(derived_directory)?;
                Some(PathIntent::Explicit(Explicit::Path(Path::join(
                    directory.as_ref().map(Path::as_str),
                    slug,
                ))))
            }
            Some(explicit) => Some(PathIntent::Explicit(explicit.clone())),
            None if given.is_none() && !is_default => own.map(|_| PathIntent::Removed),
            None => match stored {
                Some(stored) => sticky::slug_to_follow(collection, stored, &self.content, locale, true)?,
                None if is_default
                    || (collection.has_own_paths(locale)
                        && cascade::has_source(collection, &self.content, locale)) =>
                {
                    cascade::derive(collection, &self.content, locale, None)?
                }
                None => None,
            }
            .map(PathIntent::Derived),
        };
        if collection.nested
            && intent.is_none()
            && matches!(&explicit, Some(Explicit::Path(path)) if path.directory().is_some())
        {
            self.pins.locales.push(locale);
            self.pins.names_parent |= is_default && parent.is_none();
        }
        if is_default {
            let whole = match &intent {
                Some(PathIntent::Explicit(Explicit::Path(path))) => Some(path),
                Some(PathIntent::Derived(path)) if is_free => Some(path),
                _ => None,
            };
            let keeps_parent = is_free || matches!(explicit, Some(Explicit::Path(_)));
            self.parent = match (parent, whole) {
                (Some(name), _) => {
                    tree::require_nested(collection)?;
                    Some(Parent::Named(set.identify(collection, name)?, name.clone()))
                }
                _ if !collection.nested => None,
                (None, Some(path)) => {
                    Some(path.directory().map_or(Parent::Root, |own| Parent::At(Path::unchecked(own))))
                }
                (None, None) => (!keeps_parent).then_some(Parent::Root),
            };
            let now = stored.map(|(state, _)| state).filter(|state| !state.deleted).map(|state| state.parent);
            self.parent.take_if(|parent| match parent {
                Parent::Root => now == Some(None),
                Parent::Named(id, _) => now == Some(Some(*id)),
                Parent::At(_) => false,
            });
        }
        self.intents.extend(intent.map(|intent| (locale, intent)));
        Ok(())
    }

    /// Whether the document needs another place than it has.
    pub fn moves(&self, set: &WorkingSet<'_>) -> bool {
        let is_placed = set.find(self.subject.id).is_some_and(|entry| !entry.state.deleted);
        !is_placed || self.parent.is_some() || !self.intents.is_empty()
    }

    /// Gives a document that has its place all the rest. Returns whether that is a change.
    pub fn write(&self, set: &mut WorkingSet<'_>) -> Planned<bool> {
        let Subject { collection, id, key, .. } = &self.subject;
        let before = set.state(collection, *id)?.clone();
        identity::give_key(set, collection, *id, key)?;
        let (now, entry) = (set.options.now, set.entry_mut(*id)?);
        if let Some(locale) = self.written_in.filter(|_| entry.before.is_some()) {
            entry.add_version(self.content.clone(), locale, now);
        }
        let DocumentState { drafting, published_version, ever_published, version, .. } = &mut entry.state;
        let is_public = !self.released.is_empty();
        *drafting = Default::default();
        (*published_version, *ever_published) = (is_public.then_some(*version), *ever_published || is_public);
        if is_public {
            // A locale that has left the configuration stays as it is, for its return.
            let retired =
                before.drafting.withheld.iter().filter(|own| !collection.locales.available.contains(own));
            drafting.withheld = self.withheld.iter().chain(retired).cloned().collect();
            drafting.withheld.sort_unstable();
            drafting.published_locales = self.content.locales();
        }
        Ok(entry.state != before)
    }
}

/// At least one locale, each of them once.
fn given_locales<'a, 'd>(
    subject: &Subject<'a>,
    document: &'d SyncDocument,
) -> Planned<Vec<(&'a Locale, &'d SyncLocale)>> {
    let mut given = Vec::new();
    for (tag, values) in &document.locales {
        let refuse =
            |error: Error| blame(error.into(), subject.line, &document.collection, &subject.key, Some(tag));
        let locale = subject.collection.locale(Some(tag)).map_err(refuse)?;
        if given.iter().any(|(other, _)| *other == locale) {
            return Err(refuse(Error::invalid("locales", format_args!("has {locale} twice"))));
        }
        given.push((locale, values));
    }
    match given.is_empty() {
        true => {
            Err(Error::invalid("locales", "must have at least one locale, unless the document is deleted")
                .into())
        }
        false => Ok(given),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lower_version_is_outdated_and_after_a_delete_an_equal_one_too() {
        let outdated = |deleted, deletes| {
            let stored = Some(SourceVersion { number: 5, deleted });
            [Some(4), Some(5), Some(6), None].map(|version| is_outdated(stored, version, deletes))
        };
        assert_eq!(outdated(false, false), [true, false, false, false]);
        assert_eq!(outdated(true, false), [true, true, false, true]);
        assert_eq!(outdated(true, true), [true, false, false, false]);
        assert!(!is_outdated(None, Some(i64::MIN), false));
    }
}
