//! Everything that a run reads besides the book's rows.

use std::sync::{Mutex, PoisonError};

use super::options::Options;
use super::prior::Prior;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::files::Listing;
use crate::book::salaries::Salaries;
use crate::book::schema::Schema;
use crate::config::Catalogue;
use crate::error::{Error, Result};
use crate::input::report::Choices;
use crate::limits;
use crate::output::folder::Staging;
use crate::profit::accounts::Accounts;
use crate::profit::sharing::{Statement, Sums};
use crate::valuation::cache::{self, Cache};
use crate::valuation::engine::Engine;

pub struct Job<'a> {
    pub options: &'a Options,
    pub catalogue: Catalogue,
    pub schema: Schema,
    pub listing: Listing,
    pub accounts: Option<Accounts>,
    pub salaries: Salaries,
    pub prior: Option<Prior>,
    /// One for each thread.
    caches: Vec<Mutex<Cache>>,
}

impl<'a> Job<'a> {
    pub fn load(options: &'a Options) -> Result<Self> {
        Self::load_showing(options, |_| {})
    }

    /// If a header of the book is at fault, its files are handed to `show` before the job is refused.
    pub fn load_showing(options: &'a Options, show: impl FnOnce(&Listing)) -> Result<Self> {
        let shocks = &options.results.shock;
        if let Some((_, twice)) = shocks.iter().enumerate().find(|(index, shock)| shocks[..*index].contains(shock)) {
            return Err(Error::Usage(format!("--shock {} is given twice; give it once", twice.name)));
        }
        if shocks.len() > limits::SHOCKS {
            return Err(Error::Usage(format!("--shock can be given at most {} times", limits::SHOCKS)));
        }
        let (catalogue, threads) = (Catalogue::load(&options.book.config)?, rayon::current_num_threads());
        let schema = Schema::new(&catalogue)?;
        let sheet = options.book.sheet.clone().or(catalogue.choices.sheet.clone());
        let listing = Listing::open(&options.book.books, &schema, &Choices { sheet, ..catalogue.choices.clone() })?;
        listing.check().inspect_err(|_| show(&listing))?;
        let load_prior = |folder| Prior::load(folder, options.valuation.date, &listing);
        let prior = options.valuation.prior.as_deref().map(load_prior).transpose()?;
        // The shapes give way to a large prior run.
        let cache_bytes = cache::TOTAL_BYTES.saturating_sub(prior.as_ref().map_or(0, Prior::bytes) / 3) / threads;
        Ok(Self {
            options,
            schema,
            listing,
            accounts: options
                .results
                .accounts
                .as_ref()
                .map(|path| Accounts::read(path, &catalogue.rules.profit_sharing))
                .transpose()?,
            salaries: options
                .book
                .salaries
                .as_ref()
                .map(|path| Salaries::read(path, &catalogue.choices))
                .transpose()?
                .unwrap_or_default(),
            prior,
            catalogue,
            caches: (0..threads).map(|_| Mutex::new(Cache::new(cache_bytes))).collect(),
        })
    }

    pub fn check_output(&self, staging: &Staging) -> Result<()> {
        match self.options.valuation.prior.as_ref().and_then(|prior| prior.canonicalize().ok()) {
            Some(prior) if prior == staging.target() => Err(Error::in_file(
                &prior,
                "this is last year's run, and would be lost; write this year's to another folder",
            )),
            _ => Ok(()),
        }
    }

    pub fn require_rows(&self, rows: u64) -> Result<()> {
        if rows == 0 {
            Err(Error::in_file(&self.options.book.books[0], "the book has no rows; export it again"))
        } else {
            Ok(())
        }
    }

    pub fn statement(&self, sums: &Sums) -> Result<Statement> {
        let fund = self.prior.as_ref().map_or(0, |prior| prior.run.manifest.profit_sharing.closing_fund);
        Statement::new(self.accounts.as_ref(), &self.catalogue.rules.profit_sharing, sums, fund)
    }

    pub fn sheet(&self) -> Option<&str> {
        self.options.book.sheet.as_deref().or(self.catalogue.choices.sheet.as_deref())
    }

    /// Whether a rejected row could have had a part in the profit.
    pub fn may_participate(&self, entry: &Entry) -> bool {
        entry.index(Field::Product).is_none_or(|product| self.catalogue.product(product).participates())
    }

    /// Lends this thread an engine. Its shapes are kept from batch to batch, and from one pass to the next.
    pub fn with_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let (valuation, cache) =
            (&self.options.valuation, &self.caches[rayon::current_thread_index().unwrap_or(0) % self.caches.len()]);
        work(&mut Engine::new(
            &self.catalogue,
            valuation.date,
            valuation.interpolation,
            &mut cache.lock().unwrap_or_else(PoisonError::into_inner),
        ))
    }
}
