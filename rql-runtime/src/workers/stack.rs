//! How much of a thread's stack recursive functions have taken, and may take.

use std::cell::Cell;

/// The stack of each thread that works beside the caller's. Pages that are never touched cost
/// nothing.
#[cfg(any(feature = "threads", feature = "dataflow"))]
pub const WORKER_BYTES: usize = 256 << 20;

thread_local! {
    /// The highest position at which a recursion began.
    static TOP: Cell<usize> = const { Cell::new(0) };
    /// The lowest that one may reach, once there is a top.
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    /// What may be taken, on a thread whose size is known.
    static ROOM: Cell<Option<usize>> = const { Cell::new(None) };
}

/// An address in the current frame. It falls as calls nest.
#[inline]
pub fn position() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(&local).addr()
}

/// Whether a recursion is known to have room here. If not, [`taken`] tells.
#[inline]
pub fn has_room() -> bool {
    position() >= FLOOR.get()
}

/// The bytes taken since the first call of this function, or `None` if they are too many. On a
/// thread of unknown size, that is more than `allowed`.
pub fn taken(allowed: usize) -> Option<usize> {
    let (here, room) = (position(), ROOM.get().unwrap_or(allowed));
    TOP.set(TOP.get().max(here));
    FLOOR.set(TOP.get().saturating_sub(room));
    (here >= FLOOR.get()).then(|| TOP.get() - here)
}

/// Measures anew, since the caller may now be deeper in its own stack.
pub fn forget_top() {
    TOP.set(0);
    FLOOR.set(usize::MAX);
}

/// Tells the size of the current thread's stack.
#[cfg(any(feature = "threads", feature = "dataflow", feature = "driver"))]
pub fn set_size(bytes: usize) {
    /// For the frames above the recursion, and for what its last level calls.
    const SPARE_BYTES: usize = 4 << 20;
    ROOM.set(Some(bytes - SPARE_BYTES));
}
