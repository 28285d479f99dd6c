//! Everything that a run reads besides the book's rows.

mod again;
pub mod company;
pub mod inputs;
pub mod options;
pub mod pools;
pub mod reading;
pub mod replacing;

use std::path::{Path, PathBuf};

use self::options::Options;
use self::pools::Pools;
use crate::base::error::{Error, Result};
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::names::Named;
use crate::base::per_thread::PerThread;
use crate::book::endorsements::Endorsements;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::files::{BookFile, Listing};
use crate::book::repeats::Link;
use crate::book::resolve::{Balances, Outside};
use crate::book::salaries::Salaries;
use crate::book::schema::Schema;
use crate::config::accounts_file::AccountsFile;
use crate::config::best_estimate::BestEstimateFile;
use crate::config::{Carried, Config};
use crate::engine::cache::Cache;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::product::catalogue::Catalogue;
use crate::output::columns::Heading;
use crate::prior::holding::Holding;

use crate::engine::scenarios::ScenarioSet;
use crate::engine::valuation::{Engine, Shock};
use crate::input::report::{Choices, Documents, Table};
use crate::input::settings;
use crate::input::text::fold;
use crate::ledger::{AggregatedLedger, Funds, Ledger};
use crate::output::outcome::Scope;
use crate::output::tables::{policies, summary};
use crate::prior::Prior;

/// What the threads' caches of unit cash flows may hold together.
const CACHE_BYTES: usize = 160 << 20;

pub struct Job<'a> {
    pub options: &'a Options,
    pub dates: ValuationDates,
    pub config: Config,
    pub schema: Schema,
    pub listing: Listing,
    /// Whether a treaty applies, or the book states a `ceded_share`.
    pub is_reinsured: bool,
    pub accounts_file: Option<AccountsFile>,
    pub pools: Pools,
    pub best_estimate: Option<BestEstimateFile>,
    pub opinion: Option<String>,
    pub salaries: Salaries,
    pub endorsements: Endorsements,
    pub prior: Option<Prior>,
    pub ledger: Option<Ledger>,
    pub funds: Funds,
    /// Once the ledger has been read.
    pub aggregated: Option<AggregatedLedger>,
    caches: PerThread<Cache>,
}

fn check_shocks(shocks: &[Shock], has_best_estimate: bool) -> Result<()> {
    if let Some(shock) =
        shocks.iter().find(|shock| !has_best_estimate && shock.lapses.or(shock.expenses).or(shock.discount).is_some())
    {
        return Err(Error::Usage(format!(
            "--shock {} changes only the best estimate; add --best-estimate FILE",
            shock.name
        )));
    }
    if let Some((_, twice)) = shocks.iter().enumerate().find(|(index, shock)| shocks[..*index].contains(shock)) {
        return Err(Error::Usage(format!("--shock {} is given twice; give it once", twice.name)));
    }
    if shocks.len() > limits::SHOCKS {
        return Err(Error::Usage(format!("--shock can be given at most {} times", limits::SHOCKS)));
    }
    Ok(())
}

/// A carried column may not hold personal data, nor take the name of one that the run computes.
fn check_carried(config: &Config, listing: &Listing) -> Result<()> {
    if let Some(index) = listing.files().flat_map(BookFile::carried_personal).next() {
        let column = &config.carried[index];
        return Err(column.error(format!("{} is personal data, which no extract may hold; remove it", column.name)));
    }
    let headings = policies::headings(&config.catalogue);
    let is_own_figure =
        |name: &str| name == summary::COUNT || headings.iter().any(|heading| fold(heading.name) == fold(name));
    match config.carried.iter().find(|column| is_own_figure(column.name) && !Field::names().any(|name| name == column.name)) {
        Some(column @ Carried { name, .. }) => Err(column.error(format!(
            "the run has a column {name} of its own; carry it as book_{name}, and put book_{name} = \"{name}\" under [columns]"
        ))),
        None => Ok(()),
    }
}

fn read_opinion(path: &Path) -> Result<String> {
    let text = settings::decode(&settings::read_small(path)?);
    if text.starts_with("{\\rtf") || text.starts_with("%PDF") || text.contains('\0') {
        return Err(Error::in_file(path, "the opinion must be plain text; save it as a .txt file"));
    }
    Ok(text)
}

impl<'a> Job<'a> {
    pub fn load(options: &'a Options) -> Result<Self> {
        Self::load_showing(options, |_| {})
    }

