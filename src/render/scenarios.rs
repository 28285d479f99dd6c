//! The scenarios, for the summary and the report.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::{Axis, rounded};
use super::figures;
use super::terminal::{Screen, cells};
use crate::base::message::{Message, SPACES, say};
use crate::base::money::{Total, grouped, percent};
use crate::engine::scenarios::results::{MOST_NAMED, ScenarioResults};
use crate::output::frame::{Frame, PARTS_IN_ONE, Row};

/// More points would only hide each other.
const MOST_POINTS: usize = 2000;

fn to_hundredths(share: f64) -> f64 {
    (share * 1e4).round() / 1e4
}

/// The break-even return, and with many scenarios how many fall short and what the guarantee costs.
pub fn verdict(results: &ScenarioResults) -> Message {
    let break_even = match results.break_even.map(figures::percent) {
        Some(rate) => {
            say!("The margin is 0 at a level return of {rate}.", "حاشیه ذخایر در بازده ثابت {rate:#} صفر می‌شود.")
        }
        None if results.margin_at_zero > 0 => say!(
            "There is no break-even return: the reserves are enough at every level return from 0 to 100%.",
            "بازده سربه‌سری نیست: ذخایر در هر بازده ثابتی از صفر تا ۱۰۰٪ کافی است."
        ),
        None => say!(
            "There is no break-even return: the reserves fall short at every level return from 0 to 100%.",
            "بازده سربه‌سری نیست: ذخایر در هر بازده ثابتی از صفر تا ۱۰۰٪ کسری دارد."
        ),
    };
    let spread = results.spread.map(|spread| {
        say!(
            "The margin is negative in {} of the {} scenarios. The guarantee's mean cost is {} rials, with a standard error of {}.",
            "حاشیه در {:#} از {:#} سناریو منفی است. میانگین هزینه تضمین {:#} ریال، با خطای معیار {:#} ریال، است.",
            figures::percent(to_hundredths(spread.negative_share)),
            figures::grouped(results.count as u64),
            figures::grouped(spread.guarantee_mean),
            figures::grouped(spread.guarantee_standard_error)
        )
    });
    Message::joined([break_even].into_iter().chain(spread), SPACES)
}

/// `None` if every scenario was projected in full.
fn errors(results: &ScenarioResults) -> Option<Message> {
    let [lowest, highest] =
        results.checks.as_array()?.each_ref().map(|check| figures::percent((check.error * 1e6).round() / 1e6));
    Some(say!(
        "The scenarios were valued from the book's sums. For the lowest and the highest, that is {lowest} and {highest} from a full projection.",
        "سناریوها از جمع‌های پرتفوی ارزیابی شده است. اختلاف آن با پیش‌بینی کامل، در پایین‌ترین و بالاترین سناریو، {lowest:#} و {highest:#} است."
    ))
}

/// All of a few; or else those that were projected in full.
fn named<'a>(results: &'a ScenarioResults, table: &'a Frame) -> impl Iterator<Item = &'a Row> {
    let is_checked = |row: &Row| results.checks.iter().any(|check| check.scenario == row.name());
    table.rows.iter().filter(move |row| results.count <= MOST_NAMED || is_checked(row))
}

fn mean_return(table: &Frame, row: &Row) -> f64 {
    table.get(&row.sums, "mean_return") as f64 / PARTS_IN_ONE
}

pub fn show(screen: &mut Screen, results: &ScenarioResults, table: &Frame) {
    screen.heading(format!("Best estimate, under {} scenario(s)", grouped(results.count as u64)));
    let mut rows = vec![cells!["", "mean return", "best estimate", "margin", "guarantee"]];
    for row in named(results, table) {
        let [best_estimate, margin, guarantee] =
            ["best_estimate", "margin", "guarantee"].map(|measure| grouped(table.get(&row.sums, measure)));
        rows.push(cells![
            row.name(),
            percent(to_hundredths(mean_return(table, row))),
            best_estimate,
            margin,
            guarantee
        ]);
    }
    screen.table(1, &rows);
    [verdict(results)].into_iter().chain(errors(results)).for_each(|text| screen.paragraph(&text.english));
}

/// The margin against the mean return, on scales from 0 to 100.
fn chart(results: &ScenarioResults, table: &Frame) -> Value {
    const MOST_TICKS: f64 = 8.0;
    let margin = |row: &Row| table.get(&row.sums, "margin");
    let margins = || table.rows.iter().map(margin);
    let axis = Axis::between(margins().min().unwrap_or(0), margins().max().unwrap_or(0));

    let percents = Vec::from_iter(
        table.rows.iter().map(|row| mean_return(table, row)).chain(results.break_even).map(|rate| 100.0 * rate),
    );
    let [least, most] = [f64::min, f64::max].map(|pick| percents.iter().copied().reduce(pick).unwrap_or(0.0));
    let step = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0]
        .into_iter()
        .find(|step| most - least <= step * (MOST_TICKS - 2.0))
        .unwrap_or(200.0);
    let (first, last) = ((least / step).floor() as Total, (most / step).floor() as Total + 1);
    let across = |rate: f64| rounded(100.0 * (100.0 * rate / step - first as f64) / (last - first) as f64);
    let ticks = (first..=last).map(|tick| tick as f64 * step / 100.0).map(|rate| context! { rate, x => across(rate) });

    let points = table.rows.iter().step_by(table.rows.len().div_ceil(MOST_POINTS).max(1));
    let point = |row: &Row| context! { x => across(mean_return(table, row)), y => axis.height(margin(row)), short => margin(row) < 0 };
    context! {
        axis => Serde(&axis),
        zero => axis.height(0),
        ticks => ticks.collect::<Value>(),
        points => points.map(point).collect::<Value>(),
        break_even => results.break_even.map(across),
    }
}

pub fn section(results: &ScenarioResults, table: &Frame) -> Value {
    let row = |row: &Row| {
        let amounts = ["best_estimate", "margin", "bonuses", "guarantee"].map(|measure| table.get(&row.sums, measure));
        context! { name => row.name(), mean_return => mean_return(table, row), amounts => Serde(amounts) }
    };
    context! {
        verdict => Serde(verdict(results)),
        errors => Serde(errors(results)),
        named => named(results, table).map(row).collect::<Value>(),
        spread => Serde(results.spread),
        chart => chart(results, table),
    }
}
