//! What a policy brings with it from last year.

use super::status::Status;
use crate::calendar::Date;
use crate::money::Rials;
use crate::product::definition::Reserving;

/// The figures at which a policy opens: the book's own, else those of last year's run.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// Computed when not known.
    pub reserve: Option<Rials>,
    /// All past shares, whether held as cash or as additions.
    pub bonus: Rials,
    /// The part of `bonus` that accumulates at interest.
    pub cash_bonus: Rials,
    /// The further benefits that past shares have bought, as a multiple of those first agreed.
    pub additions: f64,
    /// What past shares have multiplied the benefits and premiums by.
    pub revaluation: f64,
    pub stated: Stated,
    pub past: Past,
    /// What last year's run held for it.
    pub held: Option<Held>,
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
    pub bonus: Rials,
    pub cash_bonus: Rials,
    pub additions: f64,
    pub revaluation: f64,
    /// The reinsurers' share of its reserve. A run before format 3 knew of none.
    pub ceded_share: Option<f64>,
    pub booking: Booking,
    pub in_force: InForce,
    /// The [fingerprint](BookedAmounts::fingerprint) of its amounts.
    pub amounts: u32,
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
    /// Places in today's catalogue, if that still has them.
    pub product: Option<u16>,
    pub basis: Option<u16>,
    pub term: u8,
    pub status: Status,
    pub stage: Stage,
    /// Whether its reserve was an account's real balance, and not the model's.
    pub real_balance: bool,
    /// A run of format 1 records neither `real_balance` nor all the amounts.
    pub is_fully_recorded: bool,
    /// A run before format 4 does not record `rider_premium`.
    pub records_riders: bool,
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
    pub sum_insured: Rials,
    pub annuity: Rials,
    pub survival_benefit: Rials,
    pub rider_premium: Rials,
    /// These two show an account's premium, and a scheme's salaries.
    pub gross_premium: Rials,
    pub cover: Rials,
}

impl BookedAmounts {
    /// A hash of those that are compared, since a large book has no room for the amounts themselves.
    pub fn fingerprint(self, reserving: &Reserving, booking: Booking) -> u32 {
        let riders = if booking.records_riders { self.rider_premium } else { 0 };
        let compared = match (reserving, booking.is_fully_recorded) {
            (Reserving::Prospective, true) => [self.sum_insured, self.annuity, self.survival_benefit],
            (Reserving::Account(_), true) => [self.sum_insured, self.gross_premium, riders],
            (Reserving::Scheme(_), true) => [self.cover, self.gross_premium, 0],
            (Reserving::Prospective | Reserving::Account(_), false) => [self.sum_insured, self.annuity, 0],
            (Reserving::Scheme(_), false) => [0; 3],
        };
        xxhash_rust::xxh3::xxh3_64(compared.map(Rials::to_le_bytes).as_flattened()) as u32
    }
}

/// The past shares of a policy that lapsed, was rejected or vanished. They are no liability, and wait for its return.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held {
    pub bonus: Rials,
    pub revaluation: f64,
    /// The valuation at which they were last booked.
    pub date: Date,
}

impl Held {
    /// `None` if there is nothing to hold.
    pub fn new(bonus: Rials, revaluation: f64, date: Date) -> Option<Self> {
        (bonus > 0 || revaluation != 1.0).then_some(Self { bonus, revaluation, date })
    }

    /// Whether a valuation on `date` is more than `years` after it.
    pub fn has_expired(self, date: Date, years: u8) -> bool {
        date.next_day() > self.date.next_day().add_months(12 * i32::from(years))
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
        held: None,
    };

    pub fn closing(&self) -> Option<&Closing> {
        if let Past::Valued(closing) = &self.past { Some(closing) } else { None }
    }

    /// Whether the book or last year's run has a reserve for it.
    pub fn has_booked_reserve(&self) -> bool {
        self.stated.reserve || self.closing().is_some()
    }

    /// The held bonus that comes back, unless the book states a bonus of its own.
    pub fn returning(&self) -> Option<Held> {
        self.held.filter(|_| !self.stated.bonus)
    }
}
