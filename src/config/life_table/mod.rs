//! Reads a life table, as statistical offices and actuaries print them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::file::TableEntry;
use super::headers::HEADERS;
use crate::base::error::{Error, InFile, Result};
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::engine::basis::table::{ByAge, Table};
use crate::input::cell::Cell;
use crate::input::column::{Column, plain_number};
use crate::input::number::{Number, Point, digits};
use crate::input::origin::{Container, Origin};
use crate::input::report::{Choices, Concern, Document, Fields, Kind, Remark};
use crate::input::text::{self, quoted};
use crate::input::words::words;
use crate::input::{CellResult, Parsed, aligned, settings, unit, xtbml};

words! {
    Field {
        Age = "age" | "سن" | "x",
        Survivors = "lx" | "تعداد بازماندگان" | "l(x)",
        DeathRate = "qx" | "احتمال فوت" | "q(x)",
        PersonYears = "person_years",
    }
}

const ULTIMATE: &str = "ultimate";

/// A table, and what is to be said about how it was read.
pub struct Read {
    pub table: Table,
    pub remarks: Vec<Remark>,
}

pub fn read(name: &str, path: &Path, entry: &TableEntry) -> Result<Read> {
    let text = settings::decode(&settings::read_small(path)?);
    let file = File { path, text: &text, is_on_disk: true, sheet: entry.sheet.as_deref() };
    if entry.select && (entry.ultimate || entry.column.is_some()) {
        return Err(Error::in_file(path, "select = true reads the whole table; remove it, or ultimate and column"));
    }
    match (text.trim_start(), entry.column.as_deref()) {
        (xml, None) if xml.starts_with('<') => from_xtbml(name, xml, entry).in_file(path),
        (xml, Some(_)) if xml.starts_with('<') => Err(Error::in_file(path, "XTbML has no columns; remove column")),
        (_, Some(header)) => file.chosen_figures(header)?.into_table(name, path),
        (_, None) => match file.select_period() {
            None if entry.select => Err(Error::in_file(
                path,
                "a select table has the columns age, 1, 2, … and ultimate; add them, or remove select",
            )),
            None => file.figures(None)?.into_table(name, path),
            Some(years) => file.select_table(name, years, entry.ultimate),
        },
    }
}

pub fn from_text(name: &str, path: &Path, text: &str) -> Result<Read> {
    File { path, text, is_on_disk: false, sheet: None }.figures(None)?.into_table(name, path)
}

fn from_xtbml(name: &str, xml: &str, entry: &TableEntry) -> Parsed<Read> {
    let xtbml::Figures { by_age, select } = xtbml::figures(xml, entry.select)?;
    if select.is_some() && !entry.select && !entry.ultimate {
        let remedy =
            "put select = true beside its file in the config, or ultimate = true to use only its ultimate part";
        return Err(format!("this is a select table; {remedy}"));
    }
    let table = match select.filter(|_| entry.select) {
        Some(rows) => Table::from_death_rates(name, by_age)?.with_select(rows),
        None if entry.select => Err("this is not a select table; remove select".to_owned()),
        None if are_survivors(&by_age) => Table::from_survivors(name, by_age),
        None => Table::from_death_rates(name, by_age),
    };
    Ok(Read { table: table?, remarks: Vec::new() })
}

/// Whether figures that no header names are survivors: they start at 1 or more, and fall.
fn are_survivors(figures: &[(u8, f64)]) -> bool {
    let mut figures = figures.to_vec();
    figures.sort_by_key(|&(age, _)| age);
    let never_rise = figures.windows(2).all(|pair| pair[0].1 >= pair[1].1);
    matches!(figures[..], [(_, first), .., (_, last)] if first >= 1.0 && last < first && never_rise)
}

struct File<'a> {
    path: &'a Path,
    text: &'a str,
    is_on_disk: bool,
    sheet: Option<&'a str>,
}

/// The header that the config names, and the field that it is taken for.
type Chosen<'a> = Option<(&'a str, Field)>;

/// One column of a table.
struct Figures {
    field: Field,
    by_age: ByAge,
    remarks: Vec<Remark>,
}

fn fields(chosen: Chosen) -> Arc<Fields> {
    let kind = |field| match field {
        Field::Age => Kind::Age,
        Field::DeathRate => Kind::Rate,
        Field::Survivors | Field::PersonYears => Kind::Count,
    };
    let mut fields = Fields::of(kind, &HEADERS.life_table);
    for field in &mut fields.all[Field::Survivors as usize..] {
        (field.is_witness, field.is_dispensable) = (true, true);
    }
    ["Lx", "L(x)", "L_x"].into_iter().for_each(|header| fields.add_cased(header, Field::PersonYears as usize));
    chosen.into_iter().for_each(|(header, field)| fields.add_own(header, field as usize));
    Arc::new(fields)
}

