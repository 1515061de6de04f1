//! What one row of a file does: create, update only what differs, wait, or nothing.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use docpath_routing::paths::{AssignedPath, LocalizedPaths, Origin};

use super::edit;
use crate::catalog::Collection;
use crate::error::{Error, Result, Warning};
use crate::model::content::{Content, RowDigest, digest_path};
use crate::model::import::{ConflictPolicy, ImportOptions, Ledger, Row, Stage};
use crate::rules::conflict::{PathClaim, allocate_path};
use crate::rules::publish::NewVersion;
use crate::rules::tree::Position;
use crate::rules::validation::{self, Reference};
use crate::rules::{cascade, fallback, identity, placement, publish, translation, tree};
use crate::working_set::{Interrupt, Planned, WorkingSet};

/// A row, with all that follows from it alone. It is worked out once, however often the plan runs.
pub struct Prepared<'a> {
    pub row: Row,
    pub collection: &'a Collection,
    pub locale: &'a Locale,
    /// Its explicit path, or the one of the cascade if it is new.
    pub claim: Result<Option<PathClaim<'a>>>,
    pub warnings: Vec<Warning>,
    /// For a row without an id, a document from before the import that it describes.
    pub twin: Option<DocumentId>,
    new_id: DocumentId,
    /// Its values, if it may make a new document.
    values: Option<Result<(Content, Vec<Reference>)>>,
}

/// What a row has done.
pub enum RowOutcome {
    Done(RowEffect),
    Skipped(String),
    Waits,
}

pub struct RowEffect {
    pub id: DocumentId,
    pub created: bool,
    pub changed: bool,
    pub versioned: bool,
    /// Whether it equals the published version, but not a newer draft.
    pub is_behind_draft: bool,
    /// Relations whose targets may come later in the file.
    pub references: Vec<Reference>,
}

impl RowEffect {
    fn unchanged(id: DocumentId) -> Self {
        Self {
            id,
            created: false,
            changed: false,
            versioned: false,
            is_behind_draft: false,
            references: Vec::new(),
        }
    }
}

impl<'a> Prepared<'a> {
    /// The row's document, if it names one, has been loaded.
    pub fn new(set: &mut WorkingSet<'_>, collection: &'a Collection, row: Row) -> Result<Self> {
        let (locale, new_id) =
            (collection.locale(Some(&row.locale))?, row.id.unwrap_or_else(DocumentId::generate));
        let is_new = locale == collection.default_locale() && set.find(new_id).is_none();
        let values = is_new.then(|| validation::check_values(set, collection, locale, &row.fields, None));
        let values = values
            .map(|checked| checked.map(|references| (Content::new(locale, row.fields.clone()), references)));
        let claim =
            cascade::explicit_claim(set, collection, locale, row.file.path.as_deref()).and_then(|explicit| {
                // With an id as well, the row comes from an export, and the path has its suffix.
                let explicit =
                    explicit.map(|claim| if row.file.id.is_some() { claim.verbatim() } else { claim });
                match &values {
                    Some(Ok((content, _))) => {
                        cascade::first_claim(set, collection, new_id, explicit, content, None).map(Some)
                    }
                    _ => Ok(explicit),
                }
            });
        Ok(Self {
            row,
            collection,
            locale,
            claim,
            warnings: std::mem::take(&mut set.warnings),
            twin: None,
            new_id,
            values,
        })
    }

    pub fn claimed(&self) -> Option<&PathClaim<'a>> {
        self.claim.as_ref().ok()?.as_ref()
    }

    /// What finds the document that a row without an id has made before.
    pub fn digest(&self) -> Option<RowDigest> {
        let (content, _) = self.values.as_ref().filter(|_| self.row.id.is_none())?.as_ref().ok()?;
        let explicit = self.claimed().filter(|claim| claim.origin == Origin::Explicit);
        Some(RowDigest {
            data: content.digest(self.locale),
            path: digest_path(explicit.map(|claim| &claim.path)),
        })
    }
}

