//! A shape's legs, with each one's amounts and values year by year.

use std::ops::Range;
use std::sync::Arc;

use super::leg::{Follows, Leg, Role};
use crate::basis::interest::Interest;
use crate::basis::listed::{ChargeBase, ListedCharge};
use crate::basis::timing::{Point, Timing};
use crate::basis::year_rate::YearRate;
use crate::calendar::Time;
use crate::kernel;

#[derive(Clone, Debug)]
pub struct Legs {
    pub interest: Arc<Interest>,
    /// The years that they span: `n`, or more where a guarantee outlasts the table.
    pub horizon: usize,
    /// The benefits, the premium, the charges, and then any loadings.
    all: Vec<Leg>,
    benefits: usize,
    loadings: usize,
    /// Each year's `q`. Then for each leg: each year's amount, a 0, its value at issue, and its value at each year's end.
    /// Then the padding.
    figures: Vec<f64>,
    has_values: bool,
}

/// The zeros after the last leg's figures, which let a [`kernel::Yearly`] read whole blocks.
const PADDING: usize = kernel::LANES - 1;

/// One policy year of a leg.
#[derive(Clone, Copy, Default)]
pub struct LegYear {
    pub amount: f64,
    /// Its [value](Legs::value) at the year's two ends.
    opening: f64,
    closing: f64,
}

/// Where a leg's amounts are among the figures.
fn amount_places(leg: &Leg) -> Range<usize> {
    leg.start as usize..leg.start as usize + leg.years()
}

fn value_places(leg: &Leg) -> Range<usize> {
    let start = amount_places(leg).end + 1;
    start..start + leg.years() + 1
}

impl Legs {
    /// No legs yet, with room for as many as most products have.
    pub(super) fn new(interest: Arc<Interest>, death_rates: impl ExactSizeIterator<Item = f64>) -> Self {
        const USUAL_LEGS: usize = 8;
        let horizon = death_rates.len();
        let mut figures = Vec::with_capacity(horizon + (2 * horizon + 2) * USUAL_LEGS + PADDING);
        figures.extend(death_rates);
        figures.extend([0.0; PADDING]);
        Self {
            interest,
            horizon,
            all: Vec::with_capacity(USUAL_LEGS),
            benefits: 0,
            loadings: 0,
            figures,
            has_values: true,
        }
    }

    /// Adds a leg that pays `amounts` in `years`, and values it.
    pub(super) fn add(&mut self, role: Role, timing: Timing, years: Range<usize>, amounts: impl Iterator<Item = f64>) {
        if !years.is_empty() {
            self.add_leg(role, timing, years, None, amounts);
        }
    }

    /// Says of the legs from this place on that they are a listed charge's.
    pub(super) fn mark_listed(&mut self, first: usize, follows: Follows, charge: &ListedCharge) {
        for leg in &mut self.all[first..] {
            leg.follows = follows;
            leg.is_acquisition = charge.is_acquisition;
            leg.is_on_instalments = charge.base == ChargeBase::Premium;
        }
    }

    /// The same as [`Self::add`], for one that is paid dead or alive, once its first year is reached.
    pub(super) fn add_guaranteed(
        &mut self,
        role: Role,
        timing: Timing,
        years: Range<usize>,
        amounts: impl Iterator<Item = f64>,
    ) {
        self.add_leg(role, timing, years.clone(), Some(years.start as u16), amounts);
    }

    fn add_leg(
        &mut self,
        role: Role,
        timing: Timing,
        years: Range<usize>,
        guaranteed_from: Option<u16>,
        amounts: impl Iterator<Item = f64>,
    ) {
        let share_due = timing.share_due_at_year_end();
        let leg = Leg {
            role,
            timing,
            follows: if role.is_benefit() { Follows::Benefits } else { Follows::Premiums },
            is_acquisition: role == Role::Commission,
            is_on_instalments: false,
            share_due,
            guaranteed_from,
            first_year: years.start as u16,
            years: years.end as u16,
            start: (self.figures.len() - PADDING) as u32,
        };
        self.figures.resize(value_places(&leg).end + PADDING, 0.0);
        for (slot, amount) in self.figures[amount_places(&leg)][years].iter_mut().zip(amounts) {
            *slot = amount;
        }
        self.value_backwards(leg);
        self.all.push(leg);
        self.benefits += usize::from(leg.is_benefit());
        self.loadings += usize::from(leg.role.is_loading());
    }

