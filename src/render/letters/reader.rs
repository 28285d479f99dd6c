//! Each letter's values, from a run's tables.

use minijinja::Value;

use super::columns::{self, BESIDE, Column, Source};
use super::template::TemplateName;
use super::wording::Wording;
use crate::base::error::Result;
use crate::base::money::Rials;
use crate::base::progress::progress;
use crate::input::Parsed;
use crate::output::columns::{Kind, names_of};
use crate::prior::stored::{StoredRow, StoredRun};

pub struct Letter {
    pub template: TemplateName,
    /// In the order of the reader's columns.
    pub values: Vec<Value>,
}

impl Letter {
    pub fn id(&self) -> &str {
        self.values[0].as_str().unwrap_or_default()
    }
}

pub struct Reader<'a> {
    pub run: &'a StoredRun,
    pub wording: Wording<'a>,
    pub columns: Vec<Column>,
    /// The names that this run has no column for.
    pub absent: Vec<&'static str>,
}

/// The first columns that are read from `policies`. The letter's own come after them.
const READ: [&str; 7] =
    ["policy_id", "participating", "running", "product", "revalued_surrender_value", "surrender_bonus", "loan"];
const ID: usize = 0;
const PARTICIPATING: usize = 1;
const RUNNING: usize = 2;
const PRODUCT: usize = 3;
const SURRENDER_VALUE: usize = 4;
const SURRENDER_BONUS: usize = 5;
const LOAN: usize = 6;
/// The index of the table `units` among those [`BESIDE`].
const UNITS: usize = 2;

fn value_in(row: StoredRow, index: usize, kind: &Kind) -> Parsed<Value> {
    Ok(match kind {
        Kind::Int => row.rials(index)?.into(),
        Kind::OptionalInt => row.if_filled(index, StoredRow::rials)?.into(),
        Kind::Float | Kind::OptionalFloat => row.if_filled(index, StoredRow::float)?.into(),
        _ => (*row.text(index)).into(),
    })
}

impl<'a> Reader<'a> {
    pub fn of(run: &'a StoredRun) -> Result<Self> {
        let (columns, absent) = columns::of(run);
        Ok(Self { run, wording: Wording::of(run)?, columns, absent })
    }

    pub fn index_of(&self, name: &str) -> usize {
        self.columns.iter().position(|column| column.heading.name == name).expect("a column that every letter has")
    }

    fn values(&self, row: StoredRow, beside: &[Option<StoredRow>]) -> Parsed<Vec<Value>> {
        let payable = row.rials(SURRENDER_VALUE)? + row.rials(SURRENDER_BONUS)?;
        let loan: Option<Rials> = self.run.knows("loan").then(|| row.rials(LOAN)).transpose()?;
        // Each table's columns are read in the order in which the letter has them.
        let (mut next, mut next_beside) = (READ.len()..usize::MAX, [1; BESIDE.len()]);
        let value = |Column { heading, source }: &Column| match *source {
            Source::Policy(name) => {
                let index = next.next().unwrap_or_default();
                if name == "loan" { Ok(loan.into()) } else { value_in(row, index, &heading.kind) }
            }
            Source::Beside(table) => {
                next_beside[table] += 1;
                beside[table].map_or(Ok(().into()), |row| value_in(row, next_beside[table] - 1, &heading.kind))
            }
            Source::ProductName => Ok(self.wording.product(&row.text(PRODUCT)).into()),
            Source::Date => Ok(self.run.manifest.date.to_string().into()),
            Source::File => Ok(().into()),
            Source::PayableOnSurrender => Ok(payable.into()),
            Source::PayableAfterLoan => Ok(loan.map(|loan| (payable - loan).max(0)).into()),
        };
        self.columns.iter().map(value).collect()
    }

    /// Visits each policy whose id `is_wanted`, with its letter if it gets one.
    pub fn for_each(
        &self,
        is_wanted: impl Fn(&str) -> bool,
        mut visit: impl FnMut(Option<Letter>) -> Result<()>,
    ) -> Result<()> {
        let own = self
            .columns
            .iter()
            .filter_map(|column| if let Source::Policy(name) = column.source { Some(name) } else { None });
        let beside = BESIDE.map(|(table, headings)| (table.name, names_of(&headings())));
        let bar = progress("letters", Some(self.run.manifest.rows.valued));
        self.run.for_each_policy(&Vec::from_iter(READ.into_iter().chain(own)), &beside, |row, beside| {
            bar.inc(1);
            if !is_wanted(&row.text(ID)) {
                return Ok(());
            }
            let is_declared = row.flag(PARTICIPATING)? && row.flag(RUNNING)?;
            let template =
                if is_declared { Some(TemplateName::Letter) } else { beside[UNITS].map(|_| TemplateName::Statement) };
            let letter = template.map(|template| self.values(row, beside).map(|values| Letter { template, values }));
            Ok(visit(letter.transpose()?)?)
        })
    }
}
