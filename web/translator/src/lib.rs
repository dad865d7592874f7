//! The npm package's wasm: dp3's C API, and the memory in which JavaScript puts its arguments.

use std::alloc::Layout;

// Its functions are exported by their C names.
use dp3 as _;

fn layout(size: usize) -> Option<Layout> {
    Layout::from_size_align(size.max(1), align_of::<usize>()).ok()
}

/// Null if there is no such room.
#[unsafe(no_mangle)]
pub extern "C" fn allocate(size: usize) -> *mut u8 {
    // SAFETY: the layout is never empty.
    layout(size).map_or(std::ptr::null_mut(), |layout| unsafe { std::alloc::alloc(layout) })
}

/// # Safety
///
/// `start` came from `allocate` with this size, and has not been released.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn release(start: *mut u8, size: usize) {
    if let Some(layout) = layout(size) {
        // SAFETY: the caller vouches for both.
        unsafe { std::alloc::dealloc(start, layout) }
    }
}
