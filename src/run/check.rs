//! All that is wrong with a book's rows, without valuing them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Lines, Seek, Write};

use super::first_pass::read_ids;
use super::ledger_pass::{Kept, read_ledger};
use super::pipeline::in_order;
use super::rows::Rows;
use crate::base::error::{InFile, Result};
use crate::book::field::Field;
use crate::book::findings::Menus;
use crate::book::problem::{Cause, Count, Counts, Located};
use crate::input::text::printable;
use crate::job::Job;
use crate::job::reading::{Reading, for_each_stray};
use crate::ledger::{Audit, Instalments, LedgerUses};
use crate::output::manifest::{Note, RowCounts};

pub struct Checked {
    pub rows: RowCounts,
    pub notes: Vec<Note>,
    /// What became of the ledger's rows, and the warnings that it shows as a whole.
    pub ledger: Option<(LedgerUses, Vec<String>)>,
    /// Each kind of problem, with a line for each one.
    pub problems: Vec<(Count, Lines<BufReader<File>>)>,
}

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

    fn into_groups(self) -> std::io::Result<Vec<(Count, Lines<BufReader<File>>)>> {
        let group = |(count, file): (Count, BufWriter<File>)| {
            let mut file = file.into_inner()?;
            file.rewind()?;
            Ok((count, BufReader::new(file).lines()))
        };
        self.counts.0.into_iter().zip(self.files.into_values()).map(group).collect()
    }
}

pub fn check(job: &mut Job) -> Result<Checked> {
    let pieces = job.listing.pieces();
    read_ledger(job, Kept::In(&pieces))?;
    let job = &*job;
    let (read, repeats) = read_ids(job, &pieces)?;
    job.require_rows(read)?;
    let menus = Menus::new(job.catalogue());
    let mut feed = job.listing.feed(&pieces);
    let mut spool = Spool::default();
    let (mut rejected, mut due) = (0, Instalments::default());
    let scratch = std::env::temp_dir();
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let batch = file.table.decode(chunk)?;
            let mut found = Found::default();
            let (mut rejected, mut due) = (0, Instalments::default());
            Rows::of(job, file, &batch, &repeats).admit(&mut |block| {
                for admitted in block {
                    let mut problems = admitted.entry.rejections.clone();
                    // Only a valuation shows whether an exit needs its date.
                    let undated = admitted.policy.filter(|policy| policy.is_undated);
                    problems.extend(
                        undated.and_then(|policy| job.with_engine(|engine| engine.value(policy).err())).map(Into::into),
                    );
                    rejected += u64::from(!problems.is_empty());
                    admitted.findings(job, &menus, &mut problems);
                    admitted.policy.into_iter().for_each(|policy| due.add(policy));
                    problems.iter().for_each(|problem| found.add(&file.locate(&batch, admitted.row, problem)));
                }
                Ok(())
            })?;
            Ok((found, rejected, due))
        },
        |(found, more, more_due): (Found, u64, Instalments)| {
            rejected += more;
            due.merge(more_due);
            spool.add(found).in_file(&scratch)
        },
    )?;
    let (reading, mut found) = (Reading::of(job)?, Found::default());
    reading.for_each_finding(|located| found.add(located));
    let audit = job.aggregated.as_ref().map(|ledger| &ledger.audit);
    audit.iter().for_each(|audit| for_each_stray(job, audit, |located| found.add(located)));
    spool.add(found).in_file(&scratch)?;
    let rows = RowCounts { read, valued: read - rejected, rejected };
    let warnings = |audit: &Audit| {
        audit.warnings(&due, &job.catalogue().rules.controls).into_iter().map(|warning| warning.message.into())
    };
    let ledger = audit.map(|audit| (audit.uses.clone(), warnings(audit).collect()));
    Ok(Checked { rows, ledger, notes: reading.notes(), problems: spool.into_groups().in_file(&scratch)? })
}
