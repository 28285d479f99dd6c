//! What is said about the input files as wholes: notes on what was skipped, scaled or joined, and findings.

use super::job::Job;
use crate::book::field::Field;
use crate::book::problem::{Cause, Located, Problem};
use crate::error::Result;
use crate::input::report::{Concern, Remark};
use crate::input::words::Word;
use crate::output::manifest::Note;

pub struct Reading(Vec<Remark>);

impl Reading {
    /// To be taken once the book's rows have been read. Fails if a file as a whole shows that they were misread.
    pub fn of(job: &Job) -> Result<Self> {
        let mut remarks = job.listing.remarks()?;
        remarks.extend(job.salaries.remarks.iter().chain(&job.config.remarks).cloned());
        remarks.extend(job.accounts_file.as_ref().and_then(|file| file.remark.clone()));
        Ok(Self(remarks))
    }

    pub fn notes(&self) -> Vec<Note> {
        let notes = self.0.iter().filter(|remark| remark.concern.is_none());
        notes.map(|remark| Note { file: remark.file.clone(), note: remark.text.clone() }).collect()
    }

    pub fn for_each_finding(&self, mut report: impl FnMut(&Located)) {
        for remark in &self.0 {
            let Some(concern) = remark.concern else { continue };
            let field = remark.field.as_deref().and_then(|name| Field::parse(name).ok());
            let problem = Problem::new(cause_of(concern), field, remark.text.as_str());
            let value = remark.value.as_str().into();
            report(&Located { file: &remark.file, row: remark.row, policy_id: "".into(), value, problem: &problem });
        }
    }
}

fn cause_of(concern: Concern) -> Cause {
    match concern {
        Concern::SimilarHeader => Cause::SimilarHeader,
        Concern::FileNotRead => Cause::FileNotRead,
        Concern::SheetNotRead => Cause::SheetNotRead,
        Concern::TotalDiffers => Cause::TotalDiffers,
        Concern::DoubtfulColumn => Cause::DoubtfulColumn,
        Concern::NoRows => Cause::NoRows,
    }
}
