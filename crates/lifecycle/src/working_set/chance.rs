//! Random values that are the same each time a plan runs, so that it finds again what it asked for.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};

/// A generator that follows from `seed` and from what it is for.
pub(super) fn generator(seed: u64, purpose: impl Hash) -> StdRng {
    StdRng::seed_from_u64(FixedState::with_seed(seed).hash_one(purpose))
}

/// `length` random characters of `[a-z0-9]`.
pub fn random_text(rng: &mut impl Rng, length: usize) -> String {
    const ALPHABET: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789";
    (0..length).map(|_| char::from(ALPHABET[rng.random_range(0..ALPHABET.len())])).collect()
}
