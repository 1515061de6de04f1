//! The plan of one write to one document.

use docpath_core::config::OnConflict;
use docpath_core::id::DocumentId;
use docpath_core::key::DocumentRef;
use docpath_core::locale::Locale;
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use docpath_routing::paths::LocalizedPaths;

use super::{moves::moves, view::view};
use crate::catalog::Collection;
use crate::error::Error;
use crate::model::content::Content;
use crate::model::document::StoredVersion;
use crate::model::edit::{Address, Create, Operation, Precondition, Saved, Update};
use crate::model::need::Lock;
use crate::model::token::Grant;
use crate::rules::cascade::Explicit;
use crate::rules::conflict::{PathClaim, allocate_path};
use crate::rules::publish::NewVersion;
use crate::rules::validation::{self, Reference};
use crate::rules::{cascade, home, patch, placement, publish, removal, translation, tree};
use crate::working_set::{ConflictCheck, Planned, WorkingSet};

/// One write, for one collection of the working set's catalog.
pub struct Command<'a> {
    pub collection: &'a Collection,
    pub operation: &'a Operation,
    pub precondition: &'a Precondition,
    /// What the caller may be shown.
    pub grant: &'a Grant,
    /// The id of the document that it makes, if it makes one and names none.
    pub new_id: DocumentId,
}

/// Makes the write in the working set, and returns its answer.
pub fn plan(set: &mut WorkingSet<'_>, command: &Command<'_>) -> Planned<Saved> {
    let Command { collection, operation, .. } = *command;
    let locale = collection.locale(operation.locale())?;
    if collection.nested && set.options.locks_tree {
        set.require_lock(Lock::Tree { collection: collection.id, exclusive: operation.target().is_some() })?;
    }
    check_precondition(set, command)?;
    let id = perform(set, command, locale)?;
    home::settle(set)?;
    tree::warn_of_hidden_parent(set, collection, id)?;
    let mut document = view(collection, &outcome(set, collection, id, locale)?, locale);
    // A draft may hold a colleague's text, so without the right to read it a caller gets back only its own.
    if !command.grant.reads_drafts() {
        document.pending_paths = None;
        if document.status == Status::Draft || !set.state(collection, id)?.drafting.withheld.is_empty() {
            document.data = operation.data().cloned().unwrap_or_default();
        }
    }
    Ok(Saved {
        document,
        moves: moves(set, collection, id, command.grant)?,
        created: set.find(id).is_some_and(|entry| entry.before.is_none()),
        warnings: set.warnings.clone(),
    })
}

fn check_precondition(set: &WorkingSet<'_>, command: &Command<'_>) -> Planned<()> {
    let mut revision = None;
    if let Some(id) = command.operation.target() {
        let (state, _) = set.document(command.collection, id)?;
        if state.deleted && !matches!(command.operation, Operation::Undelete(..)) {
            return Err(Error::no_document(id).into());
        }
        // A caller cannot read a deleted document's tag, so the one from before still counts.
        let before_deletion = state.deleted && command.precondition.holds(Some(state.revision - 1));
        revision = Some(state.revision - i64::from(before_deletion));
    }
    if command.precondition.holds(revision) { Ok(()) } else { Err(Error::Stale.into()) }
}

