//! The accounts file's tables `[reserves]` and `[results]`: the company's own figures.

use serde::Deserialize;
use toml::Spanned;

use crate::base::error::Result;
use crate::base::money::{Total, percent};
use crate::engine::product::rules::ReserveRules;
use crate::engine::statutory::{CompanyFigures, Split};
use crate::engine::surplus::CompanyResults;
use crate::input::scalar::{ExactPortion, LossRatio, Money, Plain};
use crate::input::settings::Settings;
use crate::input::unit::Denomination;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReservesEntry {
    retained_premiums: Option<Spanned<Vec<Spanned<Money>>>>,
    opening_supplementary: Option<Spanned<Money>>,
    supplementary_drawn: Option<Spanned<Money>>,
    term_loss_ratio: Option<LossRatio>,
    term_reported_claims: Option<SplitEntry>,
    term_unreported_share: Option<Spanned<ExactPortion>>,
    term_returned_ratio: Option<ExactPortion>,
    term_written_premium: Option<SplitEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "both figures, as in { gross = 800, ceded = 200 }")]
struct SplitEntry {
    gross: Spanned<Money>,
    ceded: Spanned<Money>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResultsEntry {
    investment_income: Spanned<Money>,
    expenses: Spanned<Money>,
    commission: Spanned<Money>,
    pub reinsurance: Option<Spanned<Money>>,
    rider_claims: Option<Spanned<Money>>,
}

impl ResultsEntry {
    pub fn figures(&self, settings: &Settings, unit: Option<Denomination>) -> Result<CompanyResults> {
        let amounts = Amounts { settings, unit };
        Ok(CompanyResults {
            investment_income: amounts.signed(&self.investment_income)?,
            expenses: amounts.one(&self.expenses)?,
            commission: amounts.one(&self.commission)?,
            reinsurance: self.reinsurance.as_ref().map_or(Ok(0), |amount| amounts.signed(amount))?,
            rider_claims: self.rider_claims.as_ref().map_or(Ok(0), |amount| amounts.one(amount))?,
        })
    }
}

/// Reads amounts in the file's unit.
struct Amounts<'a> {
    settings: &'a Settings,
    unit: Option<Denomination>,
}

impl Amounts<'_> {
    fn signed(&self, amount: &Spanned<Money>) -> Result<Total> {
        let read = amount.get_ref().in_rials(self.unit);
        read.map_err(|reason| self.settings.error_at(amount.span().start, format!("the amount {reason}")))
    }

    fn one(&self, amount: &Spanned<Money>) -> Result<Total> {
        match self.signed(amount)? {
            ..0 => Err(self
                .settings
                .error_at(amount.span().start, "the amount can't be negative; write it without a sign")),
            rials => Ok(rials),
        }
    }

    fn split(&self, entry: &SplitEntry) -> Result<Split> {
        let split = Split::new(self.one(&entry.gross)?, self.one(&entry.ceded)?);
        if split.ceded > split.gross {
            let reason = "ceded is more than gross, of which it is a part; correct one of them";
            return Err(self.settings.error_at(entry.ceded.span().start, reason));
        }
        Ok(split)
    }

    fn three_years(&self, list: &Spanned<Vec<Spanned<Money>>>) -> Result<[Total; 3]> {
        let [this_year, last_year, year_before] = &list.get_ref()[..] else {
            let reason = "retained_premiums needs three figures: this year's first, then those of the two years before";
            return Err(self.settings.error_at(list.span().start, reason));
        };
        Ok([self.one(this_year)?, self.one(last_year)?, self.one(year_before)?])
    }
}

impl ReservesEntry {
    pub fn figures(
        &self,
        settings: &Settings,
        unit: Option<Denomination>,
        rules: &ReserveRules,
    ) -> Result<CompanyFigures> {
        let least = rules.least_unreported_share;
        if let Some(share) = self.term_unreported_share.as_ref().filter(|share| share.get_ref().plain() < least) {
            let reason =
                format!("this share must be at least {} (Regulation 58, Article 10); raise it", percent(least));
            return Err(settings.error_at(share.span().start, reason));
        }
        let amounts = Amounts { settings, unit };
        let one = |amount: &Option<Spanned<Money>>| amount.as_ref().map(|amount| amounts.one(amount)).transpose();
        let split = |entry: &Option<SplitEntry>| entry.as_ref().map(|entry| amounts.split(entry)).transpose();
        Ok(CompanyFigures {
            part_year: None,
            retained_premiums: self.retained_premiums.as_ref().map(|list| amounts.three_years(list)).transpose()?,
            opening_supplementary: one(&self.opening_supplementary)?,
            supplementary_drawn: one(&self.supplementary_drawn)?,
            term_loss_ratio: self.term_loss_ratio.plain(),
            term_reported_claims: split(&self.term_reported_claims)?,
            term_unreported_share: self.term_unreported_share.as_ref().map(|share| share.get_ref().plain()),
            term_returned_ratio: self.term_returned_ratio.plain(),
            term_written_premium: split(&self.term_written_premium)?,
        })
    }
}
