//! A row for each valued policy.

use crate::base::money::{Rials, rials};
use crate::engine::movement::Line;
use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Class;
use crate::engine::product::terms::Frequency;
use crate::output::columns::{Column, Heading, Kind, columns};
use crate::output::outcome::{Outcome, Scope};
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "policies",
    is_wanted: |_| true,
    headings: with_carried,
    contents: Contents::Listing {
        start: |scope| Box::new(Policies { has_zillmer: scope.catalogue.has_zillmer, carried: own_columns(scope) }),
    },
};

/// The columns that no extract may hold.
pub const PERSONAL: [&str; 3] = ["holder_name", "national_id", "mobile"];

columns!(main_headings(catalogue: &Catalogue), push(each policy) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => policy.id,
    "product" "محصول": Kind::label(catalogue.products.iter().map(|product| &product.name)) => policy.priced.policy.terms.product,
    "basis" "مبنای فنی": Kind::label(catalogue.bases.iter().map(|basis| &basis.name)) => policy.priced.policy.terms.basis,
    "issue_age" "سن بیمه‌شده": Kind::Int => policy.priced.policy.terms.age,
    /// At the valuation.
    "status" "وضعیت": Kind::label_of::<Status>() => policy.priced.policy.status() as u8,
    /// `t` in years, negative before the start.
    "duration" "مدت سپری‌شده": Kind::Float => policy.priced.times.now.years(),
    /// The first net instalment. An account has none.
    "net_premium" "قسط خالص": Kind::OptionalInt => policy.figures.net_premium,
    /// The first gross instalment.
    "gross_premium" "قسط ناخالص": Kind::Int => policy.figures.gross_premium,
    /// These two may be negative.
    "net_reserve" "ذخیره خالص": Kind::Int => rials(policy.position.reserves.net),
    "gross_reserve" "ذخیره ناخالص": Kind::Int => rials(policy.position.reserves.gross),
    /// The booked reserve, before this year's share.
    "reserve" "ذخیره ریاضی": Kind::Int => policy.position.reserve,
    /// As booked at the opening.
    "opening_reserve" "ذخیره ابتدای سال": Kind::Int => policy.position.opening_reserve,
    /// Without the bonus, which is paid on top.
    "surrender_value" "ارزش بازخرید": Kind::Int => policy.figures.surrender_value,
    /// This year's.
    "profit_share" "سهم مشارکت در منافع": Kind::Int => policy.allocation.share,
    /// All its shares so far, with what they have earned.
    "bonus" "منافع انباشته": Kind::Int => policy.allocation.bonus,
    /// The single premium for the payer's waiver.
    "waiver_premium" "حق بیمه معافیت": Kind::Int => policy.figures.waiver_premium,
    /// These two are held beside the reserve.
    "waiver_reserve" "ذخیره معافیت": Kind::Int => policy.figures.waiver_reserve,
    "unearned_premium" "حق بیمه عایدنشده": Kind::Int => policy.figures.unearned_premium,
    /// The main benefit if premiums stopped now. An account has none.
    "paid_up_benefit" "سرمایه مخفف": Kind::OptionalInt => policy.figures.paid_up_benefit,
    /// After any loan that is outstanding.
    "loan_available" "وام قابل پرداخت": Kind::Int => policy.figures.loan_available,
    /// These two make up a scheme's cover.
    "capital_formed" "سرمایه تشکیل‌شده": Kind::Int => policy.figures.capital_formed,
    "term_cover" "پوشش عمر زمانی": Kind::Int => policy.figures.term_cover,
    /// `bonus` at the opening.
    "opening_bonus" "منافع ابتدای سال": Kind::Int => policy.position.opening_bonus,
    /// `r`, and the same as a yearly rate.
    "technical_return" "بازده فنی": Kind::Float => policy.position.technical_return.total,
    "yearly_return" "بازده فنی سالانه": Kind::Float => policy.position.technical_return.yearly,
    /// The amount that its share went by.
    "share_base" "مبنای سهم": Kind::Int => policy.share_base.base,
    /// The part of `bonus` that accumulates at interest.
    "cash_bonus" "منافع نقدی": Kind::Int => policy.allocation.cash_bonus,
    /// These three are after this year's share.
    "additions" "ضریب افزایش سرمایه": Kind::Float => policy.allocation.additions,
    "revaluation" "ضریب تجدید ارزیابی": Kind::Float => policy.allocation.revaluation,
    "revalued_reserve" "ذخیره پس از تجدید ارزیابی": Kind::Int => policy.allocation.revalued_reserve,
    /// Whether its product takes part in the profit.
    "participating" "مشمول مشارکت": Kind::Flag => policy.position.participates,
    /// Whether it has started and not ended. The title is that of its sum.
    "running" "تعداد جاری": Kind::Flag => policy.position.running,
    /// By Article 2.
    "class" "رشته": Kind::label_of::<Class>() => policy.priced.product.class as u8,
    "group" "نوع قرارداد": Kind::Flag => policy.priced.policy.terms.group,
    "issue_date" "تاریخ شروع": Kind::Text => policy.priced.policy.issued,
    "issue_year" "سال صدور": Kind::Int => policy.priced.policy.issued.year(),
    "term" "مدت": Kind::Int => policy.priced.policy.terms.term,
    /// As paid.
    "premium_frequency" "روش پرداخت": Kind::label_of::<Frequency>() => policy.priced.policy.instalments as u8,
    /// These three are 0 unless it is running: `D` as stated, else `S`; `M`; and the running year's instalments.
    "sum_insured" "سرمایه بیمه": Kind::Int => policy.figures.sum_insured,
    "annuity" "مبلغ مستمری": Kind::Int => policy.figures.annuity,
    "annual_premium" "حق بیمه سالانه": Kind::Int => policy.figures.annual_premium,
    "holder_name" "نام بیمه‌گذار": Kind::OptionalText => &*policy.holder.name,
    "national_id" "کد ملی": Kind::OptionalText => &*policy.holder.national_id,
    "branch" "شعبه": Kind::OptionalText => &*policy.holder.branch,
    /// `revalued_reserve + bonus`.
    "liability" "ذخیره و منافع": Kind::Int => policy.allocation.liability(),
    /// The running year's death benefit as it now stands, without any account.
    "cover" "سرمایه فوت جاری": Kind::Int => policy.cover,
    /// Its part of the movement's line.
    "unexplained" "مغایرت": Kind::Int => policy.movement[Line::Unexplained],
    /// After this year's revaluation.
    "revalued_surrender_value" "ارزش بازخرید پس از تجدید ارزیابی": Kind::Int => revalued_surrender_value(policy),
    /// `S` as stated, while it is running.
    "survival_benefit" "سرمایه حیات": Kind::Int => policy.figures.survival_benefit,
    /// Whether its reserve is an account's real balance, and not the model's.
    "real_balance" "اندوخته واقعی": Kind::Flag => policy.priced.has_real_balance(&policy.position),
    /// The reinsurers' share of its reserve; then that share of `revalued_reserve`, and the rest.
    "ceded_share" "نسبت واگذاری اتکایی": Kind::Float => policy.position.ceded.reserve,
    "ceded_reserve" "ذخیره سهم اتکایی": Kind::Int => policy.ceded_reserve(),
    "retained_reserve" "ذخیره سهم نگهداری": Kind::Int => policy.allocation.revalued_reserve - policy.ceded_reserve(),
    /// The reinsurers' part of `cover`, by their share of the risk.
    "ceded_cover" "سرمایه فوت سهم اتکایی": Kind::Int => policy.ceded_cover(),
    /// These two are term cover's reserves under Regulation 58.
    "premium_reserve" "ذخیره حق بیمه": Kind::Int => policy.figures.premium_reserve,
    "future_premium" "حق بیمه سال‌های آتی": Kind::Int => policy.figures.future_premium,
    /// The first year's price of the riders that an account pays for.
    "rider_premium" "حق بیمه پوشش‌های اضافی": Kind::Int => rials(policy.priced.policy.account.riders),
    /// What a negative balance takes from the past shares. `bonus` is after it, and `opening_bonus` before it.
    "bonus_drawn" "منافع برداشت‌شده": Kind::Int => policy.position.drawn,
    /// The debt, with its interest.
    "loan" "مانده وام": Kind::Int => rials(policy.priced.policy.loan),
    /// What a surrender would pay of `bonus`.
    "surrender_bonus" "منافع قابل پرداخت در بازخرید": Kind::Int => policy.priced.surrendered_bonus(policy.allocation.bonus, policy.priced.times.now),
    /// These two are as first agreed, before any endorsement.
    "original_premium_growth" "نرخ اولیه افزایش حق بیمه": Kind::Float => policy.priced.policy.terms.premium_growth,
    "original_growth_rate" "نرخ اولیه افزایش سرمایه": Kind::Float => policy.priced.policy.terms.growth,
    /// Its own or its product's, spelt as the accounts file lists it.
    "fund" "صندوق سرمایه‌گذاری": Kind::OptionalText => policy.fund.name,
    /// The part of `profit_share` that its legal share adds to its share at the declared rate.
    "top_up" "مابه‌التفاوت تا سهم قانونی": Kind::Int => policy.share_base.top_up(),
    "mobile" "تلفن همراه": Kind::OptionalText => &*policy.holder.mobile,
});

