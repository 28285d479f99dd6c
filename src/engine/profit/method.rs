//! How the insurer shares this year's profit, with the year's figures.

use super::profit_account::Lines;
use crate::base::money::Total;
use crate::base::names::named;
use crate::engine::account::ledger::Weighing;

named! {
    MethodName {
        Account = "account",
        ExcessInterest = "excess_interest",
    }
}

named! {
    /// What a policy's share goes by.
    #[derive(Default)]
    Base {
        /// The closing reserve for the account method; the opening reserve for excess interest.
        #[default]
        Reserve = "reserve",
        TimeWeighted = "time_weighted",
        /// Each flow of a ledger account earns by the day. Other policies go by the time-weighted base.
        Daily = "daily",
    }
}

named! {
    #[derive(Default)]
    BonusUse {
        #[default]
        Accumulate = "accumulate",
        Additions = "additions",
        Revalue = "revalue",
    }
}

named! {
    /// Whether a policy that leaves during the year has a share for the part of it that it ran.
    #[derive(Default)]
    Leavers {
        #[default]
        None = "none",
        ProRata = "pro_rata",
    }
}

named! {
    /// Whether the part of a policy that is lent to its holder earns a share.
    #[derive(Default)]
    Lent {
        #[default]
        Shares = "shares",
        NoShare = "no_share",
    }
}

#[derive(Clone, Debug)]
pub enum Method {
    /// By the profit account of Article 12, with the lines that the insurer states.
    Account {
        stated: Lines,
        /// Whether any business is ceded, so that its reserves are the retained ones.
        is_retained: bool,
    },
    /// By that article's note 2, from the fund's return.
    ExcessInterest,
}

/// The total rate `D` that the board declares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DeclaredRate {
    Stated(f64),
    /// The least lawful one, once the whole book has shown what that is.
    Least(Option<f64>),
}

#[derive(Clone, Debug)]
pub struct Sharing {
    pub method: Method,
    /// `R`: what the fund really earned. Excess interest always has it.
    pub fund_return: Option<f64>,
    pub declared_rate: Option<DeclaredRate>,
    /// The rates whose cost the board wants to see.
    pub candidates: Vec<f64>,
    /// The policyholders' part of the profit.
    pub share: f64,
    /// That of the legal minimum, and that of a total rate. They differ only if the accounts file states none.
    pub base: Base,
    pub cost_base: Base,
    pub bonus_use: BonusUse,
    pub leavers: Leavers,
    pub lent: Lent,
    /// The share of the reserves that the revaluation fund must reach to be spent.
    pub threshold: f64,
    /// In place of last year's closing fund.
    pub opening_fund: Option<Total>,
}

impl Sharing {
    pub fn method_name(&self) -> MethodName {
        match self.method {
            Method::Account { .. } => MethodName::Account,
            Method::ExcessInterest => MethodName::ExcessInterest,
        }
    }

    pub fn revalues(&self) -> bool {
        self.bonus_use == BonusUse::Revalue
    }

    /// Whether a revaluation is paid from the retained account, and so is not ceded in the year that it is declared.
    pub fn keeps_revaluations(&self) -> bool {
        self.revalues() && self.method_name() == MethodName::Account
    }

    /// `D`, if it is known.
    pub fn rate(&self) -> Option<f64> {
        match self.declared_rate? {
            DeclaredRate::Stated(rate) => Some(rate),
            DeclaredRate::Least(rate) => rate,
        }
    }

    /// `R`, if note 2 gives each policy a share of it.
    pub fn legal_return(&self) -> Option<f64> {
        self.fund_return.filter(|_| self.method_name() == MethodName::ExcessInterest)
    }

    pub fn declares_least_rate(&self) -> bool {
        matches!(self.declared_rate, Some(DeclaredRate::Least(_)))
    }

    /// What it needs to know of a ledger's flows.
    pub fn weighing(&self) -> Weighing {
        match self.cost_base {
            Base::Reserve => Weighing::Nothing,
            Base::TimeWeighted => Weighing::MonthEnds,
            Base::Daily => Weighing::Days {
                earned: self.fund_return.unwrap_or(0.0).ln_1p(),
                declared: self.rate().map(f64::ln_1p),
            },
        }
    }

    /// Whether each policy's share is its own excess interest, and no part of a sum.
    pub fn has_own_shares(&self) -> bool {
        self.declared_rate.is_some() || (self.method_name() == MethodName::ExcessInterest && !self.revalues())
    }

    /// Whether the shares depend on the whole book, and so can't be declared while a row is missing from it.
    pub fn needs_totals(&self) -> bool {
        self.method_name() == MethodName::Account || self.revalues() || self.declares_least_rate()
    }
}

#[cfg(test)]
impl Sharing {
    /// 85% of the excess of `fund_return`, on the opening reserve.
    pub fn example(fund_return: f64) -> Self {
        Self {
            method: Method::ExcessInterest,
            fund_return: Some(fund_return),
            declared_rate: None,
            candidates: Vec::new(),
            share: 0.85,
            base: Base::Reserve,
            cost_base: Base::Reserve,
            bonus_use: BonusUse::Accumulate,
            leavers: Leavers::ProRata,
            lent: Lent::Shares,
            threshold: 0.0,
            opening_fund: None,
        }
    }
}
