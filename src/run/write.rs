//! The second pass: each row again, now with its share, into the files that have a row for each policy or problem.

use std::path::PathBuf;

use super::job::Job;
use super::pipeline::{in_order, progress};
use super::plan::Plan;
use super::rows::{Admitted, Rows};
use super::tally::{RunOffSums, Tally};
use crate::book::compliance;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::{self, Menus};
use crate::book::problem::Problem;
use crate::error::{Result, fail};
use crate::input::batch::Batch;
use crate::limits;
use crate::output::columns::Heading;
use crate::output::folder::Staging;
use crate::output::table::{Encoder, Part, TableFile};
use crate::output::{policies, problems, reserves};
use crate::valuation::engine::Engine;
use crate::valuation::projection::Projection;
use crate::valuation::run_off::RunOff;
use crate::valuation::valued::Valued;

pub struct Files {
    policies: TableFile,
    reserves: Option<TableFile>,
    rejects: TableFile,
    findings: TableFile,
}

impl Files {
    pub fn create(job: &Job, staging: &Staging) -> Result<Self> {
        let results = &job.options.results;
        let table = |name, headings: Vec<Heading>| {
            TableFile::create(staging.path(&results.format.file_name(name)), results.format, &headings)
        };
        Ok(Self {
            policies: table(policies::TABLE, policies::headings(&job.catalogue))?,
            reserves: (!results.no_projection)
                .then(|| table(reserves::TABLE, reserves::headings(results.detail)))
                .transpose()?,
            rejects: TableFile::for_people(staging.path(problems::REJECTS), &problems::header())?,
            findings: TableFile::for_people(staging.path(problems::FINDINGS), &problems::header())?,
        })
    }

    /// Writes the lines, and moves their counts to the tally.
    pub fn append_problems(&mut self, lines: problems::Lines, tally: &mut Tally) -> Result<()> {
        tally.problems.merge(lines.counts);
        self.rejects.append(Part::Csv(lines.rejects))?;
        self.findings.append(Part::Csv(lines.findings))
    }

    /// Appends the same files of a shard, which `find` locates by name.
    pub fn append_shard(&mut self, job: &Job, find: impl Fn(&str) -> Result<PathBuf>) -> Result<()> {
        let table = |name| find(&job.options.results.format.file_name(name));
        self.policies.append_file(&table(policies::TABLE)?)?;
        self.reserves.iter_mut().try_for_each(|file| file.append_file(&table(reserves::TABLE)?))?;
        self.rejects.append_file(&find(problems::REJECTS)?)?;
        self.findings.append_file(&find(problems::FINDINGS)?)
    }

    pub fn finish(self, staging: &mut Staging) -> Result<()> {
        for file in [self.policies, self.rejects, self.findings].into_iter().chain(self.reserves) {
            staging.record(file.finish()?);
        }
        Ok(())
    }
}

/// One batch's output, as it is built.
struct Writer<'a> {
    job: &'a Job<'a>,
    plan: &'a Plan,
    menus: &'a Menus<'a>,
    policy_headings: &'a [Heading],
    policies: Encoder<'a>,
    reserves: Encoder<'a>,
    problems: problems::Lines,
    tally: Tally,
    run_offs: RunOffSums,
    /// Room for one policy's years.
    projection: Projection,
    run_off: RunOff,
}

impl<'a> Writer<'a> {
    fn write_batch(&mut self, file: BookFile, batch: &Batch) -> Result<()> {
        let (job, mut findings) = (self.job, Vec::new());
        self.tally.rows.read = batch.len() as u64;
        Rows::of(job, file, batch, &self.plan.repeated).value(|admitted, valued, engine| {
            findings.clear();
            match valued {
                Ok(valued) => self.write_policy(file, admitted, valued, engine, &mut findings)?,
                Err(_) => {
                    self.tally.rows.rejected += 1;
                    self.tally.sums.rejected += u64::from(job.may_participate(admitted.entry));
                }
            }
            valued
                .err()
                .unwrap_or(&findings)
                .iter()
                .for_each(|problem| self.problems.add(&file.locate(batch, admitted.row, problem)));
            Ok(())
        })?;
        self.tally.add_policies(self.policy_headings, &self.policies.columns);
        self.run_offs.move_to(&mut self.tally);
        Ok(())
    }

