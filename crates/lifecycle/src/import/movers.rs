//! Judging moves by the end state, so that documents can swap paths.
//!
//! Each document that a waiting row moves first leaves its path. That happens only in memory, and
//! what is written is the difference between the start and the end.

use std::collections::BTreeMap;

use docpath_core::config::OnConflict;
use docpath_core::path;
use uuid::Uuid;

use super::documents::{Loader, Row};
use super::rows::Batch;
use super::spool::Spool;
use crate::places::{Origin, Place};
use crate::unit::{Unit, Wish};
use crate::{Error, Places, Result};

impl Loader<'_, '_> {
    pub(super) async fn park_movers(
        &mut self,
        waiting: &mut BTreeMap<(bool, usize), Spool<Row>>,
    ) -> Result<()> {
        if self.units.iter().all(Unit::began_empty) {
            return Ok(());
        }
        // A row that keeps its path moves too if its parent does, which only a second look shows.
        for _ in 0..2 {
            for spool in waiting.values_mut() {
                let mut batches = spool.read()?;
                while let Some(rows) = batches.next_batch()? {
                    self.park_batch(&rows).await?;
                }
            }
            if self.ledger.parked.is_empty() {
                break;
            }
        }
        Ok(())
    }

    async fn park_batch(&mut self, rows: &[Row]) -> Result<()> {
        for (position, unit) in self.units.iter_mut().enumerate() {
            let own: Vec<_> = rows.iter().filter(|row| row.unit == position && row.path.is_some()).collect();
            unit.load(own.iter().filter_map(|row| row.id).collect()).await?;
            let movers = own.iter().filter_map(|row| place_to_leave(unit, row));
            unit.load_subtrees(movers.map(|(id, _)| id).collect()).await?;
            for row in own {
                if let Some((id, place)) = place_to_leave(unit, row)
                    && !self.ledger.parked.contains_key(&(id, row.locale.clone()))
                {
                    self.ledger.parked.insert((id, row.locale.clone()), place);
                    unit.park(id, &row.locale).await?;
                }
            }
        }
        self.flush().await
    }
}

/// The document that a row moves, and its own place in the row's locale if it has one.
fn place_to_leave(unit: &Unit<'_>, row: &Row) -> Option<(Uuid, Option<Place>)> {
    let node = unit.node(row.id?).ok().filter(|node| !node.deleted && unit.has_own_paths(&row.locale))?;
    let path = unit.collection.explicit_path(row.path.as_deref()).ok()??;
    let place = node.places.own(&row.locale);
    let moves = match place {
        Some(place) => !place.answers(&path),
        // In a tree it would otherwise inherit a path on the way, when its parent is translated.
        None => unit.collection.nested && node.places.path(unit.site.chain(&row.locale)) != path,
    };
    moves.then(|| (node.id, place.cloned()))
}

impl<'a> Batch<'a, '_> {
    /// Puts a parked document back at its old segment.
    pub(super) async fn return_to_place(&mut self, id: Uuid, locale: &'a str) -> Result<()> {
        let key = (id, locale.to_owned());
        match self.ledger.parked.get(&key) {
            None => {}
            Some(None) => self.unit.disown(id, locale).await?,
            Some(Some(place)) => {
                let path = match self.unit.collection.nested {
                    true => self.unit.derived_path(id, locale, path::split(&place.path).1).await?,
                    false => place.path.clone(),
                };
                let wish = Wish { always_unique: false, ..self.unit.wish(locale, path, place.origin) };
                self.unit.place(id, &wish).await?;
            }
        }
        self.ledger.parked.remove(&key);
        Ok(())
    }

    /// Notes the segment that a waiting translation gives a document in a tree.
    pub(super) fn note_segment(&mut self, row: &Row) {
        let collection = self.unit.collection;
        if let (Some(id), Ok(Some(path))) = (row.id, collection.explicit_path(row.path.as_deref()))
            && collection.nested
            && collection.localized_paths
            && collection.check_style(&path).is_ok()
        {
            let segment = path::split(&path).1.to_owned();
            self.ledger.segments.entry(id).or_default().push((row.locale.clone(), segment));
        }
    }

    /// Settles a new document with its translated segments, so that it never inherits others.
    ///
    /// If they do not fit it goes without, and their own rows deal with that.
    pub(super) async fn settle_new(&mut self, id: Uuid, wish: &Wish<'_>) -> Result<(Option<Uuid>, Places)> {
        let segments = self.ledger.segments.remove(&id).unwrap_or_default();
        let mut base = Places::default();
        for (locale, path) in segments.into_iter().filter(|(_, own)| own != path::split(&wish.path).1) {
            base.set(&locale, Place { path, origin: Origin::Explicit, wanted: None });
        }
        if base != Places::default() {
            match self.unit.settle(id, &base, &Wish { on_conflict: OnConflict::Reject, ..wish.clone() }).await
            {
                Err(Error::PathConflict(_) | Error::Validation { .. }) => {}
                settled => return settled,
            }
        }
        self.unit.settle(id, &Places::default(), wish).await
    }
}
