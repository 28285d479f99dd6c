//! The bonuses and the guarantee of a group of policies, by quarters of a year.
//!
//! With `h = 1 + share·max(0, (1 + G)/(1 + g) − 1)`, a step takes a bonus from `B` to `(B·h + (h − 1)·reserve)·(1 + g)`.
//! That is linear, so a bonus is the sum of two parts, each of which is a figure of the policy's times a factor of the scenario's:
//!
//! - Today's bonus at technical interest alone, times `Π h`.
//! - A *reference* bonus, which gains the whole reserve each month and earns technical interest, times a ratio `ρ`.
//!
//! The policies' figures are summed once. Policies with the same technical rates have the same `h`, and those with about the
//! same years left have about the same `ρ`.

use serde::{Deserialize, Serialize};

use super::grid::split;
use super::returns::Returns;
use super::year_ends::{Days, Offsets};
use crate::base::exact_sum::ExactSum;
use crate::engine::best_estimate::exposure::Exposure;

const MONTHS_IN_QUARTER: f64 = 3.0;

/// Technical rates that are closer than this, a month, may share a group. It then goes by their mean.
const RATE_BAND: f64 = 0.005 / 12.0;

#[derive(Clone, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub struct GroupKey {
    /// In millionths. It is 0 for policies that don't participate.
    share: u32,
    /// Rounded down to whole years, or for a long term to several.
    years_left: u16,
    /// Each technical rate ahead, by the quarter in which it starts and by its band.
    rates: Vec<(u16, i16)>,
}

impl GroupKey {
    pub fn of(share: f64, steps: &[Exposure]) -> Self {
        let years = steps.last().map_or(0, |last| (last.ends / 12.0) as u16);
        let spans = steps.chunk_by(|one, next| one.monthly_rate == next.monthly_rate);
        let rates = spans.map(|span| {
            ((span[0].starts / MONTHS_IN_QUARTER) as u16, (span[0].monthly_rate / RATE_BAND).round() as i16)
        });
        Self {
            share: (share * 1e6).round() as u32,
            years_left: years - years % (1 + years / 20),
            rates: rates.collect(),
        }
    }
}

/// A group's figures for one quarter.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
struct Quarter<T> {
    /// These three are what the lives hold, times the months for which they hold it.
    reserve: T,
    old_bonus: T,
    reference: T,
    /// The sum of those, times each policy's monthly technical rate.
    interest: T,
    /// What is paid of the two bonuses at its start.
    old_paid: T,
    reference_paid: T,
}

impl Quarter<ExactSum> {
    fn add<T: Into<ExactSum>>(&mut self, other: Quarter<T>) {
        self.reserve += other.reserve.into();
        self.old_bonus += other.old_bonus.into();
        self.reference += other.reference.into();
        self.interest += other.interest.into();
        self.old_paid += other.old_paid.into();
        self.reference_paid += other.reference_paid.into();
    }
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct GroupSums {
    quarters: Vec<Quarter<ExactSum>>,
    days: Days,
}

impl GroupSums {
    /// Adds a policy, which must have at least one step.
    pub fn add(&mut self, steps: &[Exposure]) {
        let quarters = quarters_of(steps);
        self.days.add(steps[0].ends.fract(), quarters.iter().map(|quarter| quarter.reserve + quarter.old_bonus).sum());
        self.add_quarters(quarters);
    }

    pub fn merge(&mut self, other: Self) {
        self.days.merge(other.days);
        self.add_quarters(other.quarters);
    }

