//! The premium, by equivalence. Each premium here is the total for the first policy year.

pub mod instalments;
pub mod solving;
pub mod waiver;

use super::basis::loadings::CommissionRates;
use super::cash_flows::{Role, UnitCashFlows};
use super::product::amounts::Amounts;
use super::product::definition::Loading;

/// The charges and refunds would take all of any premium.
#[derive(Clone, Copy, Debug)]
pub struct Unpayable;

#[derive(Clone, Copy, Debug)]
pub struct Premium {
    /// `P`.
    pub net: f64,
    /// `G`. A stepped or spread premium has its loadings for the start-of-year charges on top.
    pub gross: f64,
    /// What is left of `G` after the charges on it.
    pub after_charges: f64,
    /// `K`.
    pub capital: f64,
    /// `C`.
    pub commission: f64,
}

/// Present values at issue.
#[derive(Clone, Copy, Debug)]
pub struct ValuesAtIssue {
    /// `A`: the benefits, apart from any refund of premiums.
    pub benefits: f64,
    /// `ä`: the premiums, if the first year's is 1.
    pub annuity: f64,
    /// `R`: the refund of those premiums.
    pub refunds: f64,
    /// `γ`: the charges on a capital of 1.
    pub capital_charges: f64,
    /// `c`: the payments of an initial commission of 1.
    pub commission_payments: f64,
    /// `ρ`: the listed charges that go by the premium, if the first year's is 1.
    pub premium_charges: f64,
    /// `F`: those on the cover and on the policy.
    pub fixed_charges: f64,
}

/// What one policy is charged.
#[derive(Clone, Copy, Debug)]
pub struct Charges {
    /// `β`.
    of_premium: f64,
    /// `K`.
    capital: f64,
    commission: InitialCommission,
}

#[derive(Clone, Copy, Debug)]
pub struct InitialCommission {
    rate: f64,
    /// In rials.
    cap: Option<f64>,
}

impl InitialCommission {
    /// The cap is a share of `capped_by`, which is mostly the capital `K`.
    pub fn new(rates: CommissionRates, capped_by: f64) -> Self {
        Self { rate: rates.of_premium, cap: rates.cap_of_capital.map(|share| share * capped_by) }
    }

    /// `C = min(rate·premium, cap)`.
    pub fn payable_on(self, premium: f64) -> f64 {
        self.cap.unwrap_or(f64::INFINITY).min(self.rate * premium)
    }
}

impl ValuesAtIssue {
    pub fn of(unit: &UnitCashFlows, amounts: Amounts) -> Self {
        let unit = &unit.at_issue;
        Self {
            benefits: amounts.death * unit[Role::Death]
                + amounts.survival * unit[Role::Survival]
                + amounts.annuity * unit[Role::Annuity],
            annuity: unit[Role::Premium],
            refunds: unit[Role::Refund],
            capital_charges: unit[Role::CapitalCharge],
            commission_payments: unit[Role::Commission],
            premium_charges: unit[Role::PremiumCharge],
            fixed_charges: amounts.death * unit[Role::DeathCharge]
                + amounts.survival * unit[Role::SurvivalCharge]
                + amounts.annuity * unit[Role::AnnuityCharge]
                + unit[Role::PolicyCharge],
        }
    }
}

pub fn premium(unit: &UnitCashFlows, amounts: Amounts, capital: f64) -> Result<Premium, Unpayable> {
    let values = ValuesAtIssue::of(unit, amounts);
    let commission = InitialCommission::new(unit.commission, commission_cap_base(unit, amounts, capital));
    let charges = Charges { of_premium: unit.premium_charge, capital, commission };
    match unit.loading {
        Loading::Level => charged_on_gross(&values, &charges),
        Loading::Stepped | Loading::Spread => Ok(charged_on_net(&values, &charges)),
    }
}

