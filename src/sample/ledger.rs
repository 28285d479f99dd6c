//! A made-up ledger for a book's accounts, in order of date: late, missed and partial premiums, deposits and withdrawals.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::names::Named;
use crate::base::progress::progress;
use crate::book::repeats::Repeats;
use crate::engine::account::ledger::Transaction;
use crate::engine::policy::Policy;
use crate::engine::policy::status::Status;
use crate::job::Job;
use crate::job::options::{Book, Options};
use crate::output::columns::{Heading, Kind, Value};
use crate::output::table_file::{Encoder, Format, Part, TableFile};
use crate::run::pipeline::in_order;
use crate::run::rows::Rows;

struct Holder {
    id: Box<str>,
    seed: u64,
    issued: Date,
    /// Nothing is paid from this day on.
    exit: Date,
    first_instalment: f64,
    premium_growth: f64,
    months_apart: i32,
    /// No premium is paid after so many policy months.
    months_paid: i32,
    is_punctual: bool,
    /// A holder who dies pays everything on its day, so that the claim is in no doubt.
    dies: bool,
}

impl Holder {
    fn new(id: &str, policy: &Policy, seed: u64) -> Self {
        let seed = seed ^ IdHash::of(id).high;
        let random = &mut Rng::with_seed(seed);
        let months_billed = 12 * i32::from(policy.terms.premium_term);
        let dies = policy.status() == Status::Dead;
        Self {
            dies,
            id: id.into(),
            seed,
            issued: policy.issued,
            exit: policy.exit_date(),
            first_instalment: policy.premium.unwrap_or(0.0),
            premium_growth: policy.terms.premium_growth,
            months_apart: policy.terms.premiums.months_apart(),
            months_paid: if random.u8(..100) < 8 && !dies {
                random.i32(24..120).min(months_billed)
            } else {
                months_billed
            },
            is_punctual: random.u8(..100) < 70 || dies,
        }
    }

    /// The rows that arise from one policy month, each with its days after that month's start. None is 29 days late.
    fn rows_of(&self, month: i32, mut add: impl FnMut(i32, Transaction, f64)) {
        let random = &mut Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(&month.to_le_bytes(), self.seed));
        let instalment = (self.first_instalment * (1.0 + self.premium_growth).powi(month / 12)).round();
        let days_late = if month == 0 || self.dies {
            0
        } else if self.is_punctual {
            random.i32(0..3)
        } else {
            random.i32(0..20)
        };
        if month % self.months_apart == 0 && month < self.months_paid {
            match random.u8(..100) {
                _ if self.is_punctual || month == 0 => add(days_late, Transaction::Premium, instalment),
                0..8 => {}
                8..12 => add(days_late, Transaction::Premium, (0.6 * instalment).round()),
                12..20 => [0, 7]
                    .into_iter()
                    .for_each(|more| add(days_late + more, Transaction::Premium, (instalment / 2.0).round())),
                // A cheque that bounces.
                20 => [(0, instalment), (5, -instalment)]
                    .into_iter()
                    .for_each(|(more, amount)| add(days_late + more, Transaction::Premium, amount)),
                _ => add(days_late, Transaction::Premium, instalment),
            }
        }
        let years_premium = self.first_instalment * f64::from(12 / self.months_apart);
        let share_of_it = |share: f64| (share * years_premium / 10_000.0).round() * 10_000.0;
        match random.u16(..1000) {
            0..8 => add(random.i32(0..28), Transaction::Deposit, share_of_it(0.2 + random.f64())),
            8..12 if month >= 24 => {
                add(random.i32(0..28), Transaction::Withdrawal, share_of_it(0.1 + 0.3 * random.f64()))
            }
            _ => {}
        }
    }
}

fn holders(book: &Path, date: Date, seed: u64) -> Result<Vec<Holder>> {
    let options = Options::to_read(Book { books: vec![book.to_owned()], ..Book::default() }, date);
    let job = Job::load(&options)?;
    let pieces = job.listing.pieces();
    let (mut feed, mut holders) = (job.listing.feed(&pieces), Vec::new());
    while let Some((file, chunk)) = feed.next()? {
        Rows::of(&job, file, &file.table.decode(chunk)?, &Repeats::default()).admit(&mut |block| {
            let policies = block.iter().filter_map(|admitted| admitted.entry.id.as_deref().zip(admitted.policy));
            let accounts = policies.filter(|(_, policy)| job.catalogue().product(policy.terms.product).is_account());
            holders.extend(accounts.map(|(id, policy)| Holder::new(id, policy, seed)));
            Ok(())
        })?;
    }
    Ok(holders)
}

/// The rows that are dated from `first`, which starts a month, to `last` in that month.
fn month_of_rows(holders: &[Holder], first: Date, last: Date, mut encoder: Encoder) -> Part {
    let mut rows = Vec::new();
    for holder in holders.iter().filter(|holder| holder.issued <= last && holder.exit > first) {
        let running_month = holder.issued.until(first).months;
        for month in (running_month..=running_month + 1).filter(|&month| month >= 0) {
            let start = holder.issued.add_months(month).days();
            holder.rows_of(month, |days_late, kind, amount| {
                let date = Date::from_days((start + days_late).into()).ok();
                let date = date.filter(|&date| (first..=last).contains(&date) && date < holder.exit);
                rows.extend(date.map(|date| (date, &*holder.id, kind, amount as i64)));
            });
        }
    }
    rows.sort_by_key(|&(date, ..)| date);
    for (date, id, kind, amount) in rows {
        if let [ids, dates, kinds, amounts] = &mut encoder.columns[..] {
            id.push_to(ids);
            date.push_to(dates);
            (kind as u8).push_to(kinds);
            amount.push_to(amounts);
        }
        encoder.added(1);
    }
    encoder.finish()
}

pub fn write(book: &Path, date: Date, seed: u64, path: PathBuf, format: Format) -> Result<()> {
    let headings = [
        Heading::new("policy_id", "شماره بیمه‌نامه", Kind::Text),
        Heading::new("date", "تاریخ", Kind::Text),
        Heading::new("kind", "نوع", Kind::label(Transaction::names())),
        Heading::new("amount", "مبلغ", Kind::Int),
    ];
    let (holders, mut file) = (holders(book, date, seed)?, TableFile::create(path, format, &headings)?);
    let earliest = holders.iter().map(|holder| holder.issued).min().unwrap_or(date).first_of_month();
    let mut months = (0..).map(|month| earliest.add_months(month)).take_while(|&first| first <= date);
    let bar = progress("ledger", None);
    in_order(
        || Ok(months.next()),
        |first: Date| {
            Ok(month_of_rows(
                &holders,
                first,
                first.add_months(1).previous_day().min(date),
                Encoder::new(format, &headings),
            ))
        },
        |part| {
            bar.tick();
            file.append(part)
        },
    )?;
    file.finish().map(drop)
}
