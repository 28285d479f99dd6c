//! The checks that end every run, and what else `run.json` says of how its figures came about.

use serde::{Deserialize, Serialize};

use crate::base::money::Total;
use crate::book::field::Field;
use crate::input::words::{Word, words};
use crate::input::{Parsed, text};

words! {
    ControlName {
        Rejected = "rejected",
        Mapping = "mapping",
        Defaults = "defaults",
        NoPrior = "no_prior",
        PriorOpen = "prior_open",
        PriorUndeclared = "prior_undeclared",
        Undeclared = "undeclared",
        Opening = "opening",
        Vanished = "vanished",
        Modelled = "modelled",
        AccountSource = "account_source",
        Altered = "altered",
        Backdated = "backdated",
        Assumptions = "assumptions",
        Movement = "movement",
        Accounts = "accounts",
        Exits = "exits",
        /// Only a run with a ledger has it.
        Ledger = "ledger",
        /// Only a run with funds' prices has it.
        Prices = "prices",
        /// Only a run with scenarios has it.
        Scenarios = "scenarios",
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Control {
    pub name: ControlName,
    pub open: bool,
    /// It is open, and `--accept` lets it pass.
    pub accepted: bool,
    /// Why it was accepted, if that was said.
    #[serde(default)]
    pub reason: Option<String>,
    /// The rials at stake.
    pub amount: Total,
    /// What was found, and the remedy.
    pub message: String,
    /// Only an open control has it.
    #[serde(default)]
    pub message_fa: String,
    /// The ids of the first few policies.
    pub policies: Vec<String>,
}

impl Control {
    pub fn passed(name: ControlName, message: String) -> Self {
        Self {
            name,
            open: false,
            accepted: false,
            reason: None,
            amount: 0,
            message,
            message_fa: String::new(),
            policies: Vec::new(),
        }
    }

    /// Lets it pass if it is open, and is named among these.
    pub fn accept(&mut self, acceptances: &[Acceptance]) {
        for acceptance in acceptances.iter().filter(|acceptance| self.open && acceptance.name == self.name) {
            self.accepted = true;
            self.reason = acceptance.reason.clone().or(self.reason.take());
        }
    }

    /// Whether it keeps the run from being signed or sent.
    pub fn blocks(&self) -> bool {
        self.open && !self.accepted
    }
}

/// One `--accept`.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Acceptance {
    pub name: ControlName,
    pub reason: Option<String>,
}

impl Acceptance {
    /// `NAME`, or `NAME=REASON`.
    pub fn parse(text: &str) -> Parsed<Self> {
        let (name, reason) = text.split_once('=').unwrap_or((text, ""));
        let reason = Some(text::trim(reason).to_owned()).filter(|reason| !reason.is_empty());
        Ok(Self { name: ControlName::parse(name)?, reason })
    }
}

/// A default that applied to whole files, which have no such column.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct DefaultUsed {
    pub column: Field,
    pub taken_as: String,
    pub policies: u64,
}

/// How many policies took an opening figure from each source.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Sources {
    pub book: u64,
    pub prior_run: u64,
    /// Only a bonus can be the posted profit of the ledger.
    #[serde(default)]
    pub ledger: u64,
    /// Only a reserve can be computed.
    pub computed: u64,
    /// Those that open at 0 for want of any source.
    pub nowhere: u64,
}

impl Sources {
    pub fn merge(&mut self, other: Self) {
        self.book += other.book;
        self.prior_run += other.prior_run;
        self.ledger += other.ledger;
        self.computed += other.computed;
        self.nowhere += other.nowhere;
    }
}

/// Where the opening figures came from, for the policies that were running at the opening.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct OpeningSources {
    pub reserves: Sources,
    /// Of the participating ones.
    pub bonuses: Sources,
    /// The prior run's closing fund, if the accounts file states another.
    pub fund_overridden: Option<Total>,
}

/// The count of the rows of `exits` or `held`, and the sum of their `due` or `bonus`.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Listed {
    pub policies: u64,
    pub amount: Total,
}

impl Listed {
    pub fn add(&mut self, amount: impl Into<Total>) {
        self.merge(Self { policies: 1, amount: amount.into() });
    }

    pub fn merge(&mut self, other: Self) {
        self.policies += other.policies;
        self.amount += other.amount;
    }
}
