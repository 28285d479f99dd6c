//! Reads a life table, as statistical offices and actuaries print them.

use std::path::Path;
use std::sync::Arc;

use super::file::TableEntry;
use super::headers::HEADERS;
use crate::basis::table::{ByAge, Table};
use crate::error::{Error, InFile, Result};
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::number::{Number, Point, digits};
use crate::input::origin::{Container, Origin};
use crate::input::report::{Choices, Concern, Document, Fields, Kind, Remark};
use crate::input::text::{self, quoted};
use crate::input::words::words;
use crate::input::{CellResult, Parsed, aligned, settings, unit, xtbml};
use crate::limits;
use crate::message::{Message, say};
use crate::names::Named;

words! {
    Field {
        Age = "age" | "سن" | "x",
        Survivors = "lx" | "تعداد بازماندگان" | "l(x)",
        DeathRate = "qx" | "احتمال فوت" | "q(x)",
        PersonYears = "person_years",
    }
}

/// A table, and what is to be said about how it was read.
pub struct Read {
    pub table: Table,
    pub remarks: Vec<Remark>,
}

pub fn read(name: &str, path: &Path, entry: &TableEntry) -> Result<Read> {
    let text = settings::decode(&settings::read_small(path)?);
    let file = File { path, text: &text, is_on_disk: true, sheet: entry.sheet.as_deref() };
    match (text.trim_start(), entry.column.as_deref()) {
        (xml, None) if xml.starts_with('<') => from_xtbml(name, xml, entry.ultimate).in_file(path),
        (xml, Some(_)) if xml.starts_with('<') => Err(Error::in_file(path, "XTbML has no columns; remove column")),
        (_, None) => file.figures(None)?.into_table(name, path),
        (_, Some(header)) => file.chosen_figures(header)?.into_table(name, path),
    }
}

pub fn from_text(name: &str, path: &Path, text: &str) -> Result<Read> {
    File { path, text, is_on_disk: false, sheet: None }.figures(None)?.into_table(name, path)
}

