//! The lines of the profit account, as an accounts file states them.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::accounts_table::Setting;
use crate::base::names::Named;
use crate::engine::profit::profit_account::{AccountLine, Lines};
use crate::input::Parsed;
use crate::input::scalar::Money;
use crate::input::unit::Denomination;
use crate::input::words::Word;

#[derive(Clone, Deserialize)]
#[serde(try_from = "BTreeMap<String, Money>")]
pub struct WrittenLines {
    lines: BTreeMap<AccountLine, Money>,
    /// Whether its opening reserve is written as the retained one.
    opens_retained: bool,
}

/// Two spellings of one line are different keys to TOML, and the later would replace the earlier in silence.
impl TryFrom<BTreeMap<String, Money>> for WrittenLines {
    type Error = String;

    fn try_from(amounts: BTreeMap<String, Money>) -> Parsed<Self> {
        let mut written = Self { lines: BTreeMap::new(), opens_retained: false };
        for (name, amount) in amounts {
            let is_retained = Setting::parse(&name) == Ok(Setting::OpeningRetainedReserve);
            let line = if is_retained { AccountLine::OpeningReserve } else { AccountLine::parse(&name)? };
            written.opens_retained |= is_retained;
            if written.lines.insert(line, amount).is_some() {
                return Err(format!("{} is stated twice; remove one", line.name()));
            }
        }
        Ok(written)
    }
}

impl WrittenLines {
    /// A gross opening against a retained closing would share out the reinsurers' reserve, and the reverse would hide profit.
    pub fn check_opening(&self, is_reinsured: bool) -> Parsed<()> {
        let retained = Setting::OpeningRetainedReserve.name();
        match (self.lines.contains_key(&AccountLine::OpeningReserve), is_reinsured, self.opens_retained) {
            (true, true, false) => Err(format!(
                "opening_reserve is gross, but with reinsurance the account closes on the retained reserve; state {retained} instead, or leave it to be computed"
            )),
            (true, false, true) => Err(format!(
                "{retained} is stated, but no treaty applies, so the account closes on the gross reserve; list the treaties in reinsurance = [...] in a config file, or state opening_reserve"
            )),
            _ => Ok(()),
        }
    }

    pub fn in_rials(&self, unit: Option<Denomination>) -> Parsed<Lines> {
        let mut lines = Lines::new();
        for &line in AccountLine::ALL {
            let name = line.name();
            let amount = self.lines.get(&line).map(|amount| amount.in_rials(unit)).transpose();
            match (line, amount.map_err(|reason| format!("{name} {reason}"))?) {
                (AccountLine::ClosingReserve, Some(_)) => {
                    return Err(format!("{name} is computed from the book; remove it"));
                }
                (AccountLine::OpeningReserve | AccountLine::ClosingReserve, None) => {}
                (_, None) => return Err(format!("{name} is missing; state every line, with 0 where there is nothing")),
                (_, Some(..0)) if line != AccountLine::InvestmentIncome => {
                    return Err(format!(
                        "{name} is negative; only investment_income may be, and debits are written without a sign"
                    ));
                }
                (_, Some(amount)) => drop(lines.insert(line, amount)),
            }
        }
        Ok(lines)
    }
}
