//! The last step: the findings about the book as a whole, the tables of totals, the controls, and `run.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::files::Files;
use super::left_behind;
use super::plan::Plan;
use super::surplus::{Totals, analyse};
use super::tally::Tally;
use crate::base::error::{InFile, Result, fail};
use crate::base::message::say;
use crate::base::money::grouped;
use crate::book::field::Field;
use crate::book::problem::{Cause, Located, Problem};
use crate::controls::{self, Evidence};
use crate::engine::profit::statement::Statement;
use crate::engine::statutory::TechnicalReserves;
use crate::input::text::printable;
use crate::job::Job;
use crate::job::company::Company;
use crate::job::inputs;
use crate::job::inputs::Snapshot;
use crate::job::reading::{Reading, for_each_stray};
use crate::output::controls::OpeningSources;
use crate::output::folder::Staging;
use crate::output::frame::Frame;
use crate::output::manifest::RunOptions;
use crate::output::manifest::{FORMAT_VERSION, Manifest};
use crate::output::paths;
use crate::output::problems;
use crate::output::results::Results;
use crate::output::table::{Contents, Whole};
use crate::output::tables::declared_rates;
use crate::output::tables::journal;
use crate::output::tables::reconciliation::{self, Causes};
use crate::output::tables::{self, adequacy, summary};
use crate::prior::stored::StoredRun;

/// A run that lacks only its report and its commit.
pub struct Finished {
    pub staging: Staging,
    pub results: Results,
}

impl Finished {
    /// As it will be once it is committed.
    pub fn as_stored(&self) -> StoredRun {
        let manifest = Manifest { outputs: self.staging.outputs.clone(), ..self.results.manifest.clone() };
        StoredRun { folder: self.staging.path(""), manifest }
    }

    pub fn commit(self) -> Result<Results> {
        let Self { staging, mut results, .. } = self;
        results.manifest.outputs = staging.outputs.clone();
        let json = results.manifest.to_sealed_json().in_file(staging.target())?;
        staging.commit_bytes(&json)?;
        Ok(results)
    }
}

fn book_findings(
    job: &Job,
    plan: &Plan,
    reading: &Reading,
    company: &Company,
    files: &mut Files,
    tally: &mut Tally,
) -> Result<()> {
    let mut lines = problems::Lines::default();
    reading.for_each_finding(|located| lines.add(located));
    tally.ledger.iter().for_each(|audit| for_each_stray(job, audit, |located| lines.add(located)));
    let ignored: BTreeSet<&str> = job.tables().flat_map(|table| table.ignored_headers()).collect();
    if !ignored.is_empty() {
        tracing::warn!("these columns were left alone: {}", printable(&Vec::from_iter(ignored).join(", ")));
    }

    let problem = Problem::new(
        Cause::SalaryNotUsed,
        Field::PolicyId,
        say!(
            "the book has no policy with this row's id, so its salary was not used; check the id",
            "پرتفوی بیمه‌نامه‌ای با شماره این ردیف ندارد و حقوق آن به کار نرفت؛ شماره را بررسی کنید"
        ),
    );
    let name = job.options.book.salaries.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
    for &row in &plan.stray_salaries {
        lines.add(&Located { file: &name, row: Some(row), policy_id: "".into(), value: "".into(), problem: &problem });
    }
    let problem = &Problem::new(
        Cause::StrayEndorsement,
        Field::PolicyId,
        say!(
            "the book has no policy with this row's id, so the endorsement was not used; check the id",
            "پرتفوی بیمه‌نامه‌ای با شماره این ردیف ندارد و الحاقیه به کار نرفت؛ شماره را بررسی کنید"
        ),
    );
    for place in plan.stray_endorsements.iter().map(|&index| &job.endorsements.places[index]) {
        lines.add(&Located {
            file: &place.file,
            row: Some(place.row),
            policy_id: "".into(),
            value: "".into(),
            problem,
        });
    }
    if let Some(problem) = &company.finding {
        lines.add(&Located { file: &company.file, row: None, policy_id: "".into(), value: "".into(), problem });
    }
    files.append_problems(lines, tally)
}

