//! `zakhireh explain`.

use clap::Args;

use super::common::Exit;
use crate::book::field::Field;
use crate::book::findings::{self, Menus};
use crate::error::{Error, Result};
use crate::id::IdHash;
use crate::input::words::Word;
use crate::render::terminal::Layout;
use crate::render::trace::Trace;
use crate::run::find::find;
use crate::run::fold_ledger::read_ledger;
use crate::run::index_accounts::Kept;
use crate::run::job::Job;
use crate::run::options::{Book, Options, Valuation, policy_id};
use crate::run::reading::Reading;
use crate::run::repeats::Repeats;
use crate::run::rows::Rows;
use crate::run::survey::survey_ids;

/// Shows one policy's workings, for an auditor to redo
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh explain book.parquet --policy 0870 --date 1403/12/30 --format csv")]
pub struct Explain {
    #[command(flatten)]
    book: Book,
    /// The policy's id
    #[arg(long, value_name = "ID", value_parser = policy_id)]
    policy: String,
    #[command(flatten)]
    valuation: Valuation,
    /// csv keeps every digit
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
}

impl Explain {
    pub fn run(self) -> Result<Exit> {
        let Self { book, policy: id, valuation, format } = self;
        let options = Options { book, valuation, wanted: Default::default() };
        let mut job = Job::load(&options)?;
        if job.ledger.is_some() {
            let pieces = job.listing.pieces();
            let (file, batch, row) = find(&job, &pieces, &id)?;
            let traced = IdHash::of(&file.id(&batch, row).unwrap_or_default());
            read_ledger(&mut job, Kept::Traced(traced))?;
        }
        let job = &job;
        let pieces = job.listing.pieces();
        let (file, batch, row) = find(job, &pieces, &id)?;
        // Only this policy's cells are read, so what the other rows could show must be looked for.
        file.table.notice();
        let reading = Reading::of(job)?;
        let repeats = if file.has(Field::PreviousId) { survey_ids(job, &pieces)?.1 } else { Repeats::default() };
        let menus = Menus::new(job.catalogue());
        Rows { range: row..row + 1, ..Rows::of(job, file, &batch, &repeats) }.value(|admitted, valued, engine| {
            let valued = valued.map_err(|rejections| {
                let reasons: Vec<_> =
                    rejections.iter().map(|problem| file.locate(&batch, row, problem).to_string()).collect();
                Error::Failed(format!("policy {id} is rejected: {}", reasons.join(". ")))
            })?;
            let mut findings = Vec::new();
            admitted.findings(job, &menus, &mut findings);
            findings::once_valued(valued, &valued.position(), engine, file.premium_step(), &mut findings);
            let (date, notes) = (options.valuation.date, reading.notes());
            let flows = valued.ledger_flows(job.folded.as_ref().map_or(&[], |folded| &folded.traced));
            Trace { flows, file, batch: &batch, row, entry: admitted.entry, valued, date, notes, findings: &findings }
                .show(format);
            Ok(())
        })?;
        Ok(Exit::Done)
    }
}