impl File<'_> {
    fn chosen_figures(&self, header: &str) -> Result<Figures> {
        let meaning = fields(None).meaning_of(header).map(|meaning| Field::ALL[meaning.field]);
        if let Some(field) = meaning.filter(|&field| field != Field::Age) {
            return self.figures(Some((header, field)));
        }
        let as_survivors = self.figures(Some((header, Field::Survivors)))?;
        if are_survivors(&as_survivors.by_age) {
            Ok(as_survivors)
        } else {
            self.figures(Some((header, Field::DeathRate)))
        }
    }

    /// `s`, if its columns are `age`, `1`, `2`, … `s` and `ultimate`.
    fn select_period(&self) -> Option<u8> {
        let document = self.open(&fields(Some((ULTIMATE, Field::DeathRate)))).ok()?;
        let table = document.tables.first().filter(|table| table.is_own_header(Field::DeathRate as usize))?;
        let has_year = |year: &u8| table.headers().any(|header| text::fold(header) == year.to_string());
        (1..=u8::MAX).take_while(has_year).last()
    }

    /// A row gives `q` in the first `years` after entry at its age, and then the ultimate `q` at its age plus `years`.
    fn select_table(&self, name: &str, years: u8, is_only_ultimate: bool) -> Result<Read> {
        let mut ultimate = self.figures(Some((ULTIMATE, Field::DeathRate)))?;
        ultimate.by_age.iter_mut().for_each(|(age, _)| *age = age.saturating_add(years));
        let Read { table, remarks } = ultimate.into_table(name, self.path)?;
        if is_only_ultimate {
            return Ok(Read { table, remarks });
        }
        let mut rows: BTreeMap<u8, Vec<f64>> = BTreeMap::new();
        for year in 1..=years {
            for (age, rate) in self.figures(Some((&year.to_string(), Field::DeathRate)))?.by_age {
                let row = rows.entry(age).or_default();
                if row.len() + 1 != usize::from(year) {
                    return Err(Error::in_file(
                        self.path,
                        format!("age {age} lacks a rate before year {year}; fill it in"),
                    ));
                }
                row.push(rate);
            }
        }
        Ok(Read { table: table.with_select(Vec::from_iter(rows)).in_file(self.path)?, remarks })
    }

    fn open(&self, fields: &Arc<Fields>) -> Result<Document> {
        let choices = Choices { sheet: self.sheet.map(str::to_owned), ..Choices::default() };
        let origin = if self.is_on_disk {
            Origin::on_disk(self.path)?
        } else {
            Origin::in_memory(self.path, self.text.as_bytes())
        };
        let is_text = origin.container() == Ok(Container::Text);
        let document = Document::open(origin, fields, &choices)?;
        let has_columns = |document: &Document| document.check().is_ok() && document.tables[0].describe().len() > 1;
        if has_columns(&document) || !is_text {
            return Ok(document);
        }
        let names_age =
            |word: &str| fields.meaning_of(word).is_some_and(|meaning| meaning.field == Field::Age as usize);
        let with_tabs = aligned::with_tabs(self.text, names_age);
        Ok(Document::open(Origin::in_memory(self.path, with_tabs.as_bytes()), fields, &choices)
            .ok()
            .filter(has_columns)
            .unwrap_or(document))
    }

    fn figures(&self, chosen: Chosen) -> Result<Figures> {
        let document = self.open(&fields(chosen))?;
        document.check()?;
        let field = field_to_read(&document, chosen).in_file(self.path)?;
        let (mut numbers, mut first_empty_age) = (Vec::new(), None);
        document.for_each_row(|table, batch, row| {
            let [age_at, figure_at] = [Field::Age, field].map(|field| table.locate(batch, row, field as usize));
            let age = age_at.read(age_in)?;
            match (figure_at.cell.filled(), first_empty_age) {
                (None, _) => first_empty_age = first_empty_age.or(Some(age)),
                (Some(_), Some(empty)) => {
                    return Err(format!("age {empty} above it has no {}; fill it in", field.name()).into());
                }
                (Some(_), None) if field == Field::DeathRate => {
                    numbers.push((age, figure_at.read(|column, cell| Ok(column.ratio(cell)?.0.into()))?));
                }
                (Some(_), None) => numbers.push((age, figure_at.read(|_, cell| plain_number(cell))?)),
            }
            if numbers.len() > limits::YEARS + 1 {
                return Err("the table has more rows than there are ages; keep one row for each age".to_owned().into());
            }
            Ok(())
        })?;

        let file = self.path.display().to_string();
        let mut remarks = document.remarks()?;
        // Printed tables have many columns, and their names are all alike.
        remarks.retain(|remark| remark.concern != Some(Concern::SimilarHeader));
        let notes = [
            first_empty_age.map(|age| {
                say!(
                    "the ages from {age} on have no {}, and were left out",
                    "سن‌های {age} و بالاتر {} ندارد و کنار گذاشته شد",
                    field.name()
                )
            }),
            (field != Field::PersonYears && document.tables[0].columns[Field::PersonYears as usize].is_some())
                .then(|| say!("Lx is person-years, and was ignored", "ستون Lx نفرـسال است و نادیده گرفته شد")),
        ];
        remarks.extend(notes.into_iter().flatten().map(|note| Remark::note(&file, note)));
        if field == Field::PersonYears {
            let text = say!(
                "Lx usually means person-years, but was read as the survivors lx; rename it to lx if it is that, or add lx or qx",
                "ستون Lx معمولاً نفرـسال است، اما شمار بازماندگان lx خوانده شد؛ اگر همان است نامش را lx بگذارید، وگرنه lx یا qx را بیفزایید"
            );
            remarks.push(Remark::finding(&file, Concern::DoubtfulColumn, text));
        }
        let by_age = match in_whole_lives(&numbers).filter(|_| field != Field::DeathRate) {
            Some(lives) => {
                remarks.push(Remark::note(
                    &file,
                    say!(
                        "the points in lx were read as between thousands",
                        "نقطه‌های ستون lx جداکننده هزارگان خوانده شد"
                    ),
                ));
                lives
            }
            None => numbers.iter().map(|(age, number)| (*age, number.value)).collect(),
        };
        Ok(Figures { field, by_age, remarks })
    }
}

