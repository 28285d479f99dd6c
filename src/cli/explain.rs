//! `zakhireh explain`.

use std::path::PathBuf;

use clap::Args;

use super::common::{Exit, distinct};
use super::flags::{BookFlags, ValuationFlags};
use super::values::policy_id;
use crate::base::error::{Error, Result};
use crate::book::findings;
use crate::book::findings::Menus;
use crate::engine::best_estimate::assumptions::Scenario;
use crate::engine::best_estimate::estimate::{Estimate, Shares};
use crate::engine::best_estimate::exposure::Detail;
use crate::engine::priced::PricedPolicy;
use crate::engine::scenarios::Values;
use crate::engine::valuation::Engine;
use crate::input::words::Word;
use crate::job::Job;
use crate::job::options::{Book, Options, Wanted};
use crate::job::reading::Reading;
use crate::output::manifest;
use crate::prior::stored::StoredRun;
use crate::render::audit::{Booked, Sheet};
use crate::render::terminal::{Layout, Sections};
use crate::render::trace::Trace;
use crate::run::traced::{self, Traced};

/// Shows a policy's workings, for an auditor to redo. From a run folder it takes that run's options, and shows the share too
#[derive(Args)]
#[command(
    after_help = "Examples:\n  zakhireh explain runs/1403/1 --policy 0870 --policy 0871\n  zakhireh explain book.parquet --policy 0870 --date 1403/12/30 --format csv",
    mut_arg("date", |date| date.required(false)),
    mut_arg("books", |books| books.value_name("RUN_DIR|BOOK"))
)]
pub struct Explain {
    #[command(flatten)]
    book: BookFlags,
    /// The policy's id; may be repeated
    #[arg(long, value_name = "ID", value_parser = policy_id, required = true)]
    policy: Vec<String>,
    #[command(flatten)]
    valuation: Option<ValuationFlags>,
    /// Adds the policy's expected cash flows by month, on these assumptions
    #[arg(long, value_name = "FILE")]
    best_estimate: Option<PathBuf>,
    /// Adds its values under the scenarios that a run projects in full
    #[arg(long, value_name = "FILE", requires = "best_estimate")]
    scenarios: Option<PathBuf>,
    /// csv keeps every digit
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
}

/// On these assumptions, with the shares that it had before this year's, which depends on the whole book.
fn estimate(job: &Job, priced: &PricedPolicy, assumed: &Scenario, detail: Detail) -> Result<Option<Estimate>> {
    let position = priced.position();
    let Some(file) = job.best_estimate.as_ref().filter(|_| priced.is_projected(&position)) else { return Ok(None) };
    let shares = Shares { cash_bonus: position.carried_cash as f64, additions: position.additions, uplift: 1.0 };
    let estimate = Estimate::in_detail(priced, shares, assumed.of(priced), detail);
    estimate
        .map(Some)
        .map_err(|reason| Error::in_file(&file.files[0], format!("the policy can't be projected: {reason}")))
}

/// Under each scenario that a run projects in full.
fn scenarios<'a>(job: &'a Job, priced: &PricedPolicy) -> Result<Vec<(&'a str, Values)>> {
    let Some(set) = job.scenarios() else { return Ok(Vec::new()) };
    let mut values = Vec::new();
    for (index, assumed) in &set.in_full {
        let estimate = estimate(job, priced, assumed, Detail::Exposures)?;
        values.extend(estimate.map(|estimate| (&*set.all[*index].name, Values::of(priced, &estimate))));
    }
    Ok(values)
}

fn show(traced: &Traced, engine: &mut Engine, sheet: Option<&Sheet>, page: &mut Sections) -> Result<()> {
    let Traced { job, place, admitted, priced, rows } = *traced;
    let (menus, mut findings) = (Menus::new(job.catalogue()), Vec::new());
    admitted.findings(job, &menus, &mut findings);
    findings::once_valued(priced, &priced.position(), engine, place.file.premium_step(), &mut findings);
    let on_file = job.best_estimate.as_ref().map(|file| estimate(job, priced, &file.scenario, Detail::Flows));
    Trace {
        estimate: on_file.transpose()?.flatten().as_ref(),
        scenarios: &scenarios(job, priced)?,
        flows: priced.ledger_flows(rows),
        side_rows: priced.rows_beside_balance(rows),
        file: place.file,
        batch: &place.batch,
        row: place.row,
        entry: admitted.entry,
        priced,
        notes: Reading::of(job)?.notes(),
        findings: &findings,
        sheet,
    }
    .show(page);
    Ok(())
}

/// The run, if that is what was named in place of a book.
fn named_run(book: &Book) -> Result<Option<StoredRun>> {
    let is_run = |path: &&PathBuf| StoredRun::folder_of(path).join(manifest::FILE_NAME).exists();
    book.books.first().filter(is_run).map(|folder| StoredRun::open(folder)).transpose()
}

impl Explain {
    pub fn run(self) -> Result<Exit> {
        let (book, ids, page) = (Book::from(self.book), distinct(self.policy), &mut Sections::new(self.format));
        let run = named_run(&book)?;
        let has_options =
            self.best_estimate.is_some() || book != Book { books: book.books[..1].to_vec(), ..Book::default() };
        let options = match (&run, self.valuation) {
            (Some(run), None) if !has_options => Options::of_run(run)?,
            (Some(_), _) => {
                return Err(Error::Usage("a run folder has its own options; give only --policy".to_owned()));
            }
            (None, None) => return Err(Error::Usage("a book needs --date; give it, or name a run folder".to_owned())),
            (None, Some(valuation)) => {
                let wanted =
                    Wanted { best_estimate: self.best_estimate, scenarios: self.scenarios, ..Wanted::default() };
                Options { book, valuation: valuation.into(), wanted }
            }
        };
        let mut booked = run.as_ref().map(|run| Booked::of(run, &ids)).transpose()?.into_iter().flatten();
        let (mut job, mut exit) = (Job::load(&options)?, Exit::Done);
        run.iter().for_each(|run| job.take_rates_of(run));
        traced::for_each(&mut job, &ids, |traced, engine| {
            let sheet = run.as_ref().zip(booked.next()).map(|(run, booked)| Sheet::of(&traced, &run.manifest, booked));
            if sheet.as_ref().is_some_and(|sheet| !super::audit::check(sheet)) {
                exit = Exit::NeedsAttention;
            }
            show(&traced, engine, sheet.as_ref(), page)
        })?;
        Ok(exit)
    }
}
