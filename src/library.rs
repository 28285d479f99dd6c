//! What a Rust program needs to value one policy or one book.

use std::path::{Path, PathBuf};

use crate::base::calendar::Date;
use crate::base::error::{Error, Result, fail};
use crate::base::money::rials;
use crate::base::names::Named;
use crate::book::field::Field;
use crate::book::quote::{Cells, QUOTED};
use crate::book::schema::Schema;
use crate::close;
use crate::config::Config;
use crate::engine::cache::Cache;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::Engine;
use crate::input::cell::Cell;
use crate::input::words::Word;
use crate::job::options::{self, Options};

/// One policy's figures, in rials. Each is the column of the same name in a run's table `policies`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PolicyValue {
    /// The first net instalment. An account policy has none.
    pub net_premium: Option<i64>,
    /// The first gross instalment.
    pub gross_premium: i64,
    /// The mathematical reserve on the valuation date. An account policy's assumes that every premium was paid.
    pub reserve: i64,
    /// What a surrender on that date would pay.
    pub surrender_value: i64,
    /// The net reserve at the end of each policy year.
    pub net_reserves: Vec<i64>,
    /// Its findings, such as a departure from the sales menus.
    pub findings: Vec<String>,
}

fn valuation_date(date: &str) -> Result<Date> {
    Cell::Text(date.trim()).date().map_err(|reason| Error::Usage(format!("the date {date}: {reason}")))
}

/// Values one policy in force at the close of a Jalali `date`.
///
/// `cells` are the columns that `zakhireh quote` takes, each with its value as a book would have it. `config` files add
/// to the built-in bases and products. See the example on the crate's first page.
///
/// ```
/// let cells = [("product", "endowment"), ("issue_date", "1401/01/01"), ("issue_age", "30"), ("death_benefit", "1000")];
/// let error = zakhireh::value_policy(&cells, "1403/12/30", &[]).unwrap_err();
/// assert!(error.to_string().starts_with("term: is empty"));
/// ```
pub fn value_policy(cells: &[(&str, &str)], date: &str, config: &[PathBuf]) -> Result<PolicyValue> {
    let mut typed = Cells::default();
    for &(column, value) in cells {
        let Some(field) = Field::parse(column).ok().filter(|&field| QUOTED.iter().any(|&(own, _)| own == field)) else {
            fail!(
                "{column} is not a column of a quote; `zakhireh quote --help` lists them, and a book takes the others"
            );
        };
        if typed.0.insert(field, value.to_owned()).is_some() {
            fail!("{} is given twice; give it once", field.name());
        }
    }
    let (date, config) = (valuation_date(date)?, Config::load(config)?);
    let quoted = typed.resolve_on(Some(date), &config.catalogue, &Schema::new(&config)?).map_err(Error::Failed)?;
    if quoted.to_solve.is_some() {
        fail!("the policy has a premium but no benefit; give the benefit");
    }
    let mut cache = Cache::new(0);
    let mut engine =
        Engine::new(&config.catalogue, ValuationDates::at_close_of(date), Interpolation::Exact, &mut cache);
    let priced = engine.value(&quoted.policy).map_err(|refusal| Error::Failed(refusal.reason().to_string()))?;
    let position = priced.position();
    let figures = priced.figures(&position);
    Ok(PolicyValue {
        net_premium: figures.net_premium,
        gross_premium: figures.gross_premium,
        reserve: position.reserve,
        surrender_value: figures.surrender_value,
        net_reserves: priced.projection(1.0).net_reserves.into_iter().map(rials).collect(),
        findings: [&quoted.off_menu[..], &quoted.notes].concat(),
    })
}

/// A book's files. Each field is the flag of `zakhireh value` with the same name; [`run`](crate::run()) takes all the others.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let out = scratch.path().join("run");
/// let book = zakhireh::Book {
///     policies: vec!["data/sample-book.csv".into()],
///     ledger: vec!["data/sample-ledger.csv".into()],
///     accounts: Some("data/sample-accounts.toml".into()),
///     ..Default::default()
/// };
/// let value = book.value("1403/12/30", &out)?;
/// assert_eq!((value.rejected, value.open_controls.len()), (0, 0));
/// assert!(0 < value.profit_share && value.profit_share < value.liability);
/// assert!(out.join("policies.parquet").exists() && out.join("report.html").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Book {
    /// The files or folders of policies.
    pub policies: Vec<PathBuf>,
    /// Files that add to the built-in bases and products.
    pub config: Vec<PathBuf>,
    /// The transactions of the account policies.
    pub ledger: Vec<PathBuf>,
    /// The prices of funds' units.
    pub prices: Option<PathBuf>,
    /// The accounts' changes of terms.
    pub endorsements: Vec<PathBuf>,
    /// The accounts file. Without it no profit is shared.
    pub accounts: Option<PathBuf>,
    /// Last year's run folder.
    pub prior: Option<PathBuf>,
}

/// A run's main totals, in rials. The run is a draft while a row is rejected or a control is open.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "rows may have been rejected, or a control may be open"]
pub struct BookValue {
    /// The rows that were valued.
    pub valued: u64,
    /// The other rows, which `rejects.csv` lists.
    pub rejected: u64,
    /// The mathematical reserves.
    pub reserve: i128,
    /// This year's shares.
    pub profit_share: i128,
    /// The reserves and the bonuses, after this year's shares.
    pub liability: i128,
    /// The name and the message of each open control.
    pub open_controls: Vec<(String, String)>,
}

impl Book {
    /// Values the book at the close of a Jalali `date`, on rayon's threads, and writes the new run folder `out`.
    pub fn value(&self, date: &str, out: impl AsRef<Path>) -> Result<BookValue> {
        let Self { policies, config, ledger, prices, endorsements, accounts, prior } = self.clone();
        if policies.is_empty() {
            return Err(Error::Usage("the book has no file of policies; name one".to_owned()));
        } else if prices.is_some() && ledger.is_empty() {
            return Err(Error::Usage("prices are used only with a ledger; name one".to_owned()));
        }
        let files = options::Book { books: policies, config, ledger, prices, endorsements, ..options::Book::default() };
        let mut options = Options::to_read(files, valuation_date(date)?);
        (options.wanted.accounts, options.valuation.prior) = (accounts, prior);
        let manifest = close::publish(crate::run::value(&options, out.as_ref(), false)?)?.manifest;
        let total = |name: &str| manifest.totals.get(name).copied().unwrap_or(0);
        Ok(BookValue {
            valued: manifest.rows.valued,
            rejected: manifest.rows.rejected,
            reserve: total("reserve"),
            profit_share: total("profit_share"),
            liability: total("liability"),
            open_controls: manifest
                .open_controls()
                .map(|control| (control.name.name().to_owned(), control.message.clone()))
                .collect(),
        })
    }
}
