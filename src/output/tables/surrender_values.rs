//! A row for each policy that gets a letter, with what a surrender would pay at its next five anniversaries.

use crate::base::calendar::Date;
use crate::base::money::Rials;
use crate::engine::reserve::future_values::ANNIVERSARIES;
use crate::output::columns::{Column, Kind, columns};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "surrender_values",
    is_wanted: |scope| scope.shares_profit,
    headings: |_| headings(),
    contents: Contents::Listing { start: |_| Box::new(SurrenderValues) },
};

columns!(headings(), push(id: &str, next: Date, values: [Option<Rials>; ANNIVERSARIES]) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    "next_anniversary" "سالگرد بعدی": Kind::Text => next,
    /// With the bonus, and before any loan. One is null if the policy can't be surrendered then.
    "surrender_1" "بازخرید در سالگرد نخست": Kind::OptionalInt => values[0],
    "surrender_2" "بازخرید در سالگرد دوم": Kind::OptionalInt => values[1],
    "surrender_3" "بازخرید در سالگرد سوم": Kind::OptionalInt => values[2],
    "surrender_4" "بازخرید در سالگرد چهارم": Kind::OptionalInt => values[3],
    "surrender_5" "بازخرید در سالگرد پنجم": Kind::OptionalInt => values[4],
});

struct SurrenderValues;

impl Listing for SurrenderValues {
    fn add(&mut self, Outcome { id, priced, position, allocation, .. }: &Outcome, columns: &mut [Column]) -> usize {
        if !(position.participates && position.running) {
            return 0;
        }
        let values = std::array::from_fn(|nth| priced.future_surrender_value(nth, allocation));
        push(columns, id, priced.coming_anniversary(0), values);
        1
    }
}
