//! Each month's premium rows, held against the instalments that fell due in it.

use serde::{Deserialize, Serialize};

use super::days::{Days, by_month};
use super::{LedgerWarning, first_few, month_name};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped};
use crate::engine::account::ledger::Transaction;
use crate::engine::policy::Policy;
use crate::engine::product::rules::Controls;

/// Some premiums, paid or due.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
struct Premiums {
    count: u64,
    amount: Total,
}

impl Premiums {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.amount += other.amount;
    }
}

/// What the book's accounts were billed, by [`Date::month_number`].
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Instalments(Vec<Premiums>);

impl Instalments {
    /// A policy that is valued without the ledger adds none.
    pub fn add(&mut self, policy: &Policy) {
        let Some(recorded) = &policy.account.ledger else { return };
        let first = policy.issued.month_number();
        self.reach(recorded.crediting.period.closing.month_number() + 1);
        recorded.for_each_instalment(policy, |months, instalment| {
            let count = u64::from(instalment > 0.0);
            self.0[first + months].add(Premiums { count, amount: (instalment as i64).into() });
        });
    }

    pub fn merge(&mut self, other: Self) {
        self.reach(other.0.len());
        self.0.iter_mut().zip(other.0).for_each(|(sum, more)| sum.add(more));
    }

    fn reach(&mut self, months: usize) {
        self.0.resize(self.0.len().max(months), Premiums::default());
    }
}

/// The ledger's premium rows by [`Date::month_number`], up to the last whole month before the valuation.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct PremiumsByMonth(Vec<Premiums>);

/// A month in which enough fell due to judge it.
struct Month {
    number: usize,
    paid: Premiums,
    due: Premiums,
    /// `paid / due`, over the same for the median month.
    by_count: f64,
    by_amount: f64,
}

/// Of the months that have any premiums, so that a ledger which lacks most months is still held against the others.
fn median(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let mut ratios = Vec::from_iter(ratios.filter(|&ratio| ratio > 0.0));
    ratios.sort_unstable_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied()
}

/// The runs of successive judged months that are all `is_odd`.
fn runs(months: &[Month], is_odd: impl Fn(&Month) -> bool + Copy) -> impl Iterator<Item = &[Month]> {
    months.chunk_by(move |month, next| is_odd(month) && is_odd(next)).filter(move |run| is_odd(&run[0]))
}

/// Some successive months together.
struct Stretch {
    name: Message,
    paid: Premiums,
    due: Premiums,
}

impl Stretch {
    fn of(run: &[Month]) -> Self {
        let (mut paid, mut due) = (Premiums::default(), Premiums::default());
        for month in run {
            paid.add(month.paid);
            due.add(month.due);
        }
        let [first, last] =
            [&run[0], &run[run.len() - 1]].map(|month| month_name(Date::EARLIEST.add_months(month.number as i32)));
        let name = if first == last {
            say!("In {first}", "در ماه {first}")
        } else {
            say!("From {first} to {last}", "از {first} تا {last}")
        };
        Self { name, paid, due }
    }

    /// How far its premiums are from those of `usual` months.
    fn at_stake(&self, usual: f64) -> Total {
        (self.paid.amount - (usual * self.due.amount as f64) as Total).abs()
    }
}

impl PremiumsByMonth {
    pub fn of(days: &Days, valuation: Date) -> Self {
        let mut months = vec![Premiums::default(); valuation.next_day().month_number()];
        for (first_day, sums) in by_month(days) {
            if let Some(month) = months.get_mut(first_day.month_number()) {
                *month = Premiums { count: sums.premium_rows(), amount: sums.amount_of(Transaction::Premium) };
            }
        }
        Self(months)
    }

    /// What the three months before fell short of `usual` rows for each instalment. Late payers may pay that in this one.
    fn rows_owed_before(&self, month: usize, due: &Instalments, usual: f64) -> f64 {
        let shortfall = |earlier: usize| usual * due.0[earlier].count as f64 - self.0[earlier].count as f64;
        (month.saturating_sub(3)..month).map(shortfall).sum::<f64>().max(0.0)
    }

