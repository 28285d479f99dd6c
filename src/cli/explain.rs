//! `zakhireh explain`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use super::flags::{BookFlags, ValuationFlags};
use super::values::policy_id;
use crate::base::error::{Error, Result};
use crate::base::id::IdHash;
use crate::book::field::Field;
use crate::book::findings::{self, Menus};
use crate::book::repeats::Repeats;
use crate::engine::best_estimate::estimate::{Estimate, Shares};
use crate::engine::priced::PricedPolicy;
use crate::input::words::Word;
use crate::job::Job;
use crate::job::options::{Options, Wanted};
use crate::job::reading::Reading;
use crate::render::terminal::Layout;
use crate::render::trace::Trace;
use crate::run::find::find;
use crate::run::first_pass::read_ids;
use crate::run::ledger_pass::{Kept, read_ledger};
use crate::run::rows::Rows;

/// Shows one policy's workings, for an auditor to redo
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh explain book.parquet --policy 0870 --date 1403/12/30 --format csv")]
pub struct Explain {
    #[command(flatten)]
    book: BookFlags,
    /// The policy's id
    #[arg(long, value_name = "ID", value_parser = policy_id)]
    policy: String,
    #[command(flatten)]
    valuation: ValuationFlags,
    /// Adds the policy's expected cash flows by month, on these assumptions
    #[arg(long, value_name = "FILE")]
    best_estimate: Option<PathBuf>,
    /// csv keeps every digit
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
}

/// With the shares that it had before this year's, which depends on the whole book.
fn estimate(job: &Job, priced: &PricedPolicy) -> Result<Option<Estimate>> {
    let position = priced.position();
    let Some(file) = job.best_estimate.as_ref().filter(|_| priced.is_projected(&position)) else { return Ok(None) };
    let shares = Shares { cash_bonus: position.carried_cash as f64, additions: position.additions, uplift: 1.0 };
    let estimate = Estimate::of(priced, shares, file.scenario.of(priced));
    estimate
        .map(Some)
        .map_err(|reason| Error::in_file(&file.files[0], format!("the policy can't be projected: {reason}")))
}

impl Explain {
    pub fn run(self) -> Result<Exit> {
        let Self { book, policy: id, valuation, best_estimate, format } = self;
        let options = Options {
            book: book.into(),
            valuation: valuation.into(),
            wanted: Wanted { best_estimate, ..Wanted::default() },
        };
        let mut job = Job::load(&options)?;
        let pieces = job.listing.pieces();
        if job.ledger.is_some() {
            let (file, batch, row) = find(&job, &pieces, &id)?;
            let traced = IdHash::of(&file.id(&batch, row).unwrap_or_default());
            read_ledger(&mut job, Kept::Traced(traced))?;
        }
        let job = &job;
        let (file, batch, row) = find(job, &pieces, &id)?;
        // Only this policy's cells are read, so what the other rows could show must be looked for.
        file.table.notice();
        let reading = Reading::of(job)?;
        let repeats = if file.has(Field::PreviousId) { read_ids(job, &pieces)?.1 } else { Repeats::default() };
        let menus = Menus::new(job.catalogue());
        Rows { range: row..row + 1, ..Rows::of(job, file, &batch, &repeats) }.price_each(|priced_row, engine| {
            let admitted = priced_row.admitted;
            let priced = priced_row.priced.as_ref().map_err(|_| {
                let reasons: Vec<_> = priced_row
                    .rejections()
                    .iter()
                    .map(|problem| file.locate(&batch, row, problem).to_string())
                    .collect();
                Error::Failed(format!("policy {id} is rejected: {}", reasons.join(". ")))
            })?;
            let mut findings = Vec::new();
            admitted.findings(job, &menus, &mut findings);
            findings::once_valued(priced, &priced.position(), engine, file.premium_step(), &mut findings);
            let notes = reading.notes();
            let traced = job.aggregated.as_ref().map_or(&[][..], |ledger| &ledger.traced);
            let estimate = estimate(job, priced)?;
            let estimate = estimate.as_ref();
            Trace {
                estimate,
                flows: priced.ledger_flows(traced),
                side_rows: priced.rows_beside_balance(traced),
                file,
                batch: &batch,
                row,
                entry: admitted.entry,
                priced,
                notes,
                findings: &findings,
            }
            .show(format);
            Ok(())
        })?;
        Ok(Exit::Done)
    }
}
