//! The keys of an accounts file that say how one fund's profit is shared.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::account_lines::WrittenLines;
use super::reserves::{ReservesEntry, ResultsEntry};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::money::{Total, percent};
use crate::engine::product::rules::ProfitSharing;
use crate::engine::profit::method::{Base, BonusUse, DeclaredRate, Leavers, Lent, Method, Sharing};
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, ExactPortion, Money, Plain, Rate};
use crate::input::settings::Settings;
use crate::input::text::fold;
use crate::input::unit::Denomination;
use crate::input::words::words;

words! {
    WrittenMethod {
        Account = "account" | "حساب سود و زیان" | "حساب",
        ExcessInterest = "excess_interest" | "مازاد سود",
        None = "none" | "بدون مشارکت",
    }
}

/// The top of the file, or one of its tables `[funds.NAME]`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Written {
    method: Option<Spanned<WrittenMethod>>,
    share: Option<Spanned<ExactPortion>>,
    base: Option<Spanned<Base>>,
    bonus_use: Option<Spanned<BonusUse>>,
    leavers: Option<Spanned<Leavers>>,
    lent: Option<Spanned<Lent>>,
    threshold: Option<Spanned<ExactPortion>>,
    investment_return: Option<Spanned<Rate>>,
    declared_rate: Option<Spanned<DeclaredRate>>,
    candidates: Option<Spanned<Candidates>>,
    /// No fund inherits these two.
    opening_fund: Option<Spanned<Money>>,
    account: Option<Spanned<WrittenLines>>,
    /// The rest stand only at the top.
    pub date: Option<Spanned<Date>>,
    pub unit: Option<Spanned<Denomination>>,
    pub reserves: Option<Spanned<ReservesEntry>>,
    pub results: Option<Spanned<ResultsEntry>>,
    #[serde(default)]
    pub funds: BTreeMap<Spanned<String>, Written>,
}

pub fn read_declared_rate(cell: Cell) -> crate::input::Parsed<DeclaredRate> {
    match cell {
        Cell::Text(text) if ["least", "حداقل", "کمترین"].map(fold).contains(&fold(text)) => {
            Ok(DeclaredRate::Least(None))
        }
        _ => match Column::default().rate(cell) {
            Ok(rate) => Ok(DeclaredRate::Stated(rate)),
            Err(reason) => Err(format!("{reason}. Give a rate such as \"29%\", or \"least\"")),
        },
    }
}

impl<'de> Deserialize<'de> for DeclaredRate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        scalar::read(deserializer, read_declared_rate)
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "Vec<Rate>")]
struct Candidates(Vec<f64>);

impl TryFrom<Vec<Rate>> for Candidates {
    type Error = &'static str;

    fn try_from(rates: Vec<Rate>) -> std::result::Result<Self, Self::Error> {
        if rates.len() > 200 { Err("lists more than 200 rates; remove some") } else { Ok(Self(rates.plain())) }
    }
}

fn index_of<T>(key: &Option<Spanned<T>>) -> Option<usize> {
    key.as_ref().map(|value| value.span().start)
}

fn value_of<T: Clone>(key: &Option<Spanned<T>>) -> Option<T> {
    key.as_ref().map(|value| value.get_ref().clone())
}

/// What is needed to read a fund's keys.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub rules: &'a ProfitSharing,
    pub unit: Option<Denomination>,
    /// Whether any of the book may be ceded.
    pub is_reinsured: bool,
    /// The name of the fund, if the file lists funds.
    pub fund: Option<&'a Spanned<String>>,
}

impl Context<'_> {
    fn refuse(&self, index: Option<usize>, reason: &str) -> Result<()> {
        index.map_or(Ok(()), |index| Err(self.settings.error_at(index, self.in_fund(reason))))
    }

    /// A fault of the whole fund, or of the whole file.
    fn lacks(&self, index: Option<usize>, reason: &str) -> Error {
        match self.fund.map(|name| name.span().start).or(index) {
            Some(index) => self.settings.error_at(index, self.in_fund(reason)),
            None => Error::in_file(&self.settings.path, reason),
        }
    }

    fn in_fund(&self, reason: &str) -> String {
        self.fund.map_or(reason.to_owned(), |name| format!("in the fund {}, {reason}", name.get_ref()))
    }
}

impl Written {
    /// A fund's keys, with the rates and choices that it inherits from the `top`.
    pub fn under(self, top: &Self, context: Context) -> Result<Self> {
        let of_top = [index_of(&self.date), index_of(&self.unit), index_of(&self.reserves), index_of(&self.results)];
        let nested = self.funds.keys().map(|name| name.span().start);
        context.refuse(
            of_top.into_iter().flatten().chain(nested).min(),
            "this holds for the whole book; state it at the top of the file",
        )?;
        if let Some(index) = index_of(&top.account).or(index_of(&top.opening_fund)) {
            return Err(context
                .settings
                .error_at(index, "each fund has its own account and opening_fund; state this for its fund"));
        }
        let method = self.method.clone().or(top.method.clone());
        if value_of(&method) == Some(WrittenMethod::None) {
            return Ok(Self { method, ..self });
        }
        let bonus_use = self.bonus_use.or(top.bonus_use.clone());
        let revalues = value_of(&bonus_use) == Some(BonusUse::Revalue);
        Ok(Self {
            method,
            bonus_use,
            share: self.share.or(top.share.clone()),
            base: self.base.or(top.base.clone()),
            leavers: self.leavers.or(top.leavers.clone()),
            lent: self.lent.or(top.lent.clone()),
            threshold: self.threshold.or(top.threshold.clone().filter(|_| revalues)),
            investment_return: self.investment_return.or(top.investment_return.clone()),
            declared_rate: self.declared_rate.or(top.declared_rate.clone()),
            candidates: self.candidates.or(top.candidates.clone()),
            ..self
        })
    }

