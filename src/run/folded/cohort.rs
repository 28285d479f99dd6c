//! Accounts that are kept alike and have the same dates, so that a flow of any date weighs the same in each.

use std::sync::Arc;

use foldhash::HashMap;

use crate::calendar::Date;
use crate::valuation::ledger::{Keeping, Span, Transaction, Weights};

/// The tables of unit values hold at most this many days in all. Other cohorts do without, and get the same figures.
const MOST_DAYS: usize = 1 << 19;

/// Of a row of 1 that is used, and is from before the period.
#[derive(Clone, Copy)]
pub struct TabledFlow {
    /// What it adds to the closing balance.
    pub value: f64,
    pub is_in_first_year: bool,
}

#[repr(align(64))]
pub struct Cohort {
    pub keeping: Arc<Keeping>,
    pub span: Span,
    first_anniversary: Date,
    /// `U` for each day from issue. Cohorts whose rates change after the same numbers of days share one table.
    unit_values: Option<Arc<[f64]>>,
    /// The days since 1970 of its issue, and how many days from then on are tabled for it.
    issue_day: i32,
    tabled_days: u32,
}

impl Cohort {
    /// Each with its table, where interest goes by days.
    pub fn all_of(spans: impl Iterator<Item = (Arc<Keeping>, Span)>) -> Vec<Self> {
        let mut cohorts = Vec::from_iter(spans.map(|(keeping, span)| Self::new(keeping, span)));
        // The oldest makes the table, which is then long enough for the rest.
        let mut oldest_first = Vec::from_iter(&mut cohorts);
        oldest_first.sort_by_key(|cohort| cohort.span.issued);
        let (mut tables, mut days_left) = (HashMap::<_, Arc<[f64]>>::default(), MOST_DAYS);
        for cohort in oldest_first.into_iter().filter(|cohort| cohort.span.brought_forward.is_none()) {
            let (keeping, Span { issued, last_day, .. }) = (&cohort.keeping, cohort.span);
            let Some(changes) = keeping.clock.days_to_changes(issued).filter(|_| !keeping.has_listed_charges()) else {
                continue;
            };
            let days_until = |date: Date| (date.days() + 1 - cohort.issue_day).max(0) as usize;
            let (key, days) = ((keeping.place, changes), days_until(keeping.period.opening));
            if !tables.contains_key(&key) && days <= days_left {
                let dates = std::iter::successors(Some(issued), |date| Some(date.next_day())).take(days);
                tables.insert(key.clone(), dates.filter_map(|date| keeping.clock.unit_value(issued, date)).collect());
                days_left -= days;
            }
            if let Some(table) = tables.get(&key) {
                (cohort.tabled_days, cohort.unit_values) = (days.min(days_until(last_day)) as u32, Some(table.clone()));
            }
        }
        cohorts
    }

    fn new(keeping: Arc<Keeping>, span: Span) -> Self {
        let (first_anniversary, issue_day) = (span.issued.add_months(12), span.issued.days());
        Self { keeping, span, first_anniversary, unit_values: None, issue_day, tabled_days: 0 }
    }

    /// What [`super::fate::Fate::of`] gives for the commonest rows, and `None` for the rest. `day` is the date's since 1970.
    #[inline(always)]
    pub fn tabled_flow(&self, date: Date, day: i32, kind: Transaction) -> Option<TabledFlow> {
        let days_since_issue = (day - self.issue_day) as u32;
        if days_since_issue >= self.tabled_days || kind.is_ignored() {
            return None;
        }
        let unit_value = *self.unit_values.as_ref()?.get(days_since_issue as usize)?;
        let flow = self.keeping.flow(kind, &Weights::before_period(&self.span, unit_value));
        Some(TabledFlow { value: flow.value, is_in_first_year: date < self.first_anniversary })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;
    use crate::names::Named;
    use crate::run::folded::fate::Fate;
    use crate::valuation::dates::ValuationDates;
    use crate::valuation::ledger::{Period, Weighing};
    use crate::valuation::tests::random_policy;

    #[test]
    fn a_tabled_flow_is_the_plain_one_to_the_last_bit() {
        let (catalogue, mut random) = (Config::load(&[]).unwrap().catalogue, fastrand::Rng::with_seed(12));
        let period = Period::new(ValuationDates::at_close_of(Date::new(1403, 12, 30).unwrap()), Weighing::Nothing);
        let daily = catalogue.products.iter().position(|product| product.name == "daily_account").unwrap() as u16;
        let keepings = Vec::from_iter((0..6).map(|place| {
            let (terms, conventions) =
                (random_policy(&mut random, &catalogue, daily).terms, catalogue.product(daily).conventions());
            Arc::new(Keeping::new(place, &catalogue, &terms, conventions.unwrap(), Arc::default(), period))
        }));
        let mut some_date = || Date::from_days(random.i64(16_000..20_300)).unwrap();
        let spans = keepings.iter().cycle().take(600).map(|keeping| {
            let (issued, exit) = (some_date(), some_date());
            (keeping.clone(), keeping.span(issued, exit.max(issued.next_day()), None))
        });
        let mut tabled = 0;
        for cohort in Cohort::all_of(spans) {
            let edges = [cohort.span.issued, cohort.first_anniversary, cohort.span.last_day, period.opening];
            let near_edges = edges.into_iter().flat_map(|edge| [edge.previous_day(), edge, edge.next_day()]);
            for (date, &kind) in
                near_edges.chain([some_date(), some_date()]).zip(Transaction::ALL.iter().cycle().skip(tabled))
            {
                if let Some(found) = cohort.tabled_flow(date, date.days(), kind) {
                    let Fate::Used { flow, is_in_first_year, bears_listed_charge: false } =
                        Fate::of(&cohort.keeping, &cohort.span, date, kind)
                    else {
                        panic!("the row of {date} is not plainly used");
                    };
                    assert_eq!((found.value, found.is_in_first_year), (flow.value, is_in_first_year));
                    assert_eq!((flow.is_in_year, flow.amount), (false, 1.0));
                    tabled += 1;
                }
            }
        }
        assert!(tabled > 1000);
    }
}
