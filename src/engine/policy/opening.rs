//! What a policy brings with it from last year.

use super::held::{Held, Owed};
use super::status::Status;
use crate::base::money::Rials;
use crate::engine::product::definition::Reserving;

/// The figures at which a policy opens: the book's own, else those of last year's run.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// Computed when not known.
    pub reserve: Option<Rials>,
    /// All past shares, whether held as cash or as additions, before any drawing.
    pub bonus: Rials,
    /// The part of `bonus` that accumulates at interest.
    pub cash_bonus: Rials,
    /// The further benefits that past shares have bought, as a multiple of those first agreed.
    pub additions: f64,
    /// What past shares have multiplied the benefits and premiums by.
    pub revaluation: f64,
    pub stated: Stated,
    pub past: Past,
    /// `bonus` is what the ledger's `profit` rows add up to, since nothing else gives it.
    pub is_posted: bool,
    /// What last year's run held for it.
    pub held: Option<Held>,
    pub hold: Hold,
}

/// What this year's row does to a lapse, or to money that is owed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    None,
    /// It has not run since. An exit pays what is held, and nothing else.
    Stands,
    /// It has run again, and opens at what was owed.
    Resumed,
}

/// Which of the opening figures the book states itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stated {
    pub reserve: bool,
    pub bonus: bool,
    pub additions: bool,
}

/// What last year's run says of a policy.
#[derive(Clone, Copy, Debug, Default)]
pub enum Past {
    /// There is no such run.
    #[default]
    Unknown,
    /// It did not value the policy.
    Absent,
    Valued(Closing),
}

/// A policy as last year's run closed it.
#[derive(Clone, Copy, Debug)]
pub struct Closing {
    pub reserve: Rials,
    /// The part of it that was this year's revaluation, if that was not ceded.
    pub unceded: Rials,
    /// These two are before the drawing.
    pub bonus: Rials,
    pub cash_bonus: Rials,
    pub drawn: Rials,
    pub additions: f64,
    pub revaluation: f64,
    /// The reinsurers' share of its reserve. `None` if the run does not record it, as for the other options here.
    pub ceded_share: Option<f64>,
    pub booking: Booking,
    pub cover: Option<Rials>,
    pub annual_premium: Rials,
    pub amounts: Fingerprint,
}

impl Closing {
    pub fn liability(&self) -> Rials {
        self.reserve + self.bonus - self.drawn
    }
}

/// What is counted of running policies.
#[derive(Clone, Copy, Debug, Default)]
pub struct InForce {
    pub policies: i64,
    pub cover: Rials,
    pub annual_premium: Rials,
}

impl InForce {
    pub fn of_one(cover: Rials, annual_premium: Rials) -> Self {
        Self { policies: 1, cover, annual_premium }
    }

    pub fn figures(self) -> [i64; 3] {
        [self.policies, self.cover, self.annual_premium]
    }
}

impl std::ops::Sub for InForce {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            policies: self.policies - other.policies,
            cover: self.cover - other.cover,
            annual_premium: self.annual_premium - other.annual_premium,
        }
    }
}

/// How it was booked there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Booking {
    /// Indexes in today's catalogue, if that still has them.
    pub product: Option<u16>,
    pub basis: Option<u16>,
    pub term: u8,
    pub status: Status,
    pub stage: Stage,
    /// Whether its reserve was an account's real balance, and not the model's.
    pub real_balance: Option<bool>,
    /// Its `status`, if a change in that can be told from the run.
    pub comparable_status: Option<Status>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Waiting,
    Running,
    Ended,
}

/// The figures that show whether a running policy's amounts were altered, named as in the table of policies.
#[derive(Clone, Copy, Debug, Default)]
pub struct BookedAmounts {
    pub sum_insured: Option<Rials>,
    pub annuity: Option<Rials>,
    pub survival_benefit: Option<Rials>,
    /// These two show a scheme's salaries.
    pub gross_premium: Option<Rials>,
    pub cover: Option<Rials>,
}

/// A hash of the amounts that are compared, since a large book has no memory for the amounts themselves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fingerprint {
    are_known: [bool; 3],
    hash: [u8; 4],
}

impl BookedAmounts {
    fn compared(self, reserving: &Reserving) -> [Option<Rials>; 3] {
        match reserving {
            Reserving::Prospective => [self.sum_insured, self.annuity, self.survival_benefit],
            // Its terms are kept whole, so that an endorsement can be inferred from them.
            Reserving::Account(_) => [None; 3],
            Reserving::Scheme(_) => [self.cover, self.gross_premium, None],
        }
    }

    pub fn fingerprint(self, reserving: &Reserving) -> Fingerprint {
        Fingerprint::of(self.compared(reserving))
    }
}

impl Fingerprint {
    fn of(amounts: [Option<Rials>; 3]) -> Self {
        let bytes = amounts.map(|amount| amount.unwrap_or(0).to_le_bytes());
        let hash = xxhash_rust::xxh3::xxh3_64(bytes.as_flattened()) as u32;
        Self { are_known: amounts.map(|amount| amount.is_some()), hash: hash.to_le_bytes() }
    }

    /// Whether those that it knows are the same among these `amounts`.
    pub fn matches(self, amounts: BookedAmounts, reserving: &Reserving) -> bool {
        let compared = amounts.compared(reserving);
        self == Self::of(std::array::from_fn(|index| compared[index].filter(|_| self.are_known[index])))
    }
}

impl Opening {
    /// With no past shares, and a reserve that is yet to be computed.
    pub const NONE: Self = Self {
        reserve: None,
        bonus: 0,
        cash_bonus: 0,
        additions: 0.0,
        revaluation: 1.0,
        stated: Stated { reserve: false, bonus: false, additions: false },
        past: Past::Unknown,
        is_posted: false,
        held: None,
        hold: Hold::None,
    };

    pub fn closing(&self) -> Option<&Closing> {
        if let Past::Valued(closing) = &self.past { Some(closing) } else { None }
    }

    /// Whether the book or last year's run has a reserve for it.
    pub fn has_booked_reserve(&self) -> bool {
        self.stated.reserve || self.closing().is_some() || self.hold != Hold::None
    }

    /// What last year's run held for it as a liability.
    pub fn owed(&self) -> Option<Owed> {
        self.held?.owed
    }

    /// The released bonus that comes back, unless the book states a bonus of its own.
    pub fn returning(&self) -> Option<Held> {
        self.held.filter(|held| held.owed.is_none() && !self.stated.bonus)
    }
}