    /// `None` if it shares no profit.
    pub fn sharing(&self, context: Context) -> Result<Option<Sharing>> {
        let Some(method) = self.method(context)? else { return Ok(None) };
        let bonus_use = value_of(&self.bonus_use).unwrap_or_default();
        if bonus_use == BonusUse::Revalue {
            let reason =
                "a declared rate is credited at once, so it can't go with bonus_use = \"revalue\"; remove one of them";
            context.refuse(index_of(&self.declared_rate), reason)?;
        } else {
            let for_revalue = index_of(&self.threshold).or(index_of(&self.opening_fund));
            context.refuse(for_revalue, "only bonus_use = \"revalue\" uses this; remove it")?;
        }
        let leavers = value_of(&self.leavers).unwrap_or_default();
        if leavers != Leavers::None && matches!(method, Method::Account { .. }) && self.declared_rate.is_none() {
            let reason = "only method = \"excess_interest\" gives leavers a share, or a declared_rate; remove this";
            context.refuse(index_of(&self.leavers), reason)?;
        }
        Ok(Some(Sharing {
            method,
            fund_return: value_of(&self.investment_return).plain(),
            declared_rate: value_of(&self.declared_rate),
            candidates: value_of(&self.candidates).map(|Candidates(rates)| rates).unwrap_or_default(),
            share: self.share(context)?,
            base: value_of(&self.base).unwrap_or(Base::Reserve),
            cost_base: value_of(&self.base).unwrap_or(Base::Daily),
            bonus_use,
            leavers,
            lent: value_of(&self.lent).unwrap_or_default(),
            threshold: value_of(&self.threshold).plain().unwrap_or(context.rules.revaluation_threshold),
            opening_fund: self.opening_fund(context)?,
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
            index_of(&self.declared_rate),
            index_of(&self.candidates),
            index_of(&self.account),
        ];
        indexes.into_iter().flatten().min()
    }

    fn method(&self, context: Context) -> Result<Option<Method>> {
        let lacks = |reason| context.lacks(index_of(&self.method), reason);
        match value_of(&self.method) {
            None => {
                Err(lacks("the key `method` is missing; add method = \"account\", \"excess_interest\" or \"none\""))
            }
            Some(WrittenMethod::None) => {
                let reason = "method = \"none\" shares no profit, and has no use for this; remove it";
                context.refuse(self.index_of_any_sharing(), reason).map(|()| None)
            }
            Some(WrittenMethod::Account) => {
                let reason = "this method needs a figure for each line of the account, from premiums on; state them (in TOML, under [account] or [funds.NAME.account])";
                self.profit_account(self.account.as_ref().ok_or_else(|| lacks(reason))?, context).map(Some)
            }
            Some(WrittenMethod::ExcessInterest) => {
                self.investment_return.as_ref().ok_or_else(|| lacks("this method needs investment_return; add it"))?;
                let reason = "only method = \"account\" uses the lines of the account; remove them";
                context.refuse(index_of(&self.account), reason).map(|()| Some(Method::ExcessInterest))
            }
        }
    }

    fn profit_account(&self, lines: &Spanned<WrittenLines>, context: Context) -> Result<Method> {
        // A fund's return, or that beside a total rate, is there for the letters.
        if self.declared_rate.is_none() && self.candidates.is_none() && context.fund.is_none() {
            let reason = "only method = \"excess_interest\" uses this, or a declared_rate; remove it";
            context.refuse(index_of(&self.investment_return), reason)?;
        }
        let fault = |reason: String| context.settings.error_in_table(lines.span().start, context.in_fund(&reason));
        lines.get_ref().check_opening(context.is_reinsured).map_err(fault)?;
        let stated = lines.get_ref().in_rials(context.unit).map_err(fault)?;
        Ok(Method::Account { stated, is_retained: context.is_reinsured })
    }

    fn share(&self, context: Context) -> Result<f64> {
        let least = context.rules.minimum_share;
        let share = value_of(&self.share).plain().unwrap_or(least);
        let reason = format!("the share must be at least {} (Regulation 68, Article 11); raise it", percent(least));
        context.refuse(index_of(&self.share).filter(|_| share < least), &reason).map(|()| share)
    }

    fn opening_fund(&self, context: Context) -> Result<Option<Total>> {
        let Some(fund) = &self.opening_fund else { return Ok(None) };
        let reason = match fund.get_ref().in_rials(context.unit) {
            Ok(..0) => "the fund can't be negative".to_owned(),
            Ok(rials) => return Ok(Some(rials)),
            Err(reason) => format!("the fund {reason}"),
        };
        Err(context.settings.error_at(fund.span().start, reason))
    }
}
