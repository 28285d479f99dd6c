//! The sums that a policy's benefits are multiples of.

use crate::base::names::named;

named! {
    Amount {
        Death = "death_benefit",
        Survival = "survival_benefit",
        Annuity = "annuity",
        /// The gross premiums of the years so far, without interest.
        PremiumsPaid = "premiums_paid",
    }
}

/// In rials. One that the product doesn't use is 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amounts {
    /// `D`.
    pub death: f64,
    /// `S`.
    pub survival: f64,
    /// `M`.
    pub annuity: f64,
}

impl Amounts {
    /// The premiums paid are no stated sum, and give 0.
    pub fn stated(self, amount: Amount) -> f64 {
        match amount {
            Amount::Death => self.death,
            Amount::Survival => self.survival,
            Amount::Annuity => self.annuity,
            Amount::PremiumsPaid => 0.0,
        }
    }

    /// `D`, else `S`.
    pub fn sum_insured(self) -> f64 {
        if self.death > 0.0 { self.death } else { self.survival }
    }

    /// `D`, else `S`, else `M`.
    pub fn main(self) -> f64 {
        if self.sum_insured() > 0.0 { self.sum_insured() } else { self.annuity }
    }
}
