//! The files of endorsements: accounts' changes of terms.

use std::path::PathBuf;
use std::sync::Arc;

use super::field::Field as BookField;
use super::schema::{Schema, pairs};
use crate::base::calendar::Date;
use crate::base::error::{Result, fail};
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::base::names::Named;
use crate::config::Config;
use crate::config::headers::HEADERS;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues, Endorsement};
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::column::Column;
use crate::input::folder::Contents;
use crate::input::report::{Choices, Documents, Fields, Kind, Remark, Table};
use crate::input::words::{Vocabulary, words};

words! {
    /// After the first two, these are the terms, in the order of [`Endorsed`].
    Field {
        PolicyId = "policy_id" | "شماره بیمه‌نامه",
        Date = "date" | "تاریخ",
        PremiumGrowth = "premium_growth" | "نرخ افزایش حق بیمه",
        GrowthRate = "growth_rate" | "نرخ افزایش",
        PremiumFrequency = "premium_frequency" | "روش پرداخت",
        Premium = "premium" | "حق بیمه",
        DeathBenefit = "death_benefit" | "سرمایه فوت",
        RiderPremium = "rider_premium" | "حق بیمه پوشش‌های اضافی از اندوخته",
    }
}

const FIRST_TERM: usize = Field::PremiumGrowth as usize;

/// The book's column for a term.
pub fn column_of(term: Endorsed) -> BookField {
    match term {
        Endorsed::PremiumGrowth => BookField::PremiumGrowth,
        Endorsed::GrowthRate => BookField::GrowthRate,
        Endorsed::PremiumFrequency => BookField::PremiumFrequency,
        Endorsed::Premium => BookField::Premium,
        Endorsed::DeathBenefit => BookField::DeathBenefit,
        Endorsed::RiderPremium => BookField::RiderPremium,
    }
}

/// The endorsements of many policies, in order of id and then of date.
#[derive(Debug, Default)]
pub struct ByPolicy(Vec<(IdHash, Endorsement)>);

impl ByPolicy {
    pub fn new(mut rows: Vec<(IdHash, Endorsement)>) -> Self {
        rows.sort_by_key(|(id, endorsement)| (*id, endorsement.date));
        Self(rows)
    }

    pub fn of(&self, id: IdHash) -> &[(IdHash, Endorsement)] {
        let rest = &self.0[self.0.partition_point(|(own, _)| *own < id)..];
        &rest[..rest.iter().take_while(|(own, _)| *own == id).count()]
    }
}

/// Where a row stands, and what it is about.
pub struct Place {
    pub id: IdHash,
    pub date: Date,
    pub file: Arc<str>,
    pub row: u64,
}

#[derive(Default)]
pub struct Endorsements {
    pub by_policy: ByPolicy,
    /// In the order of the files.
    pub places: Vec<Place>,
    pub paths: Vec<PathBuf>,
    pub remarks: Vec<Remark>,
}

fn fields(config: &Config, schema: &Schema) -> Result<Fields> {
    let kind = |field: Field| match field {
        Field::PolicyId => Kind::Id,
        Field::Date => Kind::Date,
        _ => column_of(Endorsed::ALL[field as usize - FIRST_TERM]).kind(),
    };
    let mut synonyms = HEADERS.endorsements.clone();
    let of_book = HEADERS.book.synonyms.iter().filter(|(name, _)| Field::names().any(|own| own == *name));
    synonyms.synonyms.extend(of_book.map(|(name, patterns)| (name.clone(), patterns.clone())));

    let mut fields = Fields::of(kind, &synonyms);
    (fields.mapped_under, fields.keys_repeat) = (Some("endorsements.columns"), true);
    let date = &mut fields.all[Field::Date as usize];
    (date.is_required, date.is_witness) = (true, true);
    fields.all[Field::PremiumFrequency as usize].words = Some(schema.vocabulary(BookField::PremiumFrequency).clone());
    for mappings in &config.mappings {
        for (header, field) in pairs(&mappings.endorsement_columns, &Vocabulary::of::<Field>(), true, &mappings.file)? {
            fields.add_own(header, field.into());
        }
        mappings.ignore.iter().for_each(|header| fields.ignore(header));
    }
    Ok(fields)
}