/// What the cap on the initial commission is a share of: `K`, or where that is 0 the annuity's value at its first payment.
pub fn commission_cap_base(unit: &UnitCashFlows, amounts: Amounts, capital: f64) -> f64 {
    match unit.annuity_start {
        Some(start) if capital == 0.0 && unit.commission.cap_of_capital.is_some() => {
            let unit_value: f64 = unit.with_role(Role::Annuity).map(|flow| flow.value(start)).sum();
            amounts.annuity * unit_value
        }
        _ => capital,
    }
}

/// `P = PV(benefits) / ä`, where the benefits include any refund of the gross premiums: `P = (A + G·R) / ä`.
pub fn net_premium(values: &ValuesAtIssue, refunded_premium: f64) -> f64 {
    (values.benefits + refunded_premium * values.refunds) / values.annuity
}

/// The level gross premium `G`, from `G·ä·(1 − β) = A + G·(R + ρ) + γ·K + F + c·C`, where the commission `C` is `min(rate·G, cap)`.
///
/// The right side is concave in `G`, so the answer is the lesser of the two linear solutions.
pub fn level_premium(values: &ValuesAtIssue, charges: &Charges) -> Result<f64, Unpayable> {
    // What premiums of 1 leave to pay the costs with.
    let margin = (1.0 - charges.of_premium) * values.annuity - values.refunds - values.premium_charges;
    if margin <= 0.0 {
        return Err(Unpayable);
    }
    let costs = values.benefits + charges.capital * values.capital_charges + values.fixed_charges;
    let if_capped = charges.commission.cap.map(|cap| (costs + cap * values.commission_payments) / margin);
    let margin_if_uncapped = margin - charges.commission.rate * values.commission_payments;
    let if_uncapped = (margin_if_uncapped > 0.0).then(|| costs / margin_if_uncapped);
    match (if_capped, if_uncapped) {
        (Some(capped), Some(uncapped)) => Ok(capped.min(uncapped)),
        _ => if_capped.or(if_uncapped).ok_or(Unpayable),
    }
}

/// A level or single premium, whose charges and commission go by `G`.
fn charged_on_gross(values: &ValuesAtIssue, charges: &Charges) -> Result<Premium, Unpayable> {
    let gross = level_premium(values, charges)?;
    Ok(Premium {
        net: net_premium(values, gross),
        gross,
        after_charges: gross * (1.0 - charges.of_premium),
        capital: charges.capital,
        commission: charges.commission.payable_on(gross),
    })
}

/// A stepped or spread premium, whose charges and commission go by `P`: `G = P·(1 + β)`. It has no refund.
pub fn charged_on_net(values: &ValuesAtIssue, charges: &Charges) -> Premium {
    let net = net_premium(values, 0.0);
    Premium {
        net,
        gross: net * (1.0 + charges.of_premium),
        after_charges: net,
        capital: charges.capital,
        commission: charges.commission.payable_on(net),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn the_premium_pays_for_the_benefits_the_charges_and_the_capped_commission() {
        // A is 656, ä is 1.72, γ is 0.002·ä, and c is 0.3 + 0.72 × 0.175 = 0.426.
        let endowment = example("endowment");
        let values = ValuesAtIssue::of(endowment.unit(), endowment.policy.amounts);
        let charges =
            |cap| Charges { of_premium: 0.07, capital: 1000.0, commission: InitialCommission { rate: 0.75, cap } };
        let [capped, uncapped] = [30.0, 900.0].map(|cap| charged_on_gross(&values, &charges(Some(cap))).unwrap());
        near(
            [capped.net, capped.gross, capped.commission],
            [656.0 / 1.72, (659.44 + 30.0 * 0.426) / (0.93 * 1.72), 30.0],
        );
        near([uncapped.gross], [659.44 / (0.93 * 1.72 - 0.75 * 0.426)]);
        near([charged_on_net(&values, &charges(None)).gross], [1.07 * 656.0 / 1.72]);
        let annuity = example_with("deferred_annuity", |policy| (policy.terms.term, policy.terms.deferral) = (4, 2));
        near([commission_cap_base(annuity.unit(), annuity.policy.amounts, 0.0)], [1720.0]);
    }
}
