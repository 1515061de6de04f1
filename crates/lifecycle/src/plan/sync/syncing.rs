//! A sync in progress. It makes a checkpoint after each document, so a load costs no work twice.

use std::collections::VecDeque;

use docpath_core::id::DocumentId;
use docpath_core::rows::Status;
use docpath_core::sync::SyncDocument;
use foldhash::{HashMap, HashSet};

use super::placing::{self, Unplaced};
use super::statement::{Pins, Statement, Subject, blame, is_outdated};
use crate::catalog::{Catalog, Collection};
use crate::error::{Conflict, Error, Warning};
use crate::model::need::Lock;
use crate::model::sync::{self, SourceVersion, SourceVersionRow, SyncResult, Synced};
use crate::plan::edit::check_id;
use crate::plan::moves::public_url;
use crate::plan::shadows::{Shadows, require_shadowing_of};
use crate::rules::validation::{self, Reference};
use crate::rules::{home, identity, tree};
use crate::working_set::{Interrupt, Planned, WorkingSet};

/// What the documents that wait for their place may take.
const MAX_WAITING_BYTES: usize = 64 << 20;

/// The documents of one sync.
pub struct SyncPlan<'a> {
    catalog: &'a Catalog,
    /// The status of a locale that names none.
    status: Status,
    unread: VecDeque<(u64, SyncDocument)>,
    /// Whether what the unread documents need has been asked for.
    is_loaded: bool,
    /// The line of each document that has been read.
    pub lines: HashMap<DocumentId, u64>,
    /// New documents that have a place already, which nothing later can change.
    created: HashSet<DocumentId>,
    deletions: Vec<Subject<'a>>,
    /// Those of the documents that are finished, unless an ancestor moves.
    pins: HashMap<DocumentId, Pins<'a>>,
    waiting: Vec<Unplaced<'a>>,
    waiting_bytes: usize,
    is_lifted: bool,
    /// Those whose parent has its place, the next one last.
    ready: Vec<(Unplaced<'a>, Option<DocumentId>)>,
    /// The warnings of documents that wait.
    warnings: HashMap<DocumentId, Vec<Warning>>,
    /// Each target of a new relation, with the first document that names it.
    references: HashMap<(String, DocumentId), (Subject<'a>, Reference)>,
    pub source_versions: Vec<SourceVersionRow>,
    /// The documents that are finished.
    pub done: Vec<Synced>,
}

impl<'a> SyncPlan<'a> {
    pub fn new(catalog: &'a Catalog, status: Status) -> Self {
        let (unread, lines, created, deletions, waiting, ready, warnings, references, source_versions, done) =
            Default::default();
        let (is_loaded, is_lifted, waiting_bytes, pins) = (false, false, 0, HashMap::default());
        Self {
            catalog,
            status,
            unread,
            is_loaded,
            lines,
            created,
            deletions,
            pins,
            waiting,
            waiting_bytes,
            is_lifted,
            ready,
            warnings,
            references,
            source_versions,
            done,
        }
    }

    pub fn add(&mut self, line: u64, document: SyncDocument) {
        self.unread.push_back((line, document));
        self.is_loaded = false;
    }

    /// All of a sync whose documents have been added. Returns them in their order.
    pub fn run(&mut self, set: &mut WorkingSet<'_>) -> Planned<Vec<Synced>> {
        self.read(set, false)?;
        self.settle(set)?;
        home::settle(set)?;
        self.describe(set)
    }

    /// Reads the documents that were added, and writes those that need no new place.
    ///
    /// After a refusal it can be run again, and goes on without that document. With `streams`, a new
    /// document whose paths are free is placed at once, so that it need not wait in memory.
    pub fn read(&mut self, set: &mut WorkingSet<'_>, streams: bool) -> Planned<()> {
        if !self.is_loaded {
            self.load(set)?;
            self.is_loaded = true;
        }
        while let Some((line, document)) = self.unread.pop_front() {
            match self.read_one(set, line, &document, streams) {
                Ok(()) => set.checkpoint(),
                Err(Interrupt::Needs(need)) => {
                    self.unread.push_front((line, document));
                    return Err(Interrupt::Needs(need));
                }
                Err(refusal) => return Err(blame(refusal, line, &document.collection, &document.key, None)),
            }
        }
        match self.waiting_bytes > MAX_WAITING_BYTES {
            true => Err(Error::TooLarge(format!(
                "the documents that move, or come before their parents, have more than {} MiB: \
                 put parents first, or split the file",
                MAX_WAITING_BYTES >> 20
            ))
            .into()),
            false => Ok(()),
        }
    }

    /// Asks for what the unread documents need, in a few lookups for all of them.
    fn load(&self, set: &mut WorkingSet<'_>) -> Planned<()> {
        let of = |collection: &'a Collection| {
            self.unread.iter().map(|(_, own)| own).filter(move |own| own.collection == collection.name)
        };
        // A set forgets these between the batches of a file, and they are not stored yet.
        for Subject { collection, key, id, .. } in self.waiting.iter().map(|own| &own.subject) {
            set.bind_key(collection, key, *id);
        }
        let named: Vec<_> = self.catalog.collections().filter(|own| of(own).next().is_some()).collect();
        for collection in named.iter().filter(|own| own.nested && set.options.locks_tree) {
            set.require_lock(Lock::Tree { collection: collection.id, exclusive: true })?;
        }
        for collection in named {
            let parents = of(collection).filter_map(|own| own.parent.as_ref()?.key());
            set.require_keys(collection, of(collection).map(|own| &own.key).chain(parents))?;
            let ids =
                of(collection).filter_map(|own| identity::identify(set, collection, &own.key, own.id).ok());
            let ids: Vec<_> = ids.collect();
            set.require_documents(ids)?;
            // The documents are locked by now, so no other sync is about to store a higher version.
            set.require_source_versions(collection, of(collection).map(|own| &own.key))?;
        }
        Ok(())
    }

    fn read_one(
        &mut self,
        set: &mut WorkingSet<'_>,
        line: u64,
        document: &SyncDocument,
        streams: bool,
    ) -> Planned<()> {
        let collection = self.catalog.collection_option(&document.collection)?;
        let SyncDocument { key, source_version, deleted, .. } = document;
        let id = identity::identify(set, collection, key, document.id)?;
        check_id(id)?;
        if self.lines.contains_key(&id) {
            return Err(Error::invalid("key", "names a document that is stated twice").into());
        }
        set.require_documents([id])?;
        if set.find(id).is_some_and(|entry| entry.state.collection != collection.id) {
            return Err(Error::IdConflict(id.into()).into());
        }
        let (subject, stored) =
            (Subject { line, collection, key: key.clone(), id }, set.source_version(collection, key)?);
        let is_outdated = is_outdated(stored, *source_version, *deleted);
        let version = source_version.map(|number| SourceVersion { number, deleted: *deleted });
        let version = version.filter(|version| !is_outdated && Some(*version) != stored);
        if is_outdated {
            self.finish(set, &subject, SyncResult::Outdated);
        } else if !deleted {
            let statement = Statement::read(set, subject, document, self.status)?;
            self.admit(set, statement, streams, sync::bytes(document))?;
        } else if set.find(id).is_some_and(|entry| !entry.state.deleted) {
            self.deletions.push(subject);
        } else {
            let is_news = set.find(id).is_none() && stored.is_none() && version.is_some();
            self.finish(set, &subject, if is_news { SyncResult::Deleted } else { SyncResult::Unchanged });
        }
        self.lines.insert(id, line);
        self.source_versions.extend(version.map(|version| SourceVersionRow {
            collection: collection.id,
            key: key.clone(),
            replaces: stored.map(|stored| stored.number),
            version,
        }));
        Ok(())
    }

    fn admit(
        &mut self,
        set: &mut WorkingSet<'_>,
        statement: Statement<'a>,
        streams: bool,
        bytes: usize,
    ) -> Planned<()> {
        let id = statement.subject.id;
        if !statement.moves(set) {
            self.write(set, &statement, SyncResult::Unchanged)?;
            self.pins.extend((!statement.pins.locales.is_empty()).then_some((id, statement.pins)));
            return Ok(());
        }
        let unplaced = Unplaced::stated(statement);
        if streams
            && set.find(id).is_none()
            && let Some(parent) = unplaced.placed_parent(set)?
            && parent.is_none_or(|parent| self.created.contains(&parent))
        {
            match self.place(set, &unplaced, parent, false) {
                Ok(()) => {
                    self.created.insert(id);
                    return Ok(());
                }
                Err(Interrupt::Refused(Error::PathConflict(_))) => {}
                Err(other) => return Err(other),
            }
        }
        self.warnings.insert(id, std::mem::take(&mut set.warnings));
        self.waiting.push(unplaced);
        self.waiting_bytes += bytes;
        Ok(())
    }

    /// Writes a document that has its place. `result` is what it is if nothing else of it changes.
    fn write(
        &mut self,
        set: &mut WorkingSet<'_>,
        statement: &Statement<'a>,
        result: SyncResult,
    ) -> Planned<()> {
        let Statement { subject, references, .. } = statement;
        let is_updated = statement.write(set)? && result == SyncResult::Unchanged;
        for own in references {
            self.references
                .entry((own.collection.clone(), own.id))
                .or_insert_with(|| (subject.clone(), own.clone()));
        }
        self.finish(set, subject, if is_updated { SyncResult::Updated } else { result });
        Ok(())
    }

    fn place(
        &mut self,
        set: &mut WorkingSet<'_>,
        unplaced: &Unplaced<'a>,
        parent: Option<DocumentId>,
        may_suffix: bool,
    ) -> Planned<()> {
        unplaced.place(set, parent, may_suffix)?;
        let Some(statement) = &unplaced.statement else {
            let before = set.find(unplaced.id).and_then(|entry| entry.before.as_ref());
            if before.is_some_and(|before| before.parent != parent) {
                let finished = self.done.iter_mut().filter(|synced| synced.id == Some(unplaced.id));
                finished.for_each(|synced| synced.result = SyncResult::Updated);
            }
            return Ok(());
        };
        let result = match set.find(unplaced.id) {
            Some(entry) if entry.before.is_none() => SyncResult::Created,
            Some(entry) if entry.has_changed() => SyncResult::Updated,
            _ => SyncResult::Unchanged,
        };
        self.write(set, statement, result)
    }

    fn finish(&mut self, set: &mut WorkingSet<'_>, subject: &Subject<'_>, result: SyncResult) {
        let Subject { line, collection, key, id } = subject.clone();
        let mut warnings = self.warnings.remove(&id).unwrap_or_default();
        warnings.append(&mut set.warnings);
        let (collection, id) = (collection.name.clone(), set.find(id).map(|_| id));
        self.done.push(Synced { line, collection, key, id, result, urls: Default::default(), warnings });
    }

    /// Moves, places and deletes all that waits. Nothing can be added afterwards.
    pub fn settle(&mut self, set: &mut WorkingSet<'_>) -> Planned<()> {
        if !self.is_lifted {
            set.require_documents(self.waiting.iter().map(|own| own.id))?;
            let movers: Vec<_> = self.waiting.iter().map(|own| &own.subject).chain(&self.deletions).collect();
            let followers = placing::lift(set, &movers)?;
            for subject in &self.deletions {
                identity::give_key(set, subject.collection, subject.id, &subject.key)?;
            }
            for mut follower in followers {
                let key = set.find(follower.id).and_then(|entry| entry.state.key.clone());
                if let (Some(pins), Some(key)) = (self.pins.get(&follower.id), key) {
                    let (id, line) = (follower.id, self.lines[&follower.id]);
                    (follower.pins, follower.subject) =
                        (pins.clone(), Subject { line, key, id, ..follower.subject });
                }
                self.waiting.push(follower);
            }
            for subject in std::mem::take(&mut self.deletions) {
                self.finish(set, &subject, SyncResult::Deleted);
            }
            set.checkpoint();
            self.is_lifted = true;
        }
        loop {
            while let Some((unplaced, parent)) = self.ready.pop() {
                match self.place(set, &unplaced, parent, true) {
                    Ok(()) => set.checkpoint(),
                    Err(Interrupt::Needs(need)) => {
                        self.ready.push((unplaced, parent));
                        return Err(Interrupt::Needs(need));
                    }
                    Err(Interrupt::Refused(mut error)) => {
                        let locale = error.conflict_mut().map(|Conflict { holder, locale, .. }| {
                            let stated = set.find(holder.id).filter(|_| self.lines.contains_key(&holder.id));
                            holder.key = stated.and_then(|entry| entry.state.key.clone());
                            locale.clone()
                        });
                        return Err(unplaced.subject.blame(error, locale.as_ref()));
                    }
                }
            }
            if self.waiting.is_empty() {
                return self.check_references(set);
            }
            self.find_ready(set)?;
        }
    }

    fn find_ready(&mut self, set: &mut WorkingSet<'_>) -> Planned<()> {
        placing::require_parents(set, &self.waiting)?;
        let parents = self.waiting.iter().map(|own| own.placed_parent(set)).collect::<Planned<Vec<_>>>()?;
        if let Some(first) = self.waiting.first().filter(|_| parents.iter().all(Option::is_none)) {
            return Err(placing::stuck(set, first, &self.waiting));
        }
        for collection in self.catalog.collections() {
            let ready = self
                .waiting
                .iter()
                .zip(&parents)
                .filter(|(own, _)| own.subject.collection.id == collection.id);
            let wanted: Vec<_> = ready.filter_map(|(own, parent)| own.wanted(set, (*parent)?)).collect();
            set.require_owners(collection, wanted.iter().flat_map(|paths| paths.iter()))?;
        }
        for (own, parent) in std::mem::take(&mut self.waiting).into_iter().zip(parents) {
            match parent {
                Some(parent) => self.ready.push((own, parent)),
                None => self.waiting.push(own),
            }
        }
        self.ready.sort_by_cached_key(|(own, _)| std::cmp::Reverse((own.rank(set), own.subject.line)));
        Ok(())
    }

    fn check_references(&self, set: &WorkingSet<'_>) -> Planned<()> {
        let (subjects, references): (Vec<_>, Vec<_>) = self.references.values().cloned().unzip();
        match validation::dangling(set, &references)?.into_iter().min_by_key(|(at, _)| subjects[*at].line) {
            Some((at, error)) => Err(subjects[at].blame(error, None)),
            None => Ok(()),
        }
    }

    /// Gives each finished document its public URLs, and warns of those below a parent that is not public.
    fn describe(&self, set: &mut WorkingSet<'_>) -> Planned<Vec<Synced>> {
        let mut described = self.done.clone();
        for collection in self.catalog.collections() {
            let own = |synced: &Synced| synced.id.filter(|_| synced.collection == collection.name);
            let ids: Vec<_> = self.done.iter().filter_map(own).collect();
            require_shadowing_of(set, collection, &ids)?;
            set.require_states(ids.iter().filter_map(|id| set.find(*id)?.state.parent))?;
            for (id, synced) in described.iter_mut().filter_map(|synced| Some((own(synced)?, synced))) {
                tree::warn_of_hidden_parent(set, collection, id)?;
                synced.warnings.append(&mut set.warnings);
            }
            let shadows = Shadows::new(collection, set.entries().iter().map(|entry| &entry.state));
            for (id, synced) in described.iter_mut().filter_map(|synced| Some((own(synced)?, synced))) {
                let outline = shadows.outline(collection, set.state(collection, id)?);
                let url = |locale| Some(self.catalog.router.shown(public_url(collection, &outline, locale)?));
                synced.urls =
                    collection.locales.available.iter().filter_map(|l| Some((l.clone(), url(l)?))).collect();
            }
        }
        described.sort_by_key(|synced| synced.line);
        Ok(described)
    }
}
