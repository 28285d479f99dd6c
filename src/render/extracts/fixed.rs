//! The tables whose layout is not in the config.

use super::entry::{AddRow, Entry, Table};
use super::layout::{ASSUMPTIONS, FINDINGS, MOVEMENT};
use super::sheets::Sheets;
use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::account::reconciliation::Difference;
use crate::engine::movement::Line;
use crate::engine::movement::census::Step;
use crate::engine::statutory::{self, Split, TechnicalReserves};
use crate::input::words::Word;
use crate::output::columns::{known, names_of};
use crate::output::manifest::Manifest;
use crate::output::problems;
use crate::output::tables::reconciliation;
use crate::output::tables::{movement, policy_movement, summary, technical_reserves};
use crate::prior::stored::StoredRow;
use crate::prior::stored::StoredRun;
use crate::render::{assumptions, controls, labels, methods, reserves};

pub fn label(word: impl Word) -> Entry<'static> {
    Entry::Label(word.name(), Some(word.persian()))
}

fn product<'a>(manifest: &'a Manifest, name: &'a str) -> Entry<'a> {
    let (english, persian) = labels::value(manifest, "product", name);
    Entry::Label(english, persian)
}

fn row_of<'a, const N: usize>(labels: [Entry<'a>; N], sums: &[Total]) -> Vec<Entry<'a>> {
    let figure = |&sum: &Total| known(sum).map_or(Entry::Absent("not known", "نامعلوم"), Entry::Number);
    labels.into_iter().chain(sums.iter().map(figure)).collect()
}

pub fn write_technical_reserves(sheets: &mut Sheets, name: &str, technical: &TechnicalReserves) -> Result<()> {
    // The opening's columns are left out without a prior run that has them.
    let dates = 1 + usize::from(technical.opening.is_some());
    let row = |label: Entry<'static>, article: Entry<'static>, splits: [Option<Split>; 2]| {
        let not_stated = || std::array::from_fn(|_| Entry::Absent(reserves::NOT_STATED.0, reserves::NOT_STATED.1));
        let figures = splits
            .into_iter()
            .take(dates)
            .flat_map(|split| split.map_or_else(not_stated, |split| split.figures().map(Entry::Number)));
        [label, article].into_iter().chain(figures).collect::<Vec<_>>()
    };
    let measures = names_of(technical_reserves::MEASURES);
    let (english, persian) = reserves::total_label(technical);
    let totals = [Some(&technical.closing), technical.opening.as_ref()].map(|lines| lines.map(statutory::total));
    let table = Table {
        name,
        english: "Technical reserves (Regulation 58)",
        persian: "ذخایر فنی (آیین‌نامه ۵۸)",
        tab: "ذخایر فنی",
        columns: &[&["line", "article"], &measures[..3 * dates]].concat(),
        keys: 1,
        total: Some(row(Entry::Label(english, Some(persian)), Entry::BLANK, totals)),
        notes: reserves::notes(technical),
    };
    sheets.table(&table, |add| {
        technical.closing.keys().try_for_each(|&line| {
            add(&row(
                label(line),
                line.article().map_or(Entry::BLANK, |article| Entry::Number(article.into())),
                [technical.line(line), technical.opening_line(line)],
            ))
        })
    })
}

pub fn write_movement(sheets: &mut Sheets, run: &StoredRun) -> Result<()> {
    let lines = run.manifest.movement_lines().map(Line::name);
    let frame = run.frame(movement::TABLE.name, &["product"], lines.clone())?;
    let table = Table {
        name: MOVEMENT,
        english: "Movement of reserves and bonuses",
        persian: "گردش ذخایر و منافع",
        tab: "گردش ذخایر",
        columns: &Vec::from_iter(["product"].into_iter().chain(lines)),
        keys: 1,
        total: Some(row_of([Entry::TOTAL], &frame.totals())),
        ..Table::default()
    };
    sheets.table(&table, |add| {
        frame.rows.iter().try_for_each(|row| add(&row_of([product(&run.manifest, row.name())], &row.sums)))
    })
}

