//! The second pass: each row again, now with its share, into every table.

use super::files::{Files, WantedListing, wanted_listings};
use super::outcome::Settler;
use super::pipeline::in_order;
use super::plan::Plan;
use super::rows::{PricedRow, Rows};
use super::tally::Tally;
use crate::base::error::Result;
use crate::base::progress::progress;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::{self, Menus};
use crate::controls::Watcher;
use crate::engine::valuation::Engine;
use crate::input::batch::Batch;
use crate::job::Job;
use crate::output::columns::Heading;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Totals};
use crate::output::table_file::{Encoder, Part};
use crate::output::tables::cash_flows::CashFlows;
use crate::output::{problems, tables};
use crate::prior::holding::Holding;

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
            Contents::Totals { start: Some(start), .. } if (table.is_wanted)(&scope) => {
                Some((table.name, start(&scope)))
            }
            _ => None,
        });
        Self { listings: listings.collect(), totals: totals.collect() }
    }

    fn add(&mut self, outcomes: &[Outcome]) {
        for (listing, encoder) in &mut self.listings {
            let rows = listing.add_block(outcomes, &mut encoder.columns);
            encoder.added(rows);
        }
        for (_, totals) in &mut self.totals {
            totals.add_block(outcomes);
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
}

/// All of one batch's results but its [`Tables`], while they are built.
struct Notes<'a> {
    holding: Holding<'a>,
    watcher: Watcher<'a>,
    lines: problems::Lines,
    tally: Tally,
}

impl Writer<'_> {
    fn write_batch(&self, file: BookFile, batch: &Batch) -> Result<Written> {
        let Self { job, plan, .. } = *self;
        let mut tables = Tables::start(job, &self.listings);
        let mut notes = Notes {
            holding: job.holding(&self.held_headings),
            watcher: Watcher::new(job, &plan.departed, file),
            lines: problems::Lines::default(),
            tally: Tally { sharing: job.pools.no_totals(), ..Tally::default() },
        };
        let mut cash_flows = CashFlows::default();
        Rows::of(job, file, batch, &plan.repeats).price(&mut |block, engine| {
            let mut settler =
                Settler { job, plan, engine, cash_flows: &mut cash_flows, scenarios: &mut notes.tally.scenarios };
            let mut outcomes = Vec::with_capacity(block.len());
            for PricedRow { admitted, priced } in block {
                if let Ok(priced) = priced {
                    outcomes.push(settler.outcome(admitted, priced, file.carried(batch, admitted.row).collect())?);
                }
            }
            tables.add(&outcomes);
            self.note(file, batch, block, &outcomes, engine, &mut notes);
            Ok(())
        })?;

        let Notes { holding, watcher, lines, mut tally } = notes;
        (tally.rows.read, tally.watch) = (batch.len() as u64, watcher.finish());
        if job.best_estimate.is_some() {
            tally.add_sums(tables::cash_flows::TABLE.name, &cash_flows.into_sums());
        }
        let (listings, held) =
            (tables.finish(&mut tally), holding.finish(&mut tally.held, &mut tally.reserves.unclaimed));
        Ok(Written { listings, held, problems: lines, tally })
    }

    /// Counts a block's rows, and notes their problems. `outcomes` are of those that were valued.
    fn note(
        &self,
        file: BookFile,
        batch: &Batch,
        block: &[PricedRow],
        outcomes: &[Outcome],
        engine: &mut Engine,
        notes: &mut Notes,
    ) {
        let (Self { job, plan, .. }, Notes { holding, watcher, lines, tally }) = (self, notes);
        let (mut outcomes, mut problems) = (outcomes.iter(), Vec::new());
        for priced_row @ PricedRow { admitted, priced } in block {
            problems.clear();
            if let Some(outcome) = priced.as_ref().ok().and_then(|_| outcomes.next()) {
                let Outcome { id, priced, position, leaver, .. } = outcome;
                tally.add(outcome);
                watcher.add(outcome);
                admitted.findings(job, &self.menus, &mut problems);
                findings::once_valued(priced, position, engine, file.premium_step(), &mut problems);
                if let Some(parent) = &admitted.entry.parent {
                    findings::of_option(job.catalogue(), priced.policy, plan.parent(parent), &mut problems);
                }
                if let Some(held) = priced.held(position, leaver.as_ref().map(|leaver| &leaver.exit)) {
                    problems.extend(holding.add(id, held, admitted.fund.opening_name));
                }
            } else {
                tally.rows.rejected += 1;
                if job.may_participate(admitted.entry) {
                    job.pools.count_rejected(&admitted.fund, &mut tally.sharing);
                }
                holding.add_rejected(
                    admitted.entry,
                    admitted.outside,
                    job.pools.name(admitted.fund.pools.own.into()).unwrap_or(admitted.fund.name),
                );
                watcher.add_rejected(admitted.entry, &admitted.outside.past, &file.shown_id(batch, admitted.row));
                problems.extend_from_slice(&priced_row.rejections());
            }
            problems.iter().for_each(|problem| lines.add(&file.locate(batch, admitted.row, problem)));
        }
    }
}

pub fn write(job: &Job, plan: &Plan, pieces: &[Piece], files: &mut Files) -> Result<Tally> {
    let _span = tracing::info_span!("write").entered();
    let writer = Writer {
        job,
        plan,
        menus: Menus::new(job.catalogue()),
        listings: wanted_listings(job),
        held_headings: tables::held::headings(),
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

    tally.ledger = job.aggregated.as_ref().map(|ledger| ledger.audit.clone());
    let noticed = job.tables().enumerate().filter(|(_, table)| table.is_noticed());
    tally.noticed.extend(noticed.map(|(index, _)| index));
    tracing::info!(valued = tally.rows.valued, rejected = tally.rows.rejected, "wrote the rows");
    Ok(tally)
}
