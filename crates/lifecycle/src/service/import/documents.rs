//! The order in which the rows of a file are applied.
//!
//! Rows that depend on no other are applied as they stream in. The rest wait on disk: originals
//! go before translations, and parents before children. Aliases and relations come last.
//!
//! Moves are judged by the end state, so that documents can swap paths: each document that a
//! waiting row moves first leaves its path, in memory alone.

use std::borrow::Cow;
use std::collections::BTreeMap;

use docpath_core::config::OnConflict;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::rows::{DocumentRow, Entry, Finding};
use docpath_core::sync::SyncDocument;
use docpath_core::values::Fields;
use docpath_routing::layout::PathRange;
use foldhash::HashSet;

use super::aliases::{self, Alias};
use super::prune;
use super::synced::{self, Syncer};
use crate::catalog::{Catalog, Collection};
use crate::error::{Code, Error, Result};
use crate::model::content::Content;
use crate::model::import::{ConflictPolicy, ImportOptions, Ledger, Row, Stage};
use crate::model::need::{Lock, Need};
use crate::model::token::Caller;
use crate::plan::import::{self, Prepared, RowOutcome, RowPlan};
use crate::rules::validation::{self, Reference};
use crate::rules::{cascade, fallback, identity, removal, rights, tree};
use crate::service::batches::RowBatches;
use crate::service::bulk::Bulk;
use crate::service::report::Report;
use crate::service::spool::Spool;
use crate::service::state::Service;
use crate::store::{Detail, DocumentQuery, PathListing, Selection};
use crate::working_set::WorkingSet;

/// Loads documents.
pub async fn import_documents(
    service: &Service,
    caller: &Caller,
    mut file: RowBatches<DocumentRow>,
    options: &ImportOptions,
) -> Report {
    let mut bulk = Bulk::new(service, caller, options.dry_run);
    bulk.report.skips_bad_rows = options.skip_bad_rows;
    let outcome = async {
        if options.prune && options.skip_bad_rows {
            return Err(Error::invalid(
                "prune",
                "would delete the documents of bad rows, so it cannot skip them",
            ));
        }
        let (catalog, first) = (bulk.begin().await?, file.next().await?.unwrap_or_default());
        let kind = first
            .iter()
            .map(|entry| &entry.finding)
            .find(|own| matches!(own, Finding::Row(_) | Finding::Sync(_)));
        match kind {
            Some(Finding::Sync(_)) => synced::load(&mut bulk, &catalog, options, first, file).await,
            _ => Loader::new(&mut bulk, &catalog, options).load(first, file).await,
        }
    };
    let outcome = outcome.await;
    bulk.conclude(outcome).await
}

struct Loader<'a, 'b> {
    bulk: &'a mut Bulk<'b>,
    catalog: &'a Catalog,
    options: &'a ImportOptions,
    set: WorkingSet<'a>,
    ledger: Ledger,
    /// The collections that a row has named so far.
    opened: HashSet<CollectionId>,
    /// Those of which a row has had a key or an id.
    identified: HashSet<CollectionId>,
    /// By whether they are translations, and then by depth.
    waiting: BTreeMap<(bool, usize), Spool<Row>>,
    last: Spool<Row>,
    aliases: Spool<Alias>,
    references: Spool<(u64, Reference)>,
}

impl<'a, 'b> Loader<'a, 'b> {
    fn new(bulk: &'a mut Bulk<'b>, catalog: &'a Catalog, options: &'a ImportOptions) -> Self {
        let mut set = Bulk::working_set(catalog);
        set.options.on_conflict = options.on_conflict.map(OnConflict::from);
        let (ledger, opened, identified, waiting, last, aliases, references) = Default::default();
        Self { bulk, catalog, options, set, ledger, opened, identified, waiting, last, aliases, references }
    }

    async fn load(
        mut self,
        first: Vec<Entry<(DocumentRow, Fields)>>,
        mut file: RowBatches<DocumentRow>,
    ) -> Result<()> {
        let (mut count, mut batch) = (0, Some(first));
        while let Some(entries) = batch {
            let mut rows = Vec::with_capacity(entries.len());
            for entry in entries {
                rows.extend(self.admit(entry).await?);
            }
            let rows = self.identify(rows).await?;
            count += rows.len();
            self.apply(rows, Stage::Streaming).await?;
            batch = file.next().await?;
        }
        self.bulk.report.require_rows(count)?;

        self.prune_leaves().await?;
        let mut waiting = std::mem::take(&mut self.waiting);
        self.park_movers(&mut waiting).await?;
        for spool in waiting.values_mut() {
            self.apply_all(spool, Stage::Waiting).await?;
        }
        let mut last = std::mem::take(&mut self.last);
        self.apply_all(&mut last, Stage::Last).await?;
        self.finish().await
    }

