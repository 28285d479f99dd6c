//! Sums of amounts times factors that are the same, to the last bit, whether the amounts are added up first or not.
//!
//! Both are held in fixed point, so that `a·f + b·f` is exactly `(a + b)·f`.

const AMOUNT_BITS: u32 = 8;
const FACTOR_BITS: u32 = 52;

/// A sum of amounts, each to the nearest 256th of a rial.
#[derive(Clone, Copy, Default)]
pub struct FixedAmount(i128);

impl FixedAmount {
    /// The most that an amount may be if it is multiplied by `factor`. `None` if that is too large for any.
    ///
    /// Half a billion such products add up in 128 bits.
    pub fn largest(factor: f64) -> Option<f64> {
        let [most_amount, most_factor, most_product] = [54, 10, 38].map(|bits| (1u64 << bits) as f64);
        (factor < most_factor).then(|| (most_product / factor.abs()).min(most_amount))
    }

    /// The amount is not negative.
    #[inline]
    pub fn add(&mut self, amount: f64) {
        self.0 += i128::from((amount * (1u64 << AMOUNT_BITS) as f64 + 0.5) as i64);
    }

    /// In the units that [`Self::rials_of_products`] takes.
    #[inline]
    pub fn times(self, factor: f64) -> i128 {
        self.0 * i128::from((factor * (1u64 << FACTOR_BITS) as f64) as i64)
    }

    pub fn rials_of_products(sum: i128) -> i128 {
        const BITS: u32 = AMOUNT_BITS + FACTOR_BITS;
        (sum + (1 << (BITS - 1))) >> BITS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_add_up_alike_in_any_groups_and_to_the_plain_sum() {
        let mut random = fastrand::Rng::with_seed(15);
        for _ in 0..200 {
            let (factor, amounts) = (random.f64() * 3.0, [(); 20].map(|()| random.f64() * 1e10));
            let in_groups_of = |count: usize| {
                let groups = amounts.chunks(count).map(|group| {
                    let mut sum = FixedAmount::default();
                    group.iter().for_each(|&amount| sum.add(amount));
                    sum.times(factor)
                });
                groups.sum::<i128>()
            };
            assert_eq!([in_groups_of(1), in_groups_of(7)], [in_groups_of(20); 2]);
            let plain: f64 = amounts.iter().map(|amount| amount * factor).sum();
            assert!((FixedAmount::rials_of_products(in_groups_of(1)) as f64 - plain).abs() < 0.62);
        }
    }
}