columns!(zillmer_headings(), push_zillmer(each policy) {
    /// It may be negative.
    "zillmer_reserve" "ذخیره زیلمر": Kind::Int => rials(policy.position.reserves.zillmer),
});

/// All but the carried ones.
pub fn headings(catalogue: &Catalogue) -> Vec<Heading> {
    main_headings(catalogue)
        .into_iter()
        .chain(zillmer_headings().into_iter().filter(|_| catalogue.has_zillmer))
        .collect()
}

/// The indexes among the carried columns of those that the table doesn't have anyway.
fn own_columns(scope: &Scope) -> Vec<usize> {
    let is_own =
        |&index: &usize| headings(scope.catalogue).iter().all(|heading| heading.name != scope.carried[index].name);
    (0..scope.carried.len()).filter(is_own).collect()
}

fn with_carried(scope: &Scope) -> Vec<Heading> {
    let names = own_columns(scope).into_iter().map(|index| scope.carried[index].name);
    headings(scope.catalogue)
        .into_iter()
        .chain(names.map(|name| Heading::new(name, name, Kind::OptionalText)))
        .collect()
}

fn revalued_surrender_value(policy: &Outcome) -> Rials {
    if policy.allocation.revalued_reserve == policy.position.reserve {
        policy.figures.surrender_value
    } else {
        policy.priced.surrender_value_of(policy.allocation.revalued_reserve)
    }
}

struct Policies {
    has_zillmer: bool,
    carried: Vec<usize>,
}

impl Listing for Policies {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        self.add_block(std::slice::from_ref(outcome), columns)
    }

    fn add_block(&mut self, outcomes: &[Outcome], columns: &mut [Column]) -> usize {
        let mut rest = push(columns, outcomes);
        if self.has_zillmer {
            rest = push_zillmer(rest, outcomes);
        }
        for (column, &index) in rest.iter_mut().zip(&self.carried) {
            outcomes.iter().for_each(|outcome| column.push_text(&*outcome.carried[index], 1));
        }
        outcomes.len()
    }
}
