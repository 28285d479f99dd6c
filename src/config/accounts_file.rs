//! The accounts file: how the period's profit is shared, and the company's own figures.

use std::path::Path;

use toml::Spanned;

use super::accounts_table;
use super::sharing::{Context, Written};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::message::say;
use crate::engine::product::rules::Rules;
use crate::engine::profit::method::{Method, Sharing};
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::statutory::CompanyFigures;
use crate::engine::surplus::CompanyResults;
use crate::input::report::Remark;
use crate::input::settings::Settings;
use crate::input::text;
use crate::input::unit::Unit;

pub struct AccountsFile {
    /// At least one.
    pub funds: Vec<Fund>,
    /// The valuation that it says it is for.
    pub date: Option<Date>,
    pub company: CompanyFigures,
    pub results: Option<CompanyResults>,
    pub remarks: Vec<Remark>,
}

#[derive(Clone)]
pub struct Fund {
    /// `None` for the whole book, in a file that lists no funds.
    pub name: Option<String>,
    /// `None` if it shares no profit.
    pub sharing: Option<Sharing>,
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
        let mut written: Written = settings.parse()?;
        if let Some(date) = written.date.as_ref().filter(|date| *date.get_ref() != valuation) {
            let reason = format!(
                "these accounts are for {}, but the valuation is at {valuation}; give that period's accounts, or correct the date",
                date.get_ref()
            );
            return Err(settings.error_at(date.span().start, reason));
        }
        let unit = written.unit.take().map(Spanned::into_inner);
        let funds =
            funds_of(&mut written, Context { settings, rules: &rules.profit_sharing, unit, is_reinsured, fund: None })?;
        let reserves = written.reserves.map(Spanned::into_inner).unwrap_or_default();
        let company = reserves.figures(settings, unit, &rules.technical_reserves)?;
        let stated_results = written.results.map(Spanned::into_inner);
        let results = stated_results.as_ref().map(|stated| stated.figures(settings, unit)).transpose()?;
        let unit = unit.map(Unit::Money).filter(|unit| !unit.is_standard());
        let mut notes =
            Vec::from_iter(unit.map(|unit| {
                say!("read in {unit}, as its unit says", "چنان‌که کلید unit می‌گوید، به {unit:#} خوانده شد")
            }));
        let pays_reinsurers = |sharing: &Sharing| matches!(&sharing.method, Method::Account { stated, .. } if stated.get(&AccountLine::ReinsurancePremiums) > Some(&0));
        if !is_reinsured && funds.iter().flat_map(|fund| &fund.sharing).any(pays_reinsurers) {
            notes.push(say!("the account has reinsurance premiums, but its reserves are gross, since no treaty applies; list the treaties in reinsurance = [...] in a config file", "حساب، حق بیمه اتکایی دارد، اما چون هیچ قراردادی اعمال نشده ذخایر آن ناخالص است؛ قراردادها را در فهرست اتکایی فایل تنظیمات بیاورید"));
        }
        if is_reinsured && stated_results.is_some_and(|stated| stated.reinsurance.is_none()) {
            notes.push(say!("the results state no reinsurance, so the profit counts the change in the ceded reserves and no premium for them; add reinsurance under [results]", "نتیجه بیمه اتکایی اعلام نشده است، پس سود، تغییر ذخایر سهم اتکایی را بدون حق بیمه آن در بر دارد؛ آن را به نتایج دوره بیفزایید"));
        }
        let file = settings.path.display().to_string();
        let date = written.date.map(Spanned::into_inner);
        Ok(Self {
            funds,
            date,
            company,
            results,
            remarks: notes.into_iter().map(|note| Remark::note(&file, note)).collect(),
        })
    }
}

/// A name that is longer is a mistake, and a policy's fund is kept in a byte.
const LONGEST_NAME: usize = 60;
const MOST_FUNDS: usize = 200;

/// Each `[funds.NAME]` in the file's order, or else the one fund that the top of the file describes.
fn funds_of(top: &mut Written, context: Context) -> Result<Vec<Fund>> {
    let mut listed = Vec::from_iter(std::mem::take(&mut top.funds));
    if listed.is_empty() {
        return Ok(vec![Fund { name: None, sharing: top.sharing(context)? }]);
    }
    listed.sort_by_key(|(name, _)| name.span().start);
    let mut funds: Vec<Fund> = Vec::new();
    for (written_name, keys) in listed {
        let name = text::trim(written_name.get_ref());
        let fault = |reason: String| Err(context.settings.error_at(written_name.span().start, reason));
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
            return fault(format!("a fund's name is 1 to {LONGEST_NAME} letters on one line; correct it"));
        } else if funds.iter().flat_map(|fund| &fund.name).any(|earlier| text::fold(earlier) == text::fold(name)) {
            return fault(format!("the fund {name} is listed twice; remove one"));
        } else if funds.len() == MOST_FUNDS {
            return fault(format!("at most {MOST_FUNDS} funds can be listed; merge some"));
        }
        let context = Context { fund: Some(&written_name), ..context };
        funds.push(Fund { name: Some(name.to_owned()), sharing: keys.under(top, context)?.sharing(context)? });
    }
    Ok(funds)
}