fn field_to_read(document: &Document, chosen: Chosen) -> Parsed<Field> {
    let table = &document.tables[0];
    let has = |field: &Field| table.columns[*field as usize].is_some();
    let others = || {
        let headers = table.headers().filter(|&header| Some(header) != table.header_of(Field::Age as usize));
        Message::listed(headers.map(quoted))
    };
    match chosen {
        Some((header, field)) if table.is_own_header(field as usize) && !header.is_empty() => Ok(field),
        Some((header, _)) => Err(format!("the table has no single column {}; with column = \"…\", name one of {}", quoted(header), others())),
        // A printed table has both; its lx is the less rounded of the two.
        None => [Field::Survivors, Field::DeathRate, Field::PersonYears].into_iter().find(has).ok_or_else(|| match others() {
            others if others.english.is_empty() => "there is no column lx or qx; add one".to_owned(),
            others => format!(
                "there is no single column lx or qx; beside the table's file in the config, put column = \"…\" with one of {others}"
            ),
        }),
    }
}

/// `40`, `40-41`, or the last age as `110+` or `110 and over`.
fn age_in(column: &Column, cell: Cell) -> CellResult<u8> {
    column.years(cell).or_else(|reason| {
        let label = cell.show();
        let ages: Vec<u64> = text::words(&label).iter().filter_map(|word| digits(word.as_bytes())).collect();
        let is_label = label.contains(|letter: char| letter.is_alphabetic() || "+-–—≥>".contains(letter))
            && cell.number().is_err();
        match ages[..] {
            [first, last] if is_label && last > first + 1 => Err(say!(
                "spans several years, as in an abridged table; use a table with a row for each age",
                "چند سال را در بر می‌گیرد، مانند جدول خلاصه؛ جدولی به کار ببرید که برای هر سن یک ردیف دارد"
            )),
            [first, last] if is_label && last >= first => column.years(Cell::Int(first as i64)),
            [age] if is_label => column.years(Cell::Int(age as i64)),
            _ => Err(reason),
        }
    })
}

/// The survivors with `98.266` read as 98,266, if the other ages show that it must be so.
fn in_whole_lives(numbers: &[(u8, Number)]) -> Option<ByAge> {
    let has = |point| numbers.iter().any(|(_, number)| number.point == point);
    let read = |zeros| {
        let lives =
            |number: &Number| unit::shifted(number.value, if number.point == Point::Doubtful { zeros } else { 0 });
        numbers.iter().map(|(age, number)| (*age, lives(number))).collect::<ByAge>()
    };
    let is_proved = has(Point::Thousands) || !are_survivors(&read(0));
    Some(read(3)).filter(|lives| has(Point::Doubtful) && !has(Point::Decimal) && is_proved && are_survivors(lives))
}

impl Figures {
    fn into_table(self, name: &str, path: &Path) -> Result<Read> {
        let table = match self.field {
            Field::DeathRate => Table::from_death_rates(name, self.by_age),
            _ => Table::from_survivors(name, self.by_age),
        };
        Ok(Read { table: table.in_file(path)?, remarks: self.remarks })
    }
}

#[cfg(test)]
mod tests;