fn write_reconciliation(job: &Job, tally: &mut Tally, staging: &mut Staging) -> Result<Causes> {
    let format = job.options.wanted.format;
    let path = staging.path(&format.file_name(reconciliation::TABLE.name));
    let (file, causes) = reconciliation::write(std::mem::take(&mut tally.reconciled), path, format)?;
    staging.record(file);
    Ok(causes)
}

fn technical_reserves(job: &Job, tally: &Tally, statement: &Statement, company: Company) -> TechnicalReserves {
    let rules = &job.catalogue().rules.technical_reserves;
    let prior = job.prior.as_ref().and_then(|prior| prior.run.manifest.technical_reserves.as_ref());
    let term_products = job.catalogue().products.iter().filter(|product| product.is_term_cover());
    let fund = tally.watch.past_bonuses.are_known(job).then_some(statement.closing_fund);
    TechnicalReserves {
        opening: prior.map(|prior| prior.closing.clone()),
        term_products: term_products.map(|product| product.name.clone()).collect(),
        ..TechnicalReserves::new(&tally.reserves, fund, company.figures, rules)
    }
}

fn write_totals(
    job: &Job,
    plan: &Plan,
    tally: &Tally,
    reserves: &TechnicalReserves,
    staging: &mut Staging,
) -> Result<BTreeMap<&'static str, Frame>> {
    let (scope, format) = (job.scope(), job.options.wanted.format);
    let mut frames = BTreeMap::new();
    for table in tables::ALL {
        let headings = (table.headings)(&scope);
        let frame = match (&table.contents, tally.tables.get(table.name)) {
            (&Contents::Totals { keys, finish, .. }, Some(sums)) => {
                finish(&Whole { scope, sums, departures: &plan.departed.by_product }, Frame::under(&headings, keys))?
            }
            (&Contents::OfReserves { keys, finish }, _) => finish(reserves, Frame::under(&headings, keys)),
            _ => continue,
        };
        staging.record(frame.write(staging.path(&format.file_name(table.name)), format, &headings)?);
        frames.insert(table.name, frame);
    }
    Ok(frames)
}

fn recorded_options(job: &Job, staging: &Staging) -> Result<RunOptions> {
    let (book, wanted) = (&job.options.book, &job.options.wanted);
    let [folder, here] = [&staging.path(""), Path::new(".")].map(|path| paths::resolved(path).in_file(path));
    // Shards name their inputs in full.
    let is_needed = inputs::files(job).iter().any(|(_, path)| path.is_relative());
    let base = if is_needed { paths::way_between(&folder?, &here?) } else { PathBuf::new() };
    let (config, sheet, insurer) = (book.config.clone(), book.sheet.clone(), wanted.insurer.clone());
    Ok(RunOptions { config, sheet, lang: wanted.lang, insurer, base })
}

