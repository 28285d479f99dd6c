//! The period's profit, found directly, and the sources that it came from. Read it beside `docs/surplus.md`.

pub mod gains;
pub mod held;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::gains::Gains;
use crate::base::money::Total;
use crate::base::names::{Named, named};
use crate::engine::statutory::{ReserveLine, ReserveLines, Split};

named! {
    /// In the order shown. Each is signed as it affects the profit.
    Source {
        Investment = "investment",
        Mortality = "mortality",
        Surrenders = "surrenders",
        Expenses = "expenses",
        Reinsurance = "reinsurance",
        RiderClaims = "rider_claims",
        Maturities = "maturities",
        Alterations = "alterations",
        Backdated = "backdated",
        LedgerDifference = "ledger_difference",
        Vanished = "vanished",
        Rejected = "rejected",
        Returned = "returned",
        Interpolation = "interpolation",
        Floor = "zero_floor",
        HeldInterest = "held_interest",
        HeldReleased = "held_released",
        Waiver = "waiver_reserve",
        RevaluationFund = "revaluation_fund",
        Unexplained = "unexplained",
        ProfitShare = "profit_share",
    }
}

impl Source {
    /// The others need a figure of the company's, or are of policies that have no row.
    pub fn is_known_by_product(self) -> bool {
        use Source::*;
        let of_whole_book = [
            Investment,
            Expenses,
            Reinsurance,
            RiderClaims,
            Vanished,
            Rejected,
            HeldInterest,
            HeldReleased,
            Waiver,
            RevaluationFund,
        ];
        !of_whole_book.contains(&self)
    }
}

/// The company's own figures, for all life business in the period.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct CompanyResults {
    pub investment_income: Total,
    pub expenses: Total,
    pub commission: Total,
    /// Recoveries and commissions, less the premiums ceded.
    pub reinsurance: Total,
    pub rider_claims: Total,
}

impl CompanyResults {
    /// What they add to a source. `None` for one that the book gives alone.
    fn part_of(self, source: Source) -> Option<Total> {
        match source {
            Source::Investment => Some(self.investment_income),
            Source::Expenses => Some(-self.expenses - self.commission),
            Source::Reinsurance => Some(self.reinsurance),
            Source::RiderClaims => Some(-self.rider_claims),
            _ => None,
        }
    }
}

/// All that is owed to policyholders at one date.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Liabilities {
    /// The reserves and bonuses, as the movement has them.
    pub policies: Total,
    pub waiver_reserve: Total,
    pub unclaimed: Total,
    pub revaluation_fund: Total,
    /// The reinsurers' part of the reserves and of the unclaimed money.
    pub ceded: Total,
}

impl Liabilities {
    pub fn retained(self) -> Total {
        self.policies + self.waiver_reserve + self.unclaimed + self.revaluation_fund - self.ceded
    }
}

/// As the run records it.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Surplus {
    /// `None` without the company's results.
    pub profit: Option<Total>,
    pub premiums: Total,
    /// With the riders' claims, and with what was withdrawn from held money.
    pub benefits: Total,
    pub held_withdrawals: Total,
    /// Gross premiums less net premiums.
    pub loadings: Total,
    pub technical_interest: Total,
    pub results: Option<CompanyResults>,
    pub opening: Liabilities,
    pub closing: Liabilities,
    /// One is `None` if it needs the company's results.
    pub sources: BTreeMap<Source, Option<Total>>,
    /// The change in Regulation 58's other retained reserves, signed as it affects the profit.
    pub other_reserves: BTreeMap<OtherReserve, Option<Total>>,
}