/// The sheet starts with the whole book, and leaves out a product's steps that are 0.
pub fn write_counts(sheets: &mut Sheets, name: &str, run: &StoredRun) -> Result<()> {
    let [keys, measures] = [policy_movement::KEYS, policy_movement::MEASURES].map(names_of);
    let columns = &[&keys[..], &measures].concat();
    let frame = run.frame(policy_movement::TABLE.name, &keys, measures)?;
    let by_product = |add: AddRow, with_zeros: bool| {
        let rows = frame.rows.iter().zip(Step::ALL.iter().cycle());
        let mut shown =
            rows.filter(|&(row, &step)| with_zeros || step.is_balance() || row.sums.iter().any(|&sum| sum != 0));
        shown.try_for_each(|(row, &step)| add(&row_of([product(&run.manifest, row.name()), label(step)], &row.sums)))
    };
    sheets.csv(name, columns, |add| by_product(add, true))?;
    let table = Table {
        name,
        english: "Movement of the policies running",
        persian: "گردش بیمه‌نامه‌های جاری",
        tab: "گردش تعداد",
        columns,
        keys: keys.len(),
        ..Table::default()
    };
    sheets.sheet(&table, |add| {
        for &step in Step::ALL {
            let labels = [Entry::Label("all products", Some("همه محصولات")), label(step)];
            add(&row_of(labels, &policy_movement::total_of(&frame, step)))?;
        }
        by_product(add, false)
    })
}

pub fn write_reconciliation(sheets: &mut Sheets, name: &str, run: &StoredRun) -> Result<()> {
    let columns = &names_of(&reconciliation::headings());
    let table = Table {
        name,
        english: "Accounts whose own figures differ from the computed ones",
        persian: "حساب‌هایی که ارقام دفاتر آن‌ها با محاسبه نمی‌خواند",
        tab: "مغایرت حساب‌ها",
        columns,
        keys: 1,
        ..Table::default()
    };
    let cause = columns.len() - 1;
    sheets.table(&table, |add| {
        run.for_each(reconciliation::TABLE.name, columns, |row| {
            let mut entries = vec![Entry::Text(row.text(0))];
            for column in 1..cause {
                entries.push(row.if_filled(column, StoredRow::total)?.map_or(Entry::BLANK, Entry::Number));
            }
            entries.push(label(row.named::<Difference>(cause)?));
            Ok(add(&entries)?)
        })
    })
}

pub fn write_findings(sheets: &mut Sheets, run: &StoredRun) -> Result<()> {
    let mut columns = names_of(&problems::HEADINGS);
    let stored = run.columns_of(problems::FINDINGS)?;
    columns.retain(|column| stored.iter().any(|stored| stored == column));
    let columns = &columns;
    let table = Table {
        name: FINDINGS,
        english: "Findings",
        persian: "هشدارها",
        tab: "هشدارها",
        columns,
        keys: 3,
        ..Table::default()
    };
    sheets.table(&table, |add| {
        run.for_each(problems::FINDINGS, columns, |row| {
            Ok(add(&Vec::from_iter((0..columns.len()).map(|column| Entry::Text(row.text(column)))))?)
        })
    })
}

/// The sheet is the statement of methods. The CSV file has that in English, and then every config key that was used.
pub fn write_assumptions(sheets: &mut Sheets, run: &StoredRun) -> Result<()> {
    let summary = run.frame(summary::TABLE.name, &["product", "basis"], [summary::COUNT])?;
    let (statement, keys) = (methods::statement(&run.manifest, &summary), assumptions::in_use(&run.manifest, &summary));
    sheets.csv(ASSUMPTIONS, &["assumption", "value"], |add| {
        let paragraphs = statement.iter().map(|paragraph| (&*paragraph.topic.english, &*paragraph.text.english));
        paragraphs
            .chain(keys.iter().map(|(key, value)| (key.as_str(), value.as_str())))
            .try_for_each(|(name, value)| add(&[Entry::Label(name, None), Entry::Label(value, None)]))
    })?;
    let table = Table {
        name: ASSUMPTIONS,
        english: "Methods and assumptions",
        persian: "روش‌ها و مفروضات",
        tab: "مفروضات",
        columns: &["topic", "method", "method_in_english"],
        ..Table::default()
    };
    sheets.sheet(&table, |add| {
        statement.iter().try_for_each(|methods::Paragraph { topic, text }| {
            let topic = format!("{}\n{}", topic.persian, topic.english);
            add(&[topic.as_str(), &text.persian, &text.english].map(|text| Entry::Label(text, None)))
        })
    })
}

pub fn write_controls(sheets: &mut Sheets, name: &str, manifest: &Manifest) -> Result<()> {
    let columns = &["control", "state", "amount", "reason", "accepted_because"];
    let table = Table {
        name, english: "Controls", persian: "کنترل‌ها", tab: "کنترل‌ها", columns, ..Table::default()
    };
    sheets.table(&table, |add| {
        manifest.controls.iter().try_for_each(|control| {
            let (state, persian_state) = controls::state(control);
            add(&[
                Entry::Label(control.name.name(), None),
                Entry::Label(state, Some(persian_state)),
                Entry::Number(control.amount),
                Entry::Label(&control.message, None),
                Entry::Label(control.reason.as_deref().unwrap_or_default(), None),
            ])
        })
    })
}
