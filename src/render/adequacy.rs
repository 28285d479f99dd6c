//! Whether the reserves are enough, for the summary and the report.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::{Axis, bars, until_nearly_all};
use super::terminal::{Screen, cells};
use super::{figures, labels};
use crate::base::error::Result;
use crate::base::message::{Message, SPACES, say};
use crate::base::money::{Total, grouped};
use crate::base::names::Named;
use crate::engine::best_estimate::estimate::{FLOWS, Flow};
use crate::engine::scenarios::results::ScenarioResults;
use crate::input::words::Word;
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::manifest::{Adequacy, Business, Tested};
use crate::output::results::Results;
use crate::output::tables;

const MOST_CHARTED_YEARS: usize = 20;

fn verdict(business: Business, tested: Tested) -> Message {
    let name = Message::new(labels::english(business.name()), business.persian());
    match tested.margin() {
        margin @ 0.. => say!(
            "The reserves of the {name} business are enough, by {} rials.",
            "ذخایر {name:#} با {:#} ریال حاشیه کافی است.",
            figures::grouped(margin)
        ),
        margin => say!(
            "The reserves of the {name} business fall short, by {} rials.",
            "ذخایر {name:#} {:#} ریال کسری دارد.",
            figures::grouped(-margin)
        ),
    }
}

/// For the statement of methods.
pub fn method(adequacy: &Adequacy, scenarios: Option<&ScenarioResults>) -> Message {
    let verdicts = Message::joined(adequacy.iter().map(|(&business, &tested)| verdict(business, tested)), SPACES);
    let guarantees = scenarios.map_or(
        say!("It puts no price on the guarantees.", "این ارزیابی برای تضمین‌ها ارزشی قائل نمی‌شود."),
        |results| {
            say!(
                "It was repeated under the company's scenarios of returns. {}",
                "این ارزیابی با سناریوهای بازده شرکت تکرار شد. {:#}",
                super::scenarios::verdict(results)
            )
        },
    );
    say!(
        "Each policy's cash flows were projected by month on the company's own assumptions. This is a gross premium valuation, and changes no booked figure. {verdicts} {guarantees}",
        "جریان‌های نقدی هر بیمه‌نامه با مفروضات خود شرکت ماه‌به‌ماه پیش‌بینی شد. این ارزیابی به روش حق بیمه ناخالص است و هیچ رقم دفتری را تغییر نمی‌دهد. {verdicts:#} {guarantees:#}"
    )
}

pub fn show(screen: &mut Screen, adequacy: &Adequacy) {
    screen.heading("Best estimate, on one scenario");
    let row = |(business, tested): (&Business, &Tested)| {
        let [liability, best_estimate, margin] = [tested.liability, tested.best_estimate, tested.margin()].map(grouped);
        cells![labels::english(business.name()), liability, best_estimate, margin]
    };
    screen.table(
        1,
        &Vec::from_iter(
            [cells!["", "liability", "best estimate", "margin"]].into_iter().chain(adequacy.iter().map(row)),
        ),
    );
    for (&business, &tested) in adequacy.iter().filter(|(_, tested)| tested.margin() < 0) {
        screen.line(format!("  Warning: {}", verdict(business, tested)));
    }
}

/// The flows of each twelve months from the valuation.
fn by_year(cash_flows: &Frame) -> Vec<[Total; FLOWS]> {
    let mut years = Vec::new();
    for row in &cash_flows.rows {
        let year = row.keys[1].parse::<usize>().unwrap_or(0) / 12;
        years.resize(years.len().max(year + 1), [0; FLOWS]);
        years[year].iter_mut().zip(&row.sums).for_each(|(sum, amount)| *sum += amount);
    }
    years
}

fn cash_flows(run: &Results) -> Value {
    let years = by_year(run.table(&tables::cash_flows::TABLE));
    let fiscal_year = |ahead: usize| run.manifest.date.year() + 1 + ahead as i32;
    let [benefits, costs] = [&Flow::ALL[1..Flow::Expenses as usize], &Flow::ALL[Flow::Expenses as usize..]]
        .map(|flows| move |year: &[Total; FLOWS]| flows.iter().map(|&flow| year[flow as usize]).sum::<Total>());
    // Undiscounted bonuses and expenses grow without end, so a long tail would dwarf the years that hold the value.
    let charted = until_nearly_all(&years, benefits).min(MOST_CHARTED_YEARS);
    let (premiums, charted) = (|year: &[Total; FLOWS]| year[Flow::Premiums as usize], &years[..charted]);
    let axis =
        Axis::up_to(charted.iter().map(|year| premiums(year).max(benefits(year) + costs(year))).max().unwrap_or(0));
    let column = |(ahead, year)| {
        let [premiums, benefits, costs] =
            [premiums(year), benefits(year), costs(year)].map(|amount| axis.height(amount));
        context! { year => fiscal_year(ahead), premiums, benefits, costs }
    };
    let head = |flow: &Flow| Value::from(vec![labels::english(flow.name()), flow.persian().to_owned()]);
    context! {
        columns => charted.iter().enumerate().map(column).collect::<Value>(),
        axis => Serde(&axis),
        heads => Flow::ALL.iter().map(head).collect::<Value>(),
        rows => years.iter().enumerate().map(|(ahead, year)| context! { year => fiscal_year(ahead), amounts => Serde(year) }).collect::<Value>(),
    }
}

/// The report's section. It is none without a best estimate.
pub fn section(run: &Results) -> Result<Value> {
    let Some(adequacy) = &run.manifest.adequacy else { return Ok(Value::from(())) };
    let verdicts = adequacy.iter().map(
        |(&business, &tested)| context! { text => Serde(verdict(business, tested)), short => tested.margin() < 0 },
    );
    let products = run.table(&tables::adequacy::TABLE);
    let spans =
        |frame: &Frame, measure| bars(&Vec::from_iter(frame.rows.iter().map(|row| (0, frame.get(&row.sums, measure)))));
    let last = run.prior.as_ref().and_then(|prior| prior.totals.get(tables::adequacy::TABLE.name));
    let last_margin = |product: &str| last.map(|last| last.get(&last.totals_of(|row| row.name() == product), "margin"));
    let product_rows = products.rows.iter().zip(spans(products, "margin")).map(|(row, bar)| {
        context! { last => last_margin(row.name()), name => row.name(), persian => labels::product(&run.manifest, row.name()), amounts => Serde(&row.sums), bar => Serde(bar) }
    });
    let shocks = &run.table(&tables::shocks::TABLE).by(&["shock"])?;
    let shock_rows = shocks.rows.iter().zip(spans(shocks, "best_estimate_change")).map(|(row, bar)| {
        let [shocked, change] =
            ["shocked_best_estimate", "best_estimate_change"].map(|measure| shocks.get(&row.sums, measure));
        context! { name => Serde(labels::shock(&run.manifest, row.name())), shocked, change, bar => Serde(bar) }
    });
    let experience = run.table(&tables::experience::TABLE);
    let counts = |actual, expected| {
        context! { actual => experience.total(actual), expected => format!("{:.1}", experience.total(expected) as f64 / PARTS_IN_ONE) }
    };
    Ok(context! {
        verdicts => verdicts.collect::<Value>(),
        products => product_rows.collect::<Value>(),
        totals => Serde(products.totals()),
        last_margin => last.map(|last| last.total("margin")),
        cash_flows => cash_flows(run),
        shocks => shock_rows.collect::<Value>(),
        deaths => counts("deaths", "expected_deaths"),
        lapses => counts("lapses", "expected_lapses"),
    })
}