    #[inline(never)]
    fn write_policy(
        &mut self,
        file: BookFile,
        admitted: &Admitted,
        valued: &Valued,
        engine: &mut Engine,
        problems: &mut Vec<Problem<'a>>,
    ) -> Result<()> {
        let (job, results, policy, tally) = (self.job, &self.job.options.results, valued.policy, &mut self.tally);
        let (id, position) = (admitted.entry.id.as_deref().unwrap_or_default(), valued.position());
        let (stake, bonus_use) = job
            .accounts
            .as_ref()
            .map(|accounts| (accounts.stake(valued, &position), accounts.bonus_use))
            .unwrap_or_default();
        let award = self.plan.division.award(bonus_use, admitted.id.unwrap_or_default(), &position, &stake);
        let (figures, peak) = (valued.figures(&position), valued.peak * award.uplift);
        if peak >= limits::FIGURE || award.share as f64 >= limits::FIGURE {
            fail!(
                "the share of policy {id} would take its figures past the limit of 10^18 rials; check the accounts file and its unit"
            );
        }

        admitted.findings(job, self.menus, problems);
        findings::of_valuation(valued, &position, problems);
        compliance::of_premium(engine, policy, file.premium_step(), problems);
        if let Some(parent) = &admitted.entry.parent {
            findings::of_option(&job.catalogue, policy, self.plan.parent(parent), problems);
        }

        tally.rows.valued += 1;
        tally.sums.add(&position, &stake);
        tally.add_movement(policy.terms.product, &valued.movement(&position), &position, &award);
        if position.running {
            valued.run_off(&position, &mut self.run_off);
            self.run_offs.add(&self.run_off, award.uplift, peak, tally);
            for (index, shock) in (0..).zip(&results.shock) {
                match engine.shocked_reserve(valued, index, shock) {
                    reserve if reserve < limits::FIGURE => {
                        tally.add_shocked(index.into(), policy.terms.product, reserve)
                    }
                    _ => fail!(
                        "the shock {} takes the reserve of policy {id} past the limit of 10^18 rials; use a milder one",
                        shock.name
                    ),
                }
            }
        }

        let row = policies::Row {
            id,
            holder: &admitted.entry.holder,
            valued,
            position: &position,
            figures: &figures,
            stake: &stake,
            award: &award,
        };
        policies::push(&mut self.policies.columns, &row);
        if self.policies.added(1) {
            tally.add_policies(self.policy_headings, &self.policies.columns);
            self.policies.flush();
        }
        if !results.no_projection && (position.running || valued.is_waiting()) {
            valued.project(award.uplift, &mut self.projection);
            reserves::push(&mut self.reserves.columns, id, &self.projection);
            if results.detail {
                (0..self.projection.years).for_each(|year| {
                    reserves::push_detail(&mut self.reserves.columns, &valued.detail(year, award.uplift))
                });
            }
            if self.reserves.added(self.projection.years) {
                self.reserves.flush();
            }
        }
        Ok(())
    }
}

pub fn write(job: &Job, plan: &Plan, pieces: &[Piece], files: &mut Files) -> Result<Tally> {
    let (results, policy_headings) = (&job.options.results, &policies::headings(&job.catalogue));
    let (menus, reserve_headings) = (&Menus::new(&job.catalogue), &reserves::headings(results.detail));
    let (mut feed, mut tally, bar) = (job.listing.feed(pieces), Tally::new(job), progress("writing", Some(plan.rows)));
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let (policies, reserves) =
                (Encoder::new(results.format, policy_headings), Encoder::new(results.format, reserve_headings));
            let (problems, run_offs, projection, run_off) = Default::default();
            let mut writer = Writer {
                job,
                plan,
                menus,
                policy_headings,
                policies,
                reserves,
                problems,
                tally: Tally::new(job),
                run_offs,
                projection,
                run_off,
            };
            writer.write_batch(file, &file.table.decode(chunk)?)?;
            Ok((writer.policies.finish(), writer.reserves.finish(), writer.problems, writer.tally))
        },
        |(policies, reserves, problems, part)| {
            bar.inc(part.rows.read);
            tally.merge(part);
            files.policies.append(policies)?;
            files.reserves.as_mut().map(|file| file.append(reserves)).transpose()?;
            files.append_problems(problems, &mut tally)
        },
    )?;
    tally
        .noticed
        .extend(job.listing.files().enumerate().filter(|(_, file)| file.table.is_noticed()).map(|(place, _)| place));
    tracing::info!(valued = tally.rows.valued, rejected = tally.rows.rejected, "wrote the rows");
    Ok(tally)
}
