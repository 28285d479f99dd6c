//! The entries that lead from the opening technical reserves to the closing ones.

use crate::base::money::Total;
use crate::base::names::{Named, named};
use crate::engine::statutory::{ReserveLine, Split, TechnicalReserves};

named! {
    /// What an account is to its reserve.
    Purpose {
        /// The liability, and the expense that its change is.
        Reserve = "reserve",
        Change = "change",
        /// The reinsurers' share, which is an asset, and the income that its change is.
        Ceded = "ceded",
        CededChange = "ceded_change",
        /// The expense of the year's share.
        Share = "share",
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Account {
    pub line: ReserveLine,
    pub purpose: Purpose,
}

impl Account {
    const SHARE: Self = Self { line: ReserveLine::ProfitSharing, purpose: Purpose::Share };

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let purposes = [Purpose::Reserve, Purpose::Change, Purpose::Ceded, Purpose::CededChange];
        ReserveLine::ALL
            .iter()
            .flat_map(move |&line| purposes.map(|purpose| Self { line, purpose }))
            .chain([Self::SHARE])
    }

    /// As the config names it, such as `mathematical_ceded`.
    pub fn key(self) -> String {
        match self.purpose {
            Purpose::Reserve => self.line.name().to_owned(),
            Purpose::Share => "profit_share".to_owned(),
            purpose => format!("{}_{}", self.line.name(), purpose.name()),
        }
    }
}

/// One amount, debited to one account and credited to another. It is never negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub debit: Account,
    pub credit: Account,
    pub amount: Total,
    /// Whether the reserve, or the reinsurers' share of it, rises.
    pub is_increase: bool,
}

/// A fall is posted the other way round.
fn entry(debit: Account, credit: Account, increase: Total) -> Entry {
    let (debit, credit) = if increase > 0 { (debit, credit) } else { (credit, debit) };
    Entry { debit, credit, amount: increase.abs(), is_increase: increase > 0 }
}

/// `None` unless both figures are known. A line that the prior run's format lacks was booked at 0.
pub fn change_in(reserves: &TechnicalReserves, line: ReserveLine) -> Option<Split> {
    let opening = reserves.opening.as_ref()?.get(&line).copied().unwrap_or(Some(Split::default()))?;
    let closing = reserves.line(line)?;
    Some(Split::new(closing.gross - opening.gross, closing.ceded - opening.ceded))
}

/// Each line's change, gross and ceded. The year's `pool` is a part of the change in `profit_sharing`, and has its own entry.
pub fn entries(reserves: &TechnicalReserves, pool: Total) -> Vec<Entry> {
    let mut entries = Vec::new();
    for &line in ReserveLine::ALL {
        let Some(change) = change_in(reserves, line) else { continue };
        let account = |purpose| Account { line, purpose };
        let share = if line == ReserveLine::ProfitSharing { pool } else { 0 };
        entries.push(entry(Account::SHARE, account(Purpose::Reserve), share));
        entries.push(entry(account(Purpose::Change), account(Purpose::Reserve), change.gross - share));
        entries.push(entry(account(Purpose::Ceded), account(Purpose::CededChange), change.ceded));
    }
    entries.retain(|entry| entry.amount > 0);
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_is_credited_to_its_reserve_and_the_year_s_share_stands_alone() {
        let lines = |mathematical, ceded, bonuses| {
            [
                (ReserveLine::Mathematical, Some(Split::new(mathematical, ceded))),
                (ReserveLine::ProfitSharing, Some(Split::new(bonuses, 0))),
            ]
            .into()
        };
        let (closing, opening) = (lines(1300, 150, 180), Some(lines(1000, 200, 100)));
        let reserves = TechnicalReserves {
            closing,
            opening,
            company: Default::default(),
            term_products: Vec::new(),
            term_prospective: 0,
        };
        let posted = entries(&reserves, 150)
            .into_iter()
            .map(|entry| format!("{} {} {}", entry.debit.key(), entry.credit.key(), entry.amount));
        assert_eq!(
            Vec::from_iter(posted),
            [
                "mathematical_change mathematical 300",
                "mathematical_ceded_change mathematical_ceded 50",
                "profit_share profit_sharing 150",
                "profit_sharing profit_sharing_change 70"
            ]
        );
    }
}