/// Returns the document to answer with.
fn perform(set: &mut WorkingSet<'_>, command: &Command<'_>, locale: &Locale) -> Planned<DocumentId> {
    let Command { collection, operation, new_id, .. } = *command;
    match operation {
        Operation::Create(request) => create(set, collection, request, locale, new_id),
        Operation::Duplicate(original) => duplicate(set, collection, *original, new_id).map(|()| new_id),
        Operation::Update(id, request) => update(set, collection, *id, locale, request).map(|()| *id),
        Operation::Patch { id, operations, .. } => {
            let data = patch::apply(collection, set.document(collection, *id)?.1, locale, operations)?;
            update(set, collection, *id, locale, &Update { data, ..Update::default() }).map(|()| *id)
        }
        Operation::ChangePath(id, change) => {
            change_path(set, collection, *id, locale, &change.address).map(|()| *id)
        }
        Operation::SetStatus(id, Status::Published) => publish::publish(set, collection, *id).map(|()| *id),
        Operation::SetStatus(id, Status::Draft) => publish::withdraw(set, collection, *id).map(|()| *id),
        Operation::SetLocaleStatus(id, _, status) => {
            translation::set_status(set, collection, *id, locale, *status).map(|()| *id)
        }
        Operation::RemoveTranslation(id, _) => {
            translation::remove(set, collection, *id, locale).map(|()| *id)
        }
        Operation::Restore(id, version) => publish::restore(set, collection, *id, *version).map(|()| *id),
        Operation::Delete(id) => removal::delete(set, collection, *id).map(|()| *id),
        Operation::Undelete(id, path) => {
            removal::undelete(set, collection, *id, path.as_deref()).map(|()| *id)
        }
    }
}

/// Creates a document, unless an earlier try of the same request has.
pub fn create(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    request: &Create,
    locale: &Locale,
    new_id: DocumentId,
) -> Planned<DocumentId> {
    require_default_locale(collection, locale)?;
    let status = publish::effective_status(collection, request.status.unwrap_or_default());
    tree::check_slug(collection, request.slug.as_deref())?;
    let explicit = Explicit::read(set, collection, locale, request.path.as_deref(), request.slug.as_deref())?;
    let parent = tree::named_parent(set, collection, request.parent.as_ref())?;
    let fields = validation::resolve_keys(set, collection, &request.data)?;
    if let Some((id, name)) = namesake(set, collection, request)? {
        let is_repeat = set.document(collection, id).is_ok_and(|(state, content)| {
            !state.deleted
                && state.latest_status() == status
                && content.has_values(locale, &fields)
                && request.id.is_none_or(|asked| asked == id)
                && (request.key.is_none() || request.key == state.key)
                && (parent.is_none() || parent == state.parent)
                && explicit
                    .is_none_or(|explicit| state.paths.own(locale).is_some_and(|own| explicit.gave(own)))
        });
        return if is_repeat { Ok(id) } else { Err(Error::IdConflict(name).into()) };
    }
    let id = request.id.unwrap_or(new_id);
    let references = validation::check_values(set, collection, locale, &fields, None)?;
    let (content, parent) =
        (Content::new(locale, fields.into_owned()), tree::parent_paths(set, collection, parent)?);
    let directory = tree::directory(collection, parent.as_ref(), locale);
    let explicit = explicit.map(|own| own.claim(set, collection, locale, directory));
    let claim = cascade::first_claim(set, collection, id, explicit, &content, parent.as_ref())?;
    let position = allocate_path(set, id, &LocalizedPaths::default(), &claim)?;
    publish::insert(set, id, content, status, &claim, position);
    set.entry_mut(id)?.state.key.clone_from(&request.key);
    require_targets(set, &references).map(|()| id)
}

/// The document that has the id or the key of a new one, and which of the two that is.
fn namesake(
    set: &WorkingSet<'_>,
    collection: &Collection,
    request: &Create,
) -> Planned<Option<(DocumentId, DocumentRef)>> {
    request.id.map(check_id).transpose()?;
    if set.options.check == ConflictCheck::Constraint {
        return Ok(None);
    }
    let names = request.id.map(DocumentRef::Id).into_iter().chain(request.key.clone().map(DocumentRef::Key));
    for name in names {
        let id = set.identify(collection, &name)?;
        set.require_documents([id])?;
        if set.find(id).is_some() {
            return Ok(Some((id, name)));
        }
    }
    Ok(None)
}

pub fn require_default_locale(collection: &Collection, locale: &Locale) -> Planned<()> {
    let default = collection.default_locale();
    let problem = format_args!("must be {default}: a document is translated after it is created");
    if locale == default { Ok(()) } else { Err(Error::invalid("locale", problem).into()) }
}