    pub fn against(&self, due: &Instalments, bounds: &Controls) -> Vec<LedgerWarning> {
        let all = self.0.iter().copied().zip(due.0.iter().copied()).enumerate();
        let judged = all.filter(|(_, (_, due))| due.count as f64 >= bounds.least_due && due.amount > 0);
        let by_count = |(paid, due): (Premiums, Premiums)| paid.count as f64 / due.count as f64;
        let by_amount = |(paid, due): (Premiums, Premiums)| paid.amount as f64 / due.amount as f64;
        let usual_count = median(judged.clone().map(|(_, month)| by_count(month)));
        let usual_amount = median(judged.clone().map(|(_, month)| by_amount(month)));
        let Some((usual_count, usual_amount)) = usual_count.zip(usual_amount) else { return Vec::new() };
        let months = Vec::from_iter(judged.map(|(number, both @ (paid, due))| Month {
            number,
            paid,
            due,
            by_count: by_count(both) / usual_count,
            by_amount: by_amount(both) / usual_amount,
        }));

        let has_few_rows = |month: &Month| month.by_count < bounds.least_month_rows;
        let has_many_rows = |month: &Month| {
            let caught_up =
                self.rows_owed_before(month.number, due, usual_count) / (usual_count * month.due.count as f64);
            month.by_count - caught_up > bounds.most_month_rows
        };
        let of_count = |run: &[Month]| {
            let stretch = Stretch::of(run);
            let remedy = match has_few_rows(&run[0]) {
                true => say!(
                    "a file may be missing, or was exported early",
                    "شاید فایلی جا مانده یا زودتر از موعد خروجی گرفته شده باشد"
                ),
                false => say!("a file or a period may be there twice", "شاید فایل یا دوره‌ای دو بار آمده باشد"),
            };
            let message = say!(
                "{}, the ledger has {} premium row(s) for {} instalments due, where the median month leads one to expect {}: {remedy}, so check that each day is given once.",
                "{:#}، گردش حساب {} ردیف حق بیمه برای {} قسط سررسیدشده دارد، حال آنکه از روی ماه میانه {} ردیف انتظار می‌رود: {remedy:#}؛ بررسی کنید که هر روز یک بار آمده باشد.",
                stretch.name,
                grouped(stretch.paid.count),
                grouped(stretch.due.count),
                grouped((usual_count * stretch.due.count as f64).round() as u64)
            );
            LedgerWarning { amount: stretch.at_stake(usual_amount), message }
        };
        let of_amount = |run: &[Month]| {
            let stretch = Stretch::of(run);
            let message = say!(
                "{}, the premium rows add up to {} rials, where the median month leads one to expect {}: a toman is ten rials, so check that every file is in the same unit.",
                "{:#}، جمع ردیف‌های حق بیمه {} ریال است، حال آنکه از روی ماه میانه {} ریال انتظار می‌رود: هر تومان ده ریال است، پس بررسی کنید که واحد همه فایل‌ها یکی باشد.",
                stretch.name,
                grouped(stretch.paid.amount),
                grouped((usual_amount * stretch.due.amount as f64).round() as Total)
            );
            LedgerWarning { amount: stretch.at_stake(usual_amount), message }
        };

        // A month that lacks its rows lacks their amounts too, which need not be said again.
        let is_off_by =
            |factor: f64, month: &Month| !has_few_rows(month) && !(1.0 / factor..=factor).contains(&month.by_amount);
        let is_proof = |run: &&[Month]| {
            let is_alone_proof = |month: &Month| {
                month.due.count as f64 >= bounds.many_due && is_off_by(bounds.lone_month_amount_factor, month)
            };
            run.len() >= 3 || run.iter().any(is_alone_proof)
        };
        let odd_amounts = runs(&months, |month| is_off_by(bounds.month_amount_factor, month)).filter(is_proof);
        let odd_counts = runs(&months, has_few_rows).chain(runs(&months, has_many_rows));
        [first_few(odd_counts.map(of_count)), first_few(odd_amounts.map(of_amount))].concat()
    }
}
