//! The files that grow with the book: its listings, its held bonuses, its rejections and its findings.

use std::path::PathBuf;

use super::tally::Tally;
use crate::base::error::Result;
use crate::job::Job;
use crate::output::columns::Heading;
use crate::output::folder::Staging;
use crate::output::outcome::Scope;
use crate::output::problems::{self, FINDINGS, REJECTS};
use crate::output::table::{Contents, Listing};
use crate::output::table_file::{Part, TableFile};
use crate::output::tables::{self, held};

/// A table with rows for each policy, which this run is to write.
pub struct WantedListing {
    file_name: String,
    pub headings: Vec<Heading>,
    pub start: fn(&Scope) -> Box<dyn Listing>,
}

pub fn wanted_listings(job: &Job) -> Vec<WantedListing> {
    let (scope, mut listings) = (job.scope(), Vec::new());
    for table in tables::ALL.iter().filter(|table| (table.is_wanted)(&scope)) {
        if let Contents::Listing { start } = table.contents {
            let file_name = job.options.wanted.format.file_name(table.name);
            listings.push(WantedListing { file_name, headings: (table.headings)(&scope), start });
        }
    }
    listings
}

pub struct Files {
    /// In the order of [`wanted_listings`], each with its name.
    listings: Vec<(String, TableFile)>,
    pub held: TableFile,
    held_name: String,
    rejects: TableFile,
    findings: TableFile,
}

impl Files {
    pub fn create(job: &Job, staging: &Staging) -> Result<Self> {
        let create = |WantedListing { file_name, headings, .. }| {
            let file = TableFile::create(staging.path(&file_name), job.options.wanted.format, &headings)?;
            Ok((file_name, file))
        };
        let (format, held_name) = (job.options.wanted.format, job.options.wanted.format.file_name(held::TABLE.name));
        Ok(Self {
            held: TableFile::create(staging.path(&held_name), format, &held::headings())?,
            held_name,
            listings: wanted_listings(job).into_iter().map(create).collect::<Result<_>>()?,
            rejects: TableFile::for_people(staging.path(REJECTS), &problems::HEADINGS)?,
            findings: TableFile::for_people(staging.path(FINDINGS), &problems::HEADINGS)?,
        })
    }

    /// One part for each listing.
    pub fn append_listings(&mut self, parts: Vec<Part>) -> Result<()> {
        self.listings.iter_mut().zip(parts).try_for_each(|((_, file), part)| file.append(part))
    }

    /// Writes the lines, and moves their counts to the tally.
    pub fn append_problems(&mut self, lines: problems::Lines, tally: &mut Tally) -> Result<()> {
        tally.problems.merge(lines.counts);
        self.rejects.append(Part::Csv(lines.rejects))?;
        self.findings.append(Part::Csv(lines.findings))
    }

    /// Appends the same files of a shard, which `find` locates by name.
    pub fn append_shard(&mut self, find: impl Fn(&str) -> Result<PathBuf>) -> Result<()> {
        self.listings.iter_mut().try_for_each(|(name, file)| file.append_file(&find(name)?))?;
        self.held.append_file(&find(&self.held_name)?)?;
        self.rejects.append_file(&find(REJECTS)?)?;
        self.findings.append_file(&find(FINDINGS)?)
    }

    pub fn finish(self, staging: &mut Staging) -> Result<()> {
        for file in
            [self.held, self.rejects, self.findings].into_iter().chain(self.listings.into_iter().map(|(_, file)| file))
        {
            staging.record(file.finish()?);
        }
        Ok(())
    }
}
