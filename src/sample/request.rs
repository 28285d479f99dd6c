//! What kind of book is to be made up.

use crate::base::calendar::Date;
use crate::base::names::Named;
use crate::book::field::Field;
use crate::input::words::words;

words! {
    Mix {
        All = "all",
        /// The fourteen classic products, without options.
        Classic = "classic",
        /// Annual endowments on one basis: the book that other tools can value too.
        Endowments = "endowments",
        /// Every product, and each policy with its own extra mortality.
        Unique = "unique",
        /// Monthly accounts with daily interest: the book whose ledger other tools can recompute too.
        Accounts = "accounts",
    }
}

pub struct Request {
    pub policies: u64,
    pub seed: u64,
    pub mix: Mix,
    pub date: Date,
    pub holders: bool,
}

impl Request {
    pub(super) fn fields(&self) -> Vec<Field> {
        use Field as F;
        let mut fields = match self.mix {
            Mix::Endowments => {
                vec![F::PolicyId, F::Product, F::IssueDate, F::IssueAge, F::Term, F::DeathBenefit, F::PremiumFrequency]
            }
            Mix::Accounts => vec![
                F::PolicyId,
                F::Product,
                F::IssueDate,
                F::IssueAge,
                F::Term,
                F::DeathBenefit,
                F::GrowthRate,
                F::PremiumFrequency,
                F::Premium,
                F::PremiumGrowth,
                F::Status,
                F::OpeningBonus,
            ],
            _ => Field::ALL[..=F::OpeningBonus as usize]
                .iter()
                .copied()
                .filter(|field| ![F::BirthDate, F::Basis, F::TechnicalRate, F::OpeningReserve].contains(field))
                .collect(),
        };
        if matches!(self.mix, Mix::All | Mix::Unique) {
            fields.extend([
                F::Premium,
                F::PremiumGrowth,
                F::SplitAnnualPremium,
                F::PayerAge,
                F::InsurabilityOption,
                F::IndexRate,
                F::Salary,
            ]);
        }
        fields.extend([F::HolderName, F::NationalId, F::Branch].into_iter().filter(|_| self.holders));
        fields
    }
}
