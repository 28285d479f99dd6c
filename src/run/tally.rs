//! Everything that the second pass adds up. All sums are of whole rials, so their order can't matter.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::job::Job;
use super::plan::Plan;
use crate::book::problem::Counts;
use crate::error::Result;
use crate::input::words::Word;
use crate::money::{Total, rials};
use crate::output::columns::{Column, Heading, NULL};
use crate::output::frame::Frame;
use crate::output::manifest::RowCounts;
use crate::output::policies::{self, GROUPED_BY, TOTALLED};
use crate::profit::sharing::{Award, Sums};
use crate::simd::{LANES, Lanes, Yearly, chunks, vectorised};
use crate::valuation::figures::Position;
use crate::valuation::movement::{LINES, Line, Movement};
use crate::valuation::run_off::RunOff;

pub const RUN_OFF: [&str; 4] = ["premiums", "death_benefits", "survival_benefits", "reserve"];

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Tally {
    pub rows: RowCounts,
    pub sums: Sums,
    pub problems: Counts,
    /// The files of the book in which reading met something to review, by their place in the listing.
    #[serde(default)]
    pub noticed: BTreeSet<usize>,
    /// By product, basis and issue year, packed into one number.
    groups: BTreeMap<u64, [Total; TOTALLED.len() + 1]>,
    /// By product.
    movement: Vec<[Total; LINES]>,
    /// By the years since the valuation.
    run_off: Vec<[Total; RUN_OFF.len()]>,
    /// The reserves by product, for one shock after another.
    shocked: Vec<[Total; 1]>,
}

fn add<const N: usize>(sums: &mut [Total; N], more: &[Total; N]) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

fn add_each<const N: usize>(sums: &mut Vec<[Total; N]>, more: &[[Total; N]]) {
    sums.resize(sums.len().max(more.len()), [0; N]);
    sums.iter_mut().zip(more).for_each(|(sums, more)| add(sums, more));
}

/// Run-offs added up in 64 bits, eight years at a time, and moved to the tally before they could overflow.
#[derive(Default)]
pub struct RunOffSums {
    lines: [Yearly<i64>; RUN_OFF.len()],
    years: usize,
    /// The sum of the policies' largest figures.
    bound: f64,
}

impl RunOffSums {
    pub fn add(&mut self, run_off: &RunOff, uplift: f64, peak: f64, tally: &mut Tally) {
        if self.bound + peak > crate::limits::FIGURE {
            self.move_to(tally);
        }
        (self.years, self.bound) = (self.years.max(run_off.years), self.bound + peak);
        vectorised(
            #[inline(always)]
            || {
                for year in chunks(0..run_off.years) {
                    let lines =
                        [&run_off.premiums, &run_off.death_benefits, &run_off.survival_benefits, &run_off.reserves];
                    for (sums, line) in self.lines.iter_mut().zip(lines) {
                        let amounts = (Lanes::load(line, year).at_least_zero() * uplift).rials();
                        sums[year..][..LANES].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
                    }
                }
            },
        );
    }

    pub fn move_to(&mut self, tally: &mut Tally) {
        let years: Vec<_> = (0..self.years)
            .map(|year| self.lines.each_mut().map(|line| std::mem::take(&mut line[year]).into()))
            .collect();
        add_each(&mut tally.run_off, &years);
        self.bound = 0.0;
    }
}

impl Tally {
    pub fn new(job: &Job) -> Self {
        let products = job.catalogue.offers.len();
        Self {
            movement: vec![[0; LINES]; products],
            shocked: vec![[0]; products * job.options.results.shock.len()],
            ..Self::default()
        }
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.rows = RowCounts {
            read: self.rows.read + later.rows.read,
            valued: self.rows.valued + later.rows.valued,
            rejected: self.rows.rejected + later.rows.rejected,
        };
        self.sums.merge(&later.sums);
        self.problems.merge(later.problems);
        self.noticed.extend(later.noticed);
        later.groups.iter().for_each(|(&key, totals)| add(self.groups.entry(key).or_default(), totals));
        add_each(&mut self.movement, &later.movement);
        add_each(&mut self.run_off, &later.run_off);
        add_each(&mut self.shocked, &later.shocked);
    }

