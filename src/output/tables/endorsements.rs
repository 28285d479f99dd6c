//! A row for each endorsement of a valued account, given or inferred. A term that it leaves alone is null.

use crate::base::names::Named;
use crate::engine::policy::endorsement::{Endorsed, Endorsement};
use crate::output::columns::{Column, Kind, columns};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "endorsements",
    is_wanted: |_| true,
    headings: |_| headings(),
    contents: Contents::Listing { start: |_| Box::new(Endorsements) },
};

columns!(headings(), push(id: &str, row: &Endorsement) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    /// One of the issue date gives original terms.
    "date" "تاریخ": Kind::Text => row.date,
    "premium" "حق بیمه": Kind::OptionalFloat => row.values[Endorsed::Premium],
    "premium_frequency" "روش پرداخت": Kind::OptionalText => row.values.frequency().map_or("", Named::name),
    "premium_growth" "نرخ افزایش حق بیمه": Kind::OptionalFloat => row.values[Endorsed::PremiumGrowth],
    "death_benefit" "سرمایه فوت": Kind::OptionalFloat => row.values[Endorsed::DeathBenefit],
    "growth_rate" "نرخ افزایش": Kind::OptionalFloat => row.values[Endorsed::GrowthRate],
    "rider_premium" "حق بیمه پوشش‌های اضافی": Kind::OptionalFloat => row.values[Endorsed::RiderPremium],
    /// No file gave it: the book's terms had changed since the run before.
    "inferred" "استنباط‌شده": Kind::Flag => row.is_inferred,
});

struct Endorsements;

impl Listing for Endorsements {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        let rows = &outcome.priced.policy.account.endorsements;
        for row in rows {
            push(columns, outcome.id, row);
        }
        rows.len()
    }
}
