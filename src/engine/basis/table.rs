//! Life tables.

use std::ops::Range;
use std::sync::Arc;

use crate::base::names::named;

/// A figure for each age, in any order.
pub type ByAge = Vec<(u8, f64)>;

named! {
    #[derive(Default)]
    Sex {
        #[default]
        Male = "male",
        Female = "female",
    }
}

/// A basis's life table, or its two.
#[derive(Clone, Debug)]
pub enum Tables {
    One(Arc<Table>),
    BySex { male: Arc<Table>, female: Arc<Table> },
}

impl Tables {
    pub fn of(&self, sex: Sex) -> &Table {
        match (self, sex) {
            (Self::One(table), _) => table,
            (Self::BySex { male, .. }, Sex::Male) => male,
            (Self::BySex { female, .. }, Sex::Female) => female,
        }
    }

    pub fn go_by_sex(&self) -> bool {
        matches!(self, Self::BySex { .. })
    }
}

#[derive(Debug)]
pub struct Table {
    pub name: String,
    first_age: usize,
    /// `q` from the first age to the last with survivors, where it is 1. Of a select table, the ultimate rates.
    rates: Vec<f64>,
    select: Option<Select>,
}

/// The rates of a life that has lately been accepted for insurance.
#[derive(Debug)]
struct Select {
    first_age: usize,
    /// For each age at entry: `q` in the first policy years.
    rows: Vec<Vec<f64>>,
}

impl Table {
    /// From each age's `lx`: `q(x) = (l(x) − l(x+1)) / l(x)`.
    pub fn from_survivors(name: &str, survivors: ByAge) -> Result<Self, String> {
        let survivors = in_order(survivors)?;
        for pair in survivors.windows(2) {
            let [(age, alive), (next_age, next)] = [pair[0], pair[1]];
            if next > alive {
                return Err(format!("lx rises from {alive} at age {age} to {next} at age {next_age}; correct it"));
            } else if next < 0.0 {
                return Err(format!("lx at age {next_age} is {next}, and can't be negative; correct it"));
            }
        }
        let a_year_on = survivors.iter().skip(1).map(|&(_, alive)| alive).chain([0.0]);
        let living = survivors.iter().zip(a_year_on).take_while(|((_, alive), _)| *alive > 0.0);
        Self::from_death_rates(name, living.map(|(&(age, alive), next)| (age, (alive - next) / alive)).collect())
    }

    /// From each age's `qx`. Nobody outlives the last age.
    pub fn from_death_rates(name: &str, rates: ByAge) -> Result<Self, String> {
        let by_age = in_order(rates)?;
        by_age.iter().try_for_each(|&(age, rate)| check_rate(age, rate))?;
        let mut rates: Vec<f64> = by_age.iter().map(|&(_, rate)| rate).collect();
        rates.truncate(rates.iter().position(|&rate| rate == 1.0).map_or(rates.len(), |last| last + 1));
        *rates.last_mut().ok_or("the table has no age with survivors; add its rows")? = 1.0;
        Ok(Self { name: name.to_owned(), first_age: by_age[0].0.into(), rates, select: None })
    }

    /// These rates as the ultimate ones, after each entry age's own for its first policy years.
    pub fn with_select(self, rows: Vec<(u8, Vec<f64>)>) -> Result<Self, String> {
        let rows = in_order(rows)?;
        for (age, row) in &rows {
            row.iter().try_for_each(|&rate| check_rate(*age, rate))?;
            let ultimate_from = usize::from(*age) + row.len();
            if ultimate_from < self.first_age {
                return Err(format!("a life that enters at {age} has no rate at age {ultimate_from}; fill in its row"));
            }
        }
        let first_age = rows.first().ok_or("the table has no select rates; add them")?.0.into();
        Ok(Self { select: Some(Select { first_age, rows: rows.into_iter().map(|(_, row)| row).collect() }), ..self })
    }

    /// The last age with survivors, plus 1.
    pub fn end_age(&self) -> usize {
        self.first_age + self.rates.len()
    }

    /// The ages at which a life can enter.
    pub fn entry_ages(&self) -> Range<usize> {
        match &self.select {
            None => self.first_age..self.end_age(),
            Some(select) => select.first_age..self.end_age().min(select.first_age + select.rows.len()),
        }
    }

    /// `min(1, q·factor)`, `years` after entry at `entry_age`. The table closes at its last age: from there on it is 1, whatever
    /// the factor.
    pub fn death_rate(&self, entry_age: usize, years: usize, factor: f64) -> f64 {
        let age = entry_age + years;
        if age + 1 >= self.end_age() {
            return 1.0;
        }
        let select = self
            .select
            .as_ref()
            .and_then(|select| select.rows.get(entry_age.checked_sub(select.first_age)?)?.get(years));
        let rate = select.or_else(|| self.rates.get(age.checked_sub(self.first_age)?));
        rate.map_or(1.0, |rate| (rate * factor).min(1.0))
    }

    /// Whether it has a rate for every year from `years` after entry at `entry_age`.
    pub fn has_rates_from(&self, entry_age: usize, years: usize) -> bool {
        self.entry_ages().contains(&entry_age) || entry_age + years >= self.first_age
    }

    pub fn is_select(&self) -> bool {
        self.select.is_some()
    }

    /// The same for equal rates, however the file was saved.
    pub fn fingerprint(&self) -> String {
        let select = self.select.iter().flat_map(|select| &select.rows).flatten();
        let bytes: Vec<u8> = self.rates.iter().chain(select).flat_map(|rate| rate.to_le_bytes()).collect();
        blake3::hash(&bytes).to_hex().to_string()
    }
}

fn check_rate(age: u8, rate: f64) -> Result<(), String> {
    if (0.0..=1.0).contains(&rate) {
        return Ok(());
    }
    Err(format!(
        "q at age {age} is {rate}, and must be from 0 to 1; if the rates are per mille or percent, say so in their header"
    ))
}

/// Sorted by age, which must leave no gap and no repeat.
fn in_order<T>(mut figures: Vec<(u8, T)>) -> Result<Vec<(u8, T)>, String> {
    figures.sort_by_key(|&(age, _)| age);
    for pair in figures.windows(2) {
        let (age, next) = (pair[0].0, pair[1].0);
        if next == age {
            return Err(format!("age {age} is repeated; keep one row for each age"));
        } else if next > age + 1 {
            return Err(format!("age {} is missing; add its row", age + 1));
        }
    }
    Ok(figures)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn extra_mortality_multiplies_q_until_the_table_closes() {
        let table = Table::from_survivors("", vec![(30, 1000.0), (31, 900.0), (32, 450.0)]).unwrap();
        near(
            [table.death_rate(30, 0, 1.5), table.death_rate(30, 1, 3.0), table.death_rate(30, 2, 0.5)],
            [0.15, 1.0, 1.0],
        );
    }
}