    async fn admit(&mut self, entry: Entry<(DocumentRow, Fields)>) -> Result<Option<Row>> {
        let Some((line, (file, fields))) = self.bulk.report.row_of(entry) else { return Ok(None) };
        let known = self
            .catalog
            .collection_option(&file.collection)
            .and_then(|c| Ok((c, c.locale(file.locale.as_deref())?)));
        let (collection, locale) = match known {
            Ok(known) => known,
            Err(error) => return self.bulk.report.refuse(line, error).map(|()| None),
        };
        if self.opened.insert(collection.id) {
            self.open(collection).await?;
        }
        if self.options.prune && (file.key.is_some() || file.id.is_some()) {
            self.identified.insert(collection.id);
        }
        let id = file.id.map(DocumentId);
        Ok(Some(Row { line, collection: collection.id, locale: locale.clone(), id, fields, file }))
    }

    /// Gives each row with a key its document's id, and leaves out one that repeats another.
    async fn identify(&mut self, rows: Vec<Row>) -> Result<Vec<Row>> {
        let (session, mut unique) = (&self.bulk.session, Vec::with_capacity(rows.len()));
        for (collection, rows) in by_collection(self.catalog, rows) {
            let keys = || rows.iter().filter_map(|row| row.file.key.as_ref());
            session.plan(&mut self.set, |set| set.require_keys(collection, keys())).await?;
            for mut row in rows {
                if let Some(key) = &row.file.key {
                    match session
                        .plan(&mut self.set, |set| identity::identify(set, collection, key, row.id))
                        .await
                    {
                        Ok(id) => row.id = Some(id),
                        Err(error) => {
                            self.bulk.report.refuse(row.line, error)?;
                            continue;
                        }
                    }
                }
                let translation = Some(&row.locale).filter(|own| *own != collection.default_locale());
                match row.id.and_then(|id| self.ledger.note_id(id, translation, row.line)) {
                    Some(first) => {
                        let what = format!("the id {} in {}", row.name(), row.locale);
                        self.bulk.report.duplicate([first, row.line], Code::IdConflict, &what);
                    }
                    None => unique.push(row),
                }
            }
        }
        Ok(unique)
    }

    async fn deletions(&self) -> Result<Vec<SyncDocument>> {
        let named = self.opened.iter().copied().filter(|_| self.options.prune);
        let deletions = prune::deletions(self.bulk, self.catalog, named, |id| self.ledger.names(id)).await?;
        prune::require_identified(self.catalog, &deletions, &self.identified).map(|()| deletions)
    }

    /// Frees the paths of pruned documents for the rows that wait. A parent must wait for its children.
    async fn prune_leaves(&mut self) -> Result<()> {
        for batch in self.deletions().await?.rchunks(prune::DOCUMENTS_AT_ONCE) {
            let ids = || batch.iter().filter_map(|document| document.id);
            self.bulk.session.plan(&mut self.set, |set| set.require_documents(ids())).await?;
            for document in batch.iter().rev() {
                let (collection, Some(id)) = (self.catalog.collection(&document.collection)?, document.id)
                else {
                    continue;
                };
                match self.bulk.session.plan(&mut self.set, |set| removal::delete(set, collection, id)).await
                {
                    Err(Error::HasChildren) => {}
                    deleted => self.bulk.report.deleted += deleted.map(|()| 1)?,
                }
            }
            self.flush().await?;
        }
        Ok(())
    }

    async fn open(&mut self, collection: &Collection) -> Result<()> {
        rights::require_collection(&self.bulk.caller.grant, &collection.name)?;
        if collection.nested {
            self.bulk.session.lock(Lock::Tree { collection: collection.id, exclusive: true }).await?;
        }
        let (collections, after, mut is_empty) = (&collection.sharing[..], DocumentId::default(), true);
        let range = |collection| PathRange { collection, path: String::new() };
        let (tx, locale) = (self.bulk.session.tx().await?, collection.default_locale());
        for range in collections.iter().copied().map(range) {
            let any = PathListing::InRange { former: false, range: &range, locale, after: "", limit: 1 };
            is_empty &= tx.paths(&any).await?.is_empty();
        }
        let deleted = DocumentQuery::Scan {
            collections,
            selection: Selection::Deleted,
            detail: Detail::Outline,
            after,
            limit: 1,
        };
        let is_first = collections.iter().all(|id| *id == collection.id || !self.opened.contains(id));
        if is_first && is_empty && tx.documents(&deleted).await?.is_empty() {
            self.set.assume_empty(collection);
        }
        Ok(())
    }

