//! The part of a trace that shows an account's changes of terms.

use crate::base::money::percent;
use crate::base::names::Named;
use crate::engine::policy::Policy;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues};
use crate::render::terminal::{Sections, Shown, shown};

fn value_of(values: &EndorsedValues, term: Endorsed) -> Option<Shown> {
    let value = values[term]?;
    Some(match term {
        Endorsed::PremiumFrequency => values.frequency()?.name().into(),
        Endorsed::PremiumGrowth | Endorsed::GrowthRate => percent(value).into(),
        Endorsed::Premium | Endorsed::DeathBenefit | Endorsed::RiderPremium => Shown::Money(value),
    })
}

pub fn show(page: &mut Sections, policy: &Policy) {
    if policy.account.endorsements.is_empty() {
        return;
    }
    let mut rows = vec![shown!["date", "source", "term", "from policy year", "value"]];
    for endorsement in &policy.account.endorsements {
        let source = match () {
            _ if endorsement.is_inferred => "inferred",
            _ if endorsement.is_later => "given, not yet in force",
            _ => "given",
        };
        for &term in Endorsed::ALL {
            let year = endorsement.first_year(policy.issued) + 1;
            let row = |value| shown![endorsement.date.to_string(), source, term.name(), year, value];
            rows.extend(value_of(&endorsement.values, term).map(row));
        }
    }
    page.table("Endorsements; those of the issue date give the original terms", 3, rows);
}
