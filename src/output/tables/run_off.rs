//! A row for each fiscal year ahead, with the book's expected cash flows and reserve. It allows for deaths only.

use crate::base::error::Result;
use crate::base::money::{Total, rials};
use crate::output::columns::{Heading, Kind};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "run_off",
    is_wanted: |_| true,
    headings: |_| HEADINGS.to_vec(),
    contents: Contents::Totals { keys: 1, start: Some(|_| Box::<RunOffs>::default()), finish },
};

const HEADINGS: [Heading; 5] = [
    // The twelve months to an anniversary of the valuation, named by the year in which they end.
    Heading::new("fiscal_year", "سال مالی", Kind::Int),
    // Gross.
    Heading::new("premiums", "حق بیمه‌ها", Kind::Total),
    // When the death occurs.
    Heading::new("death_benefits", "تعهدات فوت", Kind::Total),
    Heading::new("survival_benefits", "تعهدات حیات", Kind::Total),
    // Exact, at the year's end.
    Heading::new("reserve", "ذخیره ریاضی", Kind::Total),
];

/// By the years ahead.
#[derive(Default)]
struct RunOffs(Vec<[Total; 4]>);

impl Totals for RunOffs {
    fn add(&mut self, Outcome { priced, position, allocation, .. }: &Outcome) {
        if !position.running {
            return;
        }
        let run_off = priced.run_off(position);
        self.0.resize(self.0.len().max(run_off.len()), [0; 4]);
        for (sums, year) in self.0.iter_mut().zip(run_off) {
            let amounts = [year.premiums, year.death_benefits, year.survival_benefits, year.reserve];
            sums.iter_mut()
                .zip(amounts)
                .for_each(|(sum, amount)| *sum += Total::from(rials(amount.max(0.0) * allocation.uplift)));
        }
    }

    fn into_sums(self: Box<Self>) -> Sums {
        let mut sums = Sums::default();
        (0..).zip(&self.0).for_each(|(years_ahead, amounts)| sums.add([years_ahead, 0, 0], amounts));
        sums
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    for ([years_ahead, ..], sums) in whole.sums.iter() {
        let fiscal_year = whole.scope.date.year() + 1 + i32::from(years_ahead);
        frame.push([&fiscal_year.to_string()], sums);
    }
    while frame.rows.pop_if(|last| last.sums.iter().all(|&sum| sum == 0)).is_some() {}
    Ok(frame)
}
