//! The accounts file: how the period's profit is shared, and the company's own figures.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::accounts_table::{self, Setting};
use super::reserves::ReservesEntry;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::message::say;
use crate::base::money::{Total, percent};
use crate::base::names::Named;
use crate::engine::product::rules::{ProfitSharing, Rules};
use crate::engine::profit::method::{Base, BonusUse, Leavers, Lent, Method, Sharing};
use crate::engine::profit::profit_account::{AccountLine, Lines};
use crate::engine::statutory::CompanyFigures;
use crate::input::Parsed;
use crate::input::report::Remark;
use crate::input::scalar::{ExactPortion, Money, Plain, Rate};
use crate::input::settings::Settings;
use crate::input::unit::{Denomination, Unit};
use crate::input::words::{Word, words};

pub struct AccountsFile {
    /// `None` if it shares no profit.
    pub sharing: Option<Sharing>,
    /// The valuation that it says it is for.
    pub date: Option<Date>,
    pub company: CompanyFigures,
    pub remarks: Vec<Remark>,
}

words! {
    WrittenMethod {
        Account = "account" | "حساب سود و زیان" | "حساب",
        ExcessInterest = "excess_interest" | "مازاد سود",
        None = "none" | "بدون مشارکت",
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    method: Spanned<WrittenMethod>,
    date: Option<Spanned<Date>>,
    share: Option<Spanned<ExactPortion>>,
    unit: Option<Denomination>,
    base: Option<Spanned<Base>>,
    bonus_use: Option<Spanned<BonusUse>>,
    leavers: Option<Spanned<Leavers>>,
    lent: Option<Spanned<Lent>>,
    threshold: Option<Spanned<ExactPortion>>,
    opening_fund: Option<Spanned<Money>>,
    investment_return: Option<Spanned<Rate>>,
    account: Option<Spanned<WrittenLines>>,
    #[serde(default)]
    reserves: ReservesEntry,
}

#[derive(Deserialize)]
#[serde(try_from = "BTreeMap<String, Money>")]
struct WrittenLines {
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

fn fault_at<T>(settings: &Settings, value: &Spanned<T>, reason: impl std::fmt::Display) -> Error {
    settings.error_at(value.span().start, reason)
}

impl AccountsFile {
    /// `is_reinsured` says whether any of the book may be ceded.
    pub fn read(path: &Path, rules: &Rules, is_reinsured: bool, valuation: Date) -> Result<Self> {
        let (settings, remarks) = if accounts_table::is_table(path)? {
            accounts_table::read(path)?
        } else {
            (Settings::open(path)?, Vec::new())
        };
        let mut file = Self::from_settings(&settings, rules, is_reinsured, valuation)?;
        file.remarks.splice(..0, remarks);
        Ok(file)
    }

    pub fn from_settings(settings: &Settings, rules: &Rules, is_reinsured: bool, valuation: Date) -> Result<Self> {
        let written: Written = settings.parse()?;
        if let Some(date) = written.date.as_ref().filter(|date| *date.get_ref() != valuation) {
            let reason = format!(
                "these accounts are for {}, but the valuation is at {valuation}; give that period's accounts, or correct the date",
                date.get_ref()
            );
            return Err(fault_at(settings, date, reason));
        }
        let sharing = written.sharing(settings, &rules.profit_sharing, is_reinsured)?;
        let company = written.reserves.figures(settings, written.unit, &rules.technical_reserves)?;

        let unit = written.unit.map(Unit::Money).filter(|unit| !unit.is_standard());
        let mut notes =
            Vec::from_iter(unit.map(|unit| {
                say!("read in {unit}, as its unit says", "چنان‌که کلید unit می‌گوید، به {unit:#} خوانده شد")
            }));
        if let Some(Sharing { method: Method::Account { stated, is_retained: false }, .. }) = &sharing
            && stated.get(&AccountLine::ReinsurancePremiums) > Some(&0)
        {
            notes.push(say!("the account has reinsurance premiums, but its reserves are gross, since no treaty applies; list the treaties in reinsurance = [...] in a config file", "حساب، حق بیمه اتکایی دارد، اما چون هیچ قراردادی اعمال نشده ذخایر آن ناخالص است؛ قراردادها را در فهرست reinsurance فایل تنظیمات بیاورید"));
        }
        let file = settings.path.display().to_string();
        let date = written.date.map(Spanned::into_inner);
        Ok(Self { sharing, date, company, remarks: notes.into_iter().map(|note| Remark::note(&file, note)).collect() })
    }
}

fn index_of<T>(key: &Option<Spanned<T>>) -> Option<usize> {
    key.as_ref().map(|value| value.span().start)
}

impl Written {
    fn sharing(&self, settings: &Settings, rules: &ProfitSharing, is_reinsured: bool) -> Result<Option<Sharing>> {
        let Some(method) = self.method(settings, is_reinsured)? else { return Ok(None) };
        let share = self.share(settings, rules)?;
        let bonus_use = self.bonus_use.as_ref().map(|stated| *stated.get_ref()).unwrap_or_default();
        let for_revalue = index_of(&self.threshold).or(index_of(&self.opening_fund));
        if let Some(index) = for_revalue.filter(|_| bonus_use != BonusUse::Revalue) {
            return Err(settings.error_at(index, "only bonus_use = \"revalue\" uses this; remove it"));
        }
        Ok(Some(Sharing {
            method,
            share,
            base: self.base(settings)?,
            bonus_use,
            leavers: self.leavers(settings)?,
            lent: self.lent.as_ref().map(|stated| *stated.get_ref()).unwrap_or_default(),
            threshold: self
                .threshold
                .as_ref()
                .map_or(rules.revaluation_threshold, |threshold| threshold.get_ref().plain()),
            opening_fund: self.opening_fund(settings)?,
        }))
    }

    /// Where a key stands that only the sharing of profit uses.
    fn index_of_any_sharing(&self) -> Option<usize> {
        let indexes = [
            index_of(&self.share),
            index_of(&self.base),
            index_of(&self.bonus_use),
            index_of(&self.leavers),
            index_of(&self.lent),
            index_of(&self.threshold),
            index_of(&self.opening_fund),
            index_of(&self.investment_return),
            index_of(&self.account),
        ];
        indexes.into_iter().flatten().min()
    }

    fn method(&self, settings: &Settings, is_reinsured: bool) -> Result<Option<Method>> {
        match (self.method.get_ref(), &self.account, &self.investment_return) {
            (WrittenMethod::None, ..) => {
                match self.index_of_any_sharing() {
                    Some(index) => Err(settings
                        .error_at(index, "method = \"none\" shares no profit, and has no use for this; remove it")),
                    None => Ok(None),
                }
            }
            (WrittenMethod::Account, Some(lines), None) => {
                let fault = |reason| settings.error_in_table(lines.span().start, reason);
                lines.get_ref().check_opening(is_reinsured).map_err(fault)?;
                let stated = lines.get_ref().in_rials(self.unit).map_err(fault)?;
                Ok(Some(Method::Account { stated, is_retained: is_reinsured }))
            }
            (WrittenMethod::Account, None, _) => Err(fault_at(
                settings,
                &self.method,
                "this method needs a figure for each line of the account, from premiums on; state them (in TOML, under [account])",
            )),
            (WrittenMethod::Account, _, Some(rate)) => {
                Err(fault_at(settings, rate, "only method = \"excess_interest\" uses this; remove it"))
            }
            (WrittenMethod::ExcessInterest, None, Some(rate)) => {
                Ok(Some(Method::ExcessInterest { fund_return: rate.get_ref().plain() }))
            }
            (WrittenMethod::ExcessInterest, _, None) => {
                Err(fault_at(settings, &self.method, "this method needs investment_return; add it"))
            }
            (WrittenMethod::ExcessInterest, Some(lines), _) => {
                Err(fault_at(settings, lines, "only method = \"account\" uses the lines of the account; remove them"))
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
            (Some(base), WrittenMethod::Account) if *base.get_ref() == Base::Daily => {
                Err(fault_at(settings, base, "only method = \"excess_interest\" credits by the day; use time_weighted"))
            }
            (Some(base), _) => Ok(*base.get_ref()),
        }
    }

    fn leavers(&self, settings: &Settings) -> Result<Leavers> {
        match (&self.leavers, self.method.get_ref()) {
            (None, _) => Ok(Leavers::None),
            (Some(leavers), WrittenMethod::Account) if *leavers.get_ref() != Leavers::None => {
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
    /// A gross opening against a retained closing would share out the reinsurers' reserve, and the reverse would hide profit.
    fn check_opening(&self, is_reinsured: bool) -> Parsed<()> {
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

    fn in_rials(&self, unit: Option<Denomination>) -> Parsed<Lines> {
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
