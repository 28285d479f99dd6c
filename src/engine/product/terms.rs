//! Everything about a policy that its unit values depend on. Amounts and dates are not among it.

use std::hash::{Hash, Hasher};

use crate::base::names::named;
use crate::engine::basis::loadings::Payment;
use crate::engine::basis::table::Sex;
use crate::engine::basis::timing::Timing;

named! {
    Frequency {
        Single = "single",
        Annual = "annual",
        Semiannual = "semiannual",
        Quarterly = "quarterly",
        Monthly = "monthly",
    }
}

impl Frequency {
    /// `m`.
    pub fn per_year(self) -> u8 {
        match self {
            Self::Single | Self::Annual => 1,
            Self::Semiannual => 2,
            Self::Quarterly => 4,
            Self::Monthly => 12,
        }
    }

    pub fn in_advance(self) -> Timing {
        match self {
            Self::Single | Self::Annual => Timing::YearlyInAdvance,
            Self::Semiannual => Timing::HalfYearlyInAdvance,
            Self::Quarterly => Timing::QuarterlyInAdvance,
            Self::Monthly => Timing::MonthlyInAdvance,
        }
    }

    pub fn in_arrears(self) -> Timing {
        match self {
            Self::Single | Self::Annual => Timing::YearlyInArrears,
            Self::Semiannual => Timing::HalfYearlyInArrears,
            Self::Quarterly => Timing::QuarterlyInArrears,
            Self::Monthly => Timing::MonthlyInArrears,
        }
    }

    pub fn months_apart(self) -> i32 {
        12 / i32::from(self.per_year())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Indexes in the catalogue.
    pub product: u16,
    pub basis: u16,
    /// `x`.
    pub age: u8,
    /// The years by which it is rated older.
    pub age_shift: u8,
    /// The default, unless its basis goes by sex.
    pub sex: Sex,
    /// `n`.
    pub term: u8,
    /// `u`.
    pub deferral: u8,
    pub guarantee: u8,
    /// `h`; 1 for a single premium.
    pub premium_term: u8,
    /// At how many anniversaries the premium rises.
    pub increases: u8,
    /// As priced: a split premium is annual.
    pub premiums: Frequency,
    /// How often an annuity is paid.
    pub annuities: Frequency,
    pub group: bool,
    /// `k`.
    pub growth: f64,
    /// `g`.
    pub premium_growth: f64,
    /// `e`.
    pub extra_mortality: f64,
    /// One flat rate in place of the basis's.
    pub technical_rate: Option<f64>,
}

impl Terms {
    pub fn payment(&self) -> Payment {
        if self.premiums == Frequency::Single { Payment::Single } else { Payment::Periodic }
    }

    /// The age at which it enters its life table.
    pub fn rated_age(&self) -> usize {
        usize::from(self.age) + usize::from(self.age_shift)
    }

    /// What each `q` is multiplied by: `1 + e`.
    pub fn mortality_factor(&self) -> f64 {
        1.0 + self.extra_mortality
    }

    /// Each year's premium as a multiple of the first: `(1 + g)^(y − 1)` in year `y`, for as long as it rises.
    pub fn premium_scale(&self) -> impl ExactSizeIterator<Item = f64> + use<> {
        let Self { premium_growth, increases, .. } = *self;
        let mut scale = 1.0;
        (0..self.premium_term).map(move |year| {
            if (1..=increases).contains(&year) {
                scale *= 1.0 + premium_growth;
            }
            scale
        })
    }

    /// All of them, with each rate as its bits, so that they can be a key. No rate is ever NaN or -0.
    fn key(&self) -> (u16, u16, [u64; 6]) {
        let Self {
            product,
            basis,
            age,
            age_shift,
            sex,
            term,
            deferral,
            guarantee,
            premium_term,
            increases,
            premiums,
            annuities,
            group,
            growth,
            premium_growth,
            extra_mortality,
            technical_rate,
        } = *self;
        let years = u64::from_le_bytes([age, age_shift, term, deferral, guarantee, premium_term, increases, 0]);
        let words = u32::from_le_bytes([sex as u8, premiums as u8, annuities as u8, group.into()]).into();
        let flat_rate = technical_rate.map_or(u64::MAX, f64::to_bits);
        (
            product,
            basis,
            [years, words, growth.to_bits(), premium_growth.to_bits(), extra_mortality.to_bits(), flat_rate],
        )
    }
}

impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Terms {}

impl Hash for Terms {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.key().hash(hasher);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn premiums_rise_at_their_first_anniversaries() {
        let terms = Terms { premium_term: 4, premium_growth: 0.1, increases: 2, ..example("term").policy.terms };
        near(Vec::from_iter(terms.premium_scale()), [1.0, 1.1, 1.21, 1.21]);
    }
}
