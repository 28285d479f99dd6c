//! A row for each shock and product, with the reserve under that shock.

use crate::base::error::Result;
use crate::base::money::{Rials, rials};
use crate::output::columns::{Heading, Kind, measures};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "shocks",
    is_wanted: |scope| !scope.shocks.is_empty(),
    headings: |scope| [KEYS, MEASURES, if scope.has_best_estimate { ESTIMATES } else { &[] }].concat(),
    contents: Contents::Totals {
        keys: KEYS.len(),
        start: Some(|scope| Box::new(Shocks { count: scope.shocks.len(), groups: Groups::default() })),
        finish,
    },
};

const KEYS: &[Heading] = &[Heading::new("shock", "شوک", Kind::Text), Heading::new("product", "محصول", Kind::Text)];

measures!(MEASURES, amounts(booked: Rials, shocked: Rials) {
    /// As booked.
    "reserve" "ذخیره ریاضی": Kind::Total => booked,
    /// With the premiums and benefits held fixed.
    "shocked_reserve" "ذخیره پس از شوک": Kind::Total => shocked,
    "change" "تغییر": Kind::Total => shocked - booked,
});

measures!(ESTIMATES, estimates(assumed: Rials, shocked: Rials) {
    "best_estimate" "بهترین برآورد": Kind::Total => assumed,
    "shocked_best_estimate" "بهترین برآورد پس از شوک": Kind::Total => shocked,
    "best_estimate_change" "تغییر بهترین برآورد": Kind::Total => shocked - assumed,
});

struct Shocks {
    count: usize,
    groups: Groups<{ MEASURES.len() + ESTIMATES.len() }>,
}

impl Totals for Shocks {
    fn add(&mut self, outcome: &Outcome) {
        for shock in 0..self.count {
            let shocked = outcome.shocked_reserves.get(shock).map_or(0, |reserve| rials(reserve.max(0.0)));
            let assumed = outcome.present_values.map_or(0, |values| values.best_estimate());
            let of_estimate = estimates(assumed, outcome.shocked_estimates.get(shock).copied().unwrap_or(0));
            let mut amounts = amounts(outcome.position.reserve, shocked).into_iter().chain(of_estimate);
            let key = [shock as u16, outcome.priced.policy.terms.product, 0];
            self.groups.add(key, &std::array::from_fn(|_| amounts.next().unwrap_or(0)));
        }
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.groups.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    for ([shock, product, _], sums) in whole.sums.iter() {
        frame.push(
            [&whole.scope.shocks[usize::from(shock)].name, &whole.scope.catalogue.product(product).name],
            &sums[..frame.measures.len()],
        );
    }
    Ok(frame)
}
