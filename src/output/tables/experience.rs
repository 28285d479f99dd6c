//! A row for each product and policy year, with the period's deaths and lapses beside those that the assumptions expect.

use crate::base::error::Result;
use crate::base::money::rials;
use crate::engine::best_estimate::experience::Experience;
use crate::output::columns::{Heading, Kind, measures};
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "experience",
    is_wanted: |scope| scope.has_best_estimate,
    headings: |_| [KEYS, MEASURES].concat(),
    contents: Contents::Totals { keys: KEYS.len(), start: Some(|_| Box::<Experiences>::default()), finish },
};

const KEYS: &[Heading] =
    &[Heading::new("product", "محصول", Kind::Text), Heading::new("policy_year", "سال بیمه‌ای", Kind::Int)];

measures!(MEASURES, amounts(experience: Experience) {
    /// In years.
    "exposure" "مدت در معرض خطر": Kind::Float => rials(experience.exposure * PARTS_IN_ONE),
    "deaths" "تعداد فوت": Kind::Int => experience.has_died.into(),
    "expected_deaths" "فوت مورد انتظار": Kind::Float => rials(experience.expected_deaths * PARTS_IN_ONE),
    /// With the surrenders.
    "lapses" "تعداد فسخ و بازخرید": Kind::Int => experience.has_lapsed.into(),
    "expected_lapses" "فسخ و بازخرید مورد انتظار": Kind::Float => rials(experience.expected_lapses * PARTS_IN_ONE),
});

#[derive(Default)]
struct Experiences(Groups<{ MEASURES.len() }>);

impl Totals for Experiences {
    fn add(&mut self, outcome: &Outcome) {
        let Some(assumed) = outcome.assumed else { return };
        let product = outcome.priced.policy.terms.product;
        let add = |year: usize, experience| self.0.add([product, year as u16 + 1, 0], &amounts(experience));
        outcome.priced.experience(assumed, add);
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.0.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    for ([product, year, _], sums) in whole.sums.iter() {
        frame.push([&whole.scope.catalogue.product(product).name, &year.to_string()], sums);
    }
    Ok(frame)
}