    /// Adds up rows of `policies` from the very columns that are written.
    pub fn add_policies(&mut self, headings: &[Heading], columns: &[Column]) {
        let column = |name: &str| {
            headings
                .iter()
                .zip(columns)
                .find(|(heading, _)| heading.name == name)
                .map_or(&[][..], |(_, column)| &column.numbers)
        };
        let ([products, bases, years], totalled) = (GROUPED_BY.map(column), TOTALLED.map(column));
        let mut keys: Vec<(u64, usize)> = (0..products.len())
            .map(|row| ((products[row] << 32 | bases[row] << 16 | years[row]) as u64, row))
            .collect();
        keys.sort_unstable_by_key(|&(key, _)| key);
        for group in keys.chunk_by(|left, right| left.0 == right.0) {
            let totals = self.groups.entry(group[0].0).or_default();
            totals[0] += group.len() as Total;
            for (total, column) in totals[1..].iter_mut().zip(totalled) {
                *total += group
                    .iter()
                    .map(|&(_, row)| Total::from(if column[row] == NULL { 0 } else { column[row] }))
                    .sum::<Total>();
            }
        }
    }

    pub fn add_movement(&mut self, product: u16, movement: &Movement, position: &Position, award: &Award) {
        let lines = &mut self.movement[usize::from(product)];
        lines.iter_mut().zip(movement.0).for_each(|(line, amount)| *line += Total::from(rials(amount)));
        lines[Line::Opening as usize] += Total::from(position.opening_reserve + position.opening_bonus);
        lines[Line::ProfitShare as usize] += Total::from(award.share);
        lines[Line::Closing as usize] += Total::from(award.revalued_reserve) + Total::from(award.bonus);
    }

    pub fn add_shocked(&mut self, shock: usize, product: u16, net_reserve: f64) {
        self.shocked[shock * self.movement.len() + usize::from(product)][0] += Total::from(rials(net_reserve.max(0.0)));
    }

    pub fn summary(&self, job: &Job) -> Result<Frame> {
        let mut frame = Frame::new(&GROUPED_BY, policies::measures());
        for (key, totals) in &self.groups {
            let (product, basis) = (job.catalogue.product((key >> 32) as u16), job.catalogue.basis((key >> 16) as u16));
            frame
                .rows
                .push((vec![product.name.clone(), basis.name.clone(), (*key as u16).to_string()], totals.to_vec()));
        }
        frame.by(&GROUPED_BY)
    }

    /// The products that the book has, by their place in the catalogue.
    fn products<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = (usize, &'a String)> {
        let in_book = |(index, _): &(usize, &String)| {
            self.groups.range((*index as u64) << 32..(*index as u64 + 1) << 32).next().is_some()
        };
        job.catalogue.offers.iter().map(|offer| &offer.product.name).enumerate().filter(in_book)
    }

    pub fn movement(&self, job: &Job, plan: &Plan) -> Result<Frame> {
        let mut frame = Frame::new(&["product"], Line::names());
        frame.rows.extend(self.products(job).map(|(index, name)| (vec![name.clone()], self.movement[index].to_vec())));
        for (product, departed) in &plan.departed {
            let mut lines = vec![0; LINES];
            lines[Line::Opening as usize] = departed.vanished + departed.rejected;
            (lines[Line::Vanished as usize], lines[Line::Rejected as usize]) = (-departed.vanished, -departed.rejected);
            frame.rows.push((vec![product.clone()], lines));
        }
        for (_, lines) in &mut frame.rows {
            lines[Line::Unexplained as usize] =
                lines[Line::Closing as usize] - lines[..Line::Unexplained as usize].iter().sum::<Total>();
        }
        frame.by(&["product"])
    }

    /// A fiscal year is the twelve months to an anniversary of the valuation, named by the year in which they end.
    pub fn run_off(&self, job: &Job) -> Frame {
        let mut frame = Frame::new(&["fiscal_year"], RUN_OFF);
        let years = self.run_off.iter().rposition(|totals| *totals != [0; RUN_OFF.len()]).map_or(0, |last| last + 1);
        let first = job.options.valuation.date.year() + 1;
        frame.rows.extend(
            (first..).zip(&self.run_off[..years]).map(|(year, totals)| (vec![year.to_string()], totals.to_vec())),
        );
        frame
    }

    pub fn shocks(&self, job: &Job, by_product: &Frame) -> Frame {
        let mut frame = Frame::new(&["shock", "product"], ["reserve", "shocked_reserve", "change"]);
        for (shock, shocked) in job.options.results.shock.iter().zip(self.shocked.chunks(self.movement.len())) {
            for (index, name) in self.products(job) {
                let booked = by_product
                    .rows
                    .iter()
                    .find(|(keys, _)| keys[0] == *name)
                    .map_or(0, |(_, totals)| by_product.get(totals, "reserve"));
                frame.rows.push((
                    vec![shock.name.clone(), name.clone()],
                    vec![booked, shocked[index][0], shocked[index][0] - booked],
                ));
            }
        }
        frame
    }
}
