//! What every control is judged on, and what it answers.

use super::affected::{AffectedPolicies, Vanished};

use super::watch::Watch;
use crate::base::message::Message;
use crate::base::money::Total;
use crate::engine::product::rules::Controls;
use crate::engine::profit::statement::Statement;
use crate::engine::scenarios::results::ScenarioResults;
use crate::job::Job;
use crate::ledger::Audit;
use crate::output::manifest::Input;
use crate::prior::departures::Departed;

pub struct Evidence<'a> {
    pub job: &'a Job<'a>,
    pub inputs: &'a [Input],
    pub watch: &'a Watch,
    pub departed: &'a Departed,
    pub vanished: &'a Vanished,
    /// The count of the endorsements whose policy is not in the book.
    pub stray_endorsements: usize,
    /// The columns and sheets that may have been left out by mistake, each with its remedy.
    pub omissions: &'a [Message],
    pub statement: &'a Statement,
    pub ledger: Option<&'a Audit>,
    pub scenarios: Option<&'a ScenarioResults>,
    /// The valued policies, and their closing reserves and bonuses.
    pub policies: u64,
    pub closing: Total,
}

pub enum Verdict {
    Passed(String),
    Open { amount: Total, policies: Vec<String>, message: Message },
}

pub fn passed(message: &str) -> Verdict {
    Verdict::Passed(message.to_owned())
}

pub fn open(affected: &AffectedPolicies, message: Message) -> Verdict {
    Verdict::Open { amount: affected.amount, policies: affected.first.clone(), message }
}

/// For a control that is about the book as a whole.
pub fn open_for(amount: Total, message: Message) -> Verdict {
    Verdict::Open { amount, policies: Vec::new(), message }
}

impl Evidence<'_> {
    /// Each pool's own.
    pub fn statement_of(&self, pool: usize) -> &Statement {
        self.statement.of_fund(self.job.pools.name(pool).unwrap_or_default())
    }

    pub fn bounds(&self) -> &Controls {
        &self.job.catalogue().rules.controls
    }

    /// The most that the movement of the whole book may leave unexplained.
    pub fn movement_tolerance(&self) -> Total {
        self.bounds().unexplained(self.policies as f64, self.closing as f64) as Total
    }

    pub fn passed_against_prior(&self, message: &str) -> Verdict {
        passed(if self.job.prior.is_some() { message } else { "There is no prior run to compare with." })
    }
}
