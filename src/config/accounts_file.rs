//! The accounts file: how the year's profit is shared, and the year's figures.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use crate::error::{Error, Result};
use crate::input::Parsed;
use crate::input::report::Remark;
use crate::input::scalar::{ExactPortion, Money, Plain, Rate};
use crate::input::settings::Settings;
use crate::input::unit::{Denomination, Unit};
use crate::input::words::Word;
use crate::money::{Total, percent};
use crate::names::Named;
use crate::product::rules::ProfitSharing;
use crate::profit::method::{Base, BonusUse, Leavers, Method, MethodName, Sharing};
use crate::profit::profit_account::{AccountLine, Lines};

pub struct AccountsFile {
    pub sharing: Sharing,
    pub remark: Option<Remark>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    method: Spanned<MethodName>,
    share: Option<Spanned<ExactPortion>>,
    unit: Option<Denomination>,
    base: Option<Spanned<Base>>,
    #[serde(default)]
    bonus_use: BonusUse,
    leavers: Option<Spanned<Leavers>>,
    threshold: Option<Spanned<ExactPortion>>,
    opening_fund: Option<Spanned<Money>>,
    investment_return: Option<Spanned<Rate>>,
    account: Option<Spanned<WrittenLines>>,
}

#[derive(Deserialize)]
struct WrittenLines(#[serde(deserialize_with = "each_once")] BTreeMap<AccountLine, Money>);

/// Two spellings of one line are different keys to TOML, and the later would replace the earlier in silence.
fn each_once<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<BTreeMap<AccountLine, Money>, D::Error> {
    let mut lines = BTreeMap::new();
    for (name, amount) in BTreeMap::<String, Money>::deserialize(deserializer)? {
        let line = AccountLine::parse(&name).map_err(serde::de::Error::custom)?;
        if lines.insert(line, amount).is_some() {
            return Err(serde::de::Error::custom(format!("{} is stated twice; remove one", line.name())));
        }
    }
    Ok(lines)
}

fn fault_at<T>(settings: &Settings, value: &Spanned<T>, reason: impl std::fmt::Display) -> Error {
    settings.error_at(value.span().start, reason)
}

impl AccountsFile {
    pub fn read(path: &Path, rules: &ProfitSharing) -> Result<Self> {
        Self::from_settings(&Settings::open(path)?, rules)
    }

    pub fn from_settings(settings: &Settings, rules: &ProfitSharing) -> Result<Self> {
        let written: Written = settings.parse()?;
        let method = written.method(settings)?;
        let share = written.share(settings, rules)?;
        let for_revalue =
            written.threshold.as_ref().map(Spanned::span).or(written.opening_fund.as_ref().map(Spanned::span));
        if let Some(span) = for_revalue.filter(|_| written.bonus_use != BonusUse::Revalue) {
            return Err(settings.error_at(span.start, "only bonus_use = \"revalue\" uses this; remove it"));
        }
        let sharing = Sharing {
            method,
            share,
            base: written.base(settings)?,
            bonus_use: written.bonus_use,
            leavers: written.leavers(settings)?,
            threshold: written
                .threshold
                .as_ref()
                .map_or(rules.revaluation_threshold, |threshold| threshold.get_ref().plain()),
            opening_fund: written.opening_fund(settings)?,
        };
        let unit = written.unit.map(Unit::Money).filter(|unit| !unit.is_standard());
        let note =
            |unit| Remark::note(&settings.path.display().to_string(), format!("read in {unit}, as its unit says"));
        Ok(Self { sharing, remark: unit.map(note) })
    }
}

impl Written {
    fn method(&self, settings: &Settings) -> Result<Method> {
        match (self.method.get_ref(), &self.account, &self.investment_return) {
            (MethodName::Account, Some(lines), None) => {
                let stated = lines.get_ref().in_rials(self.unit).map_err(|reason| fault_at(settings, lines, reason))?;
                Ok(Method::Account { stated })
            }
            (MethodName::Account, None, _) => {
                Err(fault_at(settings, &self.method, "this method needs the table [account]; add it"))
            }
            (MethodName::Account, _, Some(rate)) => {
                Err(fault_at(settings, rate, "only method = \"excess_interest\" uses this; remove it"))
            }
            (MethodName::ExcessInterest, None, Some(rate)) => {
                Ok(Method::ExcessInterest { fund_return: rate.get_ref().plain() })
            }
            (MethodName::ExcessInterest, _, None) => {
                Err(fault_at(settings, &self.method, "this method needs investment_return; add it"))
            }
            (MethodName::ExcessInterest, Some(lines), _) => {
                Err(fault_at(settings, lines, "only method = \"account\" uses this table; remove it"))
            }
        }
    }

    fn share(&self, settings: &Settings, rules: &ProfitSharing) -> Result<f64> {
        match &self.share {
            None => Ok(rules.minimum_share),
            Some(share) if share.get_ref().plain() >= rules.minimum_share => Ok(share.get_ref().plain()),
            Some(share) => {
                let least = percent(rules.minimum_share);
                Err(fault_at(
                    settings,
                    share,
                    format!("the share must be at least {least} (Regulation 68, Article 11); raise it"),
                ))
            }
        }
    }

    fn base(&self, settings: &Settings) -> Result<Base> {
        match (&self.base, self.method.get_ref()) {
            (None, _) => Ok(Base::default()),
            (Some(base), MethodName::Account) if *base.get_ref() == Base::Daily => {
                Err(fault_at(settings, base, "only method = \"excess_interest\" credits by the day; use time_weighted"))
            }
            (Some(base), _) => Ok(*base.get_ref()),
        }
    }

    fn leavers(&self, settings: &Settings) -> Result<Leavers> {
        match (&self.leavers, self.method.get_ref()) {
            (None, _) => Ok(Leavers::None),
            (Some(leavers), MethodName::Account) if *leavers.get_ref() != Leavers::None => {
                Err(fault_at(settings, leavers, "only method = \"excess_interest\" gives leavers a share; remove this"))
            }
            (Some(leavers), _) => Ok(*leavers.get_ref()),
        }
    }

    fn opening_fund(&self, settings: &Settings) -> Result<Option<Total>> {
        let Some(fund) = &self.opening_fund else { return Ok(None) };
        match fund.get_ref().in_rials(self.unit) {
            Ok(..0) => Err(fault_at(settings, fund, "the fund can't be negative")),
            Ok(rials) => Ok(Some(rials)),
            Err(reason) => Err(fault_at(settings, fund, format!("the fund {reason}"))),
        }
    }
}

impl WrittenLines {
    fn in_rials(&self, unit: Option<Denomination>) -> Parsed<Lines> {
        let mut lines = Lines::new();
        for &line in AccountLine::ALL {
            let name = line.name();
            let amount = self.0.get(&line).map(|amount| amount.in_rials(unit)).transpose();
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
