//! The order in which the rows of a file are applied.
//!
//! Rows that depend on no other are applied as they stream in. The rest wait on disk: originals
//! go before translations, and parents before children. Aliases and relations come last.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use docpath_core::config::OnConflict;
use docpath_core::rows::{DocumentRow, Entry, Status};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::aliases::{self, Alias};
use super::rows::Batch;
use super::spool::Spool;
use super::{ConflictPolicy, Feed, Run};
use crate::places::Place;
use crate::relations::{self, Reference};
use crate::store::{NewChange, Obstacle, RedirectQuery};
use crate::unit::Unit;
use crate::{Code, Content, Error, Registered, Result};

/// A row whose collection and locale exist.
#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    pub line: u64,
    /// The position of its collection's unit.
    pub unit: usize,
    pub id: Option<Uuid>,
    pub path: Option<String>,
    pub locale: String,
    pub status: Status,
    pub aliases: Vec<String>,
    pub content: Content,
}

/// How far the import has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The file is being read, and a row that might depend on a later one waits.
    Streaming,
    Waiting,
    Last,
}

/// The row that a document came from or was matched by.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub line: u32,
    pub created: bool,
}

/// What the rows so far mean for those to come.
#[derive(Default)]
pub(super) struct Ledger {
    pub sources: HashMap<Uuid, Source>,
    translation_lines: HashMap<(Uuid, usize), u32>,
    /// Ids in the file that came to stand for another document, or for none.
    pub stand_ins: HashMap<Uuid, Option<Uuid>>,
    /// Where each parked document was, by id and locale.
    pub parked: HashMap<(Uuid, String), Option<Place>>,
    /// By document in a tree, the locales and segments that its translations will give it.
    pub segments: HashMap<Uuid, Vec<(String, String)>>,
    /// By document, the locales whose row equals the published version but not a newer draft.
    pub behind_draft: HashMap<Uuid, Vec<String>>,
    /// Whether any row has had an id.
    pub has_ids: bool,
    /// Translations that name their fallback path. Any other row has the better claim to it.
    pub last: Spool<Row>,
    /// By whether they are translations, and then by depth.
    pub waiting: BTreeMap<(bool, usize), Spool<Row>>,
    pub aliases: Spool<Alias>,
    pub references: Spool<(u64, Reference)>,
}

pub(super) struct Loader<'a, 'r> {
    pub run: &'r mut Run<'a>,
    pub units: Vec<Unit<'a>>,
    pub ledger: Ledger,
}

pub(super) async fn load(run: &mut Run<'_>, mut feed: Feed<DocumentRow>) -> Result<()> {
    run.begin().await?;
    let mut loader = Loader { run, units: Vec::new(), ledger: Ledger::default() };
    let mut count = 0;
    while let Some(entries) = feed.next().await? {
        let mut rows = Vec::with_capacity(entries.len());
        for entry in entries {
            rows.extend(loader.admit(entry).await?);
        }
        count += rows.len();
        loader.apply(rows, Stage::Streaming).await?;
    }
    loader.run.require_rows(count)?;

    let mut waiting = std::mem::take(&mut loader.ledger.waiting);
    loader.park_movers(&mut waiting).await?;
    for spool in waiting.values_mut() {
        loader.apply_all(spool, Stage::Waiting).await?;
    }
    let mut last = std::mem::take(&mut loader.ledger.last);
    loader.apply_all(&mut last, Stage::Last).await?;
    loader.finish().await
}

