//! The short way to what the commonest rows add: those from before the period, where interest goes by days.

use std::sync::Arc;

use foldhash::HashMap;

use super::cohort::Cohort;
use crate::calendar::Date;
use crate::names::Named;
use crate::valuation::ledger::{Keeping, Transaction, Weights};

/// The tables of unit values hold at most this many days in all. Other cohorts do without, and get the same figures.
const MOST_DAYS: usize = 1 << 19;

/// Of a row of 1 that is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TabledFlow {
    /// What it adds to the closing balance.
    pub value: f64,
    pub is_in_first_year: bool,
}

/// All that this way needs of a cohort. Days are counted since 1970.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Tabled {
    closing_value: f64,
    issue_day: i32,
    first_anniversary: i32,
    /// Where its unit values start, and how many days from its issue have one.
    start: u32,
    days: u32,
    keeping: u32,
}

pub struct Tables {
    /// By cohort.
    cohorts: Vec<Tabled>,
    /// `U` for each day from issue. Cohorts whose rates change after the same numbers of days share theirs.
    unit_values: Vec<f64>,
    /// By kind and then by keeping: what a row of 1 credits.
    credited: [Vec<f64>; Transaction::USED],
    /// The first day that no table has.
    end_day: i32,
}

/// The tables, for rows of one date and kind.
pub struct Day<'a> {
    cohorts: &'a [Tabled],
    unit_values: &'a [f64],
    credited: &'a [f64],
    day: i32,
}

impl Tabled {
    fn without_days(Cohort { keeping, span, .. }: &Cohort) -> Self {
        let [issue_day, first_anniversary] = [span.issued, span.issued.add_months(12)].map(Date::days);
        Self {
            closing_value: span.closing_value,
            issue_day,
            first_anniversary,
            start: 0,
            days: 0,
            keeping: keeping.place,
        }
    }
}

impl Tables {
    /// `keepings` are in the order of their places.
    pub fn new(all: &[Cohort], keepings: &[Arc<Keeping>]) -> Self {
        let (mut cohorts, mut unit_values) = (Vec::from_iter(all.iter().map(Tabled::without_days)), Vec::new());
        // The oldest makes the table, which is then long enough for the rest.
        let mut oldest_first = Vec::from_iter(all.iter().zip(&mut cohorts));
        oldest_first
            .retain(|(cohort, _)| cohort.span.brought_forward.is_none() && !cohort.keeping.has_listed_charges());
        oldest_first.sort_by_key(|(cohort, _)| cohort.span.issued);
        let (mut starts, mut end_day) = (HashMap::default(), i32::MIN);
        for (Cohort { keeping, span, .. }, tabled) in oldest_first {
            let Some(changes) = keeping.clock.days_to_changes(span.issued) else { continue };
            let days_until = |date: Date| (date.days() + 1 - tabled.issue_day).max(0) as usize;
            let (key, days) = ((keeping.place, changes), days_until(keeping.period.opening));
            if !starts.contains_key(&key) && unit_values.len() + days <= MOST_DAYS {
                starts.insert(key.clone(), unit_values.len() as u32);
                let dates = std::iter::successors(Some(span.issued), |date| Some(date.next_day())).take(days);
                unit_values.extend(dates.filter_map(|date| keeping.clock.unit_value(span.issued, date)));
            }
            if let Some(&start) = starts.get(&key) {
                (tabled.start, tabled.days) = (start, days.min(days_until(span.last_day)) as u32);
                end_day = keeping.period.opening.days() + 1;
            }
        }
        let credited_by =
            |kind| Vec::from_iter(keepings.iter().map(|keeping| keeping.credited(Transaction::ALL[kind])));
        Self { cohorts, unit_values, credited: std::array::from_fn(credited_by), end_day }
    }

    /// `None` if no such row is tabled.
    #[inline]
    pub fn day(&self, date: Date, kind: Transaction) -> Option<Day<'_>> {
        let (credited, day) = (self.credited.get(kind as usize)?, date.days());
        (day < self.end_day).then_some(Day { cohorts: &self.cohorts, unit_values: &self.unit_values, credited, day })
    }
}

/// Every cohort's [`Day::flow`] for one day's premiums. Side by side they stay in the processor's cache, as the tables do not.
#[derive(Default)]
pub struct BusyDay {
    day: i32,
    /// Its premium rows since one of another day.
    rows: usize,
    flows: Vec<Option<TabledFlow>>,
}

impl BusyDay {
    /// Counts so many more rows. `None` until the day has had enough of them to be worth the work.
    pub fn flows(&mut self, day: &Day, rows: usize) -> Option<&[Option<TabledFlow>]> {
        const COHORTS_FOR_A_ROW: usize = 8;
        if self.day != day.day {
            (self.day, self.rows) = (day.day, 0);
            self.flows.clear();
        }
        self.rows += rows;
        if self.flows.is_empty() && self.rows * COHORTS_FOR_A_ROW >= day.cohorts.len() {
            self.flows.extend((0..day.cohorts.len() as u32).map(|cohort| day.flow(cohort)));
        }
        (!self.flows.is_empty()).then_some(&self.flows)
    }
}

impl Day<'_> {
    /// What [`super::fate::Fate::of`] gives, if it is tabled for the cohort at this place.
    #[inline(always)]
    pub fn flow(&self, cohort: u32) -> Option<TabledFlow> {
        let tabled = self.cohorts.get(cohort as usize)?;
        let days_since_issue = Some((self.day - tabled.issue_day) as u32).filter(|&days| days < tabled.days)?;
        let unit_value = *self.unit_values.get((tabled.start + days_since_issue) as usize)?;
        let growth = Weights::before_period(tabled.closing_value, unit_value).growth;
        let value = self.credited.get(tabled.keeping as usize)? * growth;
        Some(TabledFlow { value, is_in_first_year: self.day < tabled.first_anniversary })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;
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
            Cohort {
                vintage: 0,
                keeping: keeping.clone(),
                span: keeping.span(issued, exit.max(issued.next_day()), None),
            }
        });
        let (cohorts, mut tabled) = (Vec::from_iter(spans), 0);
        let tables = Tables::new(&cohorts, &keepings);
        for (place, cohort) in (0..).zip(&cohorts) {
            let edges = [cohort.span.issued, cohort.span.issued.add_months(12), cohort.span.last_day, period.opening];
            let near_edges = edges.into_iter().flat_map(|edge| [edge.previous_day(), edge, edge.next_day()]);
            for (date, &kind) in
                near_edges.chain([some_date(), some_date()]).zip(Transaction::ALL.iter().cycle().skip(tabled))
            {
                if let Some(found) = tables.day(date, kind).and_then(|day| day.flow(place)) {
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

        let mut busy = BusyDay::default();
        for date in [some_date(), period.opening.previous_day(), period.opening].map(|date| date.min(period.opening)) {
            let day = tables.day(date, Transaction::Premium).unwrap();
            assert_eq!(busy.flows(&day, 70), None);
            assert_eq!(busy.flows(&day, 5).unwrap(), Vec::from_iter((0..600).map(|cohort| day.flow(cohort))));
        }
    }
}
