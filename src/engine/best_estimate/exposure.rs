//! What each step of a projection exposes to the returns, and the cost of the guarantee.

/// How much of a projection is kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Flows,
    /// Each step's [`Exposure`] too.
    Exposures,
    /// The same, for a unit-linked policy whose balance is left out and never runs out.
    WithoutUnits,
}

/// One step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure {
    /// Its policy year among those that are projected, and its month in that.
    pub year: usize,
    pub month: usize,
    /// In months from the valuation.
    pub starts: f64,
    pub ends: f64,
    /// At its start: `L`; the floored reserve with any additions; and `B`.
    pub lives: f64,
    pub reserve: f64,
    pub bonus: f64,
    /// `1 + g` and `1 + G`; and `g` for a whole month.
    pub growth: f64,
    pub market_growth: f64,
    pub monthly_rate: f64,
    /// At its end: the discount factor, and how many lives are paid their bonus, and their balance.
    pub discount: f64,
    pub paid_bonus: f64,
    pub paid_balance: f64,
    /// What a unit-linked balance is credited at its start, less what it is debited.
    pub credited: f64,
}

impl Exposure {
    /// `L · max(0, g − G) · (reserve + B)`, paid at the step's end, and discounted.
    pub fn shortfall(&self) -> f64 {
        self.lives * (self.growth - self.market_growth).max(0.0) * (self.reserve + self.bonus) * self.discount
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::near;

    #[test]
    fn only_a_return_below_the_technical_one_falls_short() {
        let step =
            Exposure { lives: 0.9, reserve: 900.0, bonus: 100.0, growth: 1.012, discount: 0.5, ..Exposure::default() };
        let shortfalls = [1.002, 1.02].map(|market_growth| Exposure { market_growth, ..step }.shortfall());
        near(shortfalls, [0.9 * 0.01 * 1000.0 * 0.5, 0.0]);
    }
}
