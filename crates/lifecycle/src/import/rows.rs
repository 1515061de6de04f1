//! What one row does: create, update, or nothing.

use docpath_core::{Data, data};
use uuid::Uuid;

use super::aliases::Alias;
use super::documents::{Ledger, Row, Stage};
use super::{ConflictPolicy, Run};
use crate::content::digest_path;
use crate::places::Origin;
use crate::store::Sample;
use crate::unit::{Unit, Wish};
use crate::{Code, Error, Result, Warning};

/// Rows of one collection, for which the database is asked everything at once.
pub(super) struct Batch<'a, 'b> {
    pub run: &'b mut Run<'a>,
    pub unit: &'b mut Unit<'a>,
    pub ledger: &'b mut Ledger,
    pub stage: Stage,
}

struct Prepared<'a> {
    row: Row,
    locale: &'a str,
    /// Its explicit path, or the derived one if it is new.
    wish: Result<Option<Wish<'a>>>,
    warnings: Vec<Warning>,
    /// For a row without an id, a document from before the import that it describes.
    twin: Option<Uuid>,
}

pub(super) enum Outcome {
    Created(Uuid),
    Updated(Uuid),
    Unchanged(Uuid),
    Skipped(String),
    Waits,
}

impl<'a> Batch<'a, '_> {
    pub async fn apply(mut self, rows: Vec<Row>) -> Result<()> {
        let mut ready = Vec::with_capacity(rows.len());
        for mut row in rows {
            if self.stage == Stage::Streaming
                && (self.unit.collection.nested || row.locale != self.unit.site.default_locale())
            {
                self.put_off(row)?;
                continue;
            }
            match row.id.and_then(|id| self.ledger.stand_ins.get(&id)) {
                Some(None) => self.run.report.skipped += 1,
                stand_in => {
                    row.id = stand_in.copied().unwrap_or(row.id);
                    ready.push(row);
                }
            }
        }
        for mut prepared in self.prepare(ready).await? {
            let outcome = self.apply_row(&mut prepared).await;
            self.record(prepared, outcome)?;
        }
        Ok(())
    }

    fn put_off(&mut self, row: Row) -> Result<()> {
        let translation = row.locale != self.unit.site.default_locale();
        // What is invalid might be too deep to be read back.
        if let Some(Err(error)) =
            row.content.get(&row.locale).map(|d| data::validate(self.unit.collection, d, translation))
        {
            self.run.report.error(row.line, Code::Validation, error.message);
            self.ledger.stand_ins.extend(row.id.filter(|_| !translation).map(|id| (id, None)));
            return Ok(());
        }
        if translation {
            self.note_segment(&row);
        }
        let segments = |path: &str| path.split('/').filter(|segment| !segment.trim().is_empty()).count();
        let depth = match row.path.as_deref().filter(|path| !path.is_empty()) {
            _ if !self.unit.collection.nested => 0,
            Some(path) => segments(path).min(docpath_core::limits::PATH_CHARS / 2 + 1),
            None if translation => 0,
            None => self.unit.first_wish(&row.content, None).map_or(0, |wish| segments(&wish.path)),
        };
        self.ledger.waiting.entry((translation, depth)).or_default().push(&row)
    }

    async fn prepare(&mut self, rows: Vec<Row>) -> Result<Vec<Prepared<'a>>> {
        let mut ids: Vec<_> = rows.iter().filter_map(|row| row.id).collect();
        self.unit.load(ids.clone()).await?;
        let mut batch = Vec::with_capacity(rows.len());
        for row in rows {
            let locale = self.unit.site.locale(Some(&row.locale))?;
            let wish = self.wish_of(&row, locale);
            batch.push(Prepared {
                row,
                locale,
                wish,
                warnings: std::mem::take(&mut self.unit.warnings),
                twin: None,
            });
        }
        let wishes = || batch.iter().filter_map(|prepared| prepared.wish.as_ref().ok()?.as_ref());
        self.unit.prefetch_for(wishes().collect()).await?;
        if self.stage != Stage::Streaming {
            ids.extend(wishes().filter_map(|wish| self.unit.known_holder(wish.locale, &wish.path)));
        }
        self.find_twins(&mut batch).await?;
        if self.policy_is(ConflictPolicy::Update) {
            ids.extend(batch.iter().filter_map(|prepared| prepared.twin));
        }
        self.unit.load(ids.clone()).await?;
        self.unit.load_live(&ids).await?;
        Ok(batch)
    }

    fn wish_of(&mut self, row: &Row, locale: &'a str) -> Result<Option<Wish<'a>>> {
        match self.unit.explicit_wish(locale, row.path.as_deref())? {
            // With an id as well, the row comes from an export, and the path has its suffix.
            Some(wish) => Ok(Some(Wish { always_unique: wish.always_unique && row.id.is_none(), ..wish })),
            None if self.known(row).is_some() || locale != self.unit.site.default_locale() => Ok(None),
            None => self.unit.first_wish(&row.content, None).map(Some),
        }
    }

    fn known(&self, row: &Row) -> Option<Uuid> {
        row.id.filter(|id| self.unit.find(*id).is_some())
    }

    pub fn policy_is(&self, policy: ConflictPolicy) -> bool {
        self.run.options.on_conflict == Some(policy)
    }

    async fn find_twins(&mut self, batch: &mut [Prepared<'a>]) -> Result<()> {
        if self.unit.began_empty() {
            return Ok(());
        }
        let default = self.unit.site.default_locale();
        let mut nameless: Vec<_> =
            batch.iter_mut().filter(|p| p.row.id.is_none() && p.locale == default).collect();
        let sample = |prepared: &&mut Prepared<'_>| {
            let explicit = prepared.wish.iter().flatten().find(|wish| wish.origin == Origin::Explicit);
            Sample {
                data: prepared.row.content.digest(default),
                path: digest_path(explicit.map(|wish| &*wish.path)),
            }
        };
        let samples: Vec<_> = nameless.iter().map(sample).collect();
        if !samples.is_empty() {
            let twins = self.run.session.tx().await?.twins(self.unit.collection.id, &samples).await?;
            for (prepared, twin) in nameless.iter_mut().zip(twins) {
                prepared.twin = twin.filter(|twin| !self.ledger.created(*twin));
            }
        }
        Ok(())
    }

    async fn apply_row(&mut self, prepared: &mut Prepared<'a>) -> Result<Outcome> {
        let wish = std::mem::replace(&mut prepared.wish, Ok(None));
        let (row, locale) = (&mut prepared.row, prepared.locale);
        let taken = wish.iter().flatten().find(|wish| !wish.always_unique);
        let holder = match taken {
            Some(wish) => {
                self.unit.holder(locale, &wish.path).await?.filter(|holder| Some(*holder) != row.id)
            }
            None => None,
        };
        // A row with an id may yet change the twin, or just has.
        let still_equal = |twin: &Uuid| self.unit.find(*twin).is_none_or(|entry| !entry.has_new_version());
        match (self.known(row), prepared.twin.filter(still_equal)) {
            _ if prepared.twin.is_some() && self.stage == Stage::Streaming && self.ledger.has_ids => {
                Ok(Outcome::Waits)
            }
            (_, Some(twin)) if self.policy_is(ConflictPolicy::Update) => {
                self.update(twin, row, locale, None).await
            }
            (_, Some(twin)) => wish.map(|_| Outcome::Unchanged(twin)),
            _ if holder.is_some() && self.stage == Stage::Streaming => Ok(Outcome::Waits),
            (Some(id), _) => self.update(id, row, locale, wish?).await,
            (None, _) if locale != self.unit.site.default_locale() => Err(match row.id {
                Some(id) => Error::invalid("id", format_args!("{id} has no original for this translation")),
                None => Error::invalid("id", "is needed in a translation, to name its original"),
            }),
            (None, _) => self.create(row, locale, wish, holder).await,
        }
    }

    async fn create(
        &mut self,
        row: &mut Row,
        locale: &'a str,
        wish: Result<Option<Wish<'a>>>,
        holder: Option<Uuid>,
    ) -> Result<Outcome> {
        let id = row.id.unwrap_or_else(Uuid::now_v7);
        self.unit.check_id(id)?;
        let empty = Data::new();
        let values = row.content.get(locale).unwrap_or(&empty);
        self.unit.check_data(None, locale, values)?;
        let wish = wish?.ok_or_else(|| self.unit.not_the_default_locale())?;
        if let Some(holder) = holder.filter(|holder| !self.ledger.created(*holder)) {
            self.unit.load(vec![holder]).await?;
            let equal = row.id.is_none() && self.unit.entry(holder)?.content().holds(locale, values);
            if self.policy_is(ConflictPolicy::Update) && !self.ledger.sources.contains_key(&holder) {
                self.ledger.stand_ins.extend(row.id.map(|id| (id, Some(holder))));
                return self.update(holder, row, locale, None).await;
            } else if equal {
                return Ok(Outcome::Unchanged(holder));
            }
        }
        match self.settle_new(id, &wish).await {
            Err(Error::PathConflict(conflict)) if self.policy_is(ConflictPolicy::Skip) => {
                Ok(Outcome::Skipped(conflict.to_string()))
            }
            settled => {
                self.unit.create_at(id, std::mem::take(&mut row.content), row.status, &wish, settled?);
                Ok(Outcome::Created(id))
            }
        }
    }

    fn record(&mut self, prepared: Prepared<'_>, outcome: Result<Outcome>) -> Result<()> {
        let Prepared { row, locale, mut warnings, .. } = prepared;
        warnings.append(&mut self.unit.warnings);
        let references = std::mem::take(&mut self.unit.references);
        let report = &mut self.run.report;
        let row_unchanged = matches!(outcome, Ok(Outcome::Unchanged(_)));
        let (id, count, created) = match outcome {
            Ok(Outcome::Created(id)) => (id, &mut report.created, true),
            Ok(Outcome::Updated(id)) => (id, &mut report.updated, false),
            Ok(Outcome::Unchanged(id)) => (id, &mut report.unchanged, false),
            Ok(Outcome::Waits) if self.stage == Stage::Streaming => return self.put_off(row),
            Ok(Outcome::Waits) => return self.ledger.last.push(&row),
            Ok(Outcome::Skipped(why)) => {
                report.leave_out(row.line, 1, why);
                self.forget(&row);
                return Ok(());
            }
            Err(error) => {
                self.forget(&row);
                return self.refuse(row.line, error);
            }
        };
        *count += 1;
        warnings.into_iter().for_each(|warning| report.warn(row.line, warning));
        self.ledger.note_source(id, row.line, created);
        for reference in references {
            self.ledger.references.push(&(row.line, reference))?;
        }
        for url in row.aliases {
            self.ledger.aliases.push(&Alias {
                line: row.line,
                document: id,
                locale: locale.to_owned(),
                url,
                row_unchanged,
            })?;
        }
        Ok(())
    }

    /// The translations of a document that was not created are left out with it.
    fn forget(&mut self, row: &Row) {
        if self.known(row).is_none() && row.locale == self.unit.site.default_locale() {
            self.ledger.stand_ins.extend(row.id.map(|id| (id, None)));
        }
    }

    fn refuse(&mut self, line: u64, error: Error) -> Result<()> {
        if let Error::PathConflict(conflict) = &error
            && let Some(other) = self.ledger.sources.get(&conflict.holder)
        {
            let what = format!("the path {:?} in {}", conflict.path, conflict.locale);
            self.run.report.duplicate([other.line.into(), line], Code::PathConflict, &what);
            return Ok(());
        }
        self.run.report.refuse(line, error)
    }
}