impl Surplus {
    /// `gains` are the sums of the policies' own.
    pub fn new(
        mut gains: Gains<Total>,
        results: Option<CompanyResults>,
        opening: Liabilities,
        closing: Liabilities,
    ) -> Self {
        gains[Source::Reinsurance] += closing.ceded - opening.ceded;
        gains[Source::Waiver] -= closing.waiver_reserve - opening.waiver_reserve;
        gains[Source::RevaluationFund] -= closing.revaluation_fund - opening.revaluation_fund;
        let stated = results.unwrap_or_default();
        let amount = |source: Source| match stated.part_of(source) {
            Some(part) => results.map(|_| gains[source] + part),
            None => Some(gains[source]),
        };
        let mut surplus = Self {
            profit: None,
            premiums: gains.premiums,
            benefits: gains.benefits + stated.rider_claims,
            held_withdrawals: gains.held_withdrawals,
            loadings: gains[Source::Expenses],
            technical_interest: -gains[Source::Investment],
            results,
            opening,
            closing,
            sources: Source::ALL.iter().map(|&source| (source, amount(source))).collect(),
            other_reserves: BTreeMap::new(),
        };
        surplus.profit = results.map(|results| surplus.direct_profit(results));
        surplus
    }

    /// `premiums + investment income + reinsurance − benefits − expenses − commission − the increase in retained liabilities`.
    pub fn direct_profit(&self, results: CompanyResults) -> Total {
        let income = self.premiums + results.investment_income + results.reinsurance;
        let outgo = self.benefits + results.expenses + results.commission;
        income - outgo - (self.closing.retained() - self.opening.retained())
    }

    /// The sum of the sources. One that is not stated counts with what the book alone gives of it.
    pub fn sum_of_sources(&self) -> Total {
        let of_book = self.loadings - self.technical_interest + self.closing.ceded - self.opening.ceded;
        self.sources.values().flatten().sum::<Total>() + if self.results.is_none() { of_book } else { 0 }
    }
}

named! {
    /// The reserves of Regulation 58 that are in no source.
    OtherReserve {
        TermPremiums = "term_premium_reserves",
        UnexpiredRisk = "term_unexpired_risk",
        OutstandingClaims = "term_outstanding_claims",
        ReturnedPremium = "term_returned_premium",
        Supplementary = "supplementary",
    }
}

impl OtherReserve {
    /// Its retained figure. Term cover's premium reserves count for what they exceed its prospective reserves by.
    ///
    /// `counted` is what the profit counts: every policy's retained reserve, with its waiver's.
    pub fn retained(self, lines: &ReserveLines, counted: Total) -> Option<Total> {
        let retained = |line| lines.get(&line).copied().flatten().map(|split: Split| split.gross - split.ceded);
        match self {
            Self::TermPremiums => {
                let of_policies = [
                    ReserveLine::Mathematical,
                    ReserveLine::UnearnedPremium,
                    ReserveLine::FuturePremium,
                    ReserveLine::TermAdditional,
                ];
                Some(of_policies.into_iter().filter_map(retained).sum::<Total>() - counted)
            }
            Self::UnexpiredRisk => retained(ReserveLine::UnexpiredRisk),
            Self::OutstandingClaims => retained(ReserveLine::OutstandingClaims),
            Self::ReturnedPremium => retained(ReserveLine::ReturnedPremium),
            Self::Supplementary => retained(ReserveLine::Supplementary),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_s_example_loses_144_by_both_ways() {
        let mut gains = Gains::<Total>::default();
        (gains.premiums, gains.benefits) = (300, 1550 + 954);
        for (source, amount) in [
            (Source::Investment, -310),
            (Source::Mortality, 20 + 1050 - 1550),
            (Source::Surrenders, 1060 - 954),
            (Source::Expenses, 30),
            (Source::ProfitShare, -150),
        ] {
            gains[source] = amount;
        }
        let results = CompanyResults { investment_income: 700, expenses: 25, commission: 15, ..Default::default() };
        let [opening, closing] = [3000, 1600].map(|policies| Liabilities { policies, ..Default::default() });
        let surplus = Surplus::new(gains, Some(results), opening, closing);
        assert_eq!(
            [Source::Investment, Source::Expenses].map(|source| surplus.sources[&source]),
            [Some(390), Some(-10)]
        );
        assert_eq!((surplus.profit, surplus.sum_of_sources()), (Some(-144), -144));
    }
}
