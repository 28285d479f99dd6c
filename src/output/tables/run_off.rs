//! A row for each fiscal year ahead, with the book's expected cash flows and reserve. It allows for deaths only.

use crate::error::Result;
use crate::kernel::{self, YearlyRials};
use crate::limits;
use crate::money::Total;
use crate::output::columns::{Heading, Kind};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Sums, Table, Totals, Whole};
use crate::valuation::run_off::RunOff;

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

/// The policies are added up in 64 bits, and moved to `sums` before those could overflow.
#[derive(Default)]
struct RunOffs {
    /// Room for one policy's years.
    run_off: RunOff,
    /// For each measure.
    pending: [YearlyRials; 4],
    pending_years: usize,
    /// The sum of the pending policies' largest figures.
    pending_bound: f64,
    sums: Sums,
}

impl RunOffs {
    fn move_pending(&mut self) {
        for years_ahead in 0..self.pending_years {
            let amounts = self.pending.each_mut().map(|measure| Total::from(measure.take(years_ahead)));
            self.sums.add([years_ahead as u16, 0, 0], &amounts);
        }
        self.pending_bound = 0.0;
    }
}

impl Totals for RunOffs {
    fn add(&mut self, outcome: &Outcome) {
        let Outcome { valued, position, award, .. } = outcome;
        if !position.running {
            return;
        }
        let uplift = award.uplift;
        let largest_figure = valued.largest_figure * uplift;
        if self.pending_bound + largest_figure > limits::FIGURE {
            self.move_pending();
        }
        self.pending_bound += largest_figure;

        kernel::vectorised(
            #[inline(always)]
            || {
                valued.run_off(position, &mut self.run_off);
                let RunOff { premiums, death_benefits, survival_benefits, reserves, .. } = &self.run_off;
                let measures = [premiums, death_benefits, survival_benefits, reserves];
                for (pending, amounts) in self.pending.iter_mut().zip(measures) {
                    pending.add(amounts, largest_figure, |amount| amount.max(0.0) * uplift);
                }
            },
        );
        self.pending_years = self.pending_years.max(self.run_off.years());
    }

    fn into_sums(mut self: Box<Self>) -> Sums {
        self.move_pending();
        self.sums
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
