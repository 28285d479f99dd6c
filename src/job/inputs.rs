//! A record of the input files, to prove what was read and that it didn't change meanwhile.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Job;
use super::options::Wanted;
use crate::base::error::{Error, Result};
use crate::input::origin::ordinary_file;
use crate::output::file::Digest;
use crate::output::manifest::{self, Input, Role};
use crate::prior::stored::StoredRun;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Snapshot {
    pub inputs: Vec<Input>,
    stamps: Vec<(u64, Option<SystemTime>)>,
}

fn stamp(path: &Path) -> Result<(u64, Option<SystemTime>)> {
    let metadata = ordinary_file(path)?;
    Ok((metadata.len(), metadata.modified().ok()))
}

pub fn files(job: &Job) -> Vec<(Role, PathBuf)> {
    let options = job.options;
    let books = job.listing.documents.paths.iter().map(|path| (Role::Book, path.clone()));
    let ledgers = job.ledger.iter().flat_map(|ledger| &ledger.documents.paths).map(|path| (Role::Ledger, path.clone()));
    let configs = job.config.files.iter().map(|path| (Role::Config, path.clone()));
    let prior = options.valuation.prior.as_ref().map(|folder| StoredRun::folder_of(folder).join(manifest::FILE_NAME));
    let others = [
        (Role::Accounts, options.wanted.accounts.clone()),
        (Role::Salaries, options.book.salaries.clone()),
        (Role::Prices, options.book.prices.clone()),
        (Role::Prior, prior),
        (Role::Scenarios, options.wanted.scenarios.clone()),
        (Role::Opinion, options.wanted.opinion.clone()),
    ];
    books
        .chain(ledgers)
        .chain(job.endorsements.paths.iter().map(|path| (Role::Endorsements, path.clone())))
        .chain(configs)
        .chain(
            job.best_estimate.iter().flat_map(|assumed| &assumed.files).map(|path| (Role::BestEstimate, path.clone())),
        )
        .chain(others.into_iter().filter_map(|(role, path)| Some((role, path?))))
        .collect()
}

impl Snapshot {
    pub fn take(job: &Job) -> Result<Self> {
        let record = |(role, path): (Role, PathBuf)| {
            let stamp = stamp(&path)?;
            Ok((Input { role, path: path.display().to_string(), digest: Digest::of(&path)? }, stamp))
        };
        let (inputs, stamps) = files(job).into_par_iter().map(record).collect::<Result<_>>()?;
        Ok(Self { inputs, stamps })
    }

    /// The same for runs that must give the same figures, wherever their files are.
    pub fn fingerprint(&self, job: &Job) -> String {
        let (valuation, wanted) = (
            &job.options.valuation,
            Wanted {
                accounts: None,
                best_estimate: None,
                scenarios: None,
                opinion: None,
                revision: None,
                ..job.options.wanted.clone()
            },
        );
        let inputs: Vec<_> = self.inputs.iter().map(|input| (&input.role, &input.digest)).collect();
        let version = env!("CARGO_PKG_VERSION");
        let mut facts = serde_json::json!([
            version,
            valuation.date,
            job.dates.opening_date(),
            valuation.interpolation,
            job.sheet(),
            wanted,
            job.config.assumptions,
            inputs
        ]);
        // A folder's name can give a column.
        let from_folders: Vec<&[String]> = job.tables().map(|table| table.constants()).collect();
        if from_folders.iter().any(|values| !values.is_empty()) {
            facts = serde_json::json!([facts, from_folders]);
        }
        blake3::hash(facts.to_string().as_bytes()).to_hex().to_string()
    }

    /// Fails if an input has changed. The ledger, and unless `thorough` the book, go by their sizes and times alone.
    pub fn check(&self, job: &Job, thorough: bool) -> Result<()> {
        let files = files(job);
        if files.len() != self.inputs.len() {
            crate::base::error::fail!(
                "the folder of the book or the ledger gained or lost a file during the run; run again once it is complete"
            );
        }
        files.par_iter().zip(&self.inputs).zip(&self.stamps).try_for_each(|(((role, path), input), earlier)| {
            let unchanged = stamp(path)? == *earlier
                && (*role == Role::Ledger || (*role == Role::Book && !thorough) || Digest::of(path)? == input.digest);
            if unchanged {
                Ok(())
            } else {
                Err(Error::in_file(path, "the file changed during the run; run again once it is final"))
            }
        })
    }
}
