//! A policy once it is resolved: nothing that its valuation needs can be missing.

pub mod dates;
pub mod endorsement;
pub mod held;
pub mod opening;
pub mod status;

use self::dates::ValuationDates;
use self::endorsement::{Endorsement, Unexplained};
use self::opening::{Hold, Opening, Stage};
use self::status::{Change, Status};
use super::account::ledger::Recorded;
use super::basis::table::Sex;
use super::product::amounts::Amounts;
use super::product::terms::{Frequency, Terms};
use crate::base::calendar::{Date, Time};

/// The book does not give it, so on a basis that goes by sex a payer's waiver is valued on this one's table.
pub const PAYER_SEX: Sex = Sex::Male;

#[derive(Clone, Debug)]
pub struct Policy {
    pub terms: Terms,
    pub issued: Date,
    pub amounts: Amounts,
    /// Each premium year's salary, for a scheme.
    pub salaries: Vec<f64>,
    /// The first instalment as the book states it.
    pub premium: Option<f64>,
    /// As paid: more often than `terms.premiums` for a split premium.
    pub instalments: Frequency,
    /// At issue, if the payer's death waives the premiums.
    pub payer_age: Option<u8>,
    /// It has the option of guaranteed insurability.
    pub insurability: bool,
    /// `k′`: the index's mean yearly growth since issue.
    pub index_rate: Option<f64>,
    pub account: AccountTerms,
    /// The debt at the valuation or the exit, with its interest.
    pub loan: f64,
    /// The reinsurers' share, where the book states it.
    pub ceded_share: Option<f64>,
    /// It takes a revaluation as bonus.
    pub declines_increases: bool,
    pub change: Option<Change>,
    /// The book gives no date for its exit, which is put at the valuation.
    pub is_undated: bool,
    pub opening: Opening,
}

/// What only an account has.
#[derive(Clone, Debug, Default)]
pub struct AccountTerms {
    /// Its real balance at the valuation or at its exit, as the book states it. It may be negative.
    pub stated_value: Option<f64>,
    /// That figure is the book's `total_value`, and so holds the carried bonus too.
    pub is_stated_with_bonus: bool,
    /// The book's `total_value` less its `account_value`, if it gives both.
    pub stated_bonus: Option<f64>,
    /// The first year's price of the riders that it pays for.
    pub riders: f64,
    /// The growing cover stops at this sum.
    pub cover_cap: Option<f64>,
    pub brought_forward: Option<BroughtForward>,
    pub ledger: Option<Box<Recorded>>,
    /// The last day of cover, if the book dates its maturity then. A withdrawal on it is the payment itself.
    pub matures_early: Option<Date>,
    /// In order of date. The policy's own terms and amounts are the original ones.
    pub endorsements: Vec<Endorsement>,
    /// Its original terms are not those that the prior run valued it on.
    pub has_other_originals: bool,
    pub unexplained: Option<Unexplained>,
}

/// The balance of a date, which replaces everything up to it.
#[derive(Clone, Copy, Debug)]
pub struct BroughtForward {
    pub date: Date,
    pub balance: f64,
}

/// The times that matter to a policy's valuation, each since its issue.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    /// `t`: the close of the valuation date.
    pub now: Time,
    /// `t₀`: the opening of the period, as a rule twelve months before that. It is negative for a policy issued since.
    pub opening: Time,
    /// When the status changed, if it has.
    pub change: Option<Time>,
}

impl AccountTerms {
    /// Whether the balance at the valuation is the book's or the ledger's, and not the model's.
    pub fn is_real(&self) -> bool {
        self.stated_value.is_some() || self.ledger.is_some()
    }
}

impl Policy {
    pub fn status(&self) -> Status {
        self.change.map_or(Status::InForce, |change| change.status)
    }

    /// The paid-up or waived status that an ended policy had in last year's run. Its row holds only one status.
    pub fn status_before_end(&self) -> Option<Status> {
        let booking = self.opening.closing()?.booking;
        let had_stopped = booking.stage == Stage::Running && booking.status.stops_premiums();
        (had_stopped && self.status().has_ended()).then_some(booking.status)
    }

    /// The day after the last one of its term.
    pub fn maturity(&self) -> Date {
        self.issued.add_months(12 * i32::from(self.terms.term))
    }

    /// The first day on which a policy with a fixed term no longer runs.
    pub fn exit_date(&self) -> Date {
        let maturity = self.maturity();
        self.change.filter(|change| change.status.has_ended()).map_or(maturity, |change| change.date.min(maturity))
    }

    /// The same, but a policy that lapsed and was never revived stopped running then.
    pub fn last_run_until(&self) -> Date {
        let lapsed_on =
            self.opening.owed().and_then(|owed| owed.lapsed_on).filter(|_| self.opening.hold == Hold::Stands);
        lapsed_on.unwrap_or_else(|| self.exit_date())
    }

    /// Whether its premium is priced as annual and paid in instalments, under Article 5.
    pub fn has_split_premium(&self) -> bool {
        self.instalments != self.terms.premiums
    }

    pub fn times(&self, dates: ValuationDates) -> Times {
        Times {
            now: self.issued.until(dates.closing),
            opening: self.issued.until(dates.opening),
            change: self.change.map(|change| self.issued.until(change.date)),
        }
    }
}
