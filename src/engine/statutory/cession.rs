//! The reinsurers' share of a policy, treaty by treaty.

use crate::base::calendar::Date;
use crate::base::money::{Rials, rials};
use crate::engine::priced::PricedPolicy;
use crate::engine::product::definition::Product;
use crate::engine::product::treaty::{Cedes, Covers, Treaty};

/// The shares of a policy's risk and of its reserve that are ceded. The rest is kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ceded {
    pub risk: f64,
    pub reserve: f64,
}

/// All that a treaty asks of a policy.
#[derive(Clone, Copy)]
pub struct Risk<'a> {
    pub product: &'a Product,
    pub issued: Date,
    /// `D`, as the book states it.
    pub death_benefit: f64,
}

/// `f`: the fraction that a treaty cedes of what the earlier ones left.
///
/// It is the share for the issue date; or `1 − retention / (kept risk · D)`, where that is above 0.
fn fraction_ceded(treaty: &Treaty, risk: Risk, kept_risk: f64) -> f64 {
    match &treaty.cedes {
        _ if !treaty.applies_to(&risk.product.name) => 0.0,
        Cedes::Share(shares) => {
            shares.iter().rfind(|share| share.issued_from <= Some(risk.issued)).map_or(0.0, |share| share.rate)
        }
        Cedes::Retention(retention) => {
            let kept_sum = kept_risk * risk.death_benefit;
            if kept_sum > *retention { 1.0 - retention / kept_sum } else { 0.0 }
        }
    }
}

impl Ceded {
    pub fn under(treaties: &[Treaty], risk: Risk) -> Self {
        treaties.iter().fold(Self::default(), |ceded, treaty| ceded.after(treaty, risk))
    }

    /// Each ceded share grows by `f · (1 − itself)`. A treaty that covers only the risk takes no reserve but term cover's.
    pub fn after(self, treaty: &Treaty, risk: Risk) -> Self {
        let fraction = fraction_ceded(treaty, risk, 1.0 - self.risk);
        let grown = |ceded: f64| ceded + fraction * (1.0 - ceded);
        let takes_reserve = treaty.covers == Covers::All || risk.product.is_term_cover();
        Self { risk: grown(self.risk), reserve: if takes_reserve { grown(self.reserve) } else { self.reserve } }
    }

    pub fn of_reserve(self, reserve: Rials) -> Rials {
        part_of(reserve, self.reserve)
    }

    pub fn of_risk(self, amount: Rials) -> Rials {
        part_of(amount, self.risk)
    }
}

/// `share · amount`, to the nearest rial.
pub fn part_of(amount: Rials, share: f64) -> Rials {
    match share {
        0.0 => amount.min(0),
        1.0 => amount,
        // Past 2^53 a float could round the part above the whole.
        _ => rials(share * amount as f64).min(amount),
    }
}

impl PricedPolicy<'_> {
    pub fn risk(&self) -> Risk<'_> {
        Risk { product: self.product, issued: self.policy.issued, death_benefit: self.policy.amounts.death }
    }

    /// The row's own `ceded_share` replaces all the treaties.
    pub fn ceded(&self) -> Ceded {
        match self.policy.ceded_share {
            Some(share) => Ceded { risk: share, reserve: share },
            None => Ceded::under(&self.catalogue.treaties, self.risk()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn each_treaty_cedes_a_part_of_what_the_earlier_ones_left() {
        let treaty = |retention, covers| Treaty {
            name: String::new(),
            cedes: Cedes::Retention(retention),
            covers,
            products: None,
        };
        let ceded =
            Ceded::under(&[treaty(800.0, Covers::All), treaty(200.0, Covers::Risk)], example("endowment").risk());
        assert_eq!([ceded.of_risk(1000), ceded.of_reserve(1000)], [800, 200]);
    }
}
