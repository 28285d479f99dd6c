//! The geometry of the report's charts. The template draws it.

use serde::Serialize;

use crate::base::money::Total;

/// A bar along a scale from 0 to 100.
#[derive(Serialize)]
pub struct Bar {
    start: f64,
    length: f64,
}

pub fn rounded(index: f64) -> f64 {
    (index * 100.0).round() / 100.0
}

/// Bars between each pair of amounts, on one scale that includes 0.
pub fn bars(spans: &[(Total, Total)]) -> Vec<Bar> {
    let ends = || spans.iter().flat_map(|&(from, to)| [from, to]).chain([0]);
    let least = ends().min().unwrap_or(0);
    let scale = 100.0 / (ends().max().unwrap_or(0) - least).max(1) as f64;
    let bar = |&(from, to): &(Total, Total)| Bar {
        start: rounded((from.min(to) - least) as f64 * scale),
        length: rounded((to - from).abs() as f64 * scale),
    };
    spans.iter().map(bar).collect()
}

/// How many of the first years hold nearly all of an amount. A chart stops there, and its table has every year.
pub fn until_nearly_all<T>(years: &[T], amount: impl Fn(&T) -> Total) -> usize {
    const CHARTED_SHARE: f64 = 0.995;
    let all = years.iter().map(&amount).sum::<Total>() as f64;
    let sums_before = years.iter().scan(0, |so_far, year| Some(std::mem::replace(so_far, *so_far + amount(year))));
    sums_before.take_while(|&before| before as f64 <= CHARTED_SHARE * all).count()
}

/// A vertical axis that includes 0, with round ticks.
#[derive(Serialize)]
pub struct Axis {
    /// The unit of the labels, as a power of 1,000 rials.
    thousands: u32,
    /// Each tick's label, and its height from 0 to 100.
    ticks: Vec<(Total, f64)>,
    #[serde(skip)]
    bottom: Total,
    #[serde(skip)]
    top: Total,
}

impl Axis {
    pub fn up_to(largest: Total) -> Self {
        Self::between(0, largest)
    }

    pub fn between(least: Total, largest: Total) -> Self {
        let (least, largest) = (least.min(0), largest.max(0));
        let steps = (0..37).flat_map(|power| [1, 2, 5].map(|step| step * Total::pow(10, power)));
        let step = steps.into_iter().find(|step| step * 5 >= largest - least).unwrap_or(1);
        let (first, thousands) = (least.div_euclid(step), (step.ilog10() / 3).min(4));
        let last = ((largest + step - 1) / step).max(first + 1);
        let height = |tick: Total| rounded(100.0 * (tick - first) as f64 / (last - first) as f64);
        let ticks = (first..=last).map(|tick| (tick * step / Total::pow(1000, thousands), height(tick))).collect();
        Self { thousands, ticks, bottom: first * step, top: last * step }
    }

    pub fn height(&self, amount: Total) -> f64 {
        rounded(100.0 * (amount - self.bottom).max(0) as f64 / (self.top - self.bottom) as f64)
    }
}
