//! The workings behind a policy's figures, from the same cash flows and weights that give them.

use super::account::Year;
use super::account::ledger::Transaction;
use super::account::recomputation::SideRow;
use super::account::recomputation::TracedFlow;
use super::basis::timing::Timing;
use super::cash_flows::{CashFlow, Role};
use super::contract::PolicyState;
use super::priced::{Kind, PricedPolicy};
use super::pricing::ValuesAtIssue;
use super::product::amounts::Amounts;
use super::product::definition::Loading;
use super::reserve::prospective::Prospective;
use crate::base::calendar::Date;

/// How the first year's gross premium is made up.
pub enum MakeUp {
    Prospective {
        benefits: f64,
        /// `ä`.
        annuity: f64,
        capital: f64,
        commission: f64,
        /// These five add up to the premium.
        net_premium: f64,
        for_premium_charges: f64,
        for_capital_charges: f64,
        for_commission: f64,
        /// The listed charges, other than those on the capital.
        for_other_charges: f64,
    },
    Account {
        capital: f64,
        commission: f64,
        /// These three add up to the premium.
        credited: f64,
        premium_charges: f64,
        other_charges: f64,
    },
    Scheme {
        salary: f64,
        /// These three add up to the premium.
        for_capital: f64,
        for_term_cover: f64,
        for_expenses: f64,
    },
}

/// One cash flow of the booked reserve at the valuation. Premiums are negative.
pub struct Stream {
    pub role: Role,
    pub is_guaranteed: bool,
    pub timing: Timing,
    /// The death rate that it feels this year: 0 while it is guaranteed.
    pub death_rate: f64,
    pub this_year: f64,
    /// `A`: the rest of this year's payments, valued at its start for a life alive then.
    pub rest_of_year: f64,
    /// `B`.
    pub at_year_end: f64,
    pub value: f64,
}

/// One year's flows, valued at issue as they were priced.
#[derive(Clone, Default)]
pub struct PresentValues {
    pub death_benefits: f64,
    pub survival_benefits: f64,
    /// For a first-year premium of 1.
    pub premium_annuity: f64,
    pub charges: f64,
}

fn make_up_of(contract: &Prospective, amounts: Amounts) -> MakeUp {
    let (unit, premium) = (&contract.unit, &contract.premium);
    let values = ValuesAtIssue::of(unit, amounts);
    // What the first year's premium collects for charges of 1 on the capital, or for a commission of 1.
    let first_loading = |value_of_charges: f64, role: Role| match unit.loading {
        Loading::Level => value_of_charges / values.annuity,
        Loading::Stepped | Loading::Spread => unit.with_role(role).next().map_or(0.0, |flow| flow.amount(0)),
    };
    MakeUp::Prospective {
        benefits: values.benefits + premium.gross * values.refunds,
        annuity: values.annuity,
        capital: premium.capital,
        commission: premium.commission,
        net_premium: premium.net,
        for_premium_charges: premium.gross - premium.after_charges,
        for_capital_charges: premium.capital * first_loading(values.capital_charges, Role::CapitalLoading),
        for_commission: premium.commission * first_loading(values.commission_payments, Role::CommissionLoading),
        for_other_charges: (premium.gross * values.premium_charges + values.fixed_charges) / values.annuity,
    }
}

impl PricedPolicy<'_> {
    pub fn make_up(&self) -> MakeUp {
        match &self.kind {
            Kind::Prospective(contract) => make_up_of(contract, self.policy.amounts),
            Kind::Account(account) => {
                let Year { premium, premium_charge, charges, lasting_charges, riders, .. } = account.years[0];
                let other_charges = charges + lasting_charges + riders;
                MakeUp::Account {
                    capital: account.capital,
                    commission: account.commission,
                    credited: premium * (1.0 - premium_charge) - other_charges,
                    premium_charges: premium * premium_charge,
                    other_charges,
                }
            }
            Kind::Scheme(scheme) => {
                let salary = scheme.salary(PolicyState::InForce, 0);
                MakeUp::Scheme {
                    salary,
                    for_capital: scheme.rates.capital_rate * salary,
                    for_term_cover: scheme.rates.cover_rate * salary,
                    for_expenses: scheme.rates.expense_rate * salary,
                }
            }
        }
    }

    /// Every flow of a ledger account, given the ledger's `rows` that were used for it.
    pub fn ledger_flows(&self, rows: &[(Date, Transaction, f64)]) -> Vec<TracedFlow> {
        match (&self.kind, &self.policy.account.ledger) {
            (Kind::Account(account), Some(recorded)) => recorded.flows(account, self.policy, rows),
            _ => Vec::new(),
        }
    }

    /// Those of the `rows` that are no part of its balance.
    pub fn rows_beside_balance(&self, rows: &[(Date, Transaction, f64)]) -> Vec<SideRow> {
        self.policy.account.ledger.as_ref().map(|recorded| recorded.side_rows(rows)).unwrap_or_default()
    }

    /// The cash flows that make up the booked reserve at the valuation. There are none for a contract that accumulates.
    pub fn streams(&self) -> Vec<Stream> {
        let Kind::Prospective(contract) = &self.kind else { return Vec::new() };
        if self.is_waiting() || self.has_outlived_table() {
            return Vec::new();
        }
        let year = self.times.now.whole_years();
        let moment = contract.unit.rates.moment(self.times.now, year);
        let scales = contract.scales(self.state(), year);
        let stream = |flow: &CashFlow| {
            let weight = scales.of(flow) * contract.booked_weight(flow);
            let (amount, death_rate) = (flow.amount(year), moment.death_rate(flow));
            let rest_of_year = amount * moment.rate.rest_of_year(flow.timing, moment.point).value(death_rate);
            (weight != 0.0 && year <= flow.years()).then(|| Stream {
                role: flow.role,
                is_guaranteed: flow.is_guaranteed,
                timing: flow.timing,
                death_rate,
                this_year: weight * amount,
                rest_of_year: weight * (moment.due_now(flow) + rest_of_year),
                at_year_end: weight * flow.value(year + 1),
                value: weight * moment.value_of(flow),
            })
        };
        contract.cash_flows(self.state()).filter_map(stream).collect()
    }

    /// By policy year. `None` for a contract that accumulates.
    pub fn present_values(&self) -> Option<Vec<PresentValues>> {
        let Kind::Prospective(contract) = &self.kind else { return None };
        let rates = &contract.unit.rates;
        let mut years = vec![PresentValues::default(); rates.horizon()];
        for flow in &contract.unit.flows {
            let weight = contract.weights.gross[flow.role];
            // From issue to the start of the year in hand, with survival.
            let mut discount_so_far = 1.0;
            for (year, values) in years[..flow.years()].iter_mut().enumerate() {
                let rate = self.rate(year);
                let death_rate = flow.death_rate_in(year, rates.death_rates[year]);
                let discount = rate.survival_discount(death_rate);
                let unit_at_year_start =
                    rate.whole_year(flow.timing).value(death_rate) + discount * flow.timing.share_due_at_year_end();
                let value = discount_so_far * flow.amount(year) * unit_at_year_start;
                match flow.role {
                    Role::Premium => values.premium_annuity += value,
                    role if role.is_charge() => values.charges += weight * value,
                    Role::CapitalLoading | Role::CommissionLoading => {}
                    _ if flow.timing.is_on_death() => values.death_benefits += weight * value,
                    _ => values.survival_benefits += weight * value,
                }
                discount_so_far *= discount;
            }
        }
        Some(years)
    }
}
