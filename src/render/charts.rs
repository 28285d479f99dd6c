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

/// A vertical axis from 0, with round ticks.
#[derive(Serialize)]
pub struct Axis {
    /// The unit of the labels, as a power of 1,000 rials.
    thousands: u32,
    /// Each tick's label, and its height from 0 to 100.
    ticks: Vec<(Total, f64)>,
    #[serde(skip)]
    top: Total,
}

impl Axis {
    pub fn up_to(largest: Total) -> Self {
        let steps = (0..37).flat_map(|power| [1, 2, 5].map(|step| step * Total::pow(10, power)));
        let step = steps.into_iter().find(|step| step * 5 >= largest).unwrap_or(1);
        let (count, thousands) = (((largest + step - 1) / step).max(1), (step.ilog10() / 3).min(4));
        let ticks = (0..=count)
            .map(|tick| (tick * step / Total::pow(1000, thousands), rounded(100.0 * tick as f64 / count as f64)))
            .collect();
        Self { thousands, ticks, top: count * step }
    }

    pub fn height(&self, amount: Total) -> f64 {
        rounded(100.0 * amount.max(0) as f64 / self.top as f64)
    }
}
