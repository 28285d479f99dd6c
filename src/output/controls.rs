//! The checks that end every run, and what else `run.json` says of how its figures came about.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::book::field::Field;
use crate::input::words::words;
use crate::money::Total;

words! {
    ControlName {
        Rejected = "rejected",
        Mapping = "mapping",
        Defaults = "defaults",
        NoPrior = "no_prior",
        PriorUndeclared = "prior_undeclared",
        Opening = "opening",
        Vanished = "vanished",
        AccountSource = "account_source",
        Movement = "movement",
        Accounts = "accounts",
        /// Only a run with a ledger has it.
        Ledger = "ledger",
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Control {
    pub name: ControlName,
    pub open: bool,
    /// It is open, and `--accept` lets it pass.
    pub accepted: bool,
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
    /// Whether a `--final` run stops for it.
    pub fn blocks(&self) -> bool {
        self.open && !self.accepted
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
    /// Only a reserve can be computed.
    pub computed: u64,
    /// Those that open at 0 for want of any source.
    pub nowhere: u64,
}

impl Sources {
    pub fn merge(&mut self, other: Self) {
        self.book += other.book;
        self.prior_run += other.prior_run;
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

words! {
    /// What became of a row of the ledger.
    LedgerUse {
        Used = "used" | "منظورشده",
        Ignored = "ignored" | "سود ثبت‌شده شرکت، که دوباره محاسبه می‌شود",
        Later = "later" | "پس از تاریخ ارزیابی",
        BroughtForward = "brought_forward" | "پیش از مانده منقول",
        AfterExit = "after_exit" | "پس از خاتمه بیمه‌نامه",
        NotAnAccount = "not_an_account" | "بیمه‌نامه بدون حساب اندوخته",
        UnknownPolicy = "unknown_policy" | "بیمه‌نامه ناشناخته",
        Unreadable = "unreadable" | "ناخوانا",
    }
}

/// Some rows of the ledger, and the sum of their amounts as they are written.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct LedgerRows {
    pub rows: u64,
    pub amount: Total,
}

pub type LedgerUses = BTreeMap<LedgerUse, LedgerRows>;
