//! The file given to `--scenarios`: a return for each scenario and year.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::message::say;
use crate::engine::scenarios::returns::Returns;
use crate::input::CellResult;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Document, Fields, Kind, Remark, Synonyms};
use crate::input::text::quoted;
use crate::input::words::words;

words! {
    Field {
        Scenario = "scenario" | "سناریو",
        Year = "year" | "سال",
        Return = "return" | "بازده" | "نرخ بازده",
    }
}

fn open(path: &Path) -> Result<Document> {
    let kind = |field| match field {
        Field::Scenario => Kind::Id,
        Field::Year => Kind::Years,
        Field::Return => Kind::Rate,
    };
    let mut fields = Fields::of(kind, &Synonyms::default());
    fields.all.iter_mut().for_each(|field| field.is_required = true);
    // A scenario may have any name, such as `mean`. A row with a year is data.
    fields.all[Field::Year as usize].is_witness = true;
    let document = Document::open(Origin::on_disk(path)?, &Arc::new(fields), &Choices::default())?;
    document.check().map(|()| document)
}

fn year(column: &Column, cell: Cell) -> CellResult<usize> {
    let year = column.years(cell).ok().map(usize::from).filter(|year| (1..=limits::YEARS).contains(year));
    year.ok_or_else(|| {
        say!(
            "must be a whole number from 1 to {}, where 1 is the twelve months after the valuation; correct it",
            "باید عددی درست از 1 تا {} باشد و 1 دوازده ماه پس از ارزیابی است؛ آن را اصلاح کنید",
            limits::YEARS
        )
    })
}

/// In the order in which they first stand, with what is to be said of how the file was read.
pub fn read(path: &Path) -> Result<(Vec<Returns>, Vec<Remark>)> {
    let document = open(path)?;
    let (mut indexes, mut scenarios) = (HashMap::new(), Vec::<(String, BTreeMap<usize, f64>)>::new());
    document.for_each_row(|table, batch, row| {
        let cell = |field: Field| table.locate(batch, row, field as usize);
        let name = cell(Field::Scenario).read(|column, cell| column.id(cell))?.into_owned();
        let (year, rate) = (cell(Field::Year).read(year)?, cell(Field::Return).read(|column, cell| column.rate(cell))?);
        let index = *indexes.entry(name).or_insert_with_key(|name| {
            scenarios.push((name.clone(), BTreeMap::new()));
            scenarios.len() - 1
        });
        match scenarios[index].1.insert(year, rate) {
            Some(_) => Err("an earlier row has this scenario and year too; remove one".to_owned().into()),
            None if index == limits::SCENARIOS => {
                Err(format!("a file holds at most {index} scenarios; remove some").into())
            }
            None => Ok(()),
        }
    })?;
    if scenarios.is_empty() {
        return Err(Error::in_file(path, "it has no scenario; add a row with a name, a year and a return"));
    }
    let checked = |(name, rates): (String, BTreeMap<usize, f64>)| match (1..=rates.len())
        .find(|year| !rates.contains_key(year))
    {
        Some(year) => {
            Err(Error::in_file(path, format!("the scenario {} has no return for year {year}; add it", quoted(&name))))
        }
        None => Ok(Returns::new(name, rates.into_values().collect())),
    };
    Ok((scenarios.into_iter().map(checked).collect::<Result<_>>()?, document.remarks()?))
}
