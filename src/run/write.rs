//! The second pass: each row again, now with its share, into every table.

use super::controls::Watcher;
use super::files::{Files, WantedListing, wanted_listings};
use super::holding::Holding;
use super::job::Job;
use super::outcome::{self, Room};
use super::per_thread::PerThread;
use super::pipeline::in_order;
use super::plan::Plan;
use super::rows::Rows;
use super::tally::Tally;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::{self, Menus};
use crate::error::Result;
use crate::input::batch::Batch;
use crate::output::columns::Heading;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Totals};
use crate::output::table_file::{Encoder, Part};
use crate::output::{problems, tables};
use crate::progress::progress;

/// One batch's share of the tables, while it is built.
struct Tables<'a> {
    listings: Vec<(Box<dyn Listing>, Encoder<'a>)>,
    totals: Vec<(&'static str, Box<dyn Totals>)>,
}

impl<'a> Tables<'a> {
    fn start(job: &Job, listings: &'a [WantedListing]) -> Self {
        let (scope, format) = (job.scope(), job.options.wanted.format);
        let listings =
            listings.iter().map(|listing| ((listing.start)(&scope), Encoder::new(format, &listing.headings)));
        let totals = tables::ALL.iter().filter_map(|table| match table.contents {
            Contents::Totals { start, .. } if (table.is_wanted)(&scope) => Some((table.name, start(&scope))),
            _ => None,
        });
        Self { listings: listings.collect(), totals: totals.collect() }
    }

    fn add(&mut self, outcome: &Outcome) {
        for (listing, encoder) in &mut self.listings {
            let rows = listing.add(outcome, &mut encoder.columns);
            encoder.added(rows);
        }
        for (_, totals) in &mut self.totals {
            totals.add(outcome);
        }
    }

    /// Moves the totals to the tally, and returns a part for each listing.
    fn finish(self, tally: &mut Tally) -> Vec<Part> {
        tally.tables.extend(self.totals.into_iter().map(|(name, totals)| (name.to_owned(), totals.into_sums())));
        self.listings.into_iter().map(|(_, encoder)| encoder.finish()).collect()
    }
}

/// What one batch adds to the run.
struct Written {
    listings: Vec<Part>,
    held: Part,
    problems: problems::Lines,
    tally: Tally,
}

struct Writer<'a> {
    job: &'a Job<'a>,
    plan: &'a Plan,
    menus: Menus<'a>,
    listings: Vec<WantedListing>,
    held_headings: Vec<Heading>,
    rooms: PerThread<Room>,
}

impl Writer<'_> {
    fn write_batch(&self, file: BookFile, batch: &Batch) -> Result<Written> {
        let Self { job, plan, .. } = *self;
        let mut tables = Tables::start(job, &self.listings);
        let (mut holding, mut watcher) =
            (Holding::new(job, &self.held_headings), Watcher::new(job, &plan.departed, file));
        let (mut lines, mut tally) = (problems::Lines::default(), Tally::default());
        let (mut findings, mut carried, mut room) = (Vec::new(), Vec::new(), self.rooms.own());
        tally.rows.read = batch.len() as u64;
        Rows::of(job, file, batch, &plan.repeats).value(|admitted, valued, engine| {
            let problems = match valued {
                Ok(valued) => {
                    carried.clear();
                    carried.extend(file.carried(batch, admitted.row));
                    let outcome = outcome::settle(job, plan, admitted, valued, engine, &carried, &mut room)?;
                    tables.add(&outcome);
                    tally.add(&outcome);
                    watcher.add(&outcome);

                    findings.clear();
                    admitted.findings(job, &self.menus, &mut findings);
                    findings::once_valued(valued, &outcome.position, engine, file.premium_step(), &mut findings);
                    if let Some(parent) = &admitted.entry.parent {
                        findings::of_option(job.catalogue(), valued.policy, plan.parent(parent), &mut findings);
                    }
                    if let Some(held) =
                        valued.held(&outcome.position, outcome.leaver.as_ref().map(|leaver| &leaver.exit))
                    {
                        findings.extend(holding.add(outcome.id, held));
                    }
                    &findings
                }
                Err(rejections) => {
                    tally.rows.rejected += 1;
                    tally.sharing.rejected += u64::from(job.may_participate(admitted.entry));
                    holding.add_rejected(admitted);
                    watcher.add_rejected(admitted);
                    rejections
                }
            };
            problems.iter().for_each(|problem| lines.add(&file.locate(batch, admitted.row, problem)));
            Ok(())
        })?;
        tally.watch = watcher.finish();
        let (listings, held) = (tables.finish(&mut tally), holding.finish(&mut tally.held));
        Ok(Written { listings, held, problems: lines, tally })
    }

    /// Adds the cash flows that the threads have held back by model point.
    fn add_model_points(&self, tally: &mut Tally) {
        let Some(file) = &self.job.best_estimate else { return };
        let by_thread = rayon::broadcast(|_| {
            let projector = std::mem::take(&mut self.rooms.own().projector);
            self.job.with_engine(|engine| projector.finish(file, engine))
        });
        let cash_flows = tally.tables.entry(tables::cash_flows::TABLE.name.to_owned()).or_default();
        by_thread.iter().for_each(|sums| cash_flows.merge(sums));
    }
}

pub fn write(job: &Job, plan: &Plan, pieces: &[Piece], files: &mut Files) -> Result<Tally> {
    let writer = Writer {
        job,
        plan,
        menus: Menus::new(job.catalogue()),
        listings: wanted_listings(job),
        held_headings: tables::held::headings(),
        rooms: PerThread::new(Room::default),
    };
    let mut feed = job.listing.feed(pieces);
    let mut tally = Tally::default();
    let bar = progress("writing", Some(plan.rows));
    in_order(
        || feed.next(),
        |(file, chunk)| writer.write_batch(file, &file.table.decode(chunk)?),
        |written| {
            bar.inc(written.tally.rows.read);
            tally.merge(written.tally);
            files.append_listings(written.listings)?;
            files.held.append(written.held)?;
            files.append_problems(written.problems, &mut tally)
        },
    )?;
    writer.add_model_points(&mut tally);
    tally.ledger = job.folded.as_ref().map(|folded| folded.audit.clone());
    let noticed = job.tables().enumerate().filter(|(_, table)| table.is_noticed());
    tally.noticed.extend(noticed.map(|(place, _)| place));
    tracing::info!(valued = tally.rows.valued, rejected = tally.rows.rejected, "wrote the rows");
    Ok(tally)
}