/// Asks for the holders and parents that these claims will need, all at once.
pub fn require_for_claims(
    set: &WorkingSet<'_>,
    collection: &Collection,
    claims: &[&PathClaim<'_>],
) -> Planned<()> {
    let default = collection.default_locale();
    let in_tree = claims.iter().filter(|claim| collection.nested && claim.locale == default);
    let directories: Vec<_> =
        in_tree.filter_map(|claim| Some((*claim, Path::unchecked(claim.path.directory()?)))).collect();
    let own = claims
        .iter()
        .flat_map(|claim| collection.locales.chain(claim.locale).iter().map(|locale| (locale, &claim.path)));
    set.require_owners(collection, own.chain(directories.iter().map(|(_, directory)| (default, directory))))?;
    let parents = directories
        .iter()
        .filter_map(|(claim, path)| Some((*claim, set.known_owner(collection, default, path)?)));
    set.require_states(parents.clone().map(|(_, parent)| parent))?;
    let paths = parents.filter_map(|(claim, id)| {
        Some(claim.paths(&LocalizedPaths::default(), Some(&set.find(id)?.state.paths)))
    });
    set.require_owners(collection, paths.collect::<Vec<_>>().iter().flat_map(LocalizedPaths::iter))
}

/// The document that a row moves, and its own path in the row's locale if it has one.
pub fn path_to_leave(
    set: &WorkingSet<'_>,
    collection: &Collection,
    row: &Row,
) -> Option<(DocumentId, Option<AssignedPath>)> {
    let state = set
        .state(collection, row.id?)
        .ok()
        .filter(|state| !state.deleted && collection.has_own_paths(&row.locale))?;
    let (path, own) = (cascade::explicit_path(row.file.path.as_deref()).ok()??, state.paths.own(&row.locale));
    let moves = match own {
        Some(own) => !own.answers(&path),
        // In a tree it would otherwise inherit a path on the way, when its parent is translated.
        None => collection.nested && state.paths.path(collection.locales.chain(&row.locale)) != Some(&path),
    };
    moves.then(|| (state.id, own.cloned()))
}

/// Puts a parked document back at the segment that it had.
pub fn unpark(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    old: Option<&AssignedPath>,
) -> Planned<()> {
    let Some(old) = old else { return tree::remove_own_path(set, collection, id, locale) };
    let path = match collection.nested {
        true => {
            let parent = set.state(collection, id)?.parent;
            placement::derived_claim(set, collection, parent, locale, old.path.segment())?.path
        }
        false => old.path.clone(),
    };
    placement::place(set, id, &PathClaim::new(set, collection, locale, path, old.origin).verbatim())
}

/// One row in its place in an import.
pub struct RowPlan<'a> {
    pub prepared: &'a Prepared<'a>,
    pub ledger: &'a Ledger,
    pub options: &'a ImportOptions,
    pub stage: Stage,
}

