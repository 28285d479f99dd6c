//! A policy once it is resolved: nothing that its valuation needs can be missing.

pub mod dates;
pub mod opening;
pub mod status;

use self::dates::ValuationDates;
use self::opening::{Opening, Stage};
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
    pub loan: f64,
    /// The reinsurers' share, where the book states it.
    pub ceded_share: Option<f64>,
    /// It takes a revaluation as bonus.
    pub declines_increases: bool,
    pub change: Option<Change>,
    pub opening: Opening,
}

/// What only an account has.
#[derive(Clone, Debug, Default)]
pub struct AccountTerms {
    /// Its real balance at the valuation, as the book states it.
    pub stated_value: Option<f64>,
    /// The first year's price of the riders that it pays for.
    pub riders: f64,
    /// The growing cover stops at this sum.
    pub cover_cap: Option<f64>,
    pub brought_forward: Option<BroughtForward>,
    pub ledger: Option<Box<Recorded>>,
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

    /// The first day on which a policy with a fixed term no longer runs.
    pub fn exit_date(&self) -> Date {
        let maturity = self.issued.add_months(12 * i32::from(self.terms.term));
        self.change.filter(|change| change.status.has_ended()).map_or(maturity, |change| change.date.min(maturity))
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
