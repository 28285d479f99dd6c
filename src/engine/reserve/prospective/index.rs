//! Benefits that follow an index, up to the cap at which they were priced.

use crate::engine::product::definition::Index;

/// How far the benefits have fallen behind their priced growth.
#[derive(Clone, Copy)]
pub struct Shortfall {
    yearly_ratio: f64,
    /// The whole years gone by. From then on the benefits are taken to grow as priced.
    years_known: usize,
}

/// Each year's benefits are `1 − share·(cap − k′) / (1 + cap)` times what growth at the cap would give.
pub fn yearly_ratio(index: Index, index_rate: f64) -> f64 {
    1.0 - index.share * (index.cap - index_rate) / (1.0 + index.cap)
}

impl Shortfall {
    /// `None` if the index's growth `k′` has reached the cap.
    pub fn new(index: Index, index_rate: f64, years_known: usize) -> Option<Self> {
        (index_rate < index.cap).then(|| Self { yearly_ratio: yearly_ratio(index, index_rate), years_known })
    }

    /// The benefits after `years`, as a multiple of the priced ones.
    pub fn after(self, years: usize) -> f64 {
        (0..years.min(self.years_known)).fold(1.0, |multiple, _| multiple * self.yearly_ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn benefits_lose_their_share_of_each_known_year_s_shortfall() {
        let shortfall = Shortfall::new(Index { cap: 0.25, share: 0.5 }, 0.05, 2).unwrap();
        near([1, 2, 3].map(|years| shortfall.after(years)), [0.92, 0.92 * 0.92, 0.92 * 0.92]);
    }
}