impl<'a> Loader<'a, '_> {
    async fn admit(&mut self, entry: Entry<DocumentRow>) -> Result<Option<Row>> {
        let Some((line, row)) = self.run.report.row_of(entry) else { return Ok(None) };
        let site = self.run.site;
        let known = site
            .collection_option(&row.collection)
            .and_then(|c| Ok((c, site.locale(row.locale.as_deref())?)));
        let (collection, locale) = match known {
            Ok(known) => known,
            Err(error) => return self.run.report.refuse(line, error).map(|()| None),
        };
        if let Some(id) = row.id
            && let Some(first) = self.ledger.note_id(id, self.translation_index(locale), line)
        {
            self.run.report.duplicate([first, line], Code::IdConflict, &format!("the id {id} in {locale}"));
            return Ok(None);
        }
        Ok(Some(Row {
            line,
            unit: self.unit_for(collection).await?,
            id: row.id,
            path: row.path,
            locale: locale.to_owned(),
            status: row.status.or(self.run.options.status).unwrap_or_default(),
            aliases: row.aliases,
            content: Content::new(locale, row.data),
        }))
    }

    fn translation_index(&self, locale: &str) -> Option<usize> {
        let locales = &self.run.site.config.locales;
        locales.available.iter().position(|tag| tag == locale && *tag != locales.default)
    }

    async fn unit_for(&mut self, collection: &'a Registered) -> Result<usize> {
        if let Some(position) = self.units.iter().position(|unit| unit.collection.id == collection.id) {
            return Ok(position);
        }
        let mut unit = Unit::new(self.run.site, collection, self.run.session, true);
        unit.lock_tree(true).await?;
        let tx = self.run.session.tx().await?;
        if tx.obstacles(collection.id, Obstacle::AnyDocument).await?.is_empty() {
            unit.assume_empty();
        }
        let any_redirect = RedirectQuery::Page { containing: None, after: None, limit: 1 };
        unit.displaces_redirects = !tx.redirects(&any_redirect).await?.is_empty();
        unit.on_conflict = match self.run.options.on_conflict {
            None => collection.on_conflict,
            Some(ConflictPolicy::Counter) => OnConflict::Counter,
            Some(ConflictPolicy::Fail | ConflictPolicy::Skip | ConflictPolicy::Update) => OnConflict::Reject,
        };
        self.units.push(unit);
        Ok(self.units.len() - 1)
    }

    async fn apply_all(&mut self, spool: &mut Spool<Row>, stage: Stage) -> Result<()> {
        let mut batches = spool.read()?;
        while let Some(rows) = batches.next_batch()? {
            self.apply(rows, stage).await?;
        }
        Ok(())
    }

    async fn apply(&mut self, mut rows: Vec<Row>, stage: Stage) -> Result<()> {
        for (position, unit) in self.units.iter_mut().enumerate() {
            let own: Vec<_> = rows.extract_if(.., |row| row.unit == position).collect();
            let (run, ledger) = (&mut *self.run, &mut self.ledger);
            Batch { run, unit, ledger, stage }.apply(own).await?;
        }
        self.flush().await
    }

    /// Hands what has changed to the database, unless a document is between two paths.
    pub async fn flush(&mut self) -> Result<()> {
        if self.ledger.parked.is_empty() {
            for unit in &mut self.units {
                let writes = unit.take_writes(&self.run.options.actor);
                if !writes.changes.is_empty() {
                    self.run.note_changes(&writes.changes);
                    self.run.session.apply_behind(writes).await?;
                }
            }
        }
        // A batch can be all computation, and requests share this thread.
        tokio::task::yield_now().await;
        Ok(())
    }

    async fn finish(mut self) -> Result<()> {
        if !self.ledger.parked.is_empty() {
            // Only a row that has failed leaves its document parked, and the rest cannot be judged.
            let failed = self.run.report.failure().is_some();
            return if failed {
                Ok(())
            } else {
                Err(Error::invalid("the file", "moves a document to no path"))
            };
        }
        let displaced = self.run.session.displaced().await?;
        let removed = displaced.redirects.iter().map(|from| NewChange::of_redirect(from, None));
        self.run.note_changes(&removed.collect::<Vec<_>>());
        displaced.warnings().into_iter().for_each(|warning| self.run.report.warn(0, warning));

        let mut batches = self.ledger.references.read()?;
        while let Some(batch) = batches.next_batch()? {
            let (lines, references): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            let tx = &**self.run.session.tx().await?;
            for (position, error) in relations::dangling(self.run.site, tx, &references).await? {
                self.run.report.refuse(lines[position], error)?;
            }
        }
        drop((self.units, self.ledger.sources));
        aliases::load(self.run, self.ledger.aliases).await
    }
}

impl Ledger {
    /// Notes the line of an id in one locale, and returns an earlier one.
    fn note_id(&mut self, id: Uuid, translation: Option<usize>, line: u64) -> Option<u64> {
        let line = short(line);
        self.has_ids = true;
        let first = match translation {
            Some(locale) => self.translation_lines.insert((id, locale), line),
            None => match self.sources.entry(id) {
                Occupied(first) => Some(first.get().line),
                Vacant(entry) => {
                    entry.insert(Source { line, created: false });
                    None
                }
            },
        };
        first.map(u64::from)
    }

    pub fn note_source(&mut self, id: Uuid, line: u64, created: bool) {
        self.sources.entry(id).or_insert(Source { line: short(line), created }).created |= created;
    }

    pub fn created(&self, id: Uuid) -> bool {
        self.sources.get(&id).is_some_and(|source| source.created)
    }
}

/// Lines are kept for every document, so they are kept small.
fn short(line: u64) -> u32 {
    line.try_into().unwrap_or(u32::MAX)
}
