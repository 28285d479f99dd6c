//! `zakhireh check`: how a book is read, and all that is wrong with it, without valuing anything.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};

use super::summary::{cause_and_column, notes};
use super::terminal::Screen;
use crate::book::field::Field;
use crate::book::files::Listing;
use crate::book::findings::Menus;
use crate::book::problem::{Cause, Counts, Located};
use crate::error::{InFile, Result};
use crate::input::text::printable;
use crate::money::grouped;
use crate::output::manifest::RowCounts;
use crate::run::job::Job;
use crate::run::options::Options;
use crate::run::pipeline::in_order;
use crate::run::plan::reject_repeats;
use crate::run::reading::Reading;
use crate::run::rows::Rows;
use crate::run::survey::survey_ids;

type Kind = (Cause, Option<Field>);

#[derive(Default)]
struct Found {
    counts: Counts,
    lines: BTreeMap<Kind, Vec<u8>>,
}

impl Found {
    fn add(&mut self, located: &Located) {
        self.counts.add(located);
        let lines = self.lines.entry((located.problem.cause, located.problem.field)).or_default();
        lines.extend(format!("  {}\n", printable(&located.to_string())).bytes());
    }
}

/// The lines of each kind of problem wait in a temporary file, so that any number can be grouped in flat memory.
#[derive(Default)]
struct Spool {
    counts: Counts,
    files: BTreeMap<Kind, BufWriter<File>>,
}

impl Spool {
    fn add(&mut self, found: Found) -> std::io::Result<()> {
        self.counts.merge(found.counts);
        for (kind, lines) in found.lines {
            match self.files.entry(kind) {
                Entry::Occupied(file) => file.into_mut(),
                Entry::Vacant(slot) => slot.insert(BufWriter::new(tempfile::tempfile()?)),
            }
            .write_all(&lines)?;
        }
        Ok(())
    }

    fn show(self, screen: &mut Screen, most: usize) -> std::io::Result<()> {
        for (count, file) in self.counts.0.iter().zip(self.files.into_values()) {
            let outcome = if count.cause.rejects() { "Rejected" } else { "Finding" };
            screen.heading(format!("{outcome}: {} ({})", cause_and_column(count), grouped(count.count)));
            let mut file = file.into_inner()?;
            file.rewind()?;
            for line in BufReader::new(file).lines().take(most) {
                screen.line(line?);
            }
            if count.count > most as u64 {
                screen.line(format!("  and {} more", grouped(count.count - most as u64)));
            }
        }
        Ok(())
    }
}

/// Lists up to `most` problems of each kind.
pub fn check(options: &Options, most: usize) -> Result<RowCounts> {
    let job = &Job::load_showing(options, describe)?;
    let outcome = find_problems(job);
    describe(&job.listing);
    let (rows, reading, spool) = outcome?;
    let screen = &mut Screen::new();
    screen.line("Amounts are read as rials, unless a unit is named here.");
    notes(screen, &reading.notes(), usize::MAX);
    spool.show(screen, most).in_file(&std::env::temp_dir())?;
    screen.heading(format!(
        "{} row(s) read: {} can be valued, and {} would be rejected.",
        grouped(rows.read),
        grouped(rows.valued),
        grouped(rows.rejected)
    ));
    Ok(rows)
}

fn find_problems(job: &Job) -> Result<(RowCounts, Reading, Spool)> {
    let pieces = job.listing.pieces();
    let mut survey = survey_ids(job, &pieces)?;
    job.require_rows(survey.rows)?;
    let (repeated, _) = reject_repeats(&mut survey.claims);
    let (menus, mut feed, mut spool, mut rejected) =
        (Menus::new(&job.catalogue), job.listing.feed(&pieces), Spool::default(), 0);
    let scratch = std::env::temp_dir();
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let (batch, mut found, mut rejected) = (file.table.decode(chunk)?, Found::default(), 0);
            Rows::of(job, file, &batch, &repeated).admit(&mut |block| {
                for admitted in block {
                    let mut problems = admitted.entry.rejections.clone();
                    admitted.findings(job, &menus, &mut problems);
                    rejected += u64::from(admitted.policy.is_none());
                    problems.iter().for_each(|problem| found.add(&file.locate(&batch, admitted.row, problem)));
                }
                Ok(())
            })?;
            Ok((found, rejected))
        },
        |(found, more): (Found, u64)| {
            rejected += more;
            spool.add(found).in_file(&scratch)
        },
    )?;
    let (reading, mut found) = (Reading::of(job)?, Found::default());
    reading.for_each_finding(|located| found.add(located));
    spool.add(found).in_file(&scratch)?;
    Ok((RowCounts { read: survey.rows, valued: survey.rows - rejected, rejected }, reading, spool))
}

/// Each file's form, and what became of each of its headers.
fn describe(book: &Listing) {
    let screen = &mut Screen::new();
    for file in book.files() {
        screen.line(format!("{}: {}", file.table.name, file.table.form()));
        screen.table(4, &file.table.describe().into_iter().map(Vec::from).collect::<Vec<_>>());
        screen.line("");
    }
}
