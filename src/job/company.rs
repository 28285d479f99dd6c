//! The company's own figures for the technical reserves: those of the accounts file, with what the prior run hands on.

use super::Job;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped, percent};
use crate::book::problem::{Cause, Problem};
use crate::engine::statutory::{CompanyFigures, ReserveLine};
use crate::input::report::Remark;
use crate::input::words::Word;

pub struct Company {
    pub figures: CompanyFigures,
    /// The accounts file's name.
    pub file: String,
    pub remarks: Vec<Remark>,
    pub finding: Option<Problem<'static>>,
}

/// The supplementary reserve at the last year end: the prior run's own if it is of that date, else the one that it opened with.
fn handed_on(job: &Job) -> Option<Total> {
    let prior = &job.prior.as_ref()?.run.manifest;
    let (reserves, this_year) = (prior.technical_reserves.as_ref()?, job.dates.date().year());
    if prior.date.year() == this_year {
        reserves.company.opening_supplementary
    } else if prior.date.next_day().year() == this_year {
        reserves.line(ReserveLine::Supplementary).map(|split| split.gross)
    } else {
        None
    }
}

/// The share of the fiscal year that has gone by at the close of `date`, by its months. `None` at a year end.
fn part_year(date: Date) -> Option<f64> {
    let first_day = date.year_end().next_day().add_months(-12);
    Some(first_day.until(date.next_day()).years()).filter(|&share| share < 1.0)
}

/// For each line that has only one of the two figures that it needs.
fn half_stated(figures: &CompanyFigures) -> impl Iterator<Item = Message> {
    let needs = [
        (
            ReserveLine::OutstandingClaims,
            [
                ("term_reported_claims", figures.term_reported_claims.is_some()),
                ("term_unreported_share", figures.term_unreported_share.is_some()),
            ],
        ),
        (
            ReserveLine::ReturnedPremium,
            [
                ("term_returned_ratio", figures.term_returned_ratio.is_some()),
                ("term_written_premium", figures.term_written_premium.is_some()),
            ],
        ),
        (
            ReserveLine::Supplementary,
            [
                ("retained_premiums", figures.retained_premiums.is_some()),
                ("opening_supplementary", figures.opening_supplementary.is_some()),
            ],
        ),
    ];
    needs.into_iter().filter_map(|(line, keys)| match keys {
        [(_, true), (missing, false)] | [(missing, false), (_, true)] => Some(say!(
            "the reserve {} is left as not stated, for want of {missing}; add it under [reserves]",
            "{:#} اعلام‌نشده ماند، چون {missing} داده نشده است؛ آن را در بخش reserves بیفزایید",
            line.in_words()
        )),
        _ => None,
    })
}

impl Company {
    pub fn of(job: &Job) -> Result<Self> {
        let path = job.options.wanted.accounts.as_ref();
        let file = path.map_or("--accounts".to_owned(), |path| path.display().to_string());
        let mut figures = job.accounts_file.as_ref().map(|file| file.company.clone()).unwrap_or_default();
        let (stated, from_prior) = (figures.opening_supplementary, handed_on(job));
        figures.opening_supplementary = stated.or(from_prior);
        figures.part_year = part_year(job.dates.date());
        if let Some((opening, drawn)) = figures.opening_supplementary.zip(figures.supplementary_drawn)
            && drawn > opening
        {
            return Err(Error::Failed(format!(
                "{file}: supplementary_drawn is more than the {} rials that the reserve opened with; correct it",
                grouped(opening)
            )));
        }

        // Without an accounts file every such line is left as not stated, and the summary says so.
        let mut notes: Vec<Message> = half_stated(&figures).filter(|_| path.is_some()).collect();
        notes.extend(match (stated, from_prior) {
            (Some(stated), Some(prior)) if stated != prior => Some(say!(
                "its opening_supplementary of {} was used in place of the prior run's {}",
                "ذخیره تکمیلی ابتدای سالِ این فایل، {}، به جای رقم اجرای قبلی، {}، به کار رفت",
                grouped(stated),
                grouped(prior)
            )),
            (None, Some(prior)) if figures.retained_premiums.is_some() => Some(say!(
                "opening_supplementary is not stated, and is the prior run's {}",
                "ذخیره تکمیلی ابتدای سال داده نشده و رقم اجرای قبلی، {}، به کار رفت",
                grouped(prior)
            )),
            _ => None,
        });
        let most = job.catalogue().rules.technical_reserves.most_unreported_share;
        let finding = figures.term_unreported_share.filter(|&share| share > most).map(|share| {
            let reason = say!("term_unreported_share is {}, and more than {} needs the approval of Central Insurance of Iran (Regulation 58, Article 10); lower it, or obtain that", "سهم خسارت‌های اعلام‌نشده {} است و بیش از {} به تأیید بیمه مرکزی نیاز دارد (ماده 10 آیین‌نامه 58)؛ آن را کم کنید یا تأیید بگیرید",
                percent(share),
                percent(most)
            );
            Problem::new(Cause::NeedsApproval, None, reason)
        });
        Ok(Self { remarks: notes.into_iter().map(|note| Remark::note(&file, note)).collect(), figures, file, finding })
    }
}
