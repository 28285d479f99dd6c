//! The defaults that apply to a whole file, because it has no column for them.

use super::field::Field;
use super::files::BookFile;
use super::schema::Schema;
use crate::base::message::{Message, say};
use crate::engine::policy::Policy;
use crate::engine::product::amounts::Amount;
use crate::engine::product::definition::Product;
use crate::engine::product::terms::Frequency;

/// The fields that have a default.
pub const DEFAULTS: [Field; 15] = [
    Field::PremiumFrequency,
    Field::Status,
    Field::PremiumTerm,
    Field::SurvivalBenefit,
    Field::AnnuityFrequency,
    Field::Deferral,
    Field::Guarantee,
    Field::GrowthRate,
    Field::PremiumGrowth,
    Field::IndexRate,
    Field::AccountValue,
    Field::ExtraMortality,
    Field::Group,
    Field::Basis,
    Field::IssueAge,
];

/// For one of the [`DEFAULTS`].
pub fn default_in_words(field: Field) -> Message {
    match field {
        Field::PremiumFrequency => say!("single, unless the product says otherwise", "یکجا، مگر محصول جز آن بگوید"),
        Field::Status => say!("in force", "جاری"),
        Field::PremiumTerm => say!("the deferral, else the term", "دوره انتظار، وگرنه مدت بیمه"),
        Field::SurvivalBenefit => say!("the death benefit", "سرمایه فوت"),
        Field::AnnuityFrequency => say!("annual", "سالانه"),
        Field::IndexRate => say!("the cap", "سقف شاخص"),
        Field::AccountValue => say!("the model's balance", "اندوخته محاسباتی"),
        Field::Group => say!("no", "خیر"),
        Field::Basis => say!("by issue date", "بر حسب تاریخ صدور"),
        Field::IssueAge => say!("the nearest birthday", "نزدیک‌ترین سالروز تولد"),
        _ => say!("0", "صفر"),
    }
}

/// Which of a file's absent columns matter to a policy.
pub struct Absent {
    /// By product: the bits of the fields.
    by_product: Vec<u64>,
}

impl Absent {
    pub fn of(file: BookFile, schema: &Schema, products: &[Product]) -> Self {
        let absent = DEFAULTS.iter().filter(|&&field| !file.has(field)).fold(0, |bits, field| bits | field.bit());
        let of_product = |(product, unused): (&Product, &u64)| absent & !unused & !fixed_by(product);
        Self { by_product: products.iter().zip(&schema.unused).map(of_product).collect() }
    }

    /// The bits of the fields in which this policy took the default.
    pub fn defaulted(&self, policy: &Policy, product: &Product) -> u64 {
        let mut fields = self.by_product[usize::from(policy.terms.product)];
        if policy.instalments == Frequency::Single {
            fields &= !(Field::PremiumTerm.bit() | Field::PremiumGrowth.bit());
        }
        if policy.account.ledger.is_some() {
            fields &= !Field::AccountValue.bit();
        }
        // An annuity that starts at once can only be bought with a single premium.
        let has_no_choice = || product.annuities().any(|annuity| annuity.years(&policy.terms).start == 0);
        if fields & Field::PremiumFrequency.bit() != 0 && has_no_choice() {
            fields &= !Field::PremiumFrequency.bit();
        }
        fields
    }
}

/// The bits of the fields that a product leaves no choice in, although they mean something for it.
fn fixed_by(product: &Product) -> u64 {
    let fixed = [
        (Field::PremiumFrequency, product.premiums.frequencies.len() == 1),
        (Field::PremiumTerm, product.premiums.for_deferral || product.scheme().is_some()),
        (Field::SurvivalBenefit, !(product.uses(Amount::Survival) && product.survival_defaults_to_death)),
        (Field::AnnuityFrequency, product.annuities().all(|annuity| annuity.frequency.is_some())),
        (Field::Deferral, product.deferral.is_some()),
        (Field::Guarantee, !product.has_guarantee()),
        (Field::Basis, product.basis.is_some()),
    ];
    fixed.into_iter().filter(|&(_, is_fixed)| is_fixed).fold(0, |bits, (field, _)| bits | field.bit())
}
