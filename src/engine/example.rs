//! The example that the unit tests work by hand: `q` is 0.1 at every age and interest is 25%, so `v·p` is 0.72.
//!
//! The policy is for two years from age 30, with amounts of 1,000, annual premiums and the charges of Regulation 68.
//! It is valued after a year and a half.

use std::sync::{Arc, LazyLock};

use super::basis::interest::Interest;
use super::basis::table::{Table, Tables};
use super::basis::year_rate::YearRate;
use super::cache::Cache;
use super::policy::Policy;
use super::policy::dates::ValuationDates;
use super::priced::PricedPolicy;
use super::product::catalogue::Catalogue;
use super::valuation::Engine;
use crate::base::calendar::Date;
use crate::config::Config;

/// `√1.25`: half a year's growth.
pub const HALF_YEAR: f64 = 1.118_033_988_749_895;

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    let mut catalogue = Catalogue { has_zillmer: true, ..Config::load(&[]).unwrap().catalogue };
    let table = Arc::new(Table::from_death_rates("flat", (0..=100).map(|age| (age, 0.1)).collect()).unwrap());
    for basis in &mut catalogue.bases {
        (basis.tables, basis.interest) = (Tables::One(table.clone()), Arc::new(Interest::flat(YearRate::new(0.25))));
    }
    catalogue
});

pub fn date(year: i32, month: u32, day: u32) -> Date {
    Date::new(year, month, day).unwrap()
}

pub fn example(product: &str) -> PricedPolicy<'static> {
    example_with(product, |_| ())
}

pub fn example_with(product: &str, adjust: impl FnOnce(&mut Policy)) -> PricedPolicy<'static> {
    let index = CATALOGUE.products.iter().position(|own| own.name == product).unwrap();
    let mut policy = super::tests::plain_policy(&CATALOGUE, index as u16);
    adjust(&mut policy);
    let (dates, cache) = (ValuationDates::at_close_of(date(1403, 12, 30)), Box::leak(Box::new(Cache::new(0))));
    Engine::new(&CATALOGUE, dates, Default::default(), cache).value(Box::leak(Box::new(policy))).unwrap()
}

/// To six significant digits.
#[track_caller]
pub fn near(found: impl AsRef<[f64]>, expected: impl AsRef<[f64]>) {
    let (found, expected) = (found.as_ref(), expected.as_ref());
    let are_near =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= 5e-6 * expected.abs());
    assert!(are_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
