//! One budget of memory for all answers in flight.
//!
//! How large an answer is shows only as its rows arrive. So a read is [metered](Budget::metered), and what
//! builds the answer calls [`count`] as it goes.

use std::cell::RefCell;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Cause, StoreError, StoreResult};

/// Bytes of documents in one answer.
pub const MAX_ANSWER_BYTES: usize = 32 << 20;
/// While an answer is built, it is held as values, as JSON and as a sealed copy.
const COPIES: usize = 3;

tokio::task_local!(static METER: RefCell<Meter>);

/// The bytes that are in use. Clones share them.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicUsize>);

/// Bytes of a [`Budget`], which return when this is dropped.
pub struct Charge {
    budget: Budget,
    bytes: usize,
}

/// A read would have taken the budget past its ceiling.
#[derive(Debug, PartialEq, Eq)]
pub struct Exhausted;

struct Meter {
    charge: Charge,
    /// How much a read may take whatever the others do.
    free: usize,
    ceiling: usize,
    is_exhausted: bool,
}

impl Budget {
    /// Takes `bytes`, unless more than `ceiling` would then be in use.
    pub fn charge(&self, bytes: usize, ceiling: usize) -> Result<Charge, Exhausted> {
        let mut charge = Charge { budget: self.clone(), bytes: 0 };
        charge.grow(bytes, ceiling).map(|()| charge)
    }

    /// Runs `read`, and charges what it counts. Up to `free` bytes are never refused.
    pub async fn metered<T>(
        &self,
        free: usize,
        ceiling: usize,
        read: impl Future<Output = T>,
    ) -> Result<(T, Charge), Exhausted> {
        let charge = Charge { budget: self.clone(), bytes: 0 };
        let mut scope =
            pin!(METER.scope(RefCell::new(Meter { charge, free, ceiling, is_exhausted: false }), read));
        let outcome = scope.as_mut().await;
        let meter = scope.take_value().map(RefCell::into_inner).filter(|meter| !meter.is_exhausted);
        Ok((outcome, meter.ok_or(Exhausted)?.charge))
    }
}

impl Charge {
    fn grow(&mut self, bytes: usize, ceiling: usize) -> Result<(), Exhausted> {
        let within = |used: usize| Some(used + bytes).filter(|used| *used <= ceiling);
        self.budget.0.fetch_update(Relaxed, Relaxed, within).map_err(|_| Exhausted)?;
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.0.fetch_sub(self.bytes, Relaxed);
    }
}

/// Adds `bytes` to the answer that is being read, if that is [metered](Budget::metered).
pub fn count(bytes: usize) -> StoreResult<()> {
    let counted = METER.try_with(|meter| {
        let meter = &mut *meter.borrow_mut();
        let total = meter.charge.bytes / COPIES + bytes;
        if total > MAX_ANSWER_BYTES {
            return Err(too_large());
        }
        let ceiling = if total <= meter.free { usize::MAX } else { meter.ceiling };
        meter.charge.grow(bytes * COPIES, ceiling).map_err(|Exhausted| {
            meter.is_exhausted = true;
            StoreError::Unavailable(Cause::new("the answers in flight have used up their memory"))
        })
    });
    counted.unwrap_or(Ok(()))
}

/// The refusal of an answer past [`MAX_ANSWER_BYTES`].
pub fn too_large() -> StoreError {
    StoreError::TooLarge(format!(
        "the documents of one answer have at most {MAX_ANSWER_BYTES} bytes: ask for fewer"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn reads_and_held_answers_share_the_ceiling_and_a_small_read_is_never_refused() {
        let budget = Budget::default();
        let read = |bytes| budget.metered(10, 100 * COPIES, async move { count(bytes).is_ok() });
        let held = budget.charge(95 * COPIES, 100 * COPIES).unwrap();
        assert!(read(11).await.is_err());
        assert!(read(10).await.unwrap().0);

        drop(held);
        let (_, charge) = read(100).await.unwrap();
        assert!(budget.charge(1, 100 * COPIES).is_err());
        drop(charge);
        assert!(budget.charge(100 * COPIES, 100 * COPIES).is_ok());
    }
}
