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
    /// By that article's note 2, with the fund's return `R`.
    ExcessInterest { fund_return: f64 },
}

#[derive(Clone, Debug)]
pub struct Sharing {
    pub method: Method,
    /// The policyholders' part of the profit.
    pub share: f64,
    pub base: Base,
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
            Method::ExcessInterest { .. } => MethodName::ExcessInterest,
        }
    }

    pub fn revalues(&self) -> bool {
        self.bonus_use == BonusUse::Revalue
    }

    /// Whether a revaluation is paid from the retained account, and so is not ceded in the year that it is declared.
    pub fn keeps_revaluations(&self) -> bool {
        self.revalues() && self.method_name() == MethodName::Account
    }

    /// What it needs to know of a ledger's flows.
    pub fn weighing(&self) -> Weighing {
        match (self.base, &self.method) {
            (Base::Reserve, _) => Weighing::Nothing,
            (Base::Daily, Method::ExcessInterest { fund_return }) => Weighing::Days { force: fund_return.ln_1p() },
            _ => Weighing::MonthEnds,
        }
    }

    /// Whether the shares depend on the whole book, and so can't be declared while a row is missing from it.
    pub fn needs_totals(&self) -> bool {
        matches!(self.method, Method::Account { .. }) || self.revalues()
    }
}
