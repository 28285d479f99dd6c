//! The processor's vector instructions, where it has them.

/// `ZAKHIREH_SIMD=off` does without it, so that anyone can check that the results don't depend on it.
#[cfg(target_arch = "x86_64")]
static AVX2: std::sync::LazyLock<Option<pulp::x86::V3>> = std::sync::LazyLock::new(|| {
    pulp::x86::V3::try_new().filter(|_| std::env::var("ZAKHIREH_SIMD").as_deref() != Ok("off"))
});

/// Runs `work` compiled for this processor. It must be `#[inline(always)]` to gain.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = *AVX2 {
        return avx2.vectorize(work);
    }
    work()
}
