//! `report.html`.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::{Axis, bars, until_nearly_all};
use super::html::Template;
use super::labels::word;
use super::{adequacy, assumptions, controls, labels, methods, reserves, since_last_year, surplus};
use crate::base::error::Result;
use crate::base::message::say;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::book::defaults::default_in_words;
use crate::engine::movement::Line;
use crate::engine::movement::census::Step;
use crate::engine::statutory::{self, ReserveLine, Split, TechnicalReserves};
use crate::output::columns::known;
use crate::output::frame::{Frame, Row};
use crate::output::results::Results;
use crate::output::table::Table;
use crate::output::tables;

/// The macros, and then the report's parts in order.
const TEMPLATE: &str = concat!(
    include_str!("templates/macros.html"),
    include_str!("templates/profit.html"),
    include_str!("templates/cover.html"),
    include_str!("templates/board.html"),
    include_str!("templates/data.html"),
    include_str!("templates/methods.html"),
    include_str!("templates/figures.html"),
    include_str!("templates/adequacy.html"),
    include_str!("templates/scenarios.html"),
    include_str!("templates/opinion.html"),
);

const MOST_NOTES: usize = 100;
/// More would not fit the board's sheet.
const MOST_FUNDS: usize = 6;

fn named(frame: &Frame, totals: &[Total]) -> Value {
    Value::from_pairs(frame.measures.iter().zip(totals).map(|(name, &total)| (name.as_str(), total)))
}

/// `last` is the prior run's frame.
fn by_product(run: &Results, frame: &Frame, last: Option<&Frame>, measure: &str) -> Value {
    let mut rows: Vec<_> = frame.rows.iter().collect();
    rows.sort_by_key(|row| std::cmp::Reverse(frame.get(&row.sums, measure)));
    let bars = bars(&rows.iter().map(|row| (0, frame.get(&row.sums, measure))).collect::<Vec<_>>());
    let row = |(row, bar): (&Row, _)| {
        let last = last.map(|last| last.get(&last.totals_of(|earlier| earlier.name() == row.name()), measure));
        context! { last, name => row.name(), persian => labels::product(&run.manifest, row.name()), sums => named(frame, &row.sums), bar => Serde(bar) }
    };
    rows.into_iter().zip(bars).map(row).collect()
}

fn waterfall(movement: &Frame, last: Option<&Frame>) -> Value {
    let last = |line: Line| last.map(|last| last.total(line.name()));
    let is_balance = |line| matches!(line, Line::Opening | Line::Closing);
    let lines: Vec<_> = Line::ALL
        .iter()
        .map(|&line| (line, movement.total(line.name())))
        .filter(|&(line, amount)| amount != 0 || last(line).unwrap_or(0) != 0 || line.is_shown_at_zero())
        .collect();
    let spans = lines.iter().scan(0, |level, &(line, amount)| {
        let from = if is_balance(line) { 0 } else { *level };
        *level = from + amount;
        Some((from, *level))
    });
    let bars = bars(&spans.collect::<Vec<_>>());
    lines.into_iter().zip(bars).map(|((line, amount), bar)| context! { line => word(line), amount, last => last(line), balance => is_balance(line), bar => Serde(bar) }).collect()
}

fn run_off(frame: &Frame) -> Value {
    let paid = |totals: &[Total]| frame.get(totals, "death_benefits") + frame.get(totals, "survival_benefits");
    let charted = &frame.rows[..until_nearly_all(&frame.rows, |row| paid(&row.sums))];
    let axis = |amount: &dyn Fn(&[Total]) -> Total| {
        Axis::up_to(charted.iter().map(|row| amount(&row.sums)).max().unwrap_or(0))
    };
    let reserves = axis(&|totals| frame.get(totals, "reserve"));
    let flows = axis(&|totals| paid(totals).max(frame.get(totals, "premiums")));
    let column = |row: &Row| {
        let [premiums, death, survival] =
            ["premiums", "death_benefits", "survival_benefits"].map(|name| flows.height(frame.get(&row.sums, name)));
        context! { year => row.name(), reserve => reserves.height(frame.get(&row.sums, "reserve")), premiums, death, survival }
    };
    context! {
        columns => charted.iter().map(column).collect::<Value>(),
        rows => frame.rows.iter().map(|row| context! { year => row.name(), sums => named(frame, &row.sums) }).collect::<Value>(),
        reserve_axis => Serde(&reserves),
        flow_axis => Serde(&flows),
    }
}

fn technical_reserves(technical: &TechnicalReserves) -> Value {
    let figures = |split: Option<Split>| Value::from(Serde(split.map(Split::figures)));
    let line = |&line: &ReserveLine| {
        context! { line => word(line), article => line.article(), closing => figures(technical.line(line)), opening => figures(technical.opening_line(line)) }
    };
    let (english, persian) = reserves::total_label(technical);
    let [closing, opening] =
        [Some(&technical.closing), technical.opening.as_ref()].map(|lines| figures(lines.map(statutory::total)));
    context! {
        lines => technical.closing.keys().map(line).collect::<Value>(),
        total => context! { line => context! { english, persian }, closing, opening },
        notes => Serde(reserves::notes(technical)),
        is_whole => reserves::is_whole(technical),
    }
}

