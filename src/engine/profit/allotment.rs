//! Divides a sum in proportion to weights, in whole rials that add up to it exactly.
//!
//! Each policy gets its exact part rounded down. The rials left over go to the largest remainders, and between equal
//! remainders by a hash of the id, so that the order of the rows can't matter. Only the last winner need be kept.

use serde::{Deserialize, Serialize};

use super::pool::PoolIndexes;
use crate::base::id::IdHash;
use crate::base::money::{Rials, Total};

/// One policy's share could pass 2^62 rials.
#[derive(Clone, Copy, Debug)]
pub struct ShareTooLarge;

/// All that is kept of a row between the two passes.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub struct ShareWeight {
    pub id: IdHash,
    /// Its weight, or one of the two marks below.
    pub weight: Rials,
    pub pools: PoolIndexes,
}

impl ShareWeight {
    /// A valued row whose product takes no part in profit.
    pub const OUTSIDE: Rials = -1;
    pub const REJECTED: Rials = -2;
}

/// A policy's index in the queue for the rials left over: the larger comes first.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
struct Rank {
    remainder: i64,
    id: IdHash,
}

/// `amount · weight / Σ weights`.
struct ExactPart {
    rounded_down: Rials,
    /// Scaled into 62 bits. Only a remainder of 0 stays 0.
    remainder: i64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Allotment {
    amount: u128,
    total_weight: u128,
    /// The lowest rank that gets one of the rials left over.
    last_winner: Option<Rank>,
}

impl Allotment {
    /// Leaves each row's remainder in place of its weight, since a large book has no memory for both.
    pub fn new(amount: Total, weights: &mut [ShareWeight]) -> Result<Self, ShareTooLarge> {
        let amounts = || weights.iter().map(|row| row.weight.max(0) as u128);
        let mut allotment =
            Self { amount: amount as u128, total_weight: amounts().sum::<u128>().max(1), last_winner: None };
        let largest_product = allotment.amount.checked_mul(amounts().max().unwrap_or(0)).ok_or(ShareTooLarge)?;
        if largest_product / allotment.total_weight >= 1 << 62 {
            return Err(ShareTooLarge);
        }

        let mut left_over = amount;
        for row in weights.iter_mut() {
            let part = allotment.exact_part(row.weight.max(0));
            left_over -= Total::from(part.rounded_down);
            row.weight = part.remainder;
        }
        let rank = |row: &ShareWeight| Rank { remainder: row.weight, id: row.id };
        if let Some(losers) = weights.len().checked_sub(left_over as usize).filter(|_| left_over > 0) {
            let (_, last_winner, _) = weights.select_nth_unstable_by_key(losers, rank);
            allotment.last_winner = Some(rank(last_winner));
        }
        Ok(allotment)
    }

    fn exact_part(&self, weight: Rials) -> ExactPart {
        let product = self.amount.wrapping_mul(weight as u128);
        let rounded_down = product / self.total_weight;
        let remainder = product - rounded_down * self.total_weight;
        let bits_dropped = (u128::BITS - self.total_weight.leading_zeros()).saturating_sub(62);
        let scaled_remainder = (remainder + (1 << bits_dropped) - 1) >> bits_dropped;
        ExactPart { rounded_down: rounded_down as Rials, remainder: scaled_remainder as i64 }
    }

    /// `⌊amount · weight / Σ weights⌋`, and one rial more if its remainder is among the largest.
    pub fn share(&self, id: IdHash, weight: Rials) -> Rials {
        let ExactPart { rounded_down, remainder } = self.exact_part(weight);
        let wins_a_rial = self.last_winner.is_some_and(|last_winner| Rank { remainder, id } >= last_winner);
        rounded_down + Rials::from(wins_a_rial)
    }

    /// The amount for each rial of weight.
    pub fn rate(&self) -> f64 {
        self.amount as f64 / self.total_weight as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(amount: Total, weights: &[Rials]) -> Vec<Rials> {
        let weights: Vec<_> = weights
            .iter()
            .enumerate()
            .map(|(id, &weight)| ShareWeight { id: IdHash::of(&id.to_string()), weight, pools: PoolIndexes::default() })
            .collect();
        let allotment = Allotment::new(amount, &mut weights.clone()).unwrap();
        weights.iter().map(|row| allotment.share(row.id, row.weight)).collect()
    }

    #[test]
    fn the_largest_remainder_gets_the_odd_rial() {
        // The exact parts are 1.43, 2.86, 0 and 5.71.
        assert_eq!(shares(10, &[1, 2, 0, 4]), [1, 3, 0, 6]);
    }

    #[test]
    fn shares_sum_to_the_pool_and_each_is_within_a_rial() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let most = 1 << random.u32(1..60);
            let weights: Vec<Rials> = (0..random.usize(1..300)).map(|_| random.i64(0..most)).chain([1]).collect();
            let (amount, total) =
                (random.i128(0..1 << 61), weights.iter().map(|&weight| Total::from(weight)).sum::<Total>());
            let shares = shares(amount, &weights);
            assert_eq!(shares.iter().map(|&share| Total::from(share)).sum::<Total>(), amount);
            assert!(
                shares
                    .iter()
                    .zip(&weights)
                    .all(|(&share, &weight)| (Total::from(share) * total - amount * Total::from(weight)).abs() < total)
            );
        }
    }
}
