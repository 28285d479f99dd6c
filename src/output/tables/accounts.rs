//! A row for each running account that a ledger gives. Its columns add up exactly from one balance to the other.

use crate::base::money::Rials;
use crate::engine::account::ledger::AccountStatement;
use crate::output::columns::{Column, Kind, columns};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "accounts",
    is_wanted: |scope| scope.has_ledger,
    headings: |_| headings(),
    contents: Contents::Listing { start: |_| Box::new(Accounts) },
};

columns!(headings(), push(id: &str, statement: &AccountStatement<Rials>) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    /// Recomputed, whatever was booked. It is 0 for a policy issued since.
    "opening_balance" "مانده ابتدای سال": Kind::Int => statement.opening_balance,
    /// These seven are signed as they affect the balance.
    "premiums" "حق بیمه‌ها": Kind::Int => statement.premiums,
    "deposits" "واریزها": Kind::Int => statement.deposits,
    "withdrawals" "برداشت‌ها": Kind::Int => statement.withdrawals,
    "adjustments" "اصلاحی‌ها": Kind::Int => statement.adjustments,
    /// With the riders.
    "charges" "هزینه‌ها": Kind::Int => statement.charges,
    "cost_of_cover" "هزینه پوشش": Kind::Int => statement.cost_of_cover,
    /// Or a fund's gain or loss. It takes the rounding.
    "interest" "سود": Kind::Int => statement.interest,
    /// It may be negative.
    "closing_balance" "مانده پایان سال": Kind::Int => statement.closing_balance,
    /// The instalments billed less the premiums paid, and at least 0.
    "arrears" "اقساط معوق": Kind::Int => statement.arrears,
});

struct Accounts;

impl Listing for Accounts {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        let Some(year) = outcome.priced.ledger().filter(|_| outcome.position.running) else { return 0 };
        push(columns, outcome.id, &year.statement.rounded());
        1
    }
}
