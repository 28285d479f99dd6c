//! A stored run's job, for reading some of its policies again.

use std::path::{Path, PathBuf};

use super::Job;
use super::options::{Book, Options, Valuation, Wanted};
use crate::base::error::{Error, Result};
use crate::engine::profit::method::DeclaredRate;
use crate::output::manifest::{Input, Role};
use crate::prior::recorded::InputState;
use crate::prior::stored::StoredRun;

fn place_of(run: &StoredRun, input: &Input) -> Result<PathBuf> {
    let fault = match run.state_of(input) {
        InputState::Unchanged(place) => return Ok(place),
        InputState::Changed => "has changed since the run",
        InputState::Missing => "is missing",
    };
    Err(Error::in_file(&run.folder, format!("its input {} {fault}; restore the file that the run read", input.path)))
}

/// Whether the run was given this config file itself. An earlier format does not say, but only those were TOML.
fn was_named(run: &StoredRun, input: &Input) -> bool {
    let path = Path::new(&input.path);
    match &run.manifest.options {
        Some(options) => options.config.iter().any(|named| named == path),
        None => path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")),
    }
}

impl Options {
    /// Those that the run had, with its very files. Fails unless each is as it was.
    pub fn of_run(run: &StoredRun) -> Result<Self> {
        let manifest = &run.manifest;
        let mut inputs = Vec::new();
        for input in manifest.inputs.iter().filter(|input| input.role != Role::Opinion) {
            let place = place_of(run, input)?;
            inputs.extend((input.role != Role::Config || was_named(run, input)).then_some((input.role, place)));
        }
        let all =
            |role: Role| Vec::from_iter(inputs.iter().filter(|input| input.0 == role).map(|input| input.1.clone()));
        let first = |role: Role| all(role).into_iter().next();
        let book = Book {
            books: all(Role::Book),
            config: all(Role::Config),
            sheet: manifest.options.as_ref().and_then(|options| options.sheet.clone()),
            salaries: first(Role::Salaries),
            ledger: all(Role::Ledger),
            prices: first(Role::Prices),
            endorsements: all(Role::Endorsements),
        };
        let valuation = Valuation {
            date: manifest.date,
            opening_date: manifest.opening_date,
            prior: first(Role::Prior).and_then(|json| Some(json.parent()?.to_owned())),
            interpolation: manifest.interpolation,
        };
        let wanted = Wanted {
            accounts: first(Role::Accounts),
            best_estimate: first(Role::BestEstimate),
            scenarios: first(Role::Scenarios),
            ..Wanted::default()
        };
        Ok(Self { book, valuation, wanted })
    }
}

impl Job<'_> {
    /// Gives each fund that declared the least rate the one that the run found.
    pub fn take_rates_of(&mut self, run: &StoredRun) {
        for index in 0..self.pools.all.len() {
            let rate = run.manifest.profit_sharing.of_fund(self.pools.name(index).unwrap_or_default()).declared_rate;
            if let Some(sharing) =
                self.pools.all[index].sharing.as_mut().filter(|sharing| sharing.declares_least_rate())
            {
                sharing.declared_rate = Some(DeclaredRate::Least(rate));
            }
        }
    }
}
