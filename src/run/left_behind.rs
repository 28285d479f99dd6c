//! What is written for last year's policies that no valued row takes over: their findings, and the money that is held for them.

use super::files::Files;
use super::tally::Tally;
use crate::base::error::Result;
use crate::base::fund_names::FundId;
use crate::base::id::are_alike;
use crate::base::limits::BATCH_ROWS;
use crate::base::message::say;
use crate::book::field::Field;
use crate::book::problem::{Cause, Located, Problem};
use crate::controls::Vanished;
use crate::engine::policy::held::Held;
use crate::engine::policy::opening::Stage;
use crate::engine::surplus::Source;
use crate::engine::surplus::gains::Gains;
use crate::job::Job;
use crate::output::columns::Heading;
use crate::output::problems;
use crate::output::tables::held;
use crate::prior::departures::{Departed, Departure, is_among};
use crate::prior::holding::Holding;
use crate::prior::{self, Prior};

struct Writer<'a> {
    job: &'a Job<'a>,
    files: &'a mut Files,
    tally: &'a mut Tally,
    /// The prior run's, for the findings.
    folder: String,
    headings: &'a [Heading],
    holding: Holding<'a>,
    lines: problems::Lines,
}

impl Writer<'_> {
    fn report(&mut self, id: &str, value: String, problem: &Problem) -> Result<()> {
        self.lines.add(&Located { file: &self.folder, row: None, policy_id: id.into(), value: value.into(), problem });
        if self.lines.findings.len() > 1 << 20 { self.flush_findings() } else { Ok(()) }
    }

    /// `held` is as it stood at the opening. `departure` says how its policy has left, unless it was held already.
    fn hold(&mut self, id: &str, held: Held, fund: Option<FundId>, departure: Option<Source>) -> Result<()> {
        let (dates, rules) = (self.job.dates, &self.job.catalogue().rules);
        self.tally.gains_left_behind += &Gains::left_behind(held, departure, dates, rules);
        let Some(held) = held.carried_over(dates, rules) else { return Ok(()) };
        match self.holding.add(id, held, self.job.pools.fund_left_behind(fund).1) {
            Some(expired) => self.report(id, String::new(), &expired),
            None if self.holding.rows() >= BATCH_ROWS as u64 => self.flush_held(),
            None => Ok(()),
        }
    }

    fn flush_findings(&mut self) -> Result<()> {
        self.files.append_problems(std::mem::take(&mut self.lines), self.tally)
    }

    fn flush_held(&mut self) -> Result<()> {
        let full = std::mem::replace(&mut self.holding, self.job.holding(self.headings));
        self.files.held.append(full.finish(&mut self.tally.held, &mut self.tally.reserves.unclaimed))
    }

    /// Those that were running or yet to start, and have now vanished or been rejected.
    fn write_departed(&mut self, prior: &Prior, departed: &Departed) -> Result<Vanished> {
        let problem = Problem::new(
            Cause::Vanished,
            Field::OpeningReserve,
            say!(
                "the policy is in last year's run but not in this book; its reserve counts in the opening total. Add its row with its status",
                "بیمه‌نامه در اجرای قبلی هست اما در این پرتفوی نیست و ذخیره آن در جمع ابتدای دوره آمده است. ردیف آن را با وضعیتش بیفزایید"
            ),
        );
        let (mut vanished, mut new_ids) = (Vanished::default(), self.tally.watch.like_vanished.first.clone());
        departed.for_each(prior, self.job.catalogue(), |id, Departure { index, has_vanished, fund }, held| {
            let closing = prior.records.closing(&prior.records.all[index]);
            self.hold(id, held, fund, Some(if has_vanished { Source::Vanished } else { Source::Rejected }))?;
            if has_vanished {
                self.report(id, closing.reserve.to_string(), &problem)?;
                if closing.booking.stage == Stage::Running || closing.bonus > 0 {
                    vanished.affected.add(id, closing.liability());
                }
                if let Some(alike) = new_ids.iter().position(|new| are_alike(new, id)) {
                    vanished.alike.push((id.to_owned(), new_ids.remove(alike)));
                }
            }
            Ok(())
        })?;
        Ok(vanished)
    }
}

pub fn write(job: &Job, departed: &Departed, files: &mut Files, tally: &mut Tally) -> Result<Vanished> {
    let Some(prior) = &job.prior else { return Ok(Vanished::default()) };
    let (headings, folder) = (&held::headings(), prior.run.folder.display().to_string());
    let mut writer =
        Writer { job, files, tally, folder, headings, holding: job.holding(headings), lines: Default::default() };
    let vanished = writer.write_departed(prior, departed)?;
    if !departed.still_held.is_empty() {
        prior::for_each_held(&prior.run, |id, held, _| {
            let index = prior.index_of_held(prior.id_of(id)).filter(|&index| is_among(&departed.still_held, index));
            index.map_or(Ok(()), |index| writer.hold(id, held, prior.held[index].2, None))
        })?;
    }
    writer.flush_held()?;
    writer.flush_findings()?;
    Ok(vanished)
}
