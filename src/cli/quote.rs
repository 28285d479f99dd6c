//! `zakhireh quote`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::common::Exit;
use crate::base::error::{Error, Result, fail};
use crate::base::money::percent;
use crate::base::names::Named;
use crate::book::field::Field;
use crate::book::proposal;
use crate::book::quote::{Cells, QUOTED};
use crate::book::schema::Schema;
use crate::config::Config;
use crate::config::best_estimate::BestEstimateFile;
use crate::engine::best_estimate::estimate::{Estimate, PresentValues, Shares};
use crate::engine::cache::Cache;
use crate::engine::illustration::illustrate;
use crate::engine::policy::Policy;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::priced::PricedPolicy;
use crate::engine::pricing::solving::bought_by;
use crate::engine::product::amounts::Amount;
use crate::engine::product::terms::Frequency;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::Engine;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::words::Word;
use crate::render::quote;
use crate::render::quote::Outlook;
use crate::render::terminal::Layout;

/// Prices one product, or a proposal with several, and prints the surrender table
#[derive(Args)]
#[command(
    after_help = "Example:\n  zakhireh quote --product endowment --age 30 --term 20 --death-benefit 1,000,000,000 --premium-frequency monthly\n  zakhireh quote proposal.toml"
)]
pub struct Quote {
    /// A proposal file, in place of the flags for one product
    #[arg(value_name = "PROPOSAL")]
    proposal: Option<PathBuf>,
    /// Adds to the built-in tables, bases and products; may be repeated
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// The annuity option at maturity: finds the annuity whose net value is this sum, with no charges
    #[arg(long, value_name = "AMOUNT", conflicts_with_all = ["proposal", "premium", "annuity", "premium_frequency"])]
    from_capital: Option<String>,
    /// Adds a table that is not guaranteed for each of these total rates, such as 20%,25%,30%
    #[arg(long, value_name = "RATES", value_delimiter = ',', value_parser = total_rate, conflicts_with = "from_capital")]
    returns: Vec<f64>,
    /// Adds the profit margin, on these realistic assumptions
    #[arg(long, value_name = "FILE", conflicts_with = "from_capital")]
    best_estimate: Option<PathBuf>,
    /// The form of the tables
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
    #[command(flatten)]
    cells: Cells,
}

/// With `--from-capital`, nothing is charged.
fn price<'a: 'p, 'p>(engine: &mut Engine<'a>, policy: &'p Policy, is_charged: bool) -> Result<PricedPolicy<'p>> {
    let priced = if is_charged { engine.value(policy) } else { engine.value_without_charges(policy) };
    priced.map_err(|refusal| Error::Failed(refusal.reason().into()))
}

fn solve(engine: &mut Engine, policy: &Policy, is_charged: bool) -> Result<Policy> {
    price(engine, policy, is_charged)?;
    let instalment = |policy: &Policy| Some(price(engine, policy, is_charged).ok()?.instalment(0));
    bought_by(policy.premium.unwrap_or(0.0), policy, instalment).ok_or_else(|| {
        Error::Failed("this premium buys no benefit, since the charges take all of it; raise it".to_owned())
    })
}

fn total_rate(text: &str) -> std::result::Result<f64, String> {
    Ok(Column::default().rate(Cell::Text(text))?)
}

/// At its issue, before the first premium.
fn present_values(policy: &Policy, config: &Config, file: &BestEstimateFile) -> Result<PresentValues> {
    let (dates, mut cache) = (ValuationDates::at_close_of(policy.issued.previous_day()), Cache::new(0));
    let priced = price(&mut Engine::new(&config.catalogue, dates, Interpolation::Exact, &mut cache), policy, true)?;
    let estimate =
        Estimate::of(&priced, Shares { cash_bonus: 0.0, additions: 0.0, uplift: 1.0 }, file.scenario.of(&priced));
    let refusal = |reason| Error::in_file(&file.files[0], format!("the policy can't be projected: {reason}"));
    Ok(estimate.map_err(refusal)?.values())
}

fn outlook(policy: &Policy, config: &Config, returns: &[f64], assumed: Option<&BestEstimateFile>) -> Result<Outlook> {
    let illustration = |&rate: &f64| match illustrate(policy, rate, &config.catalogue) {
        Ok(years) => Ok((rate, years)),
        Err(refusal) => fail!("at a total rate of {}, {}", percent(rate), refusal.reason()),
    };
    let participates = config.catalogue.product(policy.terms.product).participates();
    Ok(Outlook {
        illustrations: returns.iter().filter(|_| participates).map(illustration).collect::<Result<_>>()?,
        has_no_share: !participates && !returns.is_empty(),
        present_values: assumed.map(|file| present_values(policy, config, file)).transpose()?,
    })
}

impl Quote {
    pub fn run(mut self) -> Result<Exit> {
        let config = Config::load(&self.config)?;
        let (catalogue, schema) = (&config.catalogue, &Schema::new(&config)?);
        let is_charged = self.from_capital.is_none();
        if let Some(capital) = self.from_capital {
            self.cells
                .0
                .extend([(Field::Premium, capital), (Field::PremiumFrequency, Frequency::Single.name().to_owned())]);
        }
        let mut quotes = match &self.proposal {
            Some(path) => proposal::read(path, catalogue, schema)?,
            // A product off the sales menus is priced all the same, with a note.
            None => vec![self.cells.resolve(catalogue, schema).map_err(Error::Failed)?],
        };
        if !is_charged && quotes[0].to_solve != Some(Amount::Annuity) {
            fail!("--from-capital buys an annuity; name a product such as life_annuity, and give no benefit");
        }
        let mut cache = Cache::new(0);
        let dates = ValuationDates::at_close_of(quotes[0].policy.issued);
        let mut engine = Engine::new(catalogue, dates, Interpolation::Exact, &mut cache);
        for quote in quotes.iter_mut().filter(|quote| quote.to_solve.is_some()) {
            quote.policy = solve(&mut engine, &quote.policy, is_charged)?;
        }
        let priced = quotes.iter().map(|quote| price(&mut engine, &quote.policy, is_charged));
        let priced = priced.collect::<Result<Vec<_>>>()?;
        let assumed = self.best_estimate.map(|path| BestEstimateFile::read(&path, &config, &[], None)).transpose()?;
        let outlooks = quotes.iter().map(|quote| outlook(&quote.policy, &config, &self.returns, assumed.as_ref()));
        quote::show(&quotes, &priced, &outlooks.collect::<Result<Vec<_>>>()?, self.format);
        Ok(Exit::Done)
    }
}

/// A flag for each column of the book that a quote takes.
impl Args for Cells {
    fn augment_args(command: Command) -> Command {
        command.args(QUOTED.map(|(field, help)| {
            // clap wants names that live for ever, and the command is built once or twice.
            let long: &'static str = field.name().replace('_', "-").leak();
            let flag = Arg::new(field.name())
                .long(long)
                .value_name("VALUE")
                .help(help)
                .help_heading("One product")
                .conflicts_with("proposal");
            match field {
                Field::Product => flag.required_unless_present("proposal"),
                Field::IssueDate => flag.visible_alias("date"),
                Field::IssueAge => flag.visible_alias("age"),
                Field::Group | Field::SplitAnnualPremium | Field::InsurabilityOption => {
                    flag.value_name("yes|no").num_args(0..=1).default_missing_value("yes")
                }
                _ => flag.allow_negative_numbers(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Cells {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        Ok(Self(
            QUOTED
                .iter()
                .filter_map(|&(field, _)| Some((field, matches.get_one::<String>(field.name())?.clone())))
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|cells| self.0.extend(cells.0))
    }
}
