//! Random values that are the same each time a plan runs, so that it finds again what it asked for.

use std::hash::{BuildHasher, Hash};

use chrono::{DateTime, Utc};
use docpath_core::id::DocumentId;
use foldhash::quality::FixedState;
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};

/// A generator that follows from `seed` and from what it is for.
pub(super) fn generator(seed: u64, purpose: impl Hash) -> StdRng {
    StdRng::seed_from_u64(FixedState::with_seed(seed).hash_one(purpose))
}

/// An id like those that [`DocumentId::generate`] makes at the time `now`.
pub(super) fn document_id(mut rng: StdRng, now: DateTime<Utc>) -> DocumentId {
    let millis = now.timestamp_millis().unsigned_abs();
    DocumentId(uuid::Builder::from_unix_timestamp_millis(millis, &rng.random()).into_uuid())
}

/// `length` random characters of `[a-z0-9]`.
pub fn random_text(rng: &mut impl Rng, length: usize) -> String {
    const ALPHABET: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789";
    (0..length).map(|_| char::from(ALPHABET[rng.random_range(0..ALPHABET.len())])).collect()
}