    async fn park_movers(&mut self, waiting: &mut BTreeMap<(bool, usize), Spool<Row>>) -> Result<()> {
        if self.catalog.collections().all(|own| !self.opened.contains(&own.id) || self.set.began_empty(own)) {
            return Ok(());
        }
        // A row that keeps its path moves too if its parent does, which only a second look shows.
        for _ in 0..2 {
            for spool in waiting.values_mut() {
                let mut batches = spool.read()?;
                while let Some(mut rows) = batches.next_batch()? {
                    rows.retain(|row| row.file.path.is_some());
                    self.park(rows).await?;
                }
            }
            if self.ledger.parked.is_empty() {
                break;
            }
        }
        Ok(())
    }

    async fn park(&mut self, rows: Vec<Row>) -> Result<()> {
        let (session, set) = (&self.bulk.session, &mut self.set);
        for (collection, rows) in by_collection(self.catalog, rows) {
            session
                .plan(set, |set| {
                    set.require_documents(rows.iter().filter_map(|row| row.id))?;
                    let movers =
                        rows.iter().filter_map(|row| Some(import::path_to_leave(set, collection, row)?.0));
                    tree::require_subtrees(set, collection, movers.collect())
                })
                .await?;
            for row in rows {
                if let Some((id, old)) = import::path_to_leave(set, collection, &row)
                    && !self.ledger.parked.contains_key(&(id, row.locale.clone()))
                {
                    session.plan(set, |set| tree::park(set, collection, id, &row.locale)).await?;
                    self.ledger.parked.insert((id, row.locale), old);
                }
            }
        }
        self.flush().await
    }

    async fn apply_all(&mut self, spool: &mut Spool<Row>, stage: Stage) -> Result<()> {
        let mut batches = spool.read()?;
        while let Some(rows) = batches.next_batch()? {
            self.apply(rows, stage).await?;
        }
        Ok(())
    }

    async fn apply(&mut self, rows: Vec<Row>, stage: Stage) -> Result<()> {
        for (collection, rows) in by_collection(self.catalog, rows) {
            let mut ready = Vec::with_capacity(rows.len());
            for mut row in rows {
                let stand_in = row.id.and_then(|id| self.ledger.stand_ins.get(&id).copied());
                if stage == Stage::Streaming
                    && (collection.nested || row.locale != *collection.default_locale())
                {
                    self.put_off(collection, row)?;
                } else if stand_in == Some(None) {
                    self.bulk.report.skipped += 1;
                } else {
                    row.id = stand_in.unwrap_or(row.id);
                    ready.push(row);
                }
            }
            for prepared in self.prepare(collection, ready, stage).await? {
                let row = RowPlan { prepared: &prepared, ledger: &self.ledger, options: self.options, stage };
                let outcome = self.bulk.session.plan(&mut self.set, |set| row.plan(set)).await;
                self.record(prepared, outcome, stage).await?;
            }
        }
        self.flush().await
    }

    fn put_off(&mut self, collection: &Collection, row: Row) -> Result<()> {
        let is_translation = row.locale != *collection.default_locale();
        let path =
            cascade::explicit_path(row.file.path.as_deref()).ok().flatten().filter(|_| collection.nested);
        if let Some((id, path)) =
            row.id.zip(path.as_ref()).filter(|_| is_translation && collection.localized_paths)
            && collection.check_style(path).is_ok()
        {
            self.ledger.segments.entry(id).or_default().push((row.locale.clone(), path.segment().to_owned()));
        }
        let derived = || {
            let content = Content::new(&row.locale, row.fields.clone());
            cascade::derive(collection, &content, &row.locale, None).ok().flatten()
        };
        let path = path.or_else(|| (collection.nested && !is_translation).then(derived)?);
        let depth = path.map_or(0, |path| path.split('/').count());
        self.waiting
            .entry((is_translation, depth.max(usize::from(collection.nested && !is_translation))))
            .or_default()
            .push(&row)
    }

