//! The count of policies, and the sums of their main columns, by product, basis and issue year.

use crate::base::error::Result;
use crate::base::money::rials;
use crate::engine::movement::Line;
use crate::output::columns::{Heading, Kind, measures};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "summary",
    is_wanted: |_| true,
    headings: |_| [KEYS, MEASURES].concat(),
    contents: Contents::Totals { keys: KEYS.len(), start: Some(|_| Box::<Summary>::default()), finish },
};

const KEYS: &[Heading] = &[
    Heading::new("product", "محصول", Kind::Text),
    Heading::new("basis", "مبنای فنی", Kind::Text),
    Heading::new("issue_year", "سال صدور", Kind::Int),
];

/// The measure that counts the policies. Each of the others is the sum of the column of `policies` with its name.
pub const COUNT: &str = "policies";

measures!(MEASURES, amounts(policy: &Outcome) {
    "policies" "تعداد بیمه‌نامه": Kind::Int => 1,
    "running" "تعداد جاری": Kind::Int => policy.position.running.into(),
    "sum_insured" "سرمایه بیمه": Kind::Total => policy.figures.sum_insured,
    "annuity" "مبلغ مستمری": Kind::Total => policy.figures.annuity,
    "annual_premium" "حق بیمه سالانه": Kind::Total => policy.figures.annual_premium,
    "net_premium" "قسط خالص": Kind::Total => policy.figures.net_premium.unwrap_or(0),
    "gross_premium" "قسط ناخالص": Kind::Total => policy.figures.gross_premium,
    "net_reserve" "ذخیره خالص": Kind::Total => rials(policy.position.reserves.net),
    "gross_reserve" "ذخیره ناخالص": Kind::Total => rials(policy.position.reserves.gross),
    "reserve" "ذخیره ریاضی": Kind::Total => policy.position.reserve,
    "opening_reserve" "ذخیره ابتدای سال": Kind::Total => policy.position.opening_reserve,
    "opening_bonus" "منافع ابتدای سال": Kind::Total => policy.position.opening_bonus,
    "surrender_value" "ارزش بازخرید": Kind::Total => policy.figures.surrender_value,
    "profit_share" "سهم مشارکت در منافع": Kind::Total => policy.allocation.share,
    "bonus" "منافع انباشته": Kind::Total => policy.allocation.bonus,
    "revalued_reserve" "ذخیره پس از تجدید ارزیابی": Kind::Total => policy.allocation.revalued_reserve,
    "waiver_reserve" "ذخیره معافیت": Kind::Total => policy.figures.waiver_reserve,
    "unearned_premium" "حق بیمه عایدنشده": Kind::Total => policy.figures.unearned_premium,
    "liability" "ذخیره و منافع": Kind::Total => policy.allocation.liability(),
    "cover" "سرمایه فوت جاری": Kind::Total => policy.cover,
    "unexplained" "مغایرت": Kind::Total => policy.movement[Line::Unexplained],
    "ceded_reserve" "ذخیره سهم اتکایی": Kind::Total => policy.ceded_reserve(),
    "retained_reserve" "ذخیره سهم نگهداری": Kind::Total => policy.allocation.revalued_reserve - policy.ceded_reserve(),
    "ceded_cover" "سرمایه فوت سهم اتکایی": Kind::Total => policy.ceded_cover(),
    "premium_reserve" "ذخیره حق بیمه": Kind::Total => policy.figures.premium_reserve,
    "future_premium" "حق بیمه سال‌های آتی": Kind::Total => policy.figures.future_premium,
});

#[derive(Default)]
struct Summary(Groups<{ MEASURES.len() }>);

impl Totals for Summary {
    fn add(&mut self, outcome: &Outcome) {
        let policy = outcome.priced.policy;
        self.0.add([policy.terms.product, policy.terms.basis, policy.issued.year() as u16], &amounts(outcome));
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.0.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let catalogue = whole.scope.catalogue;
    for ([product, basis, issue_year], sums) in whole.sums.iter() {
        frame.push([&catalogue.product(product).name, &catalogue.basis(basis).name, &issue_year.to_string()], sums);
    }
    Ok(frame)
}
