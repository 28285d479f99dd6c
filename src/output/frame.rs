//! Totals by named keys, for people to read. polars groups and sorts them, in 128-bit integers.

use std::path::PathBuf;

use polars::prelude::{
    ChunkAgg, Column as Series, DataFrame, Int128Chunked, IntoColumn, PolarsResult, SortMultipleOptions,
};

use super::columns::{Heading, Kind, UNKNOWN, Value, known, names_of};
use super::file::Digest;
use super::table_file::{Format, TableFile};
use crate::base::error::{Error, Result};
use crate::base::money::Total;

/// A measure that is a float is summed in these parts, so that the order of the policies can't change it.
pub const PARTS_IN_ONE: f64 = 1e9;

#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub keys: Vec<String>,
    pub measures: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub keys: Vec<String>,
    pub sums: Vec<Total>,
}

impl Row {
    /// Its first key.
    pub fn name(&self) -> &str {
        self.keys.first().map_or("", String::as_str)
    }
}

impl Frame {
    pub fn new<'a>(keys: &[&str], measures: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            keys: keys.iter().map(|&key| key.to_owned()).collect(),
            measures: measures.into_iter().map(str::to_owned).collect(),
            rows: Vec::new(),
        }
    }

    /// With no rows yet. The first `keys` of the headings are its keys.
    pub fn under(headings: &[Heading], keys: usize) -> Self {
        let names = names_of(headings);
        Self::new(&names[..keys], names[keys..].iter().copied())
    }

    pub fn push<const KEYS: usize>(&mut self, keys: [&String; KEYS], sums: &[Total]) {
        self.rows.push(Row { keys: keys.map(String::clone).to_vec(), sums: sums.to_vec() });
    }

    /// One measure of one row; 0 if the frame has no such measure.
    pub fn get(&self, totals: &[Total], measure: &str) -> Total {
        self.measures.iter().position(|name| name == measure).map_or(0, |index| totals[index])
    }

    pub fn totals(&self) -> Vec<Total> {
        self.totals_of(|_| true)
    }

    /// A sum of which any part is unknown is unknown too.
    pub fn totals_of(&self, is_counted: impl Fn(&Row) -> bool) -> Vec<Total> {
        let parts =
            |index: usize| self.rows.iter().filter(|row| is_counted(row)).map(move |row| known(row.sums[index]));
        (0..self.measures.len()).map(|index| parts(index).sum::<Option<Total>>().unwrap_or(UNKNOWN)).collect()
    }

    pub fn total(&self, measure: &str) -> Total {
        self.get(&self.totals(), measure)
    }

    /// The sums by some of the keys, in their order. None of its figures may be unknown.
    pub fn by(&self, keys: &[&str]) -> Result<Self> {
        self.grouped(keys).map_err(|error| Error::Failed(format!("the totals could not be grouped: {error}")))
    }

    fn grouped(&self, keys: &[&str]) -> PolarsResult<Self> {
        let mut grouped = Self::new(keys, self.measures.iter().map(String::as_str));
        if self.rows.is_empty() {
            return Ok(grouped);
        }
        let key_columns = self.keys.iter().enumerate().map(|(index, name)| {
            Series::new(name.into(), self.rows.iter().map(|row| row.keys[index].as_str()).collect::<Vec<_>>())
        });
        let measure_columns = self.measures.iter().enumerate().map(|(index, name)| {
            Int128Chunked::from_vec(name.into(), self.rows.iter().map(|row| row.sums[index]).collect()).into_column()
        });
        let frame = DataFrame::new(self.rows.len(), key_columns.chain(measure_columns).collect())?;
        let add_up = |group: DataFrame| {
            let key_columns = keys.iter().map(|&key| Ok(group.column(key)?.head(Some(1))));
            let measure_columns = self.measures.iter().map(|measure| {
                let sum = group.column(measure)?.i128()?.sum().unwrap_or(0);
                Ok(Int128Chunked::from_vec(measure.into(), vec![sum]).into_column())
            });
            DataFrame::new(1, key_columns.chain(measure_columns).collect::<PolarsResult<_>>()?)
        };
        let sums = frame.group_by(keys)?.apply(add_up)?.sort(keys, SortMultipleOptions::default())?;
        let (key_columns, measure_columns) = sums.columns().split_at(keys.len());
        for row in 0..sums.height() {
            let keys = key_columns
                .iter()
                .map(|column| Ok(column.str()?.get(row).unwrap_or_default().to_owned()))
                .collect::<PolarsResult<_>>()?;
            let totals = measure_columns
                .iter()
                .map(|column| Ok(column.i128()?.get(row).unwrap_or(0)))
                .collect::<PolarsResult<_>>()?;
            grouped.rows.push(Row { keys, sums: totals });
        }
        Ok(grouped)
    }

    pub fn write(&self, path: PathBuf, format: Format, headings: &[Heading]) -> Result<(String, Digest)> {
        TableFile::write_small(path, format, headings, &self.rows, |columns, row| {
            let mut columns = columns.iter_mut().zip(headings);
            for (key, (column, heading)) in row.keys.iter().zip(&mut columns) {
                match heading.kind {
                    Kind::Int => column.numbers.push(key.parse().unwrap_or(0)),
                    _ => key.as_str().push_to(column),
                }
            }
            for (&sum, (column, heading)) in row.sums.iter().zip(columns) {
                match heading.kind {
                    Kind::Int => column.numbers.push(sum as i64),
                    Kind::Float => (sum as f64 / PARTS_IN_ONE).push_to(column),
                    _ => column.totals.push(sum),
                }
            }
        })
    }
}
