//! A policy once it is resolved: nothing that its valuation needs can be missing.

use super::opening::{Opening, Stage};
use super::status::{Change, Status};
use crate::calendar::{Date, Time};
use crate::product::amounts::Amounts;
use crate::product::terms::{Frequency, Terms};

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
    /// An account's real balance at the valuation.
    pub account_value: Option<f64>,
    pub loan: f64,
    /// It takes a revaluation as bonus.
    pub declines_increases: bool,
    pub change: Option<Change>,
    pub opening: Opening,
}

/// The days at whose start the year opens and closes.
#[derive(Clone, Copy, Debug)]
pub struct ValuationDates {
    pub opening: Date,
    pub closing: Date,
}

impl ValuationDates {
    /// A valuation is at the close of `date`, and the opening one twelve months before that instant.
    pub fn at_close_of(date: Date) -> Self {
        let closing = date.next_day();
        Self { opening: closing.add_months(-12), closing }
    }
}

/// The times that matter to a policy's valuation, each since its issue.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    /// `t`: the close of the valuation date.
    pub now: Time,
    /// `t₀`: twelve months before that. It is negative for a policy issued since.
    pub opening: Time,
    /// When the status changed, if it has.
    pub change: Option<Time>,
}

impl Policy {
    pub fn status(&self) -> Status {
        self.change.map_or(Status::InForce, |change| change.status)
    }

    /// The paid-up or waived status that an ended policy had in last year's run. Its row has room for only one status.
    pub fn status_before_end(&self) -> Option<Status> {
        let booking = self.opening.closing()?.booking;
        let had_stopped = booking.stage == Stage::Running && booking.status.stops_premiums();
        (had_stopped && self.status().has_ended()).then_some(booking.status)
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
