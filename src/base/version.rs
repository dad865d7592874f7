//! Stamps on the parts of a state, by which a draw finds out at once what has changed.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// Equal versions mean equal contents, even in different states. The default version means default contents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Version(u64);

impl Version {
    #[inline]
    pub fn next() -> Self {
        /// Each thread takes its numbers in blocks, since an atomic step for every constant shows in a frame's time.
        const BLOCK: u64 = 1 << 16;
        static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
        thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });
        let mut next = NEXT.get();
        if next.is_multiple_of(BLOCK) {
            next = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
        }
        NEXT.set(next + 1);
        Self(next)
    }
}