    /// If a header of the book or the ledger is at fault, its files are handed to `show` before the job is refused.
    pub fn load_showing(options: &'a Options, show: impl Fn(&Documents)) -> Result<Self> {
        let Options { book, valuation, wanted } = options;
        check_shocks(&wanted.shock, wanted.best_estimate.is_some())?;
        if wanted.scenarios.is_some() && wanted.best_estimate.is_none() {
            return Err(Error::Usage(
                "--scenarios gives only the returns of a best estimate; add --best-estimate FILE".to_owned(),
            ));
        }
        let dates = valuation.dates()?;
        let mut config = Config::load(&book.config)?;
        let best_estimate = wanted
            .best_estimate
            .as_ref()
            .map(|path| BestEstimateFile::read(path, &config, &wanted.shock, wanted.scenarios.as_deref()))
            .transpose()?;
        if let Some(file) = &best_estimate {
            config.assumptions["best_estimate"] = file.written.clone();
        }
        let schema = Schema::new(&config)?;
        let sheet = book.sheet.clone().or(config.choices.sheet.clone());
        let listing = Listing::open(&book.books, &schema, &Choices { sheet, ..config.choices.clone() })?;
        listing.documents.check().inspect_err(|_| show(&listing.documents))?;
        check_carried(&config, &listing)?;
        let ledger = (!book.ledger.is_empty()).then(|| Ledger::open(&book.ledger, &config)).transpose()?;
        if let Some(ledger) = &ledger {
            ledger.check(&config, &listing).inspect_err(|_| show(&ledger.documents))?;
        }
        let funds = book
            .prices
            .as_ref()
            .map(|path| Funds::read(path, &config, valuation.date))
            .transpose()?
            .unwrap_or_default();

        let prior = valuation.prior.as_ref().map(|folder| Prior::load(folder, dates, &listing, &config)).transpose()?;
        let is_reinsured =
            !config.catalogue.treaties.is_empty() || listing.files().any(|file| file.has(Field::CededShare));
        let read_accounts =
            |path: &PathBuf| AccountsFile::read(path, &config.catalogue.rules, is_reinsured, valuation.date);
        let accounts_file = wanted.accounts.as_ref().map(read_accounts).transpose()?;
        let salaries = book.salaries.as_ref().map(|path| Salaries::read(path, &config.choices)).transpose()?;
        let endorsements = Endorsements::read(&book.endorsements, &config, &schema)?;

        let caches = Self::new_caches(prior.as_ref(), None);
        let pools = Pools::new(accounts_file.as_ref(), prior.as_ref(), &config.catalogue.rules.profit_sharing)?;
        Ok(Self {
            options,
            dates,
            config,
            schema,
            listing,
            is_reinsured,
            accounts_file,
            pools,
            best_estimate,
            opinion: wanted.opinion.as_deref().map(read_opinion).transpose()?,
            salaries: salaries.unwrap_or_default(),
            endorsements,
            prior,
            ledger,
            funds,
            aggregated: None,
            caches,
        })
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.config.catalogue
    }

    /// The book's, and then the ledger's.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.listing.documents.tables().chain(self.ledger.iter().flat_map(|ledger| ledger.documents.tables()))
    }

    pub fn scope(&self) -> Scope<'_> {
        let Options { valuation, wanted, .. } = self.options;
        Scope {
            catalogue: self.catalogue(),
            date: valuation.date,
            shocks: &wanted.shock,
            projection: !wanted.no_projection,
            detail: wanted.detail,
            has_best_estimate: self.best_estimate.is_some(),
            has_scenarios: self.scenarios().is_some(),
            has_ledger: self.ledger.is_some(),
            has_prices: self.options.book.prices.is_some(),
            shares_profit: self.shares_profit(),
            carried: &self.config.carried,
            knows_opening_cover: self.prior.as_ref().is_none_or(|prior| prior.run.knows("cover")),
        }
    }

    pub fn scenarios(&self) -> Option<&ScenarioSet> {
        self.best_estimate.as_ref()?.scenarios.as_ref()
    }

    pub fn shares_profit(&self) -> bool {
        self.pools.sharings().next().is_some()
    }

    /// The cached cash flows give way to a large prior run or ledger.
    fn new_caches(prior: Option<&Prior>, ledger: Option<&AggregatedLedger>) -> PerThread<Cache> {
        let taken = prior.map_or(0, Prior::bytes) / 3 + ledger.map_or(0, AggregatedLedger::bytes);
        PerThread::new(|| Cache::new(CACHE_BYTES.saturating_sub(taken) / rayon::current_num_threads()))
    }

    pub fn set_aggregated(&mut self, ledger: AggregatedLedger) {
        self.caches = Self::new_caches(self.prior.as_ref(), Some(&ledger));
        self.aggregated = Some(ledger);
    }

    /// What the prior run, the salaries, the endorsements and the ledger have for a row.
    pub fn outside(&self, id: IdHash, link: Option<Link>) -> Outside<'_> {
        let balances = match &self.aggregated {
            Some(ledger) => Balances::Ledger(ledger, id),
            None if self.ledger.is_some() => Balances::NotNeeded,
            None => Balances::WithoutLedger,
        };
        let of_prior = self.prior.as_ref().map(|prior| {
            let previous = link.map(|link| link.previous).filter(|&previous| prior.goes_by_previous(id, previous));
            prior.find(previous.unwrap_or(id))
        });
        let (salaries, endorsements) = (self.salaries.of(id), self.endorsements.by_policy.of(id));
        Outside { salaries, endorsements, balances, ..of_prior.unwrap_or_default() }
    }

    pub fn require_rows(&self, rows: u64) -> Result<()> {
        if rows == 0 {
            Err(Error::in_file(&self.options.book.books[0], "the book has no rows; export it again"))
        } else {
            Ok(())
        }
    }

    /// Starts a part of the table `held`.
    pub fn holding<'h>(&self, headings: &'h [Heading]) -> Holding<'h> {
        Holding::new(self.dates, self.catalogue().rules.profit_sharing.held_years, self.options.wanted.format, headings)
    }

    pub fn sheet(&self) -> Option<&str> {
        self.options.book.sheet.as_deref().or(self.config.choices.sheet.as_deref())
    }

    /// Whether a rejected row could have had a part in the profit.
    pub fn may_participate(&self, entry: &Entry) -> bool {
        entry.index(Field::Product).is_none_or(|product| self.catalogue().product(product).participates())
    }

    /// Lends this thread an engine. Its cache is kept from batch to batch, and from one pass to the next.
    pub fn with_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let mut cache = self.caches.own();
        work(&mut Engine::new(self.catalogue(), self.dates, self.options.valuation.interpolation, &mut cache))
    }
}

impl Drop for Job<'_> {
    /// Freeing a full cache takes a while, and nothing need wait for it. If no thread starts, it is freed here.
    fn drop(&mut self) {
        let caches = self.caches.take_all();
        if !caches.iter().all(Cache::is_empty) {
            drop(std::thread::Builder::new().spawn(move || drop(caches)));
        }
    }
}