fn from_xtbml(name: &str, xml: &str, ultimate: bool) -> Parsed<Read> {
    let figures = xtbml::figures_by_age(xml, ultimate)?;
    let table = if are_survivors(&figures) {
        Table::from_survivors(name, figures)
    } else {
        Table::from_death_rates(name, figures)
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
            let [age_at, figure_at] = [Field::Age, field].map(|field| table.place(batch, row, field as usize));
            let age = age_at.read(age_in)?;
            match (figure_at.cell.filled(), first_empty_age) {
                (None, _) => first_empty_age = first_empty_age.or(Some(age)),
                (Some(_), Some(empty)) => {
                    return Err(format!("age {empty} above it has no {}; fill it in", field.name()).into());
                }
                (Some(_), None) if field == Field::DeathRate => {
                    numbers.push((age, figure_at.read(|column, cell| Ok(column.ratio(cell)?.0.into()))?));
                }
                (Some(_), None) => numbers.push((age, figure_at.read(|_, cell| cell.number())?)),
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
mod tests {
    use super::*;

    fn table(text: &str) -> Result<Table> {
        from_text("t", Path::new("t.csv"), text).map(|read| read.table)
    }

    #[test]
    fn the_shipped_tables_have_their_published_life_expectancy() {
        for (text, published) in [
            (include_str!("../../data/tables/ilt1400.csv"), 74.89),
            (include_str!("../../data/tables/td88-90.csv"), 72.52),
        ] {
            let table = table(text).unwrap();
            let alive = (0..table.end_age()).scan(1.0, |alive, age| {
                *alive *= 1.0 - table.death_rate(age, 1.0);
                Some(*alive)
            });
            assert!((0.5 + alive.sum::<f64>() - published).abs() < 0.005);
        }
    }

    #[test]
    fn survivors_and_death_rates_give_the_same_table() {
        for text in ["age,lx\n60,100\n61,75\n62,30\n63,0\n", "سن;qx\n۶۰;۲۵٪\n61;0,6\n62;0.7\n"] {
            let table = table(text).unwrap();
            assert_eq!((table.first_age, table.end_age()), (60, 63));
            assert_eq!([60, 61, 62].map(|age| table.death_rate(age, 1.0)), [0.25, 0.6, 1.0]);
            assert_eq!([60, 61, 62].map(|age| table.death_rate(age, 0.5)), [0.125, 0.3, 1.0]);
        }
    }

    #[test]
    fn printed_tables_give_the_same_rates() {
        for text in [
            "Life table, by age\n\n age      lx    Lx\n  60  100000 87500\n  61   75000 52500\n 62+   30000 15000\nSource: made up\n",
            "age qx\n60 0.25\n61 0.6\n62 1\n63\n",
            "Age   qx (per mille)\n60-61   250\n61-62   600\n62 and over   1000\n",
            "age,1000qx\n60,250\n61,600\n62,700\n63,\n64,\n\nNote: closed at 62\n",
            "age,Lx,qx\n60,87.5,0.25\n61,52.5,0.6\n62,15,1\n",
            "age;lx\n60;2.000\n61;1.500\n62;600\n",
            "age;lx\n60;1.000.000\n61;750.000\n62;300.000\n",
        ] {
            let table = table(text).unwrap_or_else(|error| panic!("{error} in {text}"));
            assert_eq!((table.first_age, table.end_age()), (60, 63), "{text}");
            assert_eq!([60, 61].map(|age| table.death_rate(age, 1.0)), [0.25, 0.6], "{text}");
        }
    }

    #[test]
    fn person_years_alone_are_read_with_a_finding() {
        let read = from_text("t", Path::new("t.csv"), "age,Lx\n60,100\n61,75\n").unwrap();
        assert_eq!(read.table.death_rate(60, 1.0), 0.25);
        assert!(
            matches!(&read.remarks[..], [remark] if remark.concern.is_some() && remark.text.english.contains("person-years"))
        );
    }

    #[test]
    fn a_named_column_is_survivors_or_rates_by_its_figures() {
        let text = "age,men,women (per mille),qx\n60,100,200,0.9\n61,75,500,0.9\n62,30,1000,1\n";
        let file = File { path: Path::new("t.csv"), text, is_on_disk: false, sheet: None };
        for (header, rate) in [("men", 0.25), ("Women (per mille)", 0.2), ("qx", 0.9)] {
            let read = file.chosen_figures(header).unwrap().into_table("t", file.path).unwrap();
            assert_eq!(read.table.death_rate(60, 1.0), rate);
        }
        let message = file.chosen_figures("male").err().unwrap().to_string();
        assert!(message.contains("name one of \"men\", \"women (per mille)\" and \"qx\""), "{message}");
    }

    #[test]
    fn a_faulty_table_is_refused_with_its_cause() {
        for (text, cause) in [
            ("age,lx\n0,10\n0,9\n", "age 0 is repeated"),
            ("age,lx\n0,10\n2,9\n", "age 1 is missing"),
            ("age,lx\n0,10\n1,11\n", "lx rises"),
            ("age,qx\n0,0.1\n1,1.2\n", "from 0 to 1"),
            ("age,qx\n0,-0.1\n", "from 0 to 1"),
            ("age,qx\n0,abc\n", "row 2, qx: \"abc\" is not a number"),
            ("age,qx\n0,14.2\n1,1.1\n", "per mille"),
            ("age,qx\n0,0.1\n1-4,0.2\n", "abridged"),
            ("age,qx\n0,0.1\n1,\n2,0.3\n", "age 1 above it has no qx"),
            ("age,male,female\n0,0.1,0.2\n", "column = \"…\" with one of \"male\" and \"female\""),
            ("age,lx\n", "no age with survivors"),
        ] {
            let message = table(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
