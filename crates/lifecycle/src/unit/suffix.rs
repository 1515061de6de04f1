//! Finding a free suffix in a few round trips, however many are taken.

use docpath_core::config::OnConflict;
use docpath_core::path;

use super::placing::Setting;
use super::{Unit, Wish};
use crate::hooks::random_text;
use crate::places::Place;
use crate::{Places, Result};

const FIRST_NUMBER: u32 = 2;
/// Numbers that one round trip tries side by side.
const PROBES: u32 = 32;
const RANDOM_LENGTH: usize = 6;

impl Unit<'_> {
    /// The paths that the wish gives with a free suffix, if there is one.
    ///
    /// It strides ahead to a free number, then narrows down to the one after a taken number.
    pub(super) async fn with_suffix(
        &mut self,
        setting: &Setting<'_>,
        wish: &Wish<'_>,
    ) -> Result<Option<Places>> {
        let start = self.counters.get(&wish.path).copied().unwrap_or(FIRST_NUMBER);
        if let Some(places) = self.candidate(setting, wish, start) {
            let known = places.iter().all(|(locale, path)| self.holders.get(locale, path).is_some());
            if !self.careful || (known && self.clash(setting.id, &places).is_none()) {
                return Ok(Some(self.take_number(wish, start, places)));
            }
        }
        let strides = (PROBES.ilog2()..u32::BITS - 1).map(|power| 1 << power);
        let mut numbers: Vec<_> =
            (0..PROBES).chain(strides).map(|offset| start.saturating_add(offset)).collect();
        let mut best = None;
        let mut lowest = start;
        while !numbers.is_empty() {
            let candidates: Vec<_> =
                numbers.iter().map(|number| self.candidate(setting, wish, *number)).collect();
            self.prefetch(candidates.iter().flatten().flat_map(Places::iter).collect()).await?;
            for (number, candidate) in numbers.into_iter().zip(candidates) {
                match candidate.filter(|places| self.clash(setting.id, places).is_none()) {
                    Some(places) => {
                        best = Some((number, places));
                        break;
                    }
                    None => lowest = number.saturating_add(1),
                }
            }
            let free = best.as_ref().map_or(lowest, |(number, _)| *number);
            numbers = (lowest..free).step_by(((free - lowest) / PROBES + 1) as usize).collect();
        }
        Ok(best.map(|(number, places)| self.take_number(wish, number, places)))
    }

    fn take_number(&mut self, wish: &Wish<'_>, number: u32, places: Places) -> Places {
        self.counters.insert(wish.path.clone(), number.saturating_add(1));
        places
    }

    /// The paths with the suffix for `number`, unless they are not allowed.
    fn candidate(&self, setting: &Setting<'_>, wish: &Wish<'_>, number: u32) -> Option<Places> {
        let suffix = match &self.collection.suffix_maker {
            Some(maker) => maker.suffix(&wish.path, number),
            None if wish.always_unique || wish.on_conflict == OnConflict::Random => {
                random_text(RANDOM_LENGTH)
            }
            None => number.to_string(),
        };
        if suffix.contains('/') || suffix.contains(char::is_control) {
            return None;
        }
        let place = Place {
            path: path::with_suffix(&wish.path, &suffix, self.collection.slugs.style),
            origin: wish.origin,
            wanted: Some(path::split(&wish.path).1.to_owned()),
        };
        let places = self.placed(setting.base, setting.parent.as_ref(), wish.locale, place);
        self.check_places(&places, &Places::default()).is_ok().then_some(places)
    }
}
