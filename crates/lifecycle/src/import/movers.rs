//! Judging moves by the end state, so that documents can swap paths.
//!
//! Each document that a waiting row moves first leaves its path. That happens only in memory, and
//! what is written is the difference between the start and the end.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::documents::{Loader, Row};
use super::spool::Spool;
use crate::Result;
use crate::places::Place;
use crate::unit::Unit;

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

fn place_to_leave(unit: &Unit<'_>, row: &Row) -> Option<(Uuid, Place)> {
    let node = unit.node(row.id?).ok().filter(|node| !node.deleted && unit.has_own_paths(&row.locale))?;
    let path = unit.collection.explicit_path(row.path.as_deref()).ok()??;
    let place = node.places.own(&row.locale).filter(|place| !place.answers(&path))?;
    Some((node.id, place.clone()))
}
