//! `zakhireh quote`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::common::Exit;
use crate::book::field::Field;
use crate::book::proposal;
use crate::book::quote::{Cells, QUOTED};
use crate::book::schema::Schema;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::input::words::Word;
use crate::names::Named;
use crate::render::quote;
use crate::render::terminal::Layout;
use crate::valuation::cache::Cache;
use crate::valuation::dates::ValuationDates;
use crate::valuation::engine::Engine;
use crate::valuation::interpolation::Interpolation;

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
    /// The form of the tables
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
    #[command(flatten)]
    cells: Cells,
}

impl Quote {
    pub fn run(self) -> Result<Exit> {
        let config = Config::load(&self.config)?;
        let (catalogue, schema) = (&config.catalogue, &Schema::new(&config)?);
        let quotes = match &self.proposal {
            Some(path) => proposal::read(path, catalogue, schema)?,
            // A product off the sales menus is priced all the same, with a note.
            None => vec![self.cells.resolve(catalogue, schema).map_err(Error::Failed)?],
        };
        let mut cache = Cache::new(0);
        let dates = ValuationDates::at_close_of(quotes[0].policy.issued);
        let mut engine = Engine::new(catalogue, dates, Interpolation::Exact, &mut cache);
        let priced = quotes
            .iter()
            .map(|quote| engine.value(&quote.policy).map_err(|refusal| Error::Failed(refusal.reason().into())));
        quote::show(&quotes, &priced.collect::<Result<Vec<_>>>()?, self.format);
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
