//! A row for a document that exists: only what differs is written.

use docpath_core::config::OnConflict;
use docpath_core::rows::Status;
use uuid::Uuid;

use super::ConflictPolicy;
use super::documents::{Row, Stage};
use super::rows::{Batch, Outcome};
use crate::edit::Version;
use crate::unit::Wish;
use crate::{Error, Result};

impl<'a> Batch<'a, '_> {
    pub(super) async fn update(
        &mut self,
        id: Uuid,
        row: &mut Row,
        locale: &'a str,
        wish: Option<Wish<'a>>,
    ) -> Result<Outcome> {
        let before = self.unit.node(id).map_err(|_| Error::IdConflict(id))?.clone();
        if before.deleted {
            return Err(Error::invalid("id", format_args!("{id} is a deleted document: undelete it first")));
        }
        let path_given = wish.is_some();
        if let Some(wish) = wish
            && let Some(outcome) = self.move_to(id, wish).await?
        {
            return Ok(outcome);
        }
        self.save_if_new(
            id,
            Version { locale, data: row.content.take(locale), path_given, status: row.status },
        )
        .await?;
        Ok(if *self.unit.node(id)? == before { Outcome::Unchanged(id) } else { Outcome::Updated(id) })
    }

    /// Returns an outcome if the row ends here.
    async fn move_to(&mut self, id: Uuid, mut wish: Wish<'a>) -> Result<Option<Outcome>> {
        let (places, locale) = (&self.unit.node(id)?.places, wish.locale);
        let is_fallback =
            places.own(locale).is_none() && places.path(self.unit.site.chain(locale)) == wish.path;
        if is_fallback {
            if self.stage != Stage::Last {
                return Ok(Some(Outcome::Waits));
            }
            wish.on_conflict = OnConflict::Reject;
        }
        match self.unit.place_explicitly(id, &wish).await {
            Err(Error::PathConflict(conflict)) if is_fallback => {
                self.unit
                    .warn("path_dropped", format!("{conflict}, so the translation keeps its fallback path"));
            }
            Err(Error::PathConflict(conflict)) if self.policy_is(ConflictPolicy::Skip) => {
                self.return_to_place(id, locale).await?;
                return Ok(Some(Outcome::Skipped(conflict.to_string())));
            }
            placed => placed?,
        }
        self.ledger.parked.remove(&(id, locale.to_owned()));
        Ok(None)
    }

    async fn save_if_new(&mut self, id: Uuid, version: Version<'a>) -> Result<()> {
        let (entry, locale) = (self.unit.entry(id)?, version.locale);
        let is_latest = entry.content().holds(locale, &version.data);
        if self.unit.effective_status(version.status) == Status::Draft {
            return if is_latest { Ok(()) } else { self.unit.save(id, version).await };
        }
        if entry.live().is_some_and(|live| live.holds(locale, &version.data)) {
            if !is_latest {
                self.ledger.behind_draft.entry(id).or_default().push(locale.to_owned());
            }
            return Ok(());
        }
        self.set_drafts_aside(id).await?;
        if !is_latest {
            return self.unit.save(id, version).await;
        }
        if version.path_given {
            self.unit.entry_mut(id)?.node.pending.remove(locale);
        }
        self.unit.publish(id).await
    }

    /// Publishing publishes every locale, and must not put a draft in the place of an earlier row.
    async fn set_drafts_aside(&mut self, id: Uuid) -> Result<()> {
        for locale in self.ledger.behind_draft.remove(&id).unwrap_or_default() {
            let (locale, now) = (self.unit.site.locale(Some(&locale))?, self.unit.now);
            let entry = self.unit.entry_mut(id)?;
            let live = entry.live().and_then(|live| live.get(locale)).cloned().unwrap_or_default();
            entry.add_version(entry.content().with(locale, live), locale, now);
        }
        Ok(())
    }
}
