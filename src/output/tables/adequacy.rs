//! A row for each product, with what is booked for it beside its best estimate.

use crate::base::error::Result;
use crate::base::money::Rials;
use crate::engine::product::catalogue::Catalogue;
use crate::output::columns::{Heading, Kind, measures};
use crate::output::frame::Frame;
use crate::output::manifest::{Adequacy, Business};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "adequacy",
    is_wanted: |scope| scope.has_best_estimate,
    headings: |_| [KEYS, MEASURES].concat(),
    contents: Contents::Totals { keys: KEYS.len(), start: Some(|_| Box::<Margins>::default()), finish },
};

const KEYS: &[Heading] = &[Heading::new("product", "محصول", Kind::Text)];

measures!(MEASURES, amounts(liability: Rials, best_estimate: Rials) {
    /// As booked, after this year's share.
    "liability" "ذخیره و منافع": Kind::Total => liability,
    "best_estimate" "بهترین برآورد": Kind::Total => best_estimate,
    "margin" "حاشیه": Kind::Total => liability - best_estimate,
});

#[derive(Default)]
struct Margins(Groups<{ MEASURES.len() }>);

impl Totals for Margins {
    fn add(&mut self, outcome: &Outcome) {
        if let Some(values) = outcome.present_values {
            let amounts = amounts(outcome.allocation.liability(), values.best_estimate());
            self.0.add([outcome.priced.policy.terms.product, 0, 0], &amounts);
        }
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.0.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    for ([product, ..], sums) in whole.sums.iter() {
        frame.push([&whole.scope.catalogue.product(product).name], sums);
    }
    Ok(frame)
}

/// Each kind of business that the book has, as a whole.
pub fn by_business(frame: &Frame, catalogue: &Catalogue) -> Adequacy {
    let mut adequacy = Adequacy::new();
    for product in &catalogue.products {
        let Some(row) = frame.rows.iter().find(|row| row.name() == product.name) else { continue };
        let business = match product.is_term_cover() {
            _ if product.participates() => Business::Participating,
            true => Business::TermCover,
            false => Business::UnitLinked,
        };
        let tested = adequacy.entry(business).or_default();
        tested.liability += frame.get(&row.sums, "liability");
        tested.best_estimate += frame.get(&row.sums, "best_estimate");
    }
    adequacy
}
