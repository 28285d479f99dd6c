//! Charges that a loading scale lists one by one, beside its administration and commission.

use std::ops::Range;

use crate::base::names::named;

named! {
    /// What a listed charge is a multiple of. All but the first fall at the start of a policy year, while the insured lives.
    ChargeBase {
        /// Each gross instalment, when it is paid.
        Premium = "premium",
        /// All the gross premiums, undiscounted.
        PremiumSum = "premium_sum",
        /// `K`.
        Capital = "capital",
        /// That year's death benefit.
        Cover = "cover",
        /// 1: its rate is in rials.
        Policy = "policy",
    }
}

/// The last policy year in which a charge is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LastYear {
    #[default]
    OfPremiums,
    OfTerm,
    Fixed(u8),
}

#[derive(Clone, Copy, Debug)]
pub struct ListedCharge {
    pub base: ChargeBase,
    pub rate: f64,
    /// Counted from 1.
    pub first_year: u8,
    pub last_year: LastYear,
    /// Whether Zillmer's reserve spreads it over the premiums.
    pub is_acquisition: bool,
}

impl ListedCharge {
    /// The policy years in which it is taken, counted from 0.
    pub fn years(&self, premium_term: usize, term: usize) -> Range<usize> {
        let last = match self.last_year {
            LastYear::OfPremiums => premium_term,
            LastYear::OfTerm => term,
            LastYear::Fixed(year) => term.min(year.into()),
        };
        usize::from(self.first_year) - 1..if self.base == ChargeBase::Premium { last.min(premium_term) } else { last }
    }

    /// Whether it goes on when premiums have stopped.
    pub fn outlasts_premiums(&self, premium_term: usize) -> bool {
        match self.last_year {
            _ if self.base == ChargeBase::Premium => false,
            LastYear::OfPremiums => false,
            LastYear::OfTerm => true,
            LastYear::Fixed(year) => usize::from(year) > premium_term,
        }
    }
}

/// The share that these charges take of an instalment that is paid in `year`, however late that is.
pub fn share_of_instalment(charges: &[ListedCharge], year: usize) -> f64 {
    let is_taken = |charge: &&ListedCharge| charge.years(usize::MAX, usize::MAX).contains(&year);
    charges.iter().filter(|charge| charge.base == ChargeBase::Premium).filter(is_taken).map(|charge| charge.rate).sum()
}
