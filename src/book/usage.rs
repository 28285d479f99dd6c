//! Which of the book's columns a product has a use for.

use super::field::Field;
use crate::engine::product::amounts::Amount;
use crate::engine::product::definition::Product;

/// The bits of the fields that mean nothing for a product.
pub fn unused_fields(product: &Product) -> u64 {
    let uses = [
        (Field::DeathBenefit, product.uses(Amount::Death)),
        (Field::DeathMultiple, product.uses(Amount::Death) && product.uses(Amount::Annuity)),
        (Field::SurvivalBenefit, product.uses(Amount::Survival)),
        (Field::Annuity, product.uses(Amount::Annuity)),
        (Field::Deferral, product.has_deferral()),
        (Field::Guarantee, product.benefits.iter().any(|benefit| benefit.guarantee.is_some())),
        (Field::GrowthRate, product.has_growth()),
        (Field::PremiumGrowth, product.scheme().is_none()),
        (Field::Increases, product.premiums.rises_buy_benefits),
        (Field::SplitAnnualPremium, !product.accumulates()),
        (Field::InsurabilityOption, product.uses(Amount::Death) && product.participates()),
        (Field::IndexRate, product.index.is_some()),
        (Field::Salary, product.scheme().is_some()),
        (Field::AccountValue, product.is_account()),
        (Field::TotalValue, product.is_account()),
        (Field::RiderPremium, product.is_account()),
        (Field::CoverCap, product.is_account()),
        (Field::BroughtForward, product.is_account()),
        (Field::OpeningBonus, product.participates()),
        (Field::OpeningCashBonus, product.participates()),
        (Field::OpeningAdditions, product.takes_shares_as_benefits()),
    ];
    uses.into_iter().filter(|(_, used)| !used).fold(0, |bits, (field, _)| bits | field.bit())
}
