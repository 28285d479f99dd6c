//! A row for each running unit-linked policy that a ledger gives, with its units and their price.

use crate::engine::account::ledger::Units;
use crate::output::columns::{Column, Kind, columns};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "units",
    is_wanted: |scope| scope.has_prices,
    headings: |_| headings(),
    contents: Contents::Listing { start: |_| Box::new(UnitsHeld) },
};

columns!(headings(), push(id: &str, opening: Option<Units>, closing: Units) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    /// These two are null for a policy issued since.
    "opening_units" "تعداد واحد، ابتدای دوره": Kind::OptionalFloat => opening.map(|units| units.count),
    "opening_price" "قیمت واحد، ابتدای دوره": Kind::OptionalFloat => opening.map(|units| units.price),
    "closing_units" "تعداد واحد، پایان دوره": Kind::Float => closing.count,
    "closing_price" "قیمت واحد، پایان دوره": Kind::Float => closing.price,
});

struct UnitsHeld;

impl Listing for UnitsHeld {
    fn add(&mut self, Outcome { id, priced, position, .. }: &Outcome, columns: &mut [Column]) -> usize {
        let Some((recorded, year)) = priced.policy.account.ledger.as_ref().zip(priced.ledger()) else { return 0 };
        let (clock, statement) = (&recorded.crediting.clock, year.statement);
        let closing = clock.units(statement.closing_balance, priced.dates.date());
        let Some(closing) = closing.filter(|_| position.running) else { return 0 };
        let opening = clock.units(statement.opening_balance, priced.dates.opening_date());
        push(columns, id, opening.filter(|_| position.was_running), closing);
        1
    }
}
