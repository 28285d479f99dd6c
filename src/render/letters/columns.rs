//! What is known of each letter: the columns of the table for a mailing house, which are also a template's names.

use crate::output::columns::{Heading, Kind};
use crate::output::table::Table;
use crate::output::tables::{accounts, surrender_values, units};
use crate::prior::stored::StoredRun;

/// A table, and its headings.
type Beside = (&'static Table, fn() -> Vec<Heading>);

/// The tables that have a row for some policies, in the book's order. Their columns are empty for the others.
pub const BESIDE: [Beside; 3] = [
    (&accounts::TABLE, accounts::headings),
    (&surrender_values::TABLE, surrender_values::headings),
    (&units::TABLE, units::headings),
];

#[derive(Clone, Copy)]
pub enum Source {
    /// This column of `policies`.
    Policy(&'static str),
    /// The column with its own name, in the table with this index among those [`BESIDE`].
    Beside(usize),
    ProductName,
    Date,
    /// The HTML file that holds the letter.
    File,
    /// `surrender_value`, and what a surrender pays of `bonus`.
    PayableOnSurrender,
    /// That less the loan, and at least 0.
    PayableAfterLoan,
}

pub struct Column {
    pub heading: Heading,
    pub source: Source,
}

fn column(name: &'static str, title: &'static str, kind: Kind, source: Source) -> Column {
    Column { heading: Heading::new(name, title, kind), source }
}

fn first_columns() -> Vec<Column> {
    use Source::Policy;
    vec![
        column("policy_id", "شماره بیمه‌نامه", Kind::Text, Policy("policy_id")),
        column("profit_share", "سهم مشارکت در منافع", Kind::Int, Policy("profit_share")),
        column("product", "محصول", Kind::Text, Policy("product")),
        column("holder_name", "نام بیمه‌گذار", Kind::OptionalText, Policy("holder_name")),
        column("national_id", "کد ملی", Kind::OptionalText, Policy("national_id")),
        column("branch", "شعبه", Kind::OptionalText, Policy("branch")),
        column("status", "وضعیت", Kind::Text, Policy("status")),
        column("issue_date", "تاریخ شروع", Kind::Text, Policy("issue_date")),
        column("opening_reserve", "ذخیره ابتدای سال", Kind::Int, Policy("opening_reserve")),
        column("opening_bonus", "منافع ابتدای سال", Kind::Int, Policy("opening_bonus")),
        column("guaranteed_rate", "نرخ سود تضمینی", Kind::Float, Policy("yearly_return")),
        column("technical_return", "بازده فنی", Kind::Float, Policy("technical_return")),
        column("share_base", "مبنای سهم", Kind::Int, Policy("share_base")),
        column("reserve", "ذخیره ریاضی", Kind::Int, Policy("reserve")),
        column("revalued_reserve", "ذخیره پس از تجدید ارزیابی", Kind::Int, Policy("revalued_reserve")),
        column("bonus", "منافع انباشته", Kind::Int, Policy("bonus")),
        column("surrender_value", "ارزش بازخرید", Kind::Int, Policy("revalued_surrender_value")),
        column("additions", "ضریب افزایش سرمایه", Kind::Float, Policy("additions")),
        column("revaluation", "ضریب تجدید ارزیابی", Kind::Float, Policy("revaluation")),
        column("product_persian", "نام محصول", Kind::Text, Source::ProductName),
        column("date", "تاریخ ارزیابی", Kind::Text, Source::Date),
        column("letter_file", "فایل نامه", Kind::Text, Source::File),
    ]
}

/// One that is optional is empty for a run of a format that does not record it.
fn later_columns() -> Vec<Column> {
    use Source::Policy;
    vec![
        column("cover", "سرمایه فوت جاری", Kind::OptionalInt, Policy("cover")),
        column("payable_on_surrender", "جمع قابل پرداخت در بازخرید", Kind::Int, Source::PayableOnSurrender),
        column("balance", "اندوخته با مشارکت", Kind::Int, Policy("liability")),
        column("bonus_drawn", "منافع برداشت‌شده", Kind::Int, Policy("bonus_drawn")),
        column("loan", "مانده وام", Kind::OptionalInt, Policy("loan")),
        column(
            "payable_after_loan",
            "قابل پرداخت در بازخرید، پس از کسر وام",
            Kind::OptionalInt,
            Source::PayableAfterLoan,
        ),
        column("top_up", "مابه‌التفاوت تا سهم قانونی", Kind::Int, Policy("top_up")),
        column("fund", "صندوق سرمایه‌گذاری", Kind::OptionalText, Policy("fund")),
        column("mobile", "تلفن همراه", Kind::OptionalText, Policy("mobile")),
    ]
}

fn beside(table: usize) -> impl Iterator<Item = Column> {
    let optional = |kind| match kind {
        Kind::Int | Kind::OptionalInt => Kind::OptionalInt,
        Kind::Float | Kind::OptionalFloat => Kind::OptionalFloat,
        _ => Kind::OptionalText,
    };
    let own = BESIDE[table].1().into_iter().skip(1);
    own.map(move |Heading { name, title, kind }| column(name, title, optional(kind), Source::Beside(table)))
}

/// Those that the run has, and the names of those that it lacks. New ones go last, so that no earlier one moves.
pub fn of(run: &StoredRun) -> (Vec<Column>, Vec<&'static str>) {
    let all = first_columns().into_iter().chain(beside(0)).chain(later_columns()).chain(beside(1)).chain(beside(2));
    let is_absent =
        |column: &Column| matches!(column.source, Source::Beside(table) if !run.has_table(BESIDE[table].0.name));
    let (absent, mut columns): (Vec<Column>, Vec<Column>) = all.partition(is_absent);
    for name in run.carried() {
        if columns.iter().chain(&absent).all(|column| column.heading.name != name) {
            let name: &'static str = name.to_owned().leak();
            columns.push(column(name, name, Kind::OptionalText, Source::Policy(name)));
        }
    }
    (columns, absent.iter().map(|column| column.heading.name).collect())
}
