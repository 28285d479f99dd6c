//! Each cohort's unit values, looked up instead of computed, where interest goes by days.

use std::sync::Arc;

use foldhash::HashMap;

use super::cohort::Cohort;
use super::fate::Fate;
use super::marks;
use crate::calendar::Date;
use crate::kernel::by_id::Factors;
use crate::names::Named;
use crate::valuation::ledger::{Keeping, Transaction, Weights};

/// The tables of unit values hold at most this many days in all. Other cohorts do without, and get the same figures.
const MOST_DAYS: usize = 1 << 19;

/// What a row of 1 from before the period adds to the closing balance.
pub type EarlierFlow = Factors<1>;

/// All that the tables need of a cohort. Days are counted since 1970.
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
    /// That of the opening valuation.
    opening_day: i32,
}

/// The tables, for rows of one date and kind.
pub struct Day<'a> {
    cohorts: &'a [Tabled],
    unit_values: &'a [f64],
    credited: &'a [f64],
    pub day: i32,
    kind: Transaction,
    /// Of a row after its account's first year, and in it.
    marks: [u8; 2],
    /// Whether it is before the period.
    pub is_earlier: bool,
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
    /// `all` are in order of issue, and `keepings` in that of their places.
    pub fn new(all: &[Cohort], keepings: &[Arc<Keeping>]) -> Self {
        let (mut cohorts, mut unit_values) = (Vec::from_iter(all.iter().map(Tabled::without_days)), Vec::new());
        let is_tabled = |cohort: &Cohort| cohort.span.brought_forward.is_none() && !cohort.keeping.has_listed_charges();
        let mut starts = HashMap::default();
        for (Cohort { keeping, span, .. }, tabled) in
            all.iter().zip(&mut cohorts).filter(|(cohort, _)| is_tabled(cohort))
        {
            let Some(changes) = keeping.clock.days_to_changes(span.issued) else { continue };
            let days_until = |date: Date| (date.days() + 1 - tabled.issue_day).max(0) as usize;
            let (key, days) = ((keeping.place, changes), days_until(keeping.period.closing));
            // The oldest makes the table, which is then long enough for the rest.
            if !starts.contains_key(&key) && unit_values.len() + days <= MOST_DAYS {
                starts.insert(key.clone(), unit_values.len() as u32);
                let dates = std::iter::successors(Some(span.issued), |date| Some(date.next_day())).take(days);
                unit_values.extend(dates.filter_map(|date| keeping.clock.unit_value(span.issued, date)));
            }
            if let Some(&start) = starts.get(&key) {
                (tabled.start, tabled.days) = (start, days.min(days_until(span.last_day)) as u32);
            }
        }
        let credited_by =
            |kind| Vec::from_iter(keepings.iter().map(|keeping| keeping.credited(Transaction::ALL[kind])));
        let opening_day = keepings.first().map_or(0, |keeping| keeping.period.opening.days());
        Self { cohorts, unit_values, credited: std::array::from_fn(credited_by), opening_day }
    }

    pub fn are_empty(&self) -> bool {
        self.unit_values.is_empty()
    }

    /// `None` for a kind that moves no balance.
    #[inline]
    pub fn day(&self, date: Date, kind: Transaction) -> Option<Day<'_>> {
        let (credited, day) = (self.credited.get(kind as usize)?, date.days());
        let marks = [false, true].map(|is_in_first_year| marks::of(kind, is_in_first_year));
        let Self { cohorts, unit_values, opening_day, .. } = self;
        Some(Day { cohorts, unit_values, credited, day, kind, marks, is_earlier: day <= *opening_day })
    }
}

impl Day<'_> {
    /// `U`, if it is tabled for the cohort at this place.
    #[inline(always)]
    fn unit_value(&self, cohort: usize) -> Option<(&Tabled, f64)> {
        let tabled = self.cohorts.get(cohort)?;
        let days_since_issue = Some((self.day - tabled.issue_day) as u32).filter(|&days| days < tabled.days)?;
        Some((tabled, *self.unit_values.get((tabled.start + days_since_issue) as usize)?))
    }

    /// What [`Fate::of`] gives on a day before the period, if it is tabled.
    #[inline(always)]
    pub fn earlier_flow(&self, cohort: usize) -> Option<EarlierFlow> {
        let (tabled, unit_value) = self.unit_value(cohort)?;
        let growth = Weights::before_period(tabled.closing_value, unit_value).growth;
        let value = self.credited.get(tabled.keeping as usize)? * growth;
        Some(Factors { factors: [value], marks: self.marks[usize::from(self.day < tabled.first_anniversary)] })
    }

    /// [`Self::earlier_flow`] of each cohort that has been issued by then.
    pub fn earlier_flows(&self) -> impl Iterator<Item = Option<EarlierFlow>> {
        let issued = self.cohorts.partition_point(|tabled| tabled.issue_day <= self.day);
        (0..issued).map(|cohort| self.earlier_flow(cohort))
    }

    /// What [`Fate::of`] gives on a day of the period, whose `date` this is, if it is tabled.
    #[inline(always)]
    pub fn fate_in_year(&self, place: usize, Cohort { keeping, span, .. }: &Cohort, date: Date) -> Option<Fate> {
        let (tabled, unit_value) = self.unit_value(place).filter(|_| !self.is_earlier)?;
        let flow = keeping.flow(self.kind, &keeping.weights_in_year(span, date, date, unit_value));
        Some(Fate::Used { flow, is_in_first_year: self.day < tabled.first_anniversary, bears_listed_charge: false })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;
    use crate::valuation::dates::ValuationDates;
    use crate::valuation::ledger::{Period, Weighing};
    use crate::valuation::tests::random_policy;

    #[test]
    fn a_tabled_flow_is_the_plain_one_to_the_last_bit() {
        let (catalogue, mut random) = (Config::load(&[]).unwrap().catalogue, fastrand::Rng::with_seed(12));
        let period =
            Period::new(ValuationDates::at_close_of(Date::new(1403, 12, 30).unwrap()), Weighing::Days { force: 0.2 });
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
        let (mut cohorts, mut earlier, mut in_year) = (Vec::from_iter(spans), 0, 0);
        cohorts.sort_by_key(|cohort| cohort.span.issued);
        let tables = Tables::new(&cohorts, &keepings);
        for (place, cohort) in (0..).zip(&cohorts) {
            let edges = [cohort.span.issued, cohort.span.issued.add_months(12), cohort.span.last_day, period.opening];
            let near_edges = edges.into_iter().flat_map(|edge| [edge.previous_day(), edge, edge.next_day()]);
            for (date, &kind) in near_edges
                .chain([some_date(), some_date()])
                .zip(Transaction::ALL.iter().cycle().skip(earlier + in_year))
            {
                let Some(day) = tables.day(date, kind) else { continue };
                let plain = Fate::of(&cohort.keeping, &cohort.span, date, kind);
                if let Some(found) = day.fate_in_year(place, cohort, date) {
                    assert_eq!(format!("{found:?}"), format!("{plain:?}"));
                    in_year += 1;
                } else if let Some(found) = day.earlier_flow(place) {
                    assert_eq!(Some(found), plain.earlier_factors());
                    earlier += 1;
                }
            }
        }
        assert!(earlier > 1000 && in_year > 100);

        let day = tables.day(cohorts[300].span.issued, Transaction::Premium).unwrap();
        let flows = day.earlier_flows().chain(std::iter::repeat(None)).take(600);
        assert_eq!(Vec::from_iter(flows), Vec::from_iter((0..600).map(|cohort| day.earlier_flow(cohort))));
    }
}
