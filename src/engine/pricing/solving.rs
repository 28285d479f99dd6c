//! From a premium to the benefit that it buys.

use crate::base::limits;
use crate::engine::policy::Policy;
use crate::engine::product::amounts::Amounts;

/// The policy with the largest whole multiple of its amounts whose first instalment is at most `premium`.
///
/// Caps and fixed charges make the instalment no mere multiple of the amounts, but it rises with them, so the multiple is found
/// by halving. `instalment` is `None` for a policy that can't be priced. The result is `None` if the premium buys nothing.
pub fn bought_by(premium: f64, policy: &Policy, mut instalment: impl FnMut(&Policy) -> Option<f64>) -> Option<Policy> {
    let Amounts { death, survival, annuity } = policy.amounts;
    let times = |multiple: f64| Policy {
        amounts: Amounts { death: death * multiple, survival: survival * multiple, annuity: annuity * multiple },
        ..policy.clone()
    };
    let (mut bought, mut too_much) = (0.0, limits::AMOUNT + 1.0);
    while too_much - bought > 1.0 {
        let multiple = bought + ((too_much - bought) / 2.0).floor();
        if instalment(&times(multiple)).is_some_and(|instalment| instalment <= premium * (1.0 + f64::EPSILON)) {
            bought = multiple;
        } else {
            too_much = multiple;
        }
    }
    (bought > 0.0).then(|| times(bought))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_premium_buys_the_largest_whole_benefit() {
        let of_one = example_with("term", |policy| policy.amounts.death = 1.0).policy;
        near([bought_by(100.0, of_one, |policy| Some(0.03 * policy.amounts.death)).unwrap().amounts.death], [3333.0]);
    }
}
