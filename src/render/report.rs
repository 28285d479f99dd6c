//! `report.html`.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::{Axis, bars, until_nearly_all};
use super::html::Template;
use super::labels::word;
use super::{adequacy, assumptions, controls, labels, methods, reserves};
use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::book::defaults::default_in_words;
use crate::engine::movement::Line;
use crate::engine::movement::census::Step;
use crate::engine::statutory::{self, ReserveLine, Split, TechnicalReserves};
use crate::output::columns::known;
use crate::output::frame::{Frame, Row};
use crate::output::results::Results;
use crate::output::tables;

/// The page comes last, after the macros that it calls.
const TEMPLATE: &str = concat!(
    include_str!("templates/macros.html"),
    include_str!("templates/profit.html"),
    include_str!("templates/report.html")
);

const MOST_NOTES: usize = 100;

fn named(frame: &Frame, totals: &[Total]) -> Value {
    Value::from_pairs(frame.measures.iter().zip(totals).map(|(name, &total)| (name.as_str(), total)))
}

fn by_product(run: &Results, frame: &Frame, measure: &str) -> Value {
    let mut rows: Vec<_> = frame.rows.iter().collect();
    rows.sort_by_key(|row| std::cmp::Reverse(frame.get(&row.sums, measure)));
    let bars = bars(&rows.iter().map(|row| (0, frame.get(&row.sums, measure))).collect::<Vec<_>>());
    let row = |(row, bar): (&Row, _)| {
        context! { name => row.name(), persian => labels::product(&run.manifest, row.name()), sums => named(frame, &row.sums), bar => Serde(bar) }
    };
    rows.into_iter().zip(bars).map(row).collect()
}

fn waterfall(movement: &Frame, lines: impl Iterator<Item = Line>) -> Value {
    let is_balance = |line| matches!(line, Line::Opening | Line::Closing);
    let lines: Vec<_> =
        lines.zip(movement.totals()).filter(|&(line, amount)| amount != 0 || line.is_shown_at_zero()).collect();
    let spans = lines.iter().scan(0, |level, &(line, amount)| {
        let from = if is_balance(line) { 0 } else { *level };
        *level = from + amount;
        Some((from, *level))
    });
    let bars = bars(&spans.collect::<Vec<_>>());
    lines.into_iter().zip(bars).map(|((line, amount), bar)| context! { line => word(line), amount, balance => is_balance(line), bar => Serde(bar) }).collect()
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
    }
}

fn counts(frame: &Frame) -> Value {
    let row = |&step: &Step| {
        let figures: Vec<_> = tables::policy_movement::total_of(frame, step).into_iter().map(known).collect();
        context! { line => word(step), balance => step.is_balance(), figures => Serde(figures) }
    };
    Step::ALL.iter().map(row).collect()
}

pub fn render(run: &Results) -> Result<String> {
    let language = run.manifest.language();
    let (manifest, sharing) = (&run.manifest, &run.manifest.profit_sharing);
    let (summary, movement) = (run.table(&tables::summary::TABLE), run.table(&tables::movement::TABLE));
    let problems = manifest.problems.0.iter().map(|count| {
        context! { cause => word(count.cause), rejects => count.cause.rejects(), column => count.column.map(word), count => count.count, first => &count.first, first_fa => &count.first_fa }
    });
    let (by_basis, shocks) = (summary.by(&["basis"])?, run.table(&tables::shocks::TABLE).by(&["shock"])?);
    let bases = by_basis.rows.iter().map(|row| {
        let entry = &manifest.assumptions["bases"][row.name()];
        let (table, booked) = (Serde(methods::life_table(entry)), Serde(methods::booked_reserve(entry)));
        context! { name => row.name(), entry => Serde(entry), table, booked, sums => named(&by_basis, &row.sums) }
    });
    let open_controls = manifest
        .open_controls()
        .map(|control| context! { wording => Serde(controls::wording(control.name)), ..Value::from(Serde(control)) });
    let defaults = manifest.defaults.iter().map(|default| {
        context! { column => word(default.column), taken_as => Serde(default_in_words(default.column)), policies => default.policies }
    });
    let page = context! {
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
        counts => counts(run.table(&tables::policy_movement::TABLE)),
        methods => Serde(methods::statement(manifest, summary)),
        funds => super::sharing::sections(sharing),
        retained_note => Serde(reserves::retained_note()),
        products => by_product(run, &summary.by(&["product"])?, "reserve"),
        waterfall => waterfall(movement, manifest.movement_lines()),
        movement => by_product(run, movement, "closing"),
        run_off => run_off(run.table(&tables::run_off::TABLE)),
        shocks => shocks.rows.iter().map(|row| context! { name => row.name(), sums => named(&shocks, &row.sums) }).collect::<Value>(),
        adequacy => adequacy::section(run)?,
        problems => problems.collect::<Value>(),
        most_notes => MOST_NOTES,
        bases => bases.collect::<Value>(),
        assumptions => Serde(assumptions::in_use(manifest, summary)),
    };
    Template::new("report.html", TEMPLATE.to_owned(), language)?.render(page)
}