/// The nil id stands for the root of a tree.
pub fn check_id(id: DocumentId) -> Planned<()> {
    if id.0.is_nil() { Err(Error::invalid("id", "must not be all zeros").into()) } else { Ok(()) }
}

fn require_targets(set: &WorkingSet<'_>, references: &[Reference]) -> Planned<()> {
    validation::dangling(set, references)?.into_iter().try_for_each(|(_, error)| Err(error.into()))
}

/// Saves a version. A path that comes with it takes effect at once.
pub fn update(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    request: &Update,
) -> Planned<()> {
    let fields = validation::resolve_keys(set, collection, &request.data)?.into_owned();
    let references = checked(set, collection, id, locale, &fields)?;
    let content = set.document(collection, id)?.1.with(locale, fields.clone());
    let path_given = placement::readdress(set, collection, id, locale, &request.address, &content)?;
    let status = request.status.unwrap_or_default();
    publish::save(set, collection, id, NewVersion { locale, fields, path_given, status, amends: false })?;
    require_targets(set, &references)
}

/// Checks new values for an existing document, and returns the relations that they add.
pub fn checked(
    set: &WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    data: &Fields,
) -> Planned<Vec<Reference>> {
    Ok(validation::check_values(set, collection, locale, data, Some(set.document(collection, id)?.1))?)
}

fn change_path(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    address: &Address,
) -> Planned<()> {
    if !collection.has_own_paths(locale) {
        return Err(
            Error::invalid("locale", "must be the default: the collection has no localized_paths").into()
        );
    }
    let latest = set.document(collection, id)?.1.clone();
    match placement::readdress(set, collection, id, locale, address, &latest)? || address.parent.is_some() {
        true => Ok(()),
        false => Err(Error::invalid("path", "or slug or parent or regenerate must be given").into()),
    }
}

/// Copies the latest version as a draft, beside each of the original's paths.
fn duplicate(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    original: DocumentId,
    id: DocumentId,
) -> Planned<()> {
    let (state, content) = set.document(collection, original)?;
    let (content, withheld) = (content.clone(), state.drafting.withheld.clone());
    let on_conflict = match collection.on_conflict {
        OnConflict::Reject => OnConflict::Counter,
        suffixing => suffixing,
    };
    let claims = collection.locales.available.iter().filter_map(|locale| {
        let own = state.paths.own(locale)?;
        Some(PathClaim {
            on_conflict,
            ..PathClaim::new(set, collection, locale, own.wanted_path(), own.origin)
        })
    });
    let (first, translated): (Vec<_>, Vec<_>) =
        claims.partition(|claim| claim.locale == collection.default_locale());
    let first = first.first().ok_or_else(|| Error::no_document(original))?;
    let position = allocate_path(set, id, &LocalizedPaths::default(), first)?;
    publish::insert(set, id, content, Status::Draft, first, position);
    set.entry_mut(id)?.state.drafting.withheld = withheld;
    translated.iter().try_for_each(|claim| placement::place(set, id, claim))
}

/// The latest version as a read in `locale` would find it after the commit.
pub fn outcome(
    set: &WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
) -> Planned<StoredVersion> {
    let (state, content) = set.document(collection, id)?;
    let mut latest = state.latest_version(content.clone());
    latest.revision +=
        i64::from(set.find(id).is_some_and(|entry| entry.before.is_some() && entry.has_changed()));
    // The URL of a fallback path depends on whether another document has it in a nearer locale.
    let chain = collection.layout.path_chain(locale);
    if let Some(own) = state.paths.nearest(chain) {
        let nearer = chain[..own.rank].iter().map(|locale| (locale, own.value));
        set.require_owners(collection, nearer.clone())?;
        let others: Vec<_> =
            nearer.filter_map(|(locale, path)| set.known_owner(collection, locale, path)).collect();
        set.require_states(others.iter().copied())?;
        latest.outline.shadowed_by =
            others.iter().filter_map(|id| Some(set.find(*id)?.state.paths.clone())).collect();
    }
    Ok(latest)
}
