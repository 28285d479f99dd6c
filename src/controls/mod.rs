//! The controls that end every run. They change no figure.
//!
//! The second pass keeps a [`Watch`] on each policy. Each control then judges the [`Evidence`], in a file of its own.

mod account_source;
mod accounts;
pub mod affected;
mod altered;
mod assumptions;
mod backdated;
mod defaults;
mod exits;
mod judge;
mod ledger;
mod mapping;
mod modelled;
mod movement;
mod no_prior;
mod opening;
mod prices;
mod prior_open;
mod prior_undeclared;
mod rejected;
mod scenarios;
mod undeclared;
mod vanished;
mod watch;

pub use self::affected::Vanished;
pub use self::judge::Evidence;
use self::judge::Verdict;
pub use self::watch::{Watch, Watcher};
use crate::base::names::Named;
use crate::output::controls::{Control, ControlName};

pub fn judge_all(evidence: &Evidence) -> Vec<Control> {
    let applies = |name: &&ControlName| match name {
        ControlName::Ledger => evidence.ledger.is_some(),
        ControlName::Prices => evidence.job.options.book.prices.is_some(),
        ControlName::Scenarios => evidence.scenarios.is_some(),
        _ => true,
    };
    let mut controls: Vec<Control> =
        ControlName::ALL.iter().filter(applies).map(|&name| judge(name, evidence)).collect();
    controls.iter_mut().for_each(|control| control.accept(&evidence.job.options.wanted.accept));
    controls
}

fn judge(name: ControlName, evidence: &Evidence) -> Control {
    let verdict = match name {
        ControlName::Rejected => rejected::judge(evidence),
        ControlName::Mapping => mapping::judge(evidence),
        ControlName::Defaults => defaults::judge(evidence),
        ControlName::NoPrior => no_prior::judge(evidence),
        ControlName::PriorOpen => prior_open::judge(evidence),
        ControlName::PriorUndeclared => prior_undeclared::judge(evidence),
        ControlName::Undeclared => undeclared::judge(evidence),
        ControlName::Opening => opening::judge(evidence),
        ControlName::Vanished => vanished::judge(evidence),
        ControlName::Modelled => modelled::judge(evidence),
        ControlName::AccountSource => account_source::judge(evidence),
        ControlName::Altered => altered::judge(evidence),
        ControlName::Backdated => backdated::judge(evidence),
        ControlName::Assumptions => assumptions::judge(evidence),
        ControlName::Movement => movement::judge(evidence),
        ControlName::Accounts => accounts::judge(evidence),
        ControlName::Exits => exits::judge(evidence),
        ControlName::Ledger => ledger::judge(evidence),
        ControlName::Prices => prices::judge(evidence),
        ControlName::Scenarios => scenarios::judge(evidence),
    };
    match verdict {
        Verdict::Passed(message) => Control::passed(name, message),
        Verdict::Open { amount, policies, message } => {
            let message_fa = format!("{message:#}");
            Control { open: true, amount, message_fa, policies, ..Control::passed(name, message.into()) }
        }
    }
}
