//! Each future payment of a contract that is reserved prospectively.

use super::{Amount, Chance, Instant, Valuation};
use crate::base::calendar::Time;
use crate::base::message::{Message, say};
use crate::engine::basis::timing::{Point, Timing};
use crate::engine::cash_flows::CashFlow;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::prospective::Prospective;
use crate::engine::reserve::scheme::SalaryScheme;

fn name_of(flow: &CashFlow) -> Message {
    match () {
        _ if flow.role.is_charge() => say!("charge", "هزینه"),
        _ if !flow.role.is_benefit() => say!("premium", "حق بیمه"),
        _ if flow.timing.is_on_death() => say!("death benefit", "سرمایه فوت"),
        _ if flow.is_guaranteed => say!("guaranteed payment", "پرداخت تضمینی"),
        _ => say!("survival payment", "پرداخت به شرط حیات"),
    }
}

/// A year's payments to the living from `start` on: each one's part of the year, and its share of the year's amount.
fn instalments(timing: Timing, start: Point) -> impl Iterator<Item = (f64, f64)> {
    let in_year = (start.next_month..12).map(move |month| (month as f64 / 12.0, timing.shares_by_month()[month]));
    in_year.chain([(1.0, timing.share_due_at_year_end())])
}

/// A year's deaths from `start` on: each stretch of them, and the part of the year at which they are paid for.
fn deaths(timing: Timing, start: Point) -> Vec<[f64; 3]> {
    match timing {
        Timing::DeathAtYearEnd => vec![[start.share, 1.0, 1.0]],
        Timing::DeathAtMidYear => vec![[start.share, 1.0, 0.5]],
        _ => {
            let month_ends = (start.next_month.max(1)..=12).map(|month| month as f64 / 12.0);
            month_ends.map(|end| [(end - 1.0 / 12.0).max(start.share), end, end]).collect()
        }
    }
}

/// Those that are still to come at `time`, each times `weight`.
fn payments(flow: &CashFlow, weight: f64, time: Time) -> Vec<Amount> {
    let (first_year, mut amounts) = (time.whole_years(), Vec::new());
    let mut add = |amount: f64, time: Instant, chance: Chance| {
        let amount = weight * amount;
        amounts.extend((amount != 0.0).then(|| Amount { chance, ..Amount::certain(name_of(flow), amount, time) }));
    };
    let now = Point::of(time, first_year);
    if now.is_start() {
        add(flow.due_after(first_year), Instant::of(time), Chance::Certain);
    }
    for year in first_year..flow.years() {
        let (start, at) = (if year == first_year { now } else { Point::START }, |part| Instant { year, part });
        if flow.timing.is_on_death() {
            for [from, until, paid] in deaths(flow.timing, start) {
                add(flow.amount(year), at(paid), Chance::Dies { from: at(from), until });
            }
            continue;
        }
        for (part, share) in instalments(flow.timing, start) {
            let chance = match flow.guaranteed_from() {
                Some(from) if from <= first_year => Chance::Certain,
                Some(from) => Chance::Alive(Instant { year: from, part: 0.0 }),
                None => Chance::Alive(at(part)),
            };
            add(share * flow.amount(year), at(part), chance);
        }
    }
    amounts
}

impl PricedPolicy<'_> {
    pub(super) fn future_payments(&self, contract: &Prospective, time: Time) -> Vec<Amount> {
        let scales = contract.scales(self.state(), self.times.now.whole_years());
        let of_flow = |flow: &CashFlow| payments(flow, scales.of(flow) * contract.booked_weight(flow), time);
        contract.cash_flows(self.state()).flat_map(of_flow).collect()
    }

    /// At a year end, a scheme's reserve is the value of the capital that it has formed.
    pub(super) fn capital_on_death(&self, scheme: &SalaryScheme, time: Time) -> Vec<Amount> {
        let capital = scheme.capital(self.state(), time.whole_years());
        scheme.unit.flows.first().map(|whole_life| payments(whole_life, capital, time)).unwrap_or_default()
    }

    pub(super) fn outlived_table(&self) -> Valuation {
        let (time, reserve) = (Instant::of(self.times.now), self.position().reserves.booked);
        let what = say!(
            "the benefit itself, since the insured has outlived the table",
            "خود تعهد، چون سن بیمه‌شده از جدول عمر گذشته است"
        );
        Valuation { weight: 1.0, time, price: None, amounts: vec![Amount::certain(what, reserve, time)] }
    }
}