pub fn publish(
    job: &Job,
    plan: &Plan,
    snapshot: Snapshot,
    mut tally: Tally,
    mut files: Files,
    mut staging: Staging,
) -> Result<Finished> {
    let _span = tracing::info_span!("publish").entered();
    let (wanted, rows) = (&job.options.wanted, tally.rows);
    job.tables().enumerate().filter(|(index, _)| tally.noticed.contains(index)).for_each(|(_, table)| table.notice());
    let reading = Reading::of(job)?;
    snapshot.check(job, true)?;
    if wanted.strict && rows.rejected > 0 {
        let first = tally.problems.0.first().map_or("", |count| &count.first);
        fail!(
            "{} row(s) were rejected, so with --strict nothing was written; `zakhireh check` lists them. One is {first}",
            grouped(rows.rejected)
        );
    }
    let company = Company::of(job)?;
    book_findings(job, plan, &reading, &company, &mut files, &mut tally)?;
    let vanished = left_behind::write(job, &plan.departed, &mut files, &mut tally)?;
    files.finish(&mut staging)?;

    let reconciliation =
        job.ledger.is_some().then(|| write_reconciliation(job, &mut tally, &mut staging)).transpose()?;

    plan.departed.add_to(&mut tally.sharing);
    let statement = job.pools.statement(&tally.sharing)?;
    if job.shares_profit() {
        let path = staging.path(&wanted.format.file_name(declared_rates::TABLE.name));
        staging.record(declared_rates::write(&statement, path, wanted.format)?);
    }
    let reserves = technical_reserves(job, &tally, &statement, company);
    let mut totals = write_totals(job, plan, &tally, &reserves, &mut staging)?;
    let summary = totals.get(summary::TABLE.name).cloned().unwrap_or_default();
    if rows.read != plan.rows || summary.total("profit_share") != statement.declared {
        fail!("the second pass over the book did not find what the first did; run again once the book is final");
    }
    let movement = &totals[tables::movement::TABLE.name];
    let (surplus, by_source) =
        analyse(job, &Totals { tally: &tally, summary: &summary, movement, sharing: &statement, reserves: &reserves });
    let value_scenarios = |set| super::scenarios::value(set, &tally.scenarios, summary.total("liability"));
    let (scenarios, by_scenario) = job.scenarios().map(value_scenarios).transpose()?.unzip();
    for (table, frame) in [(tables::surplus::TABLE, Some(by_source)), (tables::scenarios::TABLE, by_scenario)] {
        let Some(frame) = frame else { continue };
        let path = staging.path(&wanted.format.file_name(table.name));
        staging.record(frame.write(path, wanted.format, &(table.headings)(&job.scope()))?);
        totals.insert(table.name, frame);
    }
    let postings = journal::postings(&reserves, &statement, &job.config.journal);
    staging.record(journal::write(
        &postings,
        staging.path(&wanted.format.file_name(journal::TABLE.name)),
        wanted.format,
    )?);

    let evidence = Evidence {
        job,
        inputs: &snapshot.inputs,
        watch: &tally.watch,
        departed: &plan.departed,
        vanished: &vanished,
        stray_endorsements: plan.stray_endorsements.len(),
        omissions: &reading.omissions,
        statement: &statement,
        ledger: tally.ledger.as_ref(),
        scenarios: scenarios.as_ref(),
        policies: rows.valued,
        closing: summary.total("liability"),
    };
    let fund_overridden = job.pools.prior_fund().filter(|&fund| fund != statement.opening_fund);
    let manifest = Manifest {
        format_version: FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        fingerprint: snapshot.fingerprint(job),
        date: job.options.valuation.date,
        opening_date: Some(job.dates.opening_date()),
        format: wanted.format,
        interpolation: job.options.valuation.interpolation,
        rows,
        is_final: wanted.is_final,
        controls: controls::judge_all(&evidence),
        totals: summary.measures.iter().cloned().zip(summary.totals()).collect(),
        profit_sharing: statement,
        technical_reserves: Some(reserves),
        surplus: Some(surplus),
        journal: job.config.journal.clone(),
        reinsured: job.is_reinsured,
        exits: tally.exits,
        held: tally.held,
        opening: OpeningSources { fund_overridden, ..tally.watch.sources },
        defaults: tally.watch.defaults_used(),
        ledger_rows_read: tally.ledger.as_ref().map(|audit| audit.rows_read),
        ledger: tally.ledger.map(|audit| audit.uses),
        reconciliation,
        adequacy: totals.get(adequacy::TABLE.name).map(|frame| adequacy::by_business(frame, job.catalogue())),
        scenarios,
        problems: tally.problems,
        reading: reading.notes(),
        shocks: wanted.shock.clone(),
        assumptions: job.config.assumptions.clone(),
        options: Some(recorded_options(job, &staging)?),
        revision: wanted.revision,
        inputs: snapshot.inputs,
        outputs: Default::default(),
    };
    let prior = job.prior.as_ref().map(|prior| prior.run.results().map(Box::new)).transpose()?;
    Ok(Finished { staging, results: Results { manifest, totals, prior, opinion: job.opinion.clone() } })
}
