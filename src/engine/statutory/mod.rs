//! The technical reserves of Regulation 58, from the book's totals and the company's own figures. See `docs/reserves.md`.

pub mod cession;
pub mod written_premium;

use std::collections::BTreeMap;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::product::rules::ReserveRules;
use crate::base::money::{Millionths, Rials, Total};
use crate::base::names::{Named, named};

named! {
    ReserveLine {
        Mathematical = "mathematical",
        ProfitSharing = "profit_sharing",
        UnearnedPremium = "term_unearned_premium",
        FuturePremium = "term_future_premium",
        UnexpiredRisk = "term_unexpired_risk",
        OutstandingClaims = "term_outstanding_claims",
        ReturnedPremium = "term_returned_premium",
        Supplementary = "supplementary",
        TermAdditional = "term_additional",
        Unclaimed = "unclaimed",
    }
}

impl ReserveLine {
    /// `None` for a line that is ours, and not the regulation's.
    pub fn article(self) -> Option<u8> {
        match self {
            Self::Mathematical => Some(4),
            Self::ProfitSharing => Some(5),
            Self::Supplementary => Some(7),
            Self::UnearnedPremium | Self::FuturePremium => Some(8),
            Self::UnexpiredRisk => Some(9),
            Self::OutstandingClaims => Some(10),
            Self::ReturnedPremium => Some(11),
            Self::TermAdditional | Self::Unclaimed => None,
        }
    }
}

/// An amount, and the reinsurers' part of it.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Split {
    pub gross: Total,
    pub ceded: Total,
}

impl Split {
    pub fn new(gross: impl Into<Total>, ceded: impl Into<Total>) -> Self {
        Self { gross: gross.into(), ceded: ceded.into() }
    }

    /// Gross, ceded and retained.
    pub fn figures(self) -> [Total; 3] {
        [self.gross, self.ceded, self.gross - self.ceded]
    }

    fn map(self, change: impl Fn(Total) -> Total) -> Self {
        Self { gross: change(self.gross), ceded: change(self.ceded) }
    }
}

impl AddAssign for Split {
    fn add_assign(&mut self, other: Self) {
        self.gross += other.gross;
        self.ceded += other.ceded;
    }
}

/// What one policy brings to the reserves.
pub struct PolicyReserves {
    pub is_term_cover: bool,
    pub revalued_reserve: Split,
    pub waiver_reserve: Rials,
    pub bonus: Rials,
    pub premium_reserve: Split,
    pub future_premium: Split,
}

/// Sums over the valued policies.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct BookReserves {
    mathematical: Split,
    bonuses: Total,
    unearned_premium: Split,
    future_premium: Split,
    term_prospective: Total,
    term_additional: Split,
    /// The held money that is a liability.
    pub unclaimed: Split,
}

/// `max(0, reserve − premium_reserve − future_premium) + waiver_reserve`: what the non-life rules leave out of term cover.
fn term_additional(policy: &PolicyReserves) -> Split {
    let excess = |part: fn(Split) -> Total| {
        (part(policy.revalued_reserve) - part(policy.premium_reserve) - part(policy.future_premium)).max(0)
    };
    let gross = excess(|split| split.gross);
    Split::new(gross + Total::from(policy.waiver_reserve), excess(|split| split.ceded).min(gross))
}

impl BookReserves {
    /// Term cover has no mathematical reserve. A waiver's reserve is not ceded.
    pub fn add(&mut self, policy: PolicyReserves) {
        if policy.is_term_cover {
            self.unearned_premium += policy.premium_reserve;
            self.future_premium += policy.future_premium;
            self.term_prospective += policy.revalued_reserve.gross;
            self.term_additional += term_additional(&policy);
        } else {
            self.mathematical += policy.revalued_reserve;
            self.mathematical.gross += Total::from(policy.waiver_reserve);
        }
        self.bonuses += Total::from(policy.bonus);
    }

    pub fn merge(&mut self, other: &Self) {
        self.mathematical += other.mathematical;
        self.bonuses += other.bonuses;
        self.unearned_premium += other.unearned_premium;
        self.future_premium += other.future_premium;
        self.term_prospective += other.term_prospective;
        self.term_additional += other.term_additional;
        self.unclaimed += other.unclaimed;
    }
}

/// What no book of policies shows, for the fiscal year to date. The names are the keys of the accounts file.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct CompanyFigures {
    /// Of all life business: this year's, and those of the two years before.
    pub retained_premiums: Option<[Total; 3]>,
    /// At the last year end.
    pub opening_supplementary: Option<Total>,
    pub supplementary_drawn: Option<Total>,
    pub term_loss_ratio: Option<f64>,
    pub term_reported_claims: Option<Split>,
    pub term_unreported_share: Option<f64>,
    pub term_returned_ratio: Option<f64>,
    pub term_written_premium: Option<Split>,
    /// The share of the fiscal year that has gone by, unless it is over. This one is not a key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part_year: Option<f64>,
}

/// A line is `None` if a figure that it needs is not stated.
pub type ReserveLines = BTreeMap<ReserveLine, Option<Split>>;

