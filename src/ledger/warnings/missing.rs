//! Days that a ledger lacks, as its own rows show.

use std::ops::Range;

use super::days::{Day, Days};
use super::{LedgerWarning, month_name};
use crate::base::calendar::Date;
use crate::base::message::say;
use crate::base::money::{Total, grouped};
use crate::engine::account::ledger::Transaction;
use crate::engine::product::rules::Controls;

fn within(days: &Days, dates: Range<Date>) -> impl Iterator<Item = &Day> {
    days.range(dates).map(|(_, day)| day)
}

/// A long run of days without a row, after a month in which most days had some. It need not cover a calendar month.
pub fn gaps(days: &Days, valuation: Date, bounds: &Controls) -> Vec<LedgerWarning> {
    const MOST_DAYS: usize = 20;
    let dates = Vec::from_iter(days.range(..=valuation).map(|(&date, _)| date).chain([valuation.next_day()]));
    let warning = |&[before, after]: &[Date; 2]| {
        let length = after.days() - before.days() - 1;
        let month_before = || within(days, before.next_day().add_months(-1)..before.next_day());
        (length >= bounds.gap_days.into() && month_before().count() >= MOST_DAYS).then(|| LedgerWarning {
            amount: Day::sum(month_before()).amount_of(Transaction::Premium).abs() * Total::from(length) / 30,
            message: say!(
                "The ledger has no row from {} to {}, although most days of the month before have some: export those days too.",
                "گردش حساب از {} تا {} هیچ ردیفی ندارد، حال آنکه بیشتر روزهای ماه پیش از آن ردیف دارد: آن روزها را هم خروجی بگیرید.",
                before.next_day(),
                after.previous_day()
            ),
        })
    };
    dates.array_windows().filter_map(warning).collect()
}

/// An extract that was taken before the valuation's month was over.
pub fn early_extract(days: &Days, date: Date, bounds: &Controls) -> Option<LedgerWarning> {
    let last = date.first_of_month();
    let (of_last, before) =
        (Day::sum(within(days, last..date.next_day())), Day::sum(within(days, last.add_months(-12)..last)));
    let share_of_month = f64::from(date.days() - last.days() + 1) / f64::from(last.add_months(1).days() - last.days());
    let usual_rows = before.premium_rows() as f64 / 12.0 * share_of_month;
    let is_large = Day::sum(days.values()).premium_rows() as f64 > bounds.large_ledger;
    // A ledger that stopped over a year ago has no usual month.
    let is_short = (of_last.premium_rows() as f64) < bounds.least_last_month * usual_rows
        || of_last.premium_rows() + before.premium_rows() == 0;
    let message = say!(
        "{} has {} premium row(s), where the twelve months before lead one to expect {}: export the ledger again, up to {date}.",
        "ماه {} تنها {} ردیف حق بیمه دارد، حال آنکه از روی دوازده ماه پیش از آن {} ردیف انتظار می‌رود: گردش حساب را دوباره تا {date} خروجی بگیرید.",
        month_name(last),
        grouped(of_last.premium_rows()),
        grouped(usual_rows.round() as u64)
    );
    let usual_premiums = (before.amount_of(Transaction::Premium) as f64 / 12.0 * share_of_month) as Total;
    let amount = (usual_premiums - of_last.amount_of(Transaction::Premium)).max(0);
    (is_large && is_short).then_some(LedgerWarning { amount, message })
}
