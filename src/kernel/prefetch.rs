//! Reading ahead.

const LINE_BYTES: usize = 64;

/// It reads nothing, so any address will do.
#[inline(always)]
fn prefetch_line(byte: *const i8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(byte);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = byte;
}

/// Asks for `items` to be brought into the processor's cache, without waiting for them.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    let (start, bytes) = (items.as_ptr().cast::<i8>(), size_of_val(items));
    for line in 0..bytes.div_ceil(LINE_BYTES) {
        prefetch_line(start.wrapping_add(LINE_BYTES * line));
    }
    // Unless they start with a line, they may reach into one more.
    if bytes > align_of::<T>() {
        prefetch_line(start.wrapping_add(bytes - 1));
    }
}

/// The same of the item at `place`, if there is one.
#[inline(always)]
pub fn prefetch_at<T>(items: &[T], place: usize) {
    if let Some(item) = items.get(place) {
        prefetch(std::slice::from_ref(item));
    }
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

    /// The first line of the item at `place`, taken from the other cores' caches, so that a write need not wait for that.
    #[inline(always)]
    pub fn prefetch_to_write(self, place: usize) {
        let item = std::ptr::without_provenance(self.start.wrapping_add(place * self.item_bytes));
        if self.heeds_writes { branches::prefetch_write_data::<i8, 0>(item) } else { prefetch_line(item) }
    }
}