    fn add_quarters<T: Into<ExactSum>>(&mut self, more: Vec<Quarter<T>>) {
        self.quarters.resize(self.quarters.len().max(more.len()), Quarter::default());
        self.quarters.iter_mut().zip(more).for_each(|(sum, quarter)| sum.add(quarter));
    }
}

/// One policy's figures.
fn quarters_of(steps: &[Exposure]) -> Vec<Quarter<f64>> {
    let mut quarters = vec![Quarter::default(); (steps[steps.len() - 1].ends / MONTHS_IN_QUARTER) as usize + 2];
    let (mut old_bonus, mut reference) = (steps[0].bonus, 0.0);
    for step in steps {
        let gain = step.reserve * (step.ends - step.starts);
        let mean_reference = reference + gain / 2.0;
        let first = (step.starts / MONTHS_IN_QUARTER) as usize;
        let divide = step.ends.min(MONTHS_IN_QUARTER * (first + 1) as f64);
        for (quarter, months) in quarters[first..].iter_mut().zip([divide - step.starts, step.ends - divide]) {
            let held = step.lives * months;
            quarter.reserve += held * step.reserve;
            quarter.old_bonus += held * old_bonus;
            quarter.reference += held * mean_reference;
            quarter.interest += held * (step.reserve + old_bonus + mean_reference) * step.monthly_rate;
        }
        old_bonus *= step.growth;
        reference = (reference + gain) * step.growth;
        for (quarter, lives) in split(step.ends / MONTHS_IN_QUARTER, step.paid_bonus) {
            quarters[quarter].old_paid += lives * old_bonus;
            quarters[quarter].reference_paid += lives * reference;
        }
    }
    quarters
}

/// A group's sums, ready to be valued.
pub struct Group {
    share: f64,
    quarters: Vec<Prepared>,
    offsets: Offsets,
}

struct Prepared {
    sums: Quarter<f64>,
    /// `1 + g`, of a month.
    growth: f64,
    /// `w`: the part of the reference bonus at its end that was gained in it.
    new_part: f64,
}

/// A scenario's figures for one quarter.
pub struct Market {
    /// `1 + G`, of a month; and the same in the quarter before.
    growth: f64,
    growth_before: f64,
    /// At its start; and at the mean end of its months, which is two months later.
    discount: f64,
    discount_of_months: f64,
}

impl Market {
    pub fn of(returns: &Returns, quarters: usize) -> Vec<Self> {
        let market = (0..quarters).scan(1.0, |next_discount, quarter| {
            let (growth, discount) = (returns.monthly_growth(quarter / 4), *next_discount);
            *next_discount /= growth.powi(3);
            Some(Self {
                growth,
                growth_before: returns.monthly_growth(quarter.saturating_sub(1) / 4),
                discount,
                discount_of_months: discount / growth.powi(2),
            })
        });
        market.collect()
    }
}

impl Group {
    pub fn new(key: &GroupKey, sums: &GroupSums) -> Self {
        let prepare = |exact: &Quarter<ExactSum>| {
            let [reserve, old_bonus, reference, interest, old_paid, reference_paid] =
                [exact.reserve, exact.old_bonus, exact.reference, exact.interest, exact.old_paid, exact.reference_paid]
                    .map(ExactSum::to_float);
            let part = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
            Prepared {
                sums: Quarter { reserve, old_bonus, reference, interest, old_paid, reference_paid },
                growth: 1.0 + part(interest, reserve + old_bonus + reference),
                new_part: part(reserve, reference / MONTHS_IN_QUARTER + reserve / 2.0).min(1.0),
            }
        };
        Self {
            share: f64::from(key.share) / 1e6,
            quarters: sums.quarters.iter().map(prepare).collect(),
            offsets: Offsets::of(&sums.days),
        }
    }

    pub fn quarters(&self) -> usize {
        self.quarters.len()
    }

    /// The present values of its bonuses and of its guarantee. Each quarter, with `H = h³`: `ρ ← (1 − w)·ρ·H + w·(H − 1)/3`.
    pub fn value(&self, market: &[Market]) -> [f64; 2] {
        let (mut bonuses, mut guarantee) = (0.0, 0.0);
        let (mut old_factor, mut ratio) = (1.0, None);
        for (Prepared { sums, growth, new_part }, market) in self.quarters.iter().zip(market) {
            let excess = market.growth - growth;
            let offset = self.offsets.between(market.growth_before - growth, excess);
            let gain = (1.0 + self.share * excess.max(0.0) / growth).powi(3) * (1.0 - self.share * offset / growth);
            let ratio_of_new = (gain - 1.0) / MONTHS_IN_QUARTER;
            // The first quarter's reference bonus is all new.
            let opening_ratio: f64 = ratio.unwrap_or(ratio_of_new);
            let closing_ratio = (1.0 - new_part) * opening_ratio * gain + new_part * ratio_of_new;
            bonuses += market.discount * (sums.old_paid * old_factor + sums.reference_paid * opening_ratio);

            let base =
                sums.reserve + sums.old_bonus * old_factor + sums.reference * (opening_ratio + closing_ratio) / 2.0;
            guarantee +=
                base * (market.discount_of_months * (-excess).max(0.0) - market.discount * offset / MONTHS_IN_QUARTER);
            (old_factor, ratio) = (old_factor * gain, Some(closing_ratio));
        }
        [bonuses, guarantee]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_reserve_and_its_bonus_grow_as_the_recursion_says() {
        // For two years a life holds a reserve of 1,000 and at first a bonus of 100, at no technical interest.
        let step = |month: usize| {
            let (starts, paid_bonus) = (month as f64, if month == 23 { 1.0 } else { 0.0 });
            Exposure {
                starts,
                ends: starts + 1.0,
                lives: 1.0,
                reserve: 1000.0,
                bonus: 100.0,
                growth: 1.0,
                paid_bonus,
                ..Exposure::default()
            }
        };
        let (steps, mut sums) = (Vec::from_iter((0..24).map(step)), GroupSums::default());
        sums.add(&steps);
        let group = Group::new(&GroupKey::of(1.0, &steps), &sums);
        let [bonuses, guarantee] = group.value(&Market::of(&Returns::new(String::new(), vec![0.2, -0.1]), 10));
        // The first year's 20% on 1,100 is shared. In the second, the 1,320 lose 10%, which is made good month by month.
        crate::engine::example::near([bonuses], [320.0 / 1.08]);
        assert!((guarantee - 1320.0 * (1.0 / 1.08 - 1.0 / 1.2)).abs() < 0.2, "{guarantee}");
    }
}
