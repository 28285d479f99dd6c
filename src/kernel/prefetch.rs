//! Reading ahead.

/// Asks for `items` to be brought into the processor's cache, without waiting for them.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        const LINE_BYTES: usize = 64;
        for line in 0..size_of_val(items).div_ceil(LINE_BYTES) {
            let address = items.as_ptr().cast::<i8>().wrapping_add(LINE_BYTES * line);
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = items;
}
