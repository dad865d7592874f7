//! Time as the caches count it. The host never says where a frame ends, so a tick is a submission that has finished.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A claim on memory, which is not used anew while one lives. The commands that read the memory hold it.
pub(crate) type Lease = Arc<()>;

#[derive(Default)]
pub(crate) struct Clock {
    pub now: u64,
    has_finished: Arc<AtomicBool>,
}

/// What commands hold until the GPU has run them, or they are dropped.
pub(crate) struct Receipt {
    _leases: Vec<Lease>,
    has_finished: Arc<AtomicBool>,
}

impl Drop for Receipt {
    fn drop(&mut self) {
        self.has_finished.store(true, Ordering::Relaxed);
    }
}

impl Clock {
    pub fn receipt(&self, leases: Vec<Lease>) -> Receipt {
        Receipt { _leases: leases, has_finished: self.has_finished.clone() }
    }

    /// Ticks if any commands have finished since the last call, and says whether it did.
    pub fn advance(&mut self) -> bool {
        let has_finished = self.has_finished.swap(false, Ordering::Relaxed);
        // Not `+= u64::from(has_finished)`: an optimised build by Rust 1.95 loses that addition once this is inlined.
        if has_finished {
            self.now += 1;
        }
        has_finished
    }
}

/// How long to keep something. That is a few ticks, unless the host submits so often that it is used less often.
#[derive(Clone, Copy)]
pub(crate) struct Recency {
    last_used: u64,
    keep_until: u64,
    /// How long it had been unused when it was last missed.
    missed_after: u64,
}

impl Recency {
    const TICKS: u64 = 6;
    /// A longer pause is taken for the length of a frame only if it comes twice: the player may have looked away.
    const PLAUSIBLE_FRAME: u64 = 64;
    /// After this long, nothing is expected back.
    const FORGOTTEN: u64 = 1 << 14;

    pub fn new(now: u64) -> Self {
        Self { last_used: now, keep_until: now + Self::TICKS, missed_after: 0 }
    }

    /// Notes a use, also of something that was let go and has had to be made again.
    #[inline]
    pub fn touch(&mut self, now: u64) {
        let pause = now - std::mem::replace(&mut self.last_used, now);
        let mut is_regular = true;
        if self.is_idle(now) {
            let before = std::mem::replace(&mut self.missed_after, pause);
            is_regular = pause <= Self::PLAUSIBLE_FRAME || pause.abs_diff(before) <= pause / 4;
        }
        self.keep_until = self.keep_until.max(now + Self::TICKS.max(if is_regular { 2 * pause } else { 0 }));
    }

    pub fn is_idle(&self, now: u64) -> bool {
        now > self.keep_until
    }

    pub fn is_within_a_frame(&self, now: u64) -> bool {
        now <= self.last_used + Self::PLAUSIBLE_FRAME
    }

    pub fn is_forgotten(&self, now: u64) -> bool {
        now > self.last_used + Self::FORGOTTEN
    }
}
