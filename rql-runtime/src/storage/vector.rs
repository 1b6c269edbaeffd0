//! Bit kernels on the widest vector instructions that the processor has, picked at run time.

/// Runs `kernel`, compiled once more for each instruction set. It must be `#[inline(always)]`,
/// as must what it calls, or they are compiled for the baseline only.
#[inline(always)]
pub(super) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if x86::has_avx2() {
        // SAFETY: the function is unsafe to call only on a processor that lacks the features it
        // is compiled for, and `has_avx2` has just found each of them.
        #[expect(unsafe_code, reason = "see the dense workloads in docs/performance.md")]
        return unsafe { x86::with_avx2(kernel) };
    }
    kernel()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    #[inline(always)]
    pub fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,popcnt")]
    pub fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}
