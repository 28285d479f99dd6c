//! The book's word for how a policy stands.

use crate::base::calendar::Date;
use crate::base::names::named;

named! {
    Status {
        InForce = "in_force",
        Dead = "dead",
        Surrendered = "surrendered",
        Lapsed = "lapsed",
        Matured = "matured",
        PaidUp = "paid_up",
        Waived = "waived",
    }
}

impl Status {
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Dead | Self::Surrendered | Self::Lapsed | Self::Matured)
    }

    pub fn stops_premiums(self) -> bool {
        matches!(self, Self::PaidUp | Self::Waived)
    }
}

/// A status other than in force.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub status: Status,
    /// Its first day, which is never after the valuation date.
    pub date: Date,
}
