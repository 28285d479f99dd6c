//! What is known of an account's rows, apart from their sums.

use crate::kernel::by_id::COUNTED;
use crate::valuation::ledger::Transaction;

/// It has a row of any kind or date.
pub const ANY: u8 = 2;
pub const COVER: u8 = 4;
/// A premium or a deposit before its first anniversary.
pub const FUNDING: u8 = 8;

/// Of a row that is used. The rows that a record counts are the premiums.
#[inline(always)]
pub fn of(kind: Transaction, is_in_first_year: bool) -> u8 {
    let funding = if is_in_first_year { FUNDING } else { 0 };
    match kind {
        Transaction::Premium => ANY | COUNTED | funding,
        Transaction::Deposit => ANY | funding,
        Transaction::Cover => ANY | COVER,
        _ => ANY,
    }
}
