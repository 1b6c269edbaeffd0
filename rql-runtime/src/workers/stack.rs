//! How much of a thread's stack recursive functions have taken, and may take.

use std::cell::Cell;

/// The stack of each thread that works beside the caller's. Pages that are never touched cost
/// nothing.
#[cfg(any(feature = "threads", feature = "dataflow"))]
pub const WORKER_BYTES: usize = 256 << 20;

thread_local! {
    /// The highest position at which a recursion began.
    static TOP: Cell<usize> = const { Cell::new(0) };
    static ROOM: Cell<Option<usize>> = const { Cell::new(None) };
}

/// An address in the current frame. It falls as calls nest.
#[inline]
pub fn position() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(&local).addr()
}

/// The bytes between here and the outermost call of this function.
#[inline]
pub fn taken() -> usize {
    let here = position();
    TOP.set(TOP.get().max(here));
    TOP.get() - here
}

/// Measures anew, since the caller may now be deeper in its own stack.
pub fn forget_top() {
    TOP.set(0);
}

/// What may be taken, on a thread whose size is known.
#[inline]
pub fn room() -> Option<usize> {
    ROOM.get()
}

/// Tells the size of the current thread's stack.
#[cfg(any(feature = "threads", feature = "dataflow", feature = "driver"))]
pub fn set_size(bytes: usize) {
    /// For the frames above the recursion, and for what its last level calls.
    const SPARE_BYTES: usize = 4 << 20;
    ROOM.set(Some(bytes - SPARE_BYTES));
}