    /// Finds a leg's value at each year end from the next one's: `V(y) = amount·(a − q·b) + v·(1 − q)·V(y + 1)`.
    ///
    /// `V(y + 1)` is just before what falls due then, so it includes this year's last payment in arrears.
    fn value_backwards(&mut self, leg: Leg) {
        let (earlier, values) = self.figures[..value_places(&leg).end].split_at_mut(value_places(&leg).start);
        let (death_rates, amounts) = (&earlier[..leg.years()], &earlier[amount_places(&leg).start..][..leg.years()]);
        let closing_values = &mut values[1..][..leg.years()];
        // The value of the later years' amounts, at the start of the first of them.
        let mut later = 0.0;
        for (years, rate) in self.interest.spans(0..leg.years()).rev() {
            let payments = rate.whole_year(leg.timing);
            let figures =
                death_rates[years.clone()].iter().zip(&amounts[years.clone()]).zip(&mut closing_values[years.clone()]);
            for (year, ((&death_rate, &amount), closing_value)) in years.zip(figures).rev() {
                let death_rate = leg.death_rate_in(year, death_rate);
                let discount = rate.survival_discount(death_rate);
                let due_at_end = leg.share_due * amount;
                *closing_value = later + due_at_end;
                later = (amount * payments.value(death_rate) + discount * due_at_end) + discount * later;
            }
        }
        values[0] = later;
    }

    /// Multiplies each year's benefits by that year's scale.
    pub(super) fn scale_benefits(&mut self, scales: impl Iterator<Item = f64> + Clone) {
        for leg in self.all.clone().into_iter().filter(Leg::is_benefit) {
            for (amount, scale) in self.figures[amount_places(&leg)].iter_mut().zip(scales.clone()) {
                *amount *= scale;
            }
            self.value_backwards(leg);
        }
    }

    /// The same amounts on other interest and mortality.
    pub(super) fn revalued(&self, interest: Arc<Interest>, death_rates: impl Iterator<Item = f64>) -> Self {
        let mut legs = Self { interest, ..self.clone() };
        for (slot, death_rate) in legs.figures[..self.horizon].iter_mut().zip(death_rates) {
            *slot = death_rate;
        }
        self.all.iter().for_each(|&leg| legs.value_backwards(leg));
        legs
    }

    /// Halves their room. No value may be asked of them afterwards.
    pub(super) fn drop_values(&mut self) {
        let mut end = self.horizon;
        for leg in &mut self.all {
            let with_zero = amount_places(leg).start..=amount_places(leg).end;
            self.figures.copy_within(with_zero, end);
            leg.start = end as u32;
            end += leg.years() + 1;
        }
        self.figures.truncate(end);
        self.figures.extend([0.0; PADDING]);
        self.has_values = false;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Leg> + Clone {
        self.all.iter()
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Leg> {
        self.iter().filter(move |leg| leg.role == role)
    }

    pub fn benefits(&self) -> &[Leg] {
        &self.all[..self.benefits]
    }

    /// Those that make up the gross premium: the premium itself, and any loadings.
    #[inline(always)]
    pub fn premiums(&self) -> impl Iterator<Item = &Leg> {
        self.all.get(self.benefits).into_iter().chain(&self.all[self.all.len() - self.loadings..])
    }

    /// Those that are still paid after a death at `died`: the guarantees that had begun. All, if nobody died.
    #[inline(always)]
    pub fn still_paid(&self, died: Option<Time>) -> impl Iterator<Item = &Leg> + Clone {
        self.iter().filter(move |leg| leg.is_still_paid(died))
    }

    /// Each year's `q`, with any extra mortality.
    pub fn death_rates(&self) -> &[f64] {
        &self.figures[..self.horizon]
    }

    /// What the leg pays in each year.
    pub fn amounts(&self, leg: &Leg) -> &[f64] {
        &self.figures[amount_places(leg)]
    }

    /// Its amounts from `year` on, as an input of [`kernel::Yearly::add`]. The one after its last year is 0.
    #[inline(always)]
    pub fn amounts_since(&self, leg: &Leg, year: usize) -> &[f64] {
        &self.figures[amount_places(leg).start + year..]
    }

    /// The same of its [values](Self::value) at the end of each year.
    #[inline(always)]
    pub fn closing_values_since(&self, leg: &Leg, year: usize) -> &[f64] {
        debug_assert!(self.has_values);
        &self.figures[value_places(leg).start + year + 1..]
    }

    /// All 0 once the leg has ended.
    #[inline(always)]
    pub fn year(&self, leg: &Leg, year: usize) -> LegYear {
        debug_assert!(self.has_values);
        if year > leg.years() {
            return LegYear::default();
        }
        let figures = &self.amounts_since(leg, year)[..leg.years() + 3];
        let closing = if year < leg.years() { figures[leg.years() + 2] } else { 0.0 };
        LegYear { amount: figures[0], opening: figures[leg.years() + 1], closing }
    }

    pub fn amount(&self, leg: &Leg, year: usize) -> f64 {
        if year < leg.years() { self.figures[amount_places(leg).start + year] } else { 0.0 }
    }

    /// The leg's value after `years`, for a life alive then, just before what falls due then.
    pub fn value(&self, leg: &Leg, years: usize) -> f64 {
        debug_assert!(self.has_values);
        if years <= leg.years() { self.figures[value_places(leg).start + years] } else { 0.0 }
    }

    /// The leg's payment in arrears that falls due after exactly `years`.
    pub fn due_after(&self, leg: &Leg, years: usize) -> f64 {
        years.checked_sub(1).map_or(0.0, |year| leg.share_due * self.amount(leg, year))
    }

    /// `time`, as a point of the policy year that follows `year` whole years.
    #[inline(always)]
    pub fn moment(&self, time: Time, year: usize) -> Moment<'_> {
        let point = Point::of(time, year);
        let rate = self.interest.in_year(year);
        let growth = rate.growth_to(point);
        let death_rate = self.death_rates().get(year).copied().unwrap_or(0.0);
        Moment {
            legs: self,
            year,
            point,
            rate,
            death_rate,
            growth,
            growth_if_alive: growth / point.survival(death_rate),
        }
    }

    /// No amount or value of any leg is larger.
    pub(super) fn largest_figure(&self) -> f64 {
        kernel::largest_magnitude(self.figures.iter().copied())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.figures[..])
    }

