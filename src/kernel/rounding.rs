//! Floats to whole numbers, in fewer instructions than [`f64::round`] and `as` take.

/// The largest float below one half. Adding 0.5 itself would carry 0.49999999999999994 up to 1.
pub const ALMOST_HALF: f64 = 0.499_999_999_999_999_94;

/// `amount.round() as i64`.
#[inline]
pub fn round(amount: f64) -> i64 {
    let pushed_outward = amount + ALMOST_HALF.copysign(amount);
    whole_part(pushed_outward).unwrap_or_else(|| saturated(pushed_outward))
}

/// `None` for NaN, and from ±2^63 on. One instruction does this, where Rust's `as` takes eight.
#[inline(always)]
pub fn whole_part(number: f64) -> Option<i64> {
    #[cfg(target_arch = "x86_64")]
    let whole = safe_arch::truncate_to_i64_m128d_s(safe_arch::set_m128d_s(number));
    #[cfg(not(target_arch = "x86_64"))]
    let whole = if number < -(i64::MIN as f64) { number as i64 } else { i64::MIN };
    (whole != i64::MIN).then_some(whole)
}

#[cold]
#[inline(never)]
fn saturated(number: f64) -> i64 {
    number as i64
}

/// Halves go to the even one. AVX2 can't turn a float into a 64-bit integer, but adding 1.5·2^52 to a number below 2^51
/// leaves the nearest whole number in the low bits.
#[inline(always)]
pub fn nearest_whole(amount: f64) -> i64 {
    const OFFSET: f64 = (3u64 << 51) as f64;
    (amount + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as i64
}

/// [`round`], for an amount below 2^50. Any other sets one of the high `bits`.
#[inline(always)]
pub fn round_if_small(amount: f64, bits: &mut i64) -> i64 {
    let whole = nearest_whole((amount + ALMOST_HALF.copysign(amount)).trunc());
    *bits |= whole.wrapping_add(1 << 50);
    whole
}

#[inline(always)]
pub fn were_small(bits: i64) -> bool {
    bits >> 51 == 0
}

#[cold]
#[inline(never)]
pub fn round_one_by_one(amounts: &[f64], whole: &mut [i64]) {
    whole.iter_mut().zip(amounts).for_each(|(whole, &amount)| *whole = round(amount));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_part_is_rust_s_own_wherever_that_is_exact() {
        let edge = 2f64.powi(63);
        for number in [0.0, 0.99, 7.5, 3e15 + 0.5, edge.next_down()].into_iter().flat_map(|size| [size, -size]) {
            assert_eq!((whole_part(number), round(number)), (Some(number as i64), number.round() as i64));
        }
        assert_eq!([edge, -edge, f64::NAN, f64::INFINITY].map(whole_part), [None; 4]);
        assert_eq!([edge, -edge, f64::NAN].map(round), [i64::MAX, i64::MIN, 0]);
    }
}
