//! Counts what an import has no place for, by kind.

use std::collections::BTreeMap;

use crate::report::{Halt, Report};

/// Kinds come from the file, so their number needs a bound.
const KINDS: usize = 100;

#[derive(Default)]
pub struct LeftOut(BTreeMap<String, Tally>);

struct Tally {
    first_line: u64,
    count: u64,
    skipped: u64,
}

impl LeftOut {
    /// Counts a whole item.
    pub fn items(&mut self, what: String, line: u64) {
        self.add(what, line, 1).skipped += 1;
    }

    /// Counts parts of an item that is imported.
    pub fn parts(&mut self, what: &str, line: u64, count: u64) {
        if count > 0 {
            self.add(what.to_owned(), line, count);
        }
    }

    fn add(&mut self, what: String, line: u64, count: u64) -> &mut Tally {
        let has_room = self.0.len() < KINDS || self.0.contains_key(&what);
        let what = if has_room { what } else { "other items and values".into() };
        let tally = self.0.entry(what).or_insert(Tally { first_line: line, count: 0, skipped: 0 });
        tally.count += count;
        tally
    }

    pub fn report<Row>(self, report: &mut Report<'_, Row>) -> Result<(), Halt> {
        self.0.into_iter().try_for_each(|(what, tally)| {
            let message = format!("left out {what}: {}", tally.count);
            report.left_out(tally.first_line, tally.skipped, message)
        })
    }
}
