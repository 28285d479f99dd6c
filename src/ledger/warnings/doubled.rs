//! Rows that count twice: in two files that overlap, or in a stretch of days that was pasted twice.

use std::collections::{BTreeMap, BTreeSet};

use super::days::{Day, Days, by_month};
use super::{LedgerWarning, month_name};
use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::base::message::say;
use crate::base::money::grouped;

/// A late payer's equal instalments can pair off a day or two. It takes so many days, or the rows of so many policies.
const PAIRED_DAYS: usize = 3;
const PAIRED_POLICIES: u32 = 6;

/// For each pair of files: the dates on which they have the same `key`, in order.
fn agreements<K: Ord>(files: &[Days], key: impl Fn(&Day) -> Option<K>) -> BTreeMap<[usize; 2], Vec<Date>> {
    let mut holders: BTreeMap<(Date, K), Vec<usize>> = BTreeMap::new();
    for (file, days) in files.iter().enumerate() {
        for (date, key) in days.iter().filter_map(|(&date, day)| Some((date, key(day)?))) {
            holders.entry((date, key)).or_default().push(file);
        }
    }
    let mut dates: BTreeMap<[usize; 2], Vec<Date>> = BTreeMap::new();
    for ((date, _), files) in holders {
        files.array_windows().for_each(|&pair| dates.entry(pair).or_default().push(date));
    }
    dates
}

/// Two files that hold the same rows on some day, or that have the same total in every month that both have.
pub fn in_two_files(files: &[Days], names: &[String]) -> Vec<LedgerWarning> {
    let at_stake =
        |days: &Days, dates: &[Date]| Day::sum(dates.iter().map(|date| &days[date])).total().to_rials().abs();
    let same_rows = agreements(files, |day| Some(day.checksum));
    let mut warnings = Vec::new();
    for (&[first, second], dates) in &same_rows {
        let message = say!(
            "{} and {} hold the same rows on {} day(s), from {} to {}, so the exports overlap and those rows count twice: give each day once.",
            "{} و {} در {} روز، از {} تا {}، ردیف‌های یکسان دارند؛ خروجی‌ها هم‌پوشانی دارد و آن ردیف‌ها دو بار منظور می‌شود: هر روز را یک بار بدهید.",
            names[first],
            names[second],
            grouped(dates.len() as u64),
            dates[0],
            dates[dates.len() - 1]
        );
        warnings.push(LedgerWarning { amount: at_stake(&files[first], dates), message });
    }

    let files = Vec::from_iter(files.iter().map(by_month));
    let total = |month: &Day| Some(month.total()).filter(|&total| total != ExactSum::default());
    for (pair @ [first, second], months) in agreements(&files, total) {
        let in_both =
            files[first].iter().filter(|(month, sums)| files[second].contains_key(month) && total(sums).is_some());
        if in_both.count() == months.len() && !same_rows.contains_key(&pair) {
            let message = say!(
                "{} and {} have the same monthly totals from {} to {}, so those rows seem to count twice: give each period once.",
                "جمع ماهانه {} و {} از {} تا {} یکی است و گویا آن ردیف‌ها دو بار آمده است: هر دوره را یک بار بدهید.",
                names[first],
                names[second],
                month_name(months[0]),
                month_name(months[months.len() - 1])
            );
            warnings.push(LedgerWarning { amount: at_stake(&files[first], &months), message });
        }
    }
    warnings
}

/// Successive days on which every row stands an even number of times, in one file or in the ledger as a whole.
pub fn pasted_twice(files: &[Days], whole: &Days) -> Vec<LedgerWarning> {
    // The days that two files share are paired in the whole, and are reported as an overlap.
    let mut reported = BTreeSet::from_iter(agreements(files, |day| Some(day.checksum)).into_values().flatten());
    let mut warnings = Vec::new();
    for days in [whole].into_iter().chain(files) {
        let days = Vec::from_iter(days);
        for stretch in days.chunk_by(|(_, day), (_, next)| day.is_paired() && next.is_paired()) {
            let (sum, first, last) =
                (Day::sum(stretch.iter().map(|&(_, day)| day)), stretch[0].0, stretch[stretch.len() - 1].0);
            let is_long = stretch.len() >= PAIRED_DAYS || sum.least_policies() >= PAIRED_POLICIES;
            if !stretch[0].1.is_paired() || !is_long || reported.range(first..=last).next().is_some() {
                continue;
            }
            reported.extend(stretch.iter().map(|&(date, _)| date));
            let message = say!(
                "From {first} to {last}, each of {} rows stands an even number of times, so that stretch seems to be there twice: export those days once.",
                "از {first} تا {last}، هر یک از {} ردیف به تعداد زوج آمده است و گویا این بازه دو بار در فایل است: آن روزها را یک بار خروجی بگیرید.",
                grouped(sum.all_rows())
            );
            warnings.push(LedgerWarning { amount: sum.total().to_rials().abs() / 2, message });
        }
    }
    warnings
}