/// As the run records them.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct TechnicalReserves {
    pub closing: ReserveLines,
    /// Those of the prior run, if it has any.
    pub opening: Option<ReserveLines>,
    pub company: CompanyFigures,
    /// The products that are term cover.
    pub term_products: Vec<String>,
    /// The sum of their prospective `reserve`.
    pub term_prospective: Total,
}

/// `numerator / denominator`, where a half goes up.
fn divided(numerator: Total, denominator: Total) -> Total {
    (numerator + denominator / 2).div_euclid(denominator)
}

/// `unearned premium · max(0, loss ratio − normal) / normal` (Article 9).
fn unexpired_risk(unearned_premium: Split, loss_ratio: f64, rules: &ReserveRules) -> Split {
    let normal = Millionths::nearest(rules.normal_loss_ratio).count;
    let excess = (Millionths::nearest(loss_ratio).count - normal).max(0);
    unearned_premium.map(|premium| divided(premium * excess, normal))
}

/// `reported claims · (1 + unreported share)` (Article 10).
fn outstanding_claims(reported: Split, unreported_share: f64) -> Split {
    reported.map(|claims| claims + Millionths::nearest(unreported_share).of_rounded(claims))
}

/// `returned share · three years' ratio of returned to written premium · this year's written premium` (Article 11).
fn returned_premium(written: Split, returned_ratio: f64, rules: &ReserveRules) -> Split {
    let part = Millionths::nearest(rules.returned_share).count * Millionths::nearest(returned_ratio).count;
    written.map(|premium| divided(premium * part, Millionths::ONE * Millionths::ONE))
}

/// `min(opening − drawn + share · this year's retained premium, cap · the mean of three years')` (Article 7).
///
/// In a `part_year`, the cap takes this year's premium at its yearly rate.
fn supplementary(
    after_drawing: Total,
    retained_premiums: [Total; 3],
    part_year: Option<f64>,
    rules: &ReserveRules,
) -> Total {
    let [this_year, last_year, year_before] = retained_premiums;
    let added = Millionths::nearest(rules.supplementary_share).of_rounded(this_year);
    let at_yearly_rate = part_year.map_or(this_year, |share| (this_year as f64 / share).round() as Total);
    let three_years = at_yearly_rate + last_year + year_before;
    let cap = divided(three_years * Millionths::nearest(rules.supplementary_cap).count, 3 * Millionths::ONE);
    (after_drawing + added).min(cap)
}

impl TechnicalReserves {
    /// `fund` is the revaluation fund that is still unspent. It is `None` if the shares of earlier years are not known.
    pub fn new(book: &BookReserves, fund: Option<Total>, company: CompanyFigures, rules: &ReserveRules) -> Self {
        let figure = |line| match line {
            ReserveLine::Mathematical => Some(book.mathematical),
            ReserveLine::ProfitSharing => Some(Split::new(book.bonuses + fund?, 0)),
            ReserveLine::UnearnedPremium => Some(book.unearned_premium),
            ReserveLine::FuturePremium => Some(book.future_premium),
            ReserveLine::UnexpiredRisk => Some(unexpired_risk(book.unearned_premium, company.term_loss_ratio?, rules)),
            ReserveLine::OutstandingClaims => {
                Some(outstanding_claims(company.term_reported_claims?, company.term_unreported_share?))
            }
            ReserveLine::ReturnedPremium => {
                Some(returned_premium(company.term_written_premium?, company.term_returned_ratio?, rules))
            }
            ReserveLine::Supplementary => {
                let after_drawing = company.opening_supplementary? - company.supplementary_drawn.unwrap_or(0);
                Some(Split::new(supplementary(after_drawing, company.retained_premiums?, company.part_year, rules), 0))
            }
            ReserveLine::TermAdditional => Some(book.term_additional),
            ReserveLine::Unclaimed => Some(book.unclaimed),
        };
        let closing = ReserveLine::ALL.iter().map(|&line| (line, figure(line))).collect();
        Self { closing, opening: None, company, term_products: Vec::new(), term_prospective: book.term_prospective }
    }

    pub fn line(&self, line: ReserveLine) -> Option<Split> {
        self.closing.get(&line).copied().flatten()
    }

    pub fn opening_line(&self, line: ReserveLine) -> Option<Split> {
        self.opening.as_ref()?.get(&line).copied().flatten()
    }
}

/// The sum of the lines that are stated.
pub fn total(lines: &ReserveLines) -> Split {
    let mut total = Split::default();
    lines.values().flatten().for_each(|&split| total += split);
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn each_line_follows_its_article() {
        let (rules, amount) = (&example("term").catalogue.rules.technical_reserves, Split::new(1000, 100));
        assert_eq!(unexpired_risk(amount, 1.02, rules), Split::new(200, 20));
        assert_eq!(outstanding_claims(amount, 0.03), Split::new(1030, 103));
        assert_eq!(returned_premium(amount, 0.04, rules), Split::new(20, 2));
        assert_eq!([100, 170].map(|opening| supplementary(opening, [1000, 900, 800], None, rules)), [130, 180]);
        // A quarter's premium of 250 is 1,000 a year, so a reserve at its cap stays there.
        assert_eq!(supplementary(200, [250, 1000, 1000], Some(0.25), rules), 200);
    }
}
