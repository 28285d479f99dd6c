//! Multiplies the commonest rows by their factors: those of a known id, whose products are of a usual size.

use std::ops::Range;

use super::block::{BLOCK, Block};
use super::record::Record;
use crate::kernel::exact_sum::{ExactSum, SmallTerm};
use crate::kernel::prefetch::Whereabouts;

/// What a row of 1 adds to each of `N` sums, and its marks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factors<const N: usize> {
    pub factors: [f64; N],
    pub marks: u8,
}

/// A row on its way to its record.
#[derive(Clone, Copy)]
pub struct SmallPosting<const N: usize> {
    pub place: u32,
    pub marks: u8,
    pub amount: SmallTerm,
    pub products: [SmallTerm; N],
}

/// Enough of some rows to know them again, in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RowCount {
    pub rows: u64,
    pub amount: ExactSum,
    pub sum_of_ids: u64,
}

impl RowCount {
    #[inline(always)]
    pub fn add(&mut self, record: &Record, amount: ExactSum) {
        self.rows += 1;
        self.add_to_sums(record, amount);
    }

    /// For a loop that knows its count of rows without counting them.
    #[inline(always)]
    fn add_to_sums(&mut self, record: &Record, amount: ExactSum) {
        self.amount += amount;
        self.sum_of_ids = self.sum_of_ids.wrapping_add(record.check);
    }
}

pub struct ShortWay<'a> {
    pub block: &'a Block<'a>,
    pub rows: Range<usize>,
    /// Takes the rows that it can't.
    pub left: &'a mut Vec<usize>,
}

impl ShortWay<'_> {
    /// Counts the rows that it takes, and posts those whose records are kept.
    ///
    /// `factors_of` takes a record's group, and `foresee` the place of a record that will soon be met.
    #[inline(never)]
    pub fn fold<const N: usize>(
        self,
        mut factors_of: impl FnMut(usize) -> Option<Factors<N>>,
        foresee: impl Fn(u32),
        mut post: impl FnMut(&Record, SmallPosting<N>),
    ) -> RowCount {
        let Self { block, rows, left } = self;
        let (records, whereabouts) = (block.records, Whereabouts::of(block.records));
        let (rows, left_before) = (rows.start..rows.end.min(BLOCK), left.len());
        let mut taken = RowCount::default();
        for row in rows.clone() {
            foresee(block.place_ahead(row));
            if let Some(record) = block.record_among(records, whereabouts, row)
                && let Some(Factors { factors, marks }) = factors_of(record.group())
                && let Some(products) = small_products(factors, block.amounts[row])
                && let Some(amount) = SmallTerm::new(block.amounts[row])
            {
                taken.add_to_sums(record, ExactSum::from(amount));
                if record.is_kept() {
                    post(record, SmallPosting { place: block.place(row), marks, amount, products });
                }
            } else {
                std::hint::cold_path();
                left.push(row);
            }
        }
        RowCount { rows: (rows.len() + left_before - left.len()) as u64, ..taken }
    }
}

#[inline(always)]
fn small_products<const N: usize>(factors: [f64; N], amount: f64) -> Option<[SmallTerm; N]> {
    let mut products = [SmallTerm::default(); N];
    for (product, factor) in products.iter_mut().zip(factors) {
        *product = SmallTerm::of_product(factor, amount)?;
    }
    Some(products)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::by_id::{IdKey, IdPlaces};

    #[test]
    fn it_takes_and_leaves_the_rows_that_a_plain_search_does_with_the_same_products() {
        let (mut random, id) = (fastrand::Rng::with_seed(12), |number: u32| IdKey::of(number.to_string().as_bytes()));
        let record = |number| Record::new(id(number), (number % 9 > 0).then_some(number % 3), number % 7 > 0);
        let (ids, records) = (Vec::from_iter((0..300).map(id)), Vec::from_iter((0..300).map(record)));
        let (places, _) = IdPlaces::of(&ids);
        let factors = [[1.5, -0.1], [0.3, 7.0], [f64::NAN, 1.0]].map(|factors| Factors { factors, marks: 5 });
        let mut block = Block::new(&records);
        block.ids.fill_with(|| id(random.u32(..330)));
        block.amounts.fill_with(|| random.f64() * [1e6, 1e7, -1e8, 4e10, f64::NAN][random.usize(..5)]);
        block.look_up(BLOCK, &places);

        let (mut count, mut plain_postings, mut plain_left) = (RowCount::default(), Vec::new(), Vec::new());
        for (row, (&id, &amount)) in block.ids.iter().zip(&block.amounts).enumerate() {
            let place = ids.iter().position(|&listed| listed == id).filter(|place| place % 9 > 0);
            let products = place.map(|place| factors[records[place].group()].factors.map(|factor| factor * amount));
            let is_small = |figure: &f64| figure.abs() < 2f64.powi(35);
            match place.zip(products.filter(|products| products.iter().chain([&amount]).all(is_small))) {
                Some((place, products)) => {
                    count.add(&records[place], amount.into());
                    let posting = (place as u32, ExactSum::from(amount), products.map(ExactSum::from));
                    plain_postings.extend((place % 7 > 0).then_some(posting));
                }
                None => plain_left.push(row),
            }
        }

        let (mut postings, mut left) = (Vec::new(), Vec::new());
        let short_way = ShortWay { block: &block, rows: 0..BLOCK, left: &mut left };
        assert_eq!(
            short_way.fold(|group| factors.get(group).copied(), drop, |_, posting| postings.push(posting)),
            count
        );
        let postings =
            postings.iter().map(|posting| (posting.place, posting.amount.into(), posting.products.map(Into::into)));
        assert!(plain_postings.len() > 100 && plain_left.len() > 100);
        assert_eq!((Vec::from_iter(postings), left), (plain_postings, plain_left));
    }
}