    pub fn prefetch(&self) {
        kernel::prefetch(&self.figures);
    }

    /// The same of only the figures of these policy `years`.
    pub fn prefetch_years(&self, years: Range<usize>) {
        let prefetch = |start: usize| {
            kernel::prefetch(self.figures.get(start + years.start..=start + years.end).unwrap_or_default())
        };
        prefetch(0);
        for leg in self.iter().filter(|leg| years.start <= leg.years()) {
            prefetch(amount_places(leg).start);
            prefetch(value_places(leg).start);
        }
    }

    pub fn prefetch_legs(&self) {
        kernel::prefetch(&self.all);
    }
}

/// A time within a policy year, with what valuing any leg then needs.
pub struct Moment<'a> {
    legs: &'a Legs,
    pub year: usize,
    pub point: Point,
    pub rate: &'a YearRate,
    /// The year's `q`.
    death_rate: f64,
    /// `(1 + i)^s`.
    pub growth: f64,
    /// `(1 + i)^s / (1 − s·q)`.
    growth_if_alive: f64,
}

impl Moment<'_> {
    pub fn death_rate(&self, leg: &Leg) -> f64 {
        leg.death_rate_in(self.year, self.death_rate)
    }

    /// The leg's value just before this moment, for a life alive then: `(A + v·(1 − q)·B) · (1 + i)^s / (1 − s·q)`.
    ///
    /// `A` is the rest of this year's payments, valued at its start, and `B` the leg's value at its end.
    #[inline(always)]
    pub fn value_of(&self, leg: &Leg) -> f64 {
        self.value_from(leg, self.legs.year(leg, self.year))
    }

    /// The same, where the leg's figures for this year are in hand.
    #[inline(always)]
    pub fn value_from(&self, leg: &Leg, figures: LegYear) -> f64 {
        let Self { year, point, rate, .. } = *self;
        if point.is_start() {
            return figures.opening;
        } else if point.is_end() || year >= leg.years() {
            return figures.closing;
        }
        let (death_rate, growth) =
            if leg.is_guaranteed_in(year) { (0.0, self.growth) } else { (self.death_rate, self.growth_if_alive) };
        let rest_of_year = figures.amount * rate.rest_of_year(leg.timing, point).value(death_rate);
        let later_years = rate.survival_discount(death_rate) * figures.closing;
        (rest_of_year + later_years) * growth
    }

    /// The leg's payment in arrears that falls due at this very moment, if it is a year's start.
    pub fn due_now(&self, leg: &Leg) -> f64 {
        if self.point.is_start() { self.legs.due_after(leg, self.year) } else { 0.0 }
    }
}
