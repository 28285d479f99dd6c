//! Each past flow of an account.

use super::{Amount, Instant, Valuation};
use crate::base::calendar::{Date, Time};
use crate::base::message::say;
use crate::engine::account::Account;
use crate::engine::account::ledger::{Clock, Transaction};
use crate::engine::account::recomputation::TracedFlow;
use crate::engine::basis::timing::Point;
use crate::engine::priced::PricedPolicy;

impl Account {
    /// Those before `time`, if every premium was paid when due. There are none once it has run out.
    pub(super) fn modelled_flows(&self, time: Time) -> Vec<Amount> {
        let mut amounts = Vec::new();
        for year in (0..time.years_begun()).take_while(|_| self.balance(time).is_some()) {
            for month in 0..Point::of(time, year).next_month {
                let (start, rate) = (Point::at_month(month), self.unit.rates.interest.in_year(year));
                let entries = self.entries(year, rate, start, Point::at_month(month + 1));
                let flows = [
                    (say!("premium, less its charges", "حق بیمه، پس از کسر هزینه آن"), entries.credited),
                    (say!("charges and riders", "هزینه‌ها و پوشش‌های اضافی"), -entries.charges),
                    (say!("cost of cover", "هزینه پوشش فوت"), -entries.cost_of_cover),
                ];
                let flows = flows.into_iter().filter(|&(_, amount)| amount != 0.0);
                amounts.extend(
                    flows.map(|(what, amount)| Amount::certain(what, amount, Instant { year, part: start.share })),
                );
            }
        }
        amounts
    }
}

impl PricedPolicy<'_> {
    fn price_on(&self, date: Date) -> Option<f64> {
        if let Some(Clock::Units(prices)) = self.clock() { prices.on(date) } else { None }
    }

    /// Its ledger's flows. If the book states a balance, a last amount leads to that.
    pub(super) fn real_balance(&self, rows: &[(Date, Transaction, f64)]) -> Valuation {
        let (time, price) = (self.instant_of_balance(self.dates.date()), self.price_on(self.dates.date()));
        let amount = |TracedFlow { date, what, amount, moment, .. }| Amount {
            date: Some(date),
            price: self.price_on(moment),
            ..Amount::certain(what, amount, self.instant_at(moment))
        };
        let mut amounts = Vec::from_iter(self.ledger_flows(rows).into_iter().map(amount));
        if let Some(stated) = self.stated_balance() {
            let (what, amount) = match self.ledger() {
                None => (say!("the balance that the book states", "اندوخته اعلام‌شده در پرتفوی"), stated),
                Some(year) => (
                    say!("the book's balance, less the ledger's", "اندوخته پرتفوی، منهای مانده گردش حساب"),
                    stated - year.statement.closing_balance,
                ),
            };
            amounts.push(Amount { price, ..Amount::certain(what, amount, time) });
        }
        Valuation { weight: 1.0, time, price, amounts }
    }

    /// The reserve at each of the period's month ends, whose mean is the time-weighted base. A real balance may be negative.
    pub fn month_end_reserves(&self, rows: &[(Date, Transaction, f64)]) -> Vec<(Date, f64)> {
        let (position, flows) = (self.position(), self.ledger_flows(rows));
        let reserve = |next_day: Date| {
            let date = next_day.previous_day();
            let by_then = flows.iter().filter(|flow| flow.date.max(self.policy.issued) <= date);
            let reserve = match self.ledger() {
                None => self.reserve_during_year(self.policy.issued.until(next_day), &position) as f64,
                Some(_) => {
                    let at_close: f64 = by_then.map(|flow| flow.amount * flow.growth).sum();
                    at_close / self.growth_between(date, self.dates.date())
                }
            };
            (date, reserve)
        };
        self.dates.month_ends().map(reserve).collect()
    }
}