    /// Loads what the rows will ask for, in a few round trips for all of them.
    async fn prepare(
        &mut self,
        collection: &'a Collection,
        mut rows: Vec<Row>,
        stage: Stage,
    ) -> Result<Vec<Prepared<'a>>> {
        let (session, set) = (&self.bulk.session, &mut self.set);
        let mut ids: Vec<_> = rows.iter().filter_map(|row| row.id).collect();
        session.plan(set, |set| set.require_documents(ids.iter().copied())).await?;
        session
            .plan(set, |set| {
                set.require_keys(collection, rows.iter().filter_map(|row| row.file.key.as_ref()))
            })
            .await?;
        for row in &mut rows {
            let resolved =
                session.plan(set, |set| validation::resolve_keys(set, collection, &row.fields)).await?;
            if let Cow::Owned(fields) = resolved {
                row.fields = fields;
            }
        }
        let mut batch =
            rows.into_iter().map(|row| Prepared::new(set, collection, row)).collect::<Result<Vec<_>>>()?;
        let claims: Vec<_> = batch.iter().filter_map(Prepared::claimed).collect();
        session.plan(set, |set| import::require_for_claims(set, collection, &claims)).await?;
        if stage != Stage::Streaming {
            ids.extend(
                claims.iter().filter_map(|claim| set.known_owner(collection, claim.locale, &claim.path)),
            );
        }

