//! A reader's place in the change log. Callers store it, so its form is part of the API.

use std::fmt;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use serde::{Deserialize, Serialize};

/// What a reader has been given.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Cursor {
    #[serde(rename = "c")]
    pub cluster: i64,
    /// Everything that this snapshot sees has been given.
    #[serde(rename = "s")]
    pub seen: Option<Snapshot>,
    /// The highest position in all finished windows.
    #[serde(rename = "p")]
    pub position: i64,
    #[serde(rename = "w", default, skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
    #[serde(rename = "n", default, skip_serializing_if = "Option::is_none")]
    pub newest: Option<Anchor>,
    /// For a reader that began with the oldest change, how far the log was pruned then.
    #[serde(rename = "f", default, skip_serializing_if = "Option::is_none")]
    pub floor: Option<i64>,
}

/// The changes between two snapshots. It can never grow, so it is safe to page through by position.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Window {
    #[serde(rename = "s")]
    pub snapshot: Snapshot,
    #[serde(rename = "a")]
    pub after: i64,
    #[serde(rename = "l")]
    pub last: i64,
}

/// A change of the newest transaction that a cursor sees. A database that lacks it has lost writes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Anchor {
    #[serde(rename = "x")]
    pub xid: i64,
    #[serde(rename = "p")]
    pub position: i64,
    /// In microseconds. Another history may give the same id and position to another change.
    #[serde(rename = "t")]
    pub at: i64,
}

/// The highest position and transaction id that retention has taken from the log.
#[derive(Clone, Copy)]
pub(crate) struct Pruned {
    pub position: i64,
    pub xid: i64,
}

impl Cursor {
    pub fn decode(text: &str) -> Option<Self> {
        serde_json::from_slice(&BASE64.decode(text).ok()?).ok()
    }

    pub fn encode(&self) -> serde_json::Result<String> {
        Ok(BASE64.encode(serde_json::to_vec(self)?))
    }

    /// The position up to which the present window, or else the last, has been given.
    pub fn progress(&self) -> i64 {
        self.window.as_ref().map_or(self.position, |window| window.after)
    }

    /// Whether a change that it has not been given may have been pruned.
    pub fn is_behind(&self, pruned: Pruned) -> bool {
        let oldest = self.seen.as_ref().or(self.window.as_ref().map(|window| &window.snapshot));
        oldest.is_some_and(|snapshot| snapshot.xmin() <= pruned.xid)
            || (self.seen.is_none() && self.progress().max(self.floor.unwrap_or(0)) < pruned.position)
    }
}

/// Postgres's `pg_snapshot`: it sees every transaction before `xmax` but the running ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Snapshot {
    pub xmax: i64,
    /// In rising order.
    running: Vec<i64>,
}

impl Snapshot {
    /// It sees every transaction before this one.
    pub fn xmin(&self) -> i64 {
        self.running.first().copied().unwrap_or(self.xmax)
    }

    /// The same snapshot, blind to every transaction after `newest`.
    ///
    /// A failover may lose transactions and give out their ids again. It never reuses an id below one
    /// that it has kept, so a snapshot that ends at a surviving change can hide no later change.
    pub fn up_to(mut self, newest: i64) -> Self {
        let next = newest.saturating_add(1);
        // No transaction has an id whose lower half is 0, and Postgres refuses it here.
        self.xmax = self.xmax.min(next.saturating_add(i64::from(next as u32 == 0)));
        self.running.retain(|xid| *xid < self.xmax);
        self
    }
}

impl TryFrom<String> for Snapshot {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let parse = || {
            let (xmax, running) = text.split_once(':')?.1.split_once(':')?;
            let running = running.split_terminator(',').map(|xid| xid.parse().ok());
            let snapshot = Self { xmax: xmax.parse().ok()?, running: running.collect::<Option<_>>()? };
            let ids = || snapshot.running.iter().chain([&snapshot.xmax]);
            let is_valid = ids().is_sorted_by(|a, b| a < b) && ids().all(|xid| *xid > 0 && *xid as u32 != 0);
            is_valid.then_some(snapshot)
        };
        parse().ok_or("not a snapshot")
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let running: Vec<_> = self.running.iter().map(i64::to_string).collect();
        write!(f, "{}:{}:{}", self.xmin(), self.xmax, running.join(","))
    }
}

impl From<Snapshot> for String {
    fn from(snapshot: Snapshot) -> Self {
        snapshot.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snapshot(text: &str) -> Snapshot {
        text.to_owned().try_into().unwrap()
    }

    #[test]
    fn a_snapshot_is_cut_off_after_the_newest_change() {
        for (newest, cut) in
            [(30, "10:20:10,15"), (15, "10:16:10,15"), (12, "10:13:10"), (5, "6:6:"), (0, "1:1:")]
        {
            assert_eq!(snapshot("10:20:10,15").up_to(newest).to_string(), cut);
        }
        assert_eq!(snapshot("4294967300:4294967300:").up_to(4_294_967_295).xmax, 4_294_967_297);
    }

    #[test]
    fn what_postgres_would_refuse_is_no_snapshot() {
        for text in ["", "1:2", "0:0:", "5:9:7,6", "5:9:9", "-1:-1:", "5:9:x"] {
            assert!(Snapshot::try_from(text.to_owned()).is_err(), "{text}");
        }
    }

    #[test]
    fn a_cursor_is_behind_if_a_pruned_change_may_have_been_new_to_it() {
        let pruned = Pruned { position: 100, xid: 50 };
        let seeing = |text| Cursor { seen: Some(snapshot(text)), ..Cursor::default() }.is_behind(pruned);
        assert_eq!(["51:51:", "50:50:", "50:60:50"].map(seeing), [false, true, true]);

        let from_the_start = |floor, after| {
            let window = Some(Window { snapshot: snapshot("90:90:"), after, last: 200 });
            Cursor { floor: Some(floor), window, ..Cursor::default() }.is_behind(pruned)
        };
        assert_eq!(
            [from_the_start(0, 100), from_the_start(0, 99), from_the_start(100, 99)],
            [false, true, false]
        );
    }
}
