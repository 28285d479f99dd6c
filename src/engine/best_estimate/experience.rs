//! The deaths and lapses of the period gone by, beside those that the assumptions expect.

use super::assumptions::{Assumptions, force};
use crate::base::calendar::Time;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;

/// One policy's part in one policy year.
pub struct Experience {
    /// The years for which it was running, with its insured alive.
    pub exposure: f64,
    pub has_died: bool,
    /// Or was surrendered.
    pub has_lapsed: bool,
    /// These two are `exposure × the force of the assumed rate`.
    pub expected_deaths: f64,
    pub expected_lapses: f64,
}

impl PricedPolicy<'_> {
    /// Visits each policy year, counted from 0, in which it ran during the period.
    pub fn experience(&self, assumptions: &Assumptions, mut visit: impl FnMut(usize, Experience)) {
        let status = self.policy.status();
        let (start, last) = (self.times.opening.max(Time::ZERO), self.times.now.min(self.end()));
        let exit = self.times.change.filter(|&exit| status.has_ended() && exit < last);
        if start >= last || exit.is_some_and(|exit| exit < start) {
            return;
        }
        let end = exit.unwrap_or(last);
        for year in start.whole_years()..=exit.map_or(last.running_year(), Time::whole_years) {
            let exposure = end.min(Time::of_years(year + 1)).years() - start.max(Time::of_years(year)).years();
            let leaves = exit.is_some_and(|exit| exit.whole_years() == year);
            let can_lapse = self.unit().annuity_start.is_none_or(|first| year < first);
            let experience = Experience {
                exposure,
                has_died: leaves && status == Status::Dead,
                has_lapsed: leaves && matches!(status, Status::Lapsed | Status::Surrendered),
                expected_deaths: exposure * force(assumptions.mortality.death_rate(self, year)),
                expected_lapses: if can_lapse { exposure * assumptions.lapses.in_year(year).force } else { 0.0 },
            };
            visit(year, experience);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::best_estimate::tests::empty_file;
    use crate::engine::example::*;

    #[test]
    fn expected_deaths_are_the_exposure_times_the_force() {
        let mut deaths = Vec::new();
        example("term").experience(&empty_file(), |_, experience| deaths.push(experience.expected_deaths));
        near(deaths, [-0.5 * 0.9f64.ln(); 2]);
    }
}
