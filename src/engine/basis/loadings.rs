//! Loading scales: administration charges and commission.

use super::listed::ListedCharge;
use crate::base::message::Message;
use crate::base::names::named;

named! {
    /// The kinds of cover that commission tells apart.
    Cover {
        Term = "term_cover",
        PureEndowment = "pure_endowment",
        Annuity = "annuity",
        Other = "other",
    }
}

named! {
    Payment {
        Single = "single",
        Periodic = "periodic",
    }
}

#[derive(Clone, Debug, Default)]
pub struct Loadings {
    pub name: String,
    pub administration: Administration,
    pub commission: Commission,
    pub listed: Vec<ListedCharge>,
}

#[derive(Clone, Debug, Default)]
pub struct Administration {
    /// The article or decision that sets it.
    pub source: Message,
    pub single: AdministrationRates,
    pub periodic: AdministrationRates,
    /// The part of these charges that a group policy bears.
    pub group_share: f64,
}

#[derive(Clone, Debug, Default)]
pub struct AdministrationRates {
    pub of_premium: f64,
    /// At the start of policy years 1, 2, ...
    pub of_capital: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Commission {
    pub source: Message,
    /// The first that fits a policy holds.
    pub rules: Vec<CommissionRule>,
}

#[derive(Clone, Debug)]
pub struct CommissionRule {
    /// The policies that it fits. `None` is all.
    pub premiums: Option<Payment>,
    pub covers: Option<Vec<Cover>>,
    pub of_premium: f64,
    pub of_group_premium: f64,
    pub initial: Option<InitialCommission>,
}

/// `C`: a share of the first year's premium, with any cap, and paid out over the first years.
#[derive(Clone, Debug)]
pub struct InitialCommission {
    pub rates: CommissionRates,
    /// The part of it that is paid at the start of policy years 1, 2, ...
    pub paid: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CommissionRates {
    pub of_premium: f64,
    pub cap_of_capital: Option<f64>,
}

/// What tells one policy's charges from another's.
#[derive(Clone, Copy)]
pub struct Charged {
    pub payment: Payment,
    pub cover: Cover,
    pub is_group: bool,
    pub bears_administration: bool,
}

/// What a scale charges one kind of policy.
#[derive(Clone, Copy, Debug)]
pub struct Charges<'a> {
    /// These two are shares of each premium.
    administration: f64,
    commission: f64,
    of_capital: &'a [f64],
    /// The part of the scale's administration charges that the policy bears.
    share_borne: f64,
    initial: Option<&'a InitialCommission>,
    pub listed: &'a [ListedCharge],
}

impl Loadings {
    pub fn charges(&self, policy: Charged) -> Charges<'_> {
        let rates = match policy.payment {
            Payment::Single => &self.administration.single,
            Payment::Periodic => &self.administration.periodic,
        };
        let share_borne = if policy.is_group { self.administration.group_share } else { 1.0 };
        let rule = self.commission.rules.iter().find(|rule| rule.fits(policy));
        Charges {
            administration: if policy.bears_administration { rates.of_premium * share_borne } else { 0.0 },
            commission: rule.map_or(0.0, |rule| if policy.is_group { rule.of_group_premium } else { rule.of_premium }),
            of_capital: if policy.bears_administration { &rates.of_capital } else { &[] },
            share_borne,
            initial: rule.and_then(|rule| rule.initial.as_ref()),
            listed: &self.listed,
        }
    }
}

impl CommissionRule {
    fn fits(&self, policy: Charged) -> bool {
        self.premiums.is_none_or(|premiums| premiums == policy.payment)
            && self.covers.as_ref().is_none_or(|covers| covers.contains(&policy.cover))
    }
}

impl Charges<'_> {
    /// `β`: the share of each premium that goes in charges.
    pub fn of_premium(&self) -> f64 {
        self.administration + self.commission
    }

    /// `γ`: the charge at the start of each of the first years, for a capital of 1.
    pub fn of_capital(&self) -> impl ExactSizeIterator<Item = f64> {
        self.of_capital.iter().map(|rate| rate * self.share_borne)
    }

    /// The part of the initial commission that is paid at the start of each of the first years.
    pub fn commission_paid(&self) -> impl ExactSizeIterator<Item = f64> {
        self.initial.map_or(&[][..], |initial| &initial.paid).iter().copied()
    }

    pub fn initial_commission(&self) -> CommissionRates {
        self.initial.map(|initial| initial.rates).unwrap_or_default()
    }

    /// The first administration charge that is above the ceiling's.
    pub fn administration_above(&self, ceiling: &Self) -> Option<Excess> {
        Excess::of(Charge::Premium, self.administration, ceiling.administration)
            .or_else(|| Excess::by_year(Charge::Capital, self.of_capital(), ceiling.of_capital()))
    }

    /// Where the ceiling is an initial commission, a level one is lawful or not by its sum, which only the premium shows.
    pub fn commission_above(&self, ceiling: &Self) -> Option<Excess> {
        if ceiling.initial.is_none() {
            return Excess::of(Charge::Premium, self.commission, ceiling.commission);
        }
        let (own, most) = (self.initial_commission(), ceiling.initial_commission());
        let in_a_year = |charge: fn(usize) -> Charge, own: f64, most: f64| {
            Excess::by_year(
                charge,
                self.commission_paid().map(|part| part * own),
                ceiling.commission_paid().map(|part| part * most),
            )
        };
        in_a_year(Charge::FirstPremium, own.of_premium, most.of_premium)
            .or_else(|| in_a_year(Charge::Capital, own.cap_of_capital?, most.cap_of_capital?))
    }
}

/// What a charge is a share of; for two of them, with the policy year in which it is taken.
#[derive(Clone, Copy)]
pub enum Charge {
    Premium,
    FirstPremium(usize),
    Capital(usize),
}

/// A charge that is above its ceiling.
pub struct Excess {
    pub charge: Charge,
    pub own: f64,
    pub most: f64,
}

impl Excess {
    fn of(charge: Charge, own: f64, most: f64) -> Option<Self> {
        (own > most).then_some(Self { charge, own, most })
    }

    /// A year that the ceiling doesn't reach may have no charge.
    fn by_year(
        charge: fn(usize) -> Charge,
        own: impl Iterator<Item = f64>,
        most: impl Iterator<Item = f64>,
    ) -> Option<Self> {
        (1..)
            .zip(own.zip(most.chain(std::iter::repeat(0.0))))
            .find_map(|(year, (own, most))| Self::of(charge(year), own, most))
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;

    #[test]
    fn a_group_bears_half_the_administration_and_its_own_commission() {
        let [term, group] = [false, true].map(|group| example_with("term", |policy| policy.terms.group = group));
        near([term.unit().premium_charge, group.unit().premium_charge], [0.07 + 0.25, 0.035 + 0.10]);
    }
}
