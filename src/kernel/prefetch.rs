//! Reading ahead.

const LINE_BYTES: usize = 64;

/// It reads nothing, so any address will do.
#[inline(always)]
fn prefetch_bytes(start: *const i8, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for line in 0..bytes.div_ceil(LINE_BYTES) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(start.wrapping_add(LINE_BYTES * line));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (start, bytes, LINE_BYTES);
}

/// Asks for `items` to be brought into the processor's cache, without waiting for them.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    prefetch_bytes(items.as_ptr().cast(), size_of_val(items));
}

/// Where some items are, so that they can be fetched by a thread that does not yet hold their lock.
#[derive(Clone, Copy)]
pub struct Whereabouts {
    start: usize,
    item_bytes: usize,
    heeds_writes: bool,
}

impl Whereabouts {
    #[inline(always)]
    pub fn of<T>(items: &[T]) -> Self {
        // Intel's processors ignored a request to write until the generation that brought ADX.
        #[cfg(target_arch = "x86_64")]
        let heeds_writes = std::arch::is_x86_feature_detected!("adx");
        #[cfg(not(target_arch = "x86_64"))]
        let heeds_writes = true;
        Self { start: items.as_ptr().addr(), item_bytes: size_of::<T>(), heeds_writes }
    }

    #[inline(always)]
    fn item(self, place: usize) -> *const i8 {
        std::ptr::without_provenance(self.start.wrapping_add(place * self.item_bytes))
    }

    /// The first line of the item at `place`.
    #[inline(always)]
    pub fn prefetch(self, place: usize) {
        prefetch_bytes(self.item(place), 1);
    }

    /// The same, taken from the other cores' caches, so that a write need not wait for that.
    #[inline(always)]
    pub fn prefetch_to_write(self, place: usize) {
        if self.heeds_writes { branches::prefetch_write_data::<i8, 0>(self.item(place)) } else { self.prefetch(place) }
    }
}
