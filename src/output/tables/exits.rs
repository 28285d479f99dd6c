//! A row for each policy that stopped running in the year, and for each late exit.

use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::output::columns::{Column, Kind, columns};
use crate::output::outcome::{Leaver, Outcome};
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "exits",
    is_wanted: |_| true,
    headings: |scope| headings(scope.catalogue),
    contents: Contents::Listing { start: |_| Box::new(Exits) },
};

columns!(headings(catalogue: &Catalogue), push(policy: &Outcome, leaver: &Leaver) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => policy.id,
    "product" "محصول": Kind::label(catalogue.products.iter().map(|product| &product.name)) => policy.priced.policy.terms.product,
    /// One that has passed its term is matured, whatever the book calls it.
    "status" "وضعیت": Kind::label_of::<Status>() => leaver.exit.status as u8,
    "date" "تاریخ خروج": Kind::Text => leaver.exit.date,
    /// On that day.
    "reserve" "ذخیره ریاضی": Kind::Int => leaver.exit.reserve,
    /// What the contract pays for this exit, without additions.
    "benefit" "تعهد قرارداد": Kind::Int => leaver.exit.benefit,
    /// With technical interest to that day. A lapse's is in `held`.
    "bonus" "منافع انباشته": Kind::Int => leaver.exit.bonus,
    "profit_share" "سهم مشارکت در منافع": Kind::Int => leaver.share,
    /// The sum of the last three, less `loan`, and at least 0.
    "due" "قابل پرداخت": Kind::Int => leaver.due(),
    /// Whether it is dated before the year.
    "late" "اعلام با تأخیر": Kind::Flag => leaver.exit.is_late,
    /// What additions pay on a death, beyond their value in `bonus`.
    "extra_cover" "مازاد سرمایه افزوده": Kind::Int => leaver.exit.extra_cover,
    /// The debt on that day, with its interest.
    "loan" "مانده وام": Kind::Int => leaver.loan,
});

struct Exits;

impl Listing for Exits {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        let Some(leaver) = &outcome.leaver else { return 0 };
        push(columns, outcome, leaver);
        1
    }
}
