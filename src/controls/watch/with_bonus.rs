//! The accounts whose `account_value` seems to include their bonus.

use serde::{Deserialize, Serialize};

use crate::base::message::{Message, say};
use crate::base::money::Rials;
use crate::controls::affected::AffectedPolicies;
use crate::engine::account::reconciliation::is_about_bonus;
use crate::output::outcome::Outcome;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct WithBonus {
    /// The running accounts with a stated balance and a carried bonus.
    compared: u64,
    pub seeming: AffectedPolicies,
}

impl WithBonus {
    /// `excess` is how far its stated balance is above the computed one.
    pub fn add(&mut self, Outcome { id, priced, position, .. }: &Outcome, excess: Rials) {
        let carried = position.carried_before_drawing();
        if position.running && carried > 0 && priced.stated_balance().is_some() {
            self.compared += 1;
            if is_about_bonus(excess, carried) {
                self.seeming.add(id, excess);
            }
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.compared += later.compared;
        self.seeming.merge(later.seeming);
    }

    /// `None` unless most of them do.
    pub fn fault(&self) -> Option<Message> {
        (2 * self.seeming.policies > self.compared).then(|| {
            say!(
                "For {}, the account_value is above the computed balance by about the bonus, which is then counted twice: if that column includes the bonus, map it to total_value.",
                "در {:#}، اندوخته تقریباً به اندازه منافع از مانده محاسبه‌شده بیشتر است و منافع دو بار منظور می‌شود: اگر آن ستون منافع را در بر دارد، آن را total_value معرفی کنید.",
                self.seeming.counted()
            )
        })
    }
}