/// Each total for the policies with savings, for those without, which are term cover, and for all.
fn by_savings(run: &Results) -> Value {
    let term_products = run.manifest.technical_reserves.as_ref().map_or(&[][..], |technical| &technical.term_products);
    let split = |run: &Results, measure: &str| {
        let summary = run.table(&tables::summary::TABLE);
        let without = summary.get(&summary.totals_of(|row| term_products.contains(&row.keys[0])), measure);
        let (all, is_recorded) = (summary.total(measure), summary.measures.iter().any(|name| name == measure));
        [all - without, without, all].map(|total| is_recorded.then_some(total))
    };
    let measures = [
        ("running", say!("Policies running", "بیمه‌نامه‌های جاری")),
        ("annual_premium", say!("Annual premium", "حق بیمه سالانه")),
        ("cover", say!("Cover", "سرمایه فوت")),
        ("reserve", say!("Policy reserves", "ذخیره بیمه‌نامه‌ها")),
        ("bonus", say!("Bonuses to date", "منافع انباشته")),
    ];
    let row = |(measure, title)| {
        let last = run.prior.as_ref().map_or([None; 3], |prior| split(prior, measure));
        context! { title => Serde(title), now => Serde(split(run, measure)), last => Serde(last) }
    };
    measures.into_iter().map(row).collect()
}

fn counts(frame: &Frame, last: Option<&Frame>) -> Value {
    let row = |&step: &Step| {
        let figures: Vec<_> = tables::policy_movement::total_of(frame, step).into_iter().map(known).collect();
        let last = last.and_then(|last| known(tables::policy_movement::total_of(last, step)[0]));
        context! { last, line => word(step), balance => step.is_balance(), figures => Serde(figures) }
    };
    Step::ALL.iter().map(row).collect()
}

/// A project's draft is marked as one, even if no control is open.
pub fn render(run: &Results, is_project_draft: bool) -> Result<String> {
    let language = run.manifest.language();
    let (manifest, sharing) = (&run.manifest, &run.manifest.profit_sharing);
    let (summary, movement) = (run.table(&tables::summary::TABLE), run.table(&tables::movement::TABLE));
    let prior = run.prior.as_deref();
    let last = |table: &Table| prior.and_then(|prior| prior.totals.get(table.name));
    let problems = manifest.problems.0.iter().map(|count| {
        context! { cause => word(count.cause), rejects => count.cause.rejects(), column => count.column.map(word), count => count.count, first => &count.first, first_fa => &count.first_fa }
    });
    let (by_basis, shocks) = (summary.by(&["basis"])?, run.table(&tables::shocks::TABLE).by(&["shock"])?);
    let bases = by_basis.rows.iter().map(|row| {
        let entry = &manifest.assumptions["bases"][row.name()];
        let (table, booked) = (Serde(methods::life_table(entry)), Serde(methods::booked_reserve(entry)));
        let (name, loadings) = (labels::entry("bases", row.name()), labels::entry("loadings", entry["loadings"].as_str().unwrap_or_default()));
        context! { name => Serde(name), loadings => Serde(loadings), entry => Serde(entry), table, booked, sums => named(&by_basis, &row.sums) }
    });
    let open_controls = manifest
        .open_controls()
        .map(|control| context! { wording => Serde(controls::wording(control.name)), ..Value::from(Serde(control)) });
    let defaults = manifest.defaults.iter().map(|default| {
        context! { column => word(default.column), taken_as => Serde(default_in_words(default.column)), policies => default.policies }
    });
    let page = context! {
        is_project_draft,
        is_draft => manifest.is_draft(),
        open_controls => open_controls.collect::<Value>(),
        ledger => manifest.ledger.iter().flatten().map(|(&outcome, sum)| context! { outcome => word(outcome), ..Value::from(Serde(sum)) }).collect::<Value>(),
        causes => manifest.reconciliation.iter().flatten().map(|(&cause, sum)| context! { cause => word(cause), ..Value::from(Serde(sum)) }).collect::<Value>(),
        defaults => defaults.collect::<Value>(),
        language => language.name(),
        run => Serde(manifest),
        first_day => manifest.dates().opening.to_string(),
        whole_year => manifest.dates().is_whole_year(),
        technical => manifest.technical_reserves.as_ref().map(technical_reserves),
        counts => counts(run.table(&tables::policy_movement::TABLE), last(&tables::policy_movement::TABLE)),
        last => prior.map(|prior| context! { date => prior.manifest.date.to_string(), totals => Serde(&prior.manifest.totals) }),
        changes => Serde(prior.map(|prior| since_last_year::changes(run, prior))),
        savings => by_savings(run),
        surplus => manifest.surplus.as_ref().map(|own| surplus::section(own, prior.and_then(|prior| prior.manifest.surplus.as_ref()))),
        inputs => manifest.inputs.iter().map(|input| context! { role => word(input.role), ..Value::from(Serde(input)) }).collect::<Value>(),
        opinion => run.opinion.iter().flat_map(|text| text.trim().lines()).collect::<Value>(),
        most_funds => MOST_FUNDS,
        methods => Serde(methods::statement(manifest, summary)),
        funds => super::sharing::sections(sharing, prior.map(|prior| &prior.manifest.profit_sharing)),
        retained_note => Serde(reserves::retained_note()),
        products => by_product(run, &summary.by(&["product"])?, last(&tables::summary::TABLE), "reserve"),
        waterfall => waterfall(movement, last(&tables::movement::TABLE)),
        movement => by_product(run, movement, None, "closing"),
        run_off => run_off(run.table(&tables::run_off::TABLE)),
        shocks => shocks.rows.iter().map(|row| context! { name => Serde(labels::shock(manifest, row.name())), sums => named(&shocks, &row.sums) }).collect::<Value>(),
        adequacy => adequacy::section(run)?,
        scenarios => manifest.scenarios.as_ref().map(|results| super::scenarios::section(results, run.table(&tables::scenarios::TABLE))),
        problems => problems.collect::<Value>(),
        most_notes => MOST_NOTES,
        bases => bases.collect::<Value>(),
        assumptions => Serde(assumptions::in_use(manifest, summary)),
    };
    Template::new("report.html", TEMPLATE.to_owned(), language)?.render(page)
}
