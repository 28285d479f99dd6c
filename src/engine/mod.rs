//! Premiums and reserves from a product's cash flows. Nothing here names a product, a file or a thread.
//!
//! The modules are listed in the order in which to read them, beside `docs/formulas.md`. Years are counted from 0 in the
//! code: `year` is the number of whole years gone by, so the manual's policy year `y` is `year + 1`.
//!
//! # From formula to function
//!
//! Each function has its equation in its doc comment, and a unit test that is worked by hand.
//!
//! `docs/formulas.md`:
//! - Interest: [`basis::compounding::Compounding::growth_to`], [`basis::year_rate::YearRate::rest_of_year`].
//! - Mortality: [`basis::table::Table::death_rate`], [`basis::timing::Point::survival`].
//! - `t` and `t₀`: [`crate::base::calendar::Date::until`], [`policy::dates::ValuationDates::at_close_of`].
//! - The recursion, and between anniversaries: [`cash_flows::CashFlow::present_values`], [`cash_flows::Moment::value_of`].
//! - `P` and `G`: [`pricing::net_premium`], [`pricing::level_premium`], [`pricing::charged_on_net`].
//! - Charges, `K` and `C`: [`basis::loadings::Loadings::charges`], [`product::definition::Product::capital_of`],
//!   [`pricing::InitialCommission::payable_on`], [`pricing::commission_cap_base`].
//! - Loadings: [`cash_flows::build::stepped_loading`], [`cash_flows::build::spread_loading`].
//! - Reserves: [`reserve::prospective::Prospective::reserves_as_seen`], with the [`reserve::prospective::weights`];
//!   [`reserve::interpolation::PaymentDates::interpolate`], [`reserve::surrender::surrender_value`].
//! - The benefit that a premium buys: [`pricing::solving::bought_by`].
//!
//! `docs/products.md` and `docs/config.md`:
//! - Growth and indexes: [`product::benefit::Benefit::payments`], [`product::terms::Terms::premium_scale`],
//!   [`reserve::prospective::index::yearly_ratio`], [`cash_flows::build::bought_by_rises`].
//! - Account policies and schemes: [`account::accumulated`], [`account::years::cost_of_cover`], [`reserve::scheme::capital_formed`].
//! - Options: [`pricing::instalments`], [`pricing::waiver`], [`reserve::prospective::paid_up_share`], [`reserve::surrender::loan_available`].
//! - Tariffs: [`cash_flows::build::listed_charge`], [`reserve::prospective::weights::Weights::zillmer`].
//!
//! `docs/ledger.md`: [`account::ledger::Clock::unit_value`], [`account::ledger::CreditingBasis::weights`],
//! [`account::Account::due_in`], [`account::ledger::Recorded::year`].
//!
//! `docs/account-life.md`: [`reserve::position::bonus_drawn`], [`account::ledger::Recorded::posted_bonus`],
//! [`policy::Policy::amounts_by_year`], [`account::reconciliation`].
//!
//! `docs/profit-sharing.md`:
//! - Past shares: [`basis::steps::Steps::technical_return`], [`reserve::position::carried_cash`], [`reserve::position::carried_additions`].
//! - The pool: [`profit::profit_account`], [`profit::excess::excess_interest`], [`profit::statement::is_fund_spent`].
//! - Shares: [`profit::allotment::Allotment::share`], [`profit::excess::daily_share`], [`profit::excess::leaver_share`],
//!   and their uses in [`profit::allocation::BonusAllocation`].
//! - From year to year: [`movement::exit`], [`policy::held`], [`movement::continuity`], [`priced::PricedPolicy::movement`].
//!
//! `docs/declaring.md`: [`profit::cost_curve::CostCurve::cost`], [`profit::rates::Rates::least`],
//! [`profit::share_base::ShareBase::own_share`].
//!
//! `docs/reserves.md`: [`statutory`], [`statutory::written_premium`], [`statutory::cession::Ceded::after`], [`movement::census`].
//!
//! `docs/surplus.md`: [`surplus::Surplus::direct_profit`], [`surplus::gains`], [`surplus::held`], [`journal::entries`].
//!
//! `docs/best-estimate.md`: [`best_estimate::curve::Curve`], [`best_estimate::steps::Steps`], [`best_estimate::experience`].
//!
//! `docs/scenarios.md`: [`best_estimate::exposure::Exposure::shortfall`], [`scenarios`], [`illustration`].

// What is valued, and on what.
pub mod basis;
pub mod policy;
pub mod product;

// Its cash flows and their values, for amounts of 1.
pub mod cash_flows;

// The premium.
pub mod pricing;

// What every kind of contract can say.
pub mod contract;

// Reserves, and the balances of account policies.
pub mod account;
pub mod reserve;

// What puts these together for each policy.
pub mod cache;
pub mod priced;
pub mod valuation;

// The figures at the valuation date, and the period gone by.
pub mod figures;
pub mod movement;

// Regulations 68 and 58.
pub mod illustration;
pub mod profit;
pub mod statutory;

// Where the profit came from, and what to post.
pub mod journal;
pub mod surplus;

// Realistic assumptions, and the workings that `explain` and `audit` show.
pub mod best_estimate;
pub mod scenarios;
pub mod trace;
pub mod workings;

#[cfg(test)]
mod example;
#[cfg(test)]
mod tests;