fn values_in(table: &Table, batch: &Batch, row: usize, schema: &Schema) -> CellResult<EndorsedValues> {
    let mut values = EndorsedValues::default();
    for &term in Endorsed::ALL {
        let (located, field) = (table.locate(batch, row, FIRST_TERM + term as usize), column_of(term));
        let read = |column: &Column, cell| match field.kind() {
            Kind::Word => schema.vocabulary(field).read(cell).map(f64::from),
            Kind::Rate => column.rate(cell),
            _ => column.amount(cell, table.currency(batch, row)),
        };
        values[term] = located.cell.filled().map(|_| located.read(read)).transpose()?;
    }
    Ok(values)
}

/// One row for each policy and day, which has all that the rows of that day change.
fn merged(places: &[Place], values: &[EndorsedValues]) -> Result<ByPolicy> {
    let key = |&index: &usize| (places[index].id, places[index].date);
    let mut order = Vec::from_iter(0..places.len());
    order.sort_by_key(key);
    let mut rows = Vec::new();
    for same_day in order.chunk_by(|one, next| key(one) == key(next)) {
        let mut all = EndorsedValues::default();
        for &index in same_day {
            if values[index].differs_from(&all) {
                let [first, second] = [same_day[0], index].map(|index| &places[index]);
                fail!(
                    "{}, row {}, and {}, row {}, give one policy different terms on the same day; keep the right one",
                    first.file,
                    first.row,
                    second.file,
                    second.row
                );
            }
            Endorsed::ALL.iter().for_each(|&term| all[term] = all[term].or(values[index][term]));
        }
        let (id, date) = key(&same_day[0]);
        rows.extend(
            (!all.is_empty()).then_some((id, Endorsement { date, values: all, is_inferred: false, is_later: false })),
        );
    }
    Ok(ByPolicy(rows))
}

impl Endorsements {
    /// They are in the book's unit. A fault in any row is a fault of the file.
    pub fn read(paths: &[PathBuf], config: &Config, schema: &Schema) -> Result<Self> {
        if paths.is_empty() {
            return Ok(Self::default());
        }
        let choices = Choices { sheet: None, ..config.choices.clone() };
        let documents = Documents::open(Contents::of(paths)?, &Arc::new(fields(config, schema)?), &choices)?;
        documents.check()?;
        if let Some(table) = documents.tables().find(|table| table.columns[FIRST_TERM..].iter().all(Option::is_none)) {
            let terms = Vec::from_iter(Endorsed::names()).join(", ");
            return Err(table.error(format!(
                "it has no column for a term ({terms}); map its headers under [endorsements.columns]"
            )));
        }

        let (mut places, mut values) = (Vec::<Place>::new(), Vec::new());
        for document in documents.documents() {
            document.for_each_row(|table, batch, row| {
                let at = |field: Field| table.locate(batch, row, field as usize);
                let same_file = places.last().map(|last| last.file.clone()).filter(|file| **file == *table.name);
                places.push(Place {
                    id: IdHash::of(&at(Field::PolicyId).read(Column::id)?),
                    date: at(Field::Date).read(|column, cell| column.date(cell)?.map_or_else(|| cell.date(), Ok))?,
                    file: same_file.unwrap_or_else(|| table.name.as_str().into()),
                    row: batch.number(row),
                });
                values.push(values_in(table, batch, row, schema)?);
                Ok(())
            })?;
        }
        let remarks = documents.remarks(&say!(
            "this is beside the files of endorsements, but was not read; name it if it holds any",
            "این فایل کنار فایل‌های الحاقیه است اما خوانده نشد؛ اگر الحاقیه دارد، نام آن را بدهید"
        ))?;
        Ok(Self { by_policy: merged(&places, &values)?, places, paths: documents.paths.clone(), remarks })
    }
}
