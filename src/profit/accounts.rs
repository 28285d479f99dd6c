//! The accounts file: the sharing method, and the year's figures.

use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::account::{Stated, Written};
use crate::config::rules::ProfitSharing;
use crate::error::{Error, Result};
use crate::input::scalar::{ExactPortion, Money, Rate};
use crate::input::settings::Settings;
use crate::input::unit::Denomination;
use crate::input::words::words;
use crate::money::{Total, percent};

words! {
    MethodName {
        Account = "account" | "حساب سود و زیان",
        ExcessInterest = "excess_interest" | "مازاد سود",
    }
}

words! {
    /// What a policy's share goes by.
    #[derive(Default)]
    Base {
        /// The closing reserve for the account method; the opening reserve for excess interest.
        #[default]
        Reserve = "reserve",
        TimeWeighted = "time_weighted",
    }
}

words! {
    #[derive(Default)]
    BonusUse {
        #[default]
        Accumulate = "accumulate" | "انباشت",
        Additions = "additions" | "افزایش سرمایه",
        Revalue = "revalue" | "تجدید ارزیابی",
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AccountsFile {
    method: Spanned<MethodName>,
    share: Option<Spanned<ExactPortion>>,
    unit: Option<Denomination>,
    #[serde(default)]
    base: Base,
    #[serde(default)]
    bonus_use: BonusUse,
    threshold: Option<Spanned<ExactPortion>>,
    opening_fund: Option<Spanned<Money>>,
    investment_return: Option<Spanned<Rate>>,
    account: Option<Spanned<Written>>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Account(Box<Stated>),
    /// With the fund's return `R`.
    ExcessInterest(f64),
}

/// In rials.
#[derive(Clone, Debug, Serialize)]
pub struct Accounts {
    pub method: Method,
    pub share: f64,
    pub base: Base,
    pub bonus_use: BonusUse,
    pub threshold: f64,
    pub opening_fund: Option<Total>,
    /// The one that the file was written in.
    pub unit: Option<Denomination>,
}

impl Accounts {
    pub fn read(path: &Path, rules: &ProfitSharing) -> Result<Self> {
        Self::from_settings(&Settings::open(path)?, rules)
    }

    pub fn from_settings(settings: &Settings, rules: &ProfitSharing) -> Result<Self> {
        fn at<T>(settings: &Settings, value: &Spanned<T>, reason: &str) -> Error {
            settings.error_at(value.span().start, reason)
        }
        let file: AccountsFile = settings.parse()?;
        let unit = file.unit;
        let method = match (file.method.get_ref(), file.account, file.investment_return) {
            (MethodName::Account, Some(stated), None) => {
                let place = stated.span().start;
                Method::Account(Box::new(
                    stated.into_inner().in_rials(unit).map_err(|reason| settings.error_at(place, reason))?,
                ))
            }
            (MethodName::Account, None, _) => {
                return Err(at(settings, &file.method, "this method needs the table [account]; add it"));
            }
            (MethodName::Account, _, Some(rate)) => {
                return Err(at(settings, &rate, "only method = \"excess_interest\" uses this; remove it"));
            }
            (MethodName::ExcessInterest, None, Some(rate)) => Method::ExcessInterest(rate.get_ref().0),
            (MethodName::ExcessInterest, _, None) => {
                return Err(at(settings, &file.method, "this method needs investment_return; add it"));
            }
            (MethodName::ExcessInterest, Some(stated), _) => {
                return Err(at(settings, &stated, "only method = \"account\" uses this table; remove it"));
            }
        };
        if let Some(share) = file.share.as_ref().filter(|share| *share.get_ref() < rules.minimum_share) {
            return Err(at(
                settings,
                share,
                &format!(
                    "the share must be at least {} (Regulation 68, Article 11); raise it",
                    percent(rules.minimum_share.0)
                ),
            ));
        }
        let for_revalue = file.threshold.as_ref().map(Spanned::span).or(file.opening_fund.as_ref().map(Spanned::span));
        if let Some(span) = for_revalue.filter(|_| file.bonus_use != BonusUse::Revalue) {
            return Err(settings.error_at(span.start, "only bonus_use = \"revalue\" uses this; remove it"));
        }
        let in_rials = |fund: Spanned<Money>| match fund.get_ref().in_rials(unit) {
            Ok(..0) => Err(at(settings, &fund, "the fund can't be negative")),
            rials => rials.map_err(|reason| at(settings, &fund, &format!("the fund {reason}"))),
        };
        Ok(Self {
            method,
            share: file.share.map_or(rules.minimum_share, Spanned::into_inner).0,
            base: file.base,
            bonus_use: file.bonus_use,
            threshold: file.threshold.map_or(rules.revaluation_threshold, Spanned::into_inner).0,
            opening_fund: file.opening_fund.map(in_rials).transpose()?,
            unit,
        })
    }

    pub fn method_name(&self) -> MethodName {
        match self.method {
            Method::Account(_) => MethodName::Account,
            Method::ExcessInterest(_) => MethodName::ExcessInterest,
        }
    }
}
