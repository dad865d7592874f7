//! Measures the most heap that some work holds at once.
#![expect(unsafe_code, reason = "an allocator is unsafe to implement")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// While this thread measures: the bytes that it holds, and the most so far.
    static HELD: Cell<Option<(isize, isize)>> = const { Cell::new(None) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[inline]
fn count(added: usize, freed: usize) {
    if let Some((held, most)) = HELD.get() {
        let held = held + added.cast_signed() - freed.cast_signed();
        HELD.set(Some((held, most.max(held))));
    }
}

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(start, layout, size) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(start, layout) }
    }
}

pub fn peak<T>(work: impl FnOnce() -> T) -> f64 {
    HELD.set(Some((0, 0)));
    drop(work());
    HELD.take().map_or(0.0, |(_, most)| most as f64)
}
