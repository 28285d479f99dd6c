//! An [`Earning`] as sums that are the same in any order of rows.

use std::ops::AddAssign;

use crate::base::exact_sum::ExactSum;
use crate::base::money::{Rials, rials};
use crate::engine::account::ledger::Earning;
use crate::engine::basis::spread::Spread;

#[derive(Default)]
#[repr(C)]
pub struct ExactEarning {
    pub(super) mean: ExactSum,
    excess: ExactSum,
    declared_excess: ExactSum,
    /// Only the table of rates uses these, so whole rials will do, in half the memory. An account whose sum could wrap
    /// round is rejected for its size.
    spread: [Rials; Spread::PARTS],
}

impl AddAssign<&Earning> for ExactEarning {
    fn add_assign(&mut self, earning: &Earning) {
        self.mean += earning.mean;
        self.excess += earning.excess;
        self.declared_excess += earning.declared_excess;
        self.spread.iter_mut().zip(earning.spread.0).for_each(|(sum, part)| *sum = sum.wrapping_add(rials(part)));
    }
}

impl ExactEarning {
    pub fn to_floats(&self) -> Earning {
        Earning {
            mean: self.mean.to_float(),
            excess: self.excess.to_float(),
            declared_excess: self.declared_excess.to_float(),
            spread: Spread(self.spread.map(|sum| sum as f64)),
        }
    }
}