        let nameless = batch.iter_mut().filter(|_| !set.began_empty(collection));
        let (digests, nameless): (Vec<_>, Vec<_>) =
            nameless.filter_map(|row| Some((row.digest()?, row))).unzip();
        if !digests.is_empty() {
            let twins = session.tx().await?.load(&Need::Twins(collection.id, digests)).await?.ids;
            for (row, twin) in nameless.into_iter().zip(twins) {
                row.twin = twin.filter(|twin| !self.ledger.created(*twin));
            }
        }
        let twins: Vec<_> = batch.iter().filter_map(|row| row.twin).collect();
        let updates = self.options.on_conflict == Some(ConflictPolicy::Update);
        session
            .plan(set, |set| {
                set.require_states(twins.iter().copied())?;
                let may_change = twins
                    .iter()
                    .filter(|id| updates || set.find(**id).is_some_and(|twin| !twin.state.is_public()));
                let ids = ids.iter().chain(may_change).copied();
                set.require_documents(ids.clone())?;
                set.require_versions(ids.filter_map(|id| Some((id, set.find(id)?.state.published_version?))))
            })
            .await?;
        Ok(batch)
    }

    async fn record(
        &mut self,
        prepared: Prepared<'_>,
        outcome: Result<RowOutcome>,
        stage: Stage,
    ) -> Result<()> {
        let Prepared { row, collection, locale, mut warnings, .. } = prepared;
        warnings.append(&mut self.set.warnings);
        let effect = match outcome {
            Ok(RowOutcome::Done(effect)) => effect,
            Ok(RowOutcome::Waits) if stage == Stage::Streaming => return self.put_off(collection, row),
            Ok(RowOutcome::Waits) => return self.last.push(&row),
            Ok(RowOutcome::Skipped(why)) => {
                self.bulk.report.leave_out(row.line, 1, why);
                self.forget(collection, &row);
                return Ok(());
            }
            Err(error) => {
                self.refuse(row.line, error)?;
                return self.leave_out_bad_row(collection, &row).await;
            }
        };
        let (id, report) = (effect.id, &mut self.bulk.report);
        *match (effect.created, effect.changed) {
            (true, _) => &mut report.created,
            (false, true) => &mut report.updated,
            (false, false) => &mut report.unchanged,
        } += 1;
        warnings.into_iter().for_each(|warning| report.warn(row.line, warning));

        self.ledger.stand_ins.extend(row.id.filter(|own| *own != id).map(|own| (own, Some(id))));
        self.ledger.parked.remove(&(id, locale.clone()));
        self.ledger.segments.remove(&id);
        let is_public = self.set.find(id).is_some_and(|entry| entry.state.is_public());
        if effect.is_behind_draft {
            self.ledger.behind_draft.entry(id).or_default().push(locale.clone());
        } else if self
            .set
            .find(id)
            .is_some_and(|entry| entry.state.published_version == Some(entry.state.version))
        {
            self.ledger.behind_draft.remove(&id);
        }
        let known = self.ledger.document(id, row.line);
        (known.created, known.versioned) =
            (known.created || effect.created, known.versioned || effect.versioned);
        known.is_draft = !is_public;
        effect
            .references
            .into_iter()
            .try_for_each(|reference| self.references.push(&(row.line, reference)))?;
        row.file.aliases.into_iter().try_for_each(|url| {
            self.aliases.push(&Alias {
                line: row.line,
                document: id,
                locale: locale.clone(),
                url,
                row_unchanged: !effect.changed,
            })
        })
    }

    /// The translations of a document that was not created are left out with it.
    fn forget(&mut self, collection: &Collection, row: &Row) {
        let Some(id) = row.id else { return };
        self.ledger.parked.remove(&(id, row.locale.clone()));
        if self.set.find(id).is_none() && row.locale == *collection.default_locale() {
            self.ledger.stand_ins.insert(id, None);
        }
    }

    /// If the import goes on, a document that the row has parked must return. If it cannot, it stays parked.
    async fn leave_out_bad_row(&mut self, collection: &Collection, row: &Row) -> Result<()> {
        if let Some((id, old)) =
            row.id.and_then(|id| Some((id, self.ledger.parked.get(&(id, row.locale.clone()))?)))
        {
            let unpark =
                |set: &mut WorkingSet<'_>| import::unpark(set, collection, id, &row.locale, old.as_ref());
            match self.bulk.session.plan(&mut self.set, unpark).await {
                Err(error) => return if error.is_failure() { Err(error) } else { Ok(()) },
                Ok(()) => self.set.warnings.clear(),
            }
        }
        self.forget(collection, row);
        Ok(())
    }

    fn refuse(&mut self, line: u64, mut error: Error) -> Result<()> {
        if let Some(conflict) = error.conflict_mut().filter(|_| self.bulk.caller.grant.reads_drafts())
            && let Ok(collection) = self.catalog.collection(&conflict.collection)
            && let Ok((_, content)) = self.set.document(collection, conflict.holder.id)
        {
            conflict.holder.name(fallback::title(collection, content, &conflict.locale, &[]));
        }
        if let Error::PathConflict(conflict) = &error
            && let Some(other) = self.ledger.documents.get(&conflict.holder.id)
        {
            let what = format!("the path {:?} in {}", conflict.path, conflict.locale);
            self.bulk.report.duplicate([other.line.into(), line], Code::PathConflict, &what);
            return Ok(());
        }
        self.bulk.report.refuse(line, error)
    }

    /// Hands what has changed to the database, unless a document is between two paths.
    async fn flush(&mut self) -> Result<()> {
        if !self.ledger.parked.is_empty() {
            return Ok(());
        }
        let line_of = |id| Some(self.ledger.documents.get(&id)?.line.into());
        self.bulk.flush(&mut self.set, Vec::new(), line_of).await
    }

    async fn finish(mut self) -> Result<()> {
        if !self.ledger.parked.is_empty() {
            // Only a row that has failed leaves its document parked, and the rest cannot be judged.
            return match self.bulk.report.failure() {
                Some(_) => Ok(()),
                None => {
                    Err(Error::invalid("the file", "gives the path of a document to another, and none to it"))
                }
            };
        }
        let deletions = self.deletions().await?;
        Syncer::new(self.bulk, self.catalog, self.options).finish(deletions).await?;
        let mut batches = self.references.read()?;
        while let Some(batch) = batches.next_batch()? {
            let (lines, references): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            for (position, error) in
                self.bulk.session.plan(&mut self.set, |set| validation::dangling(set, &references)).await?
            {
                // Its row has been written, so it cannot be left out any more.
                match self.options.skip_bad_rows {
                    true => {
                        self.bulk.report.leave_out(lines[position], 0, format!("{error}, and leads nowhere"))
                    }
                    false => self.bulk.report.refuse(lines[position], error)?,
                }
            }
            self.set.drain();
        }
        self.bulk.report.drafts =
            self.ledger.documents.values().filter(|known| known.is_draft).count() as u64;
        drop((self.set, self.ledger));
        aliases::load(self.bulk, self.catalog, self.aliases).await
    }
}

fn by_collection(catalog: &Catalog, mut rows: Vec<Row>) -> Vec<(&Collection, Vec<Row>)> {
    let groups = catalog
        .collections()
        .map(|own| (own, rows.extract_if(.., |row| row.collection == own.id).collect::<Vec<_>>()));
    groups.filter(|(_, rows)| !rows.is_empty()).collect()
}
