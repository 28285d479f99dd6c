//! Life tables.

/// A figure for each age, in any order.
pub type ByAge = Vec<(u8, f64)>;

#[derive(Debug)]
pub struct Table {
    pub name: String,
    pub first_age: usize,
    /// `q` from the first age to the last with survivors, where it is 1.
    rates: Vec<f64>,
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
        if let Some((age, rate)) = by_age.iter().find(|(_, rate)| !(0.0..=1.0).contains(rate)) {
            return Err(format!(
                "q at age {age} is {rate}, and must be from 0 to 1; if the rates are per mille or percent, say so in their header"
            ));
        }
        let mut rates: Vec<f64> = by_age.iter().map(|&(_, rate)| rate).collect();
        rates.truncate(rates.iter().position(|&rate| rate == 1.0).map_or(rates.len(), |last| last + 1));
        *rates.last_mut().ok_or("the table has no age with survivors; add its rows")? = 1.0;
        Ok(Self { name: name.to_owned(), first_age: by_age[0].0.into(), rates })
    }

    /// The last age with survivors, plus 1.
    pub fn end_age(&self) -> usize {
        self.first_age + self.rates.len()
    }

    pub fn covers(&self, age: usize) -> bool {
        (self.first_age..self.end_age()).contains(&age)
    }

    /// `min(1, q·factor)` at `age`. The table closes at its last age: from there on it is 1, whatever the factor.
    pub fn death_rate(&self, age: usize, factor: f64) -> f64 {
        let before_last_age = &self.rates[..self.rates.len() - 1];
        let rate = age.checked_sub(self.first_age).and_then(|place| before_last_age.get(place));
        rate.map_or(1.0, |rate| (rate * factor).min(1.0))
    }

    /// The same for equal rates, however the file was saved.
    pub fn fingerprint(&self) -> String {
        let bytes: Vec<u8> = self.rates.iter().flat_map(|rate| rate.to_le_bytes()).collect();
        blake3::hash(&bytes).to_hex().to_string()
    }
}

/// Sorted by age, which must leave no gap and no repeat.
fn in_order(mut figures: ByAge) -> Result<ByAge, String> {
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