impl RowPlan<'_> {
    pub fn plan(&self, set: &mut WorkingSet<'_>) -> Planned<RowOutcome> {
        let mut outcome = self.apply(set)?;
        if let (RowOutcome::Done(effect), Some(key)) = (&mut outcome, &self.prepared.row.file.key) {
            effect.changed |= identity::give_key(set, self.prepared.collection, effect.id, key)?;
        }
        Ok(outcome)
    }

    fn apply(&self, set: &mut WorkingSet<'_>) -> Planned<RowOutcome> {
        let Prepared { row, collection, locale, claim, twin, .. } = self.prepared;
        let wanted = self.prepared.claimed().filter(|claim| !claim.always_unique);
        let holder = wanted.map(|claim| set.owner(collection, locale, &claim.path)).transpose()?.flatten();
        let holder = holder.filter(|holder| Some(*holder) != row.id);
        // A row with an id may yet change the twin, or just has.
        let still_equal = |twin: &DocumentId| set.find(*twin).is_none_or(|entry| entry.written_in.is_none());
        match (row.id.filter(|id| set.find(*id).is_some()), twin.filter(still_equal)) {
            _ if twin.is_some() && self.stage == Stage::Streaming && self.ledger.has_ids => {
                Ok(RowOutcome::Waits)
            }
            (_, Some(twin)) if self.policy_is(ConflictPolicy::Update) => self.update(set, twin, None),
            (_, Some(twin)) => claim.clone().map_err(Interrupt::from).and_then(|_| self.leave(set, twin)),
            _ if holder.is_some() && self.stage == Stage::Streaming => Ok(RowOutcome::Waits),
            (Some(id), _) => self.update(set, id, claim.clone()?),
            (None, _) if *locale != collection.default_locale() => Err(Interrupt::from(match row.id {
                Some(_) => {
                    Error::invalid("id", format_args!("{} has no original for this translation", row.name()))
                }
                None => Error::invalid("id", "is needed in a translation, to name its original"),
            })),
            (None, _) => self.create(set, holder),
        }
    }

    fn policy_is(&self, policy: ConflictPolicy) -> bool {
        self.options.on_conflict == Some(policy)
    }

    fn status(&self) -> Status {
        let asked = self.prepared.row.file.status.or(self.options.status).unwrap_or_default();
        publish::effective_status(self.prepared.collection, asked)
    }

    fn create(&self, set: &mut WorkingSet<'_>, holder: Option<DocumentId>) -> Planned<RowOutcome> {
        let Prepared { row, collection, locale, new_id: id, values, claim, .. } = self.prepared;
        edit::check_id(*id)?;
        let holder = holder.filter(|holder| !self.ledger.created(*holder));
        set.require_documents(holder)?;
        let stored = holder.and_then(|holder| Some((holder, set.document(collection, holder).ok()?.1)));
        // It may lack a required field, which the stored document has.
        if let Some((holder, _)) = stored.filter(|(id, _)| {
            self.policy_is(ConflictPolicy::Update) && !self.ledger.documents.contains_key(id)
        }) {
            return self.update(set, holder, None);
        }
        let (content, references) = values.clone().ok_or_else(|| Error::IdConflict((*id).into()))??;
        let claim = claim.clone()?.ok_or_else(|| Error::no_document(*id))?;
        let is_equal = |stored: &Content| {
            row.id.is_none() && content.get(locale).is_some_and(|new| stored.has_values(locale, new))
        };
        if let Some((holder, _)) = stored.filter(|(_, stored)| is_equal(stored)) {
            return self.leave(set, holder);
        }
        match self.allocate(set, &claim) {
            Err(Interrupt::Refused(Error::PathConflict(conflict)))
                if self.policy_is(ConflictPolicy::Skip) =>
            {
                Ok(RowOutcome::Skipped(conflict.to_string()))
            }
            position => {
                publish::insert(set, *id, content, self.status(), &claim, position?);
                self.withhold_or_release(set, *id)?;
                Ok(RowOutcome::Done(RowEffect {
                    created: true,
                    changed: true,
                    versioned: true,
                    references,
                    ..RowEffect::unchanged(*id)
                }))
            }
        }
    }

    /// Places a new document with its translated segments, so that it never inherits others.
    ///
    /// If they do not fit it goes without, and their own rows deal with that.
    fn allocate(&self, set: &mut WorkingSet<'_>, claim: &PathClaim<'_>) -> Planned<Position> {
        let (id, mut base) = (self.prepared.new_id, LocalizedPaths::default());
        for (locale, segment) in
            self.ledger.segments.get(&id).into_iter().flatten().filter(|(_, own)| own != claim.path.segment())
        {
            base.set(locale, AssignedPath::new(Path::unchecked(segment), Origin::Explicit));
        }
        if base != LocalizedPaths::default() {
            match allocate_path(set, id, &base, &claim.clone().or_refuse()) {
                Err(Interrupt::Refused(Error::PathConflict(_) | Error::Validation { .. })) => {}
                allocated => return allocated,
            }
        }
        allocate_path(set, id, &LocalizedPaths::default(), claim)
    }

    /// A row that a document has already only publishes it, if that is due.
    fn leave(&self, set: &mut WorkingSet<'_>, id: DocumentId) -> Planned<RowOutcome> {
        let collection = self.prepared.collection;
        let publishes = !set.state(collection, id)?.is_public() && self.publishes_unchanged(set, id)?;
        if publishes {
            publish::publish(set, collection, id)?;
        }
        let changed = self.withhold_or_release(set, id)? || publishes;
        self.warn_if_still_public(set, id)?;
        Ok(RowOutcome::Done(RowEffect { changed, ..RowEffect::unchanged(id) }))
    }

    /// Only a status in the row itself releases a withheld locale. Returns whether that changed anything.
    fn withhold_or_release(&self, set: &mut WorkingSet<'_>, id: DocumentId) -> Planned<bool> {
        let Prepared { row, collection, locale, .. } = self.prepared;
        let status = match (set.state(collection, id)?.drafting.withheld.contains(locale), row.file.withheld)
        {
            (false, true) if collection.drafts => Status::Draft,
            (true, false) if row.file.status == Some(Status::Published) => Status::Published,
            _ => return Ok(false),
        };
        translation::set_status(set, collection, id, locale, status).map(|()| true)
    }

    /// A document that an editor has withdrawn is published again only by a status in its own row.
    fn publishes_unchanged(&self, set: &WorkingSet<'_>, id: DocumentId) -> Planned<bool> {
        let state = set.state(self.prepared.collection, id)?;
        let is_withdrawn = state.ever_published && !state.is_public();
        Ok(self.status() == Status::Published && (!is_withdrawn || self.prepared.row.file.status.is_some()))
    }

    fn warn_if_still_public(&self, set: &mut WorkingSet<'_>, id: DocumentId) -> Planned<()> {
        let is_own = self.ledger.documents.get(&id).is_some_and(|known| known.versioned);
        if self.prepared.row.file.status == Some(Status::Draft)
            && !is_own
            && set.state(self.prepared.collection, id)?.is_public()
        {
            set.warn(
                "still_public",
                "the row is a draft, and its document is still public: an import withdraws nothing"
                    .to_owned(),
            );
        }
        Ok(())
    }

    fn update(
        &self,
        set: &mut WorkingSet<'_>,
        id: DocumentId,
        claim: Option<PathClaim<'_>>,
    ) -> Planned<RowOutcome> {
        let collection = self.prepared.collection;
        set.require_documents([id])?;
        let before = set.state(collection, id).map_err(|_| Error::IdConflict(id.into()))?.clone();
        if before.deleted {
            return Err(Error::invalid(
                "id",
                format_args!("{} is a deleted document: undelete it first", self.prepared.row.name()),
            )
            .into());
        }
        let path_given = claim.is_some();
        if let Some(outcome) = claim.map(|claim| self.move_to(set, id, claim)).transpose()?.flatten() {
            return Ok(outcome);
        }
        let effect = self.save_if_new(set, id, path_given)?;
        self.withhold_or_release(set, id)?;
        self.warn_if_still_public(set, id)?;
        Ok(RowOutcome::Done(RowEffect {
            changed: effect.versioned || *set.state(collection, id)? != before,
            ..effect
        }))
    }

    /// Returns an outcome if the row ends here.
    fn move_to(
        &self,
        set: &mut WorkingSet<'_>,
        id: DocumentId,
        mut claim: PathClaim<'_>,
    ) -> Planned<Option<RowOutcome>> {
        let Prepared { collection, locale, .. } = *self.prepared;
        let paths = &set.state(collection, id)?.paths;
        let is_fallback =
            paths.own(locale).is_none() && paths.path(collection.locales.chain(locale)) == Some(&claim.path);
        if is_fallback {
            if self.stage != Stage::Last {
                return Ok(Some(RowOutcome::Waits));
            }
            claim = claim.or_refuse();
        }
        match placement::place_explicitly(set, id, &claim) {
            Err(Interrupt::Refused(Error::PathConflict(conflict))) if is_fallback => {
                set.warn("path_dropped", format!("{conflict}, so the translation keeps its fallback path"));
                Ok(None)
            }
            Err(Interrupt::Refused(Error::PathConflict(conflict)))
                if self.policy_is(ConflictPolicy::Skip) =>
            {
                if let Some(old) = self.ledger.parked.get(&(id, locale.clone())) {
                    unpark(set, collection, id, locale, old.as_ref())?;
                }
                Ok(Some(RowOutcome::Skipped(conflict.to_string())))
            }
            placed => placed.map(|()| None),
        }
    }

    fn save_if_new(&self, set: &mut WorkingSet<'_>, id: DocumentId, path_given: bool) -> Planned<RowEffect> {
        let Prepared { row, collection, locale, .. } = self.prepared;
        let (status, (state, latest)) = (self.status(), set.document(collection, id)?);
        let published = state.published_version.filter(|_| status == Status::Published);
        let published = published.map(|number| set.version(id, number)).transpose()?.flatten();
        // A published row keeps the published values, and never a newer draft's.
        let stored = fallback::own_values(collection, published.unwrap_or(latest), locale);
        let kept: Fields =
            stored.iter().filter(|(name, _)| row.file.kept_fields.iter().any(|kept| kept == name)).collect();
        let fields = kept.with(&row.fields);
        let is_latest = latest.has_values(locale, &fields);
        if published.is_some_and(|published| published.has_values(locale, &fields)) {
            return Ok(RowEffect { is_behind_draft: !is_latest, ..RowEffect::unchanged(id) });
        }
        if is_latest && !self.publishes_unchanged(set, id)? {
            return Ok(RowEffect::unchanged(id));
        }
        let mut amends = self.ledger.documents.get(&id).is_some_and(|known| known.versioned);
        // Publishing publishes every locale, and must not put a draft in the place of an earlier row.
        let behind = self.ledger.behind_draft.get(&id).zip(published);
        if let Some((locales, published)) = behind {
            let content = locales.iter().fold(latest.clone(), |content, locale| {
                content.with(locale, published.get(locale).cloned().unwrap_or_default())
            });
            let now = set.options.now;
            set.entry_mut(id)?.add_version(content, locale, now);
            amends = true;
        }
        let mut effect = RowEffect { versioned: amends || !is_latest, ..RowEffect::unchanged(id) };
        if is_latest {
            if path_given {
                set.entry_mut(id)?.state.drafting.pending.remove(*locale);
            }
            publish::publish(set, collection, id)?;
        } else {
            effect.references = edit::checked(set, collection, id, locale, &fields)?;
            publish::save(set, collection, id, NewVersion { locale, fields, path_given, status, amends })?;
        }
        Ok(effect)
    }
}
