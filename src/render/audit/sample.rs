//! The policies that an audit takes: the largest reserves, and then some of each product by chance.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::base::error::Result;
use crate::output::tables::policies;
use crate::prior::stored::StoredRun;

/// One in so many of the sample is there for its size.
pub const LARGEST_ONE_IN: usize = 5;

/// Keeps the `most` first of a set.
fn keep<T: Ord>(first: &mut BTreeSet<T>, most: usize, item: T) {
    first.insert(item);
    if first.len() > most {
        first.pop_last();
    }
}

/// Among the running policies. Each one's lot is a hash of its id and the `seed`, so the order of the rows can't matter.
pub fn pick(run: &StoredRun, size: usize, seed: u64) -> Result<Vec<String>> {
    let (mut largest, mut by_product) = (BTreeSet::new(), BTreeMap::<String, BTreeSet<(u64, String)>>::new());
    run.for_each(policies::TABLE.name, &["policy_id", "product", "reserve", "running"], |row| {
        if row.flag(3)? {
            let (id, product) = (row.text(0).into_owned(), row.text(1).into_owned());
            let lot = xxhash_rust::xxh3::xxh3_64_with_seed(id.as_bytes(), seed);
            keep(&mut largest, size.div_ceil(LARGEST_ONE_IN), (Reverse(row.rials(2)?), id.clone(), product.clone()));
            keep(by_product.entry(product).or_default(), size, (lot, id));
        }
        Ok(())
    })?;
    // The products take turns. One that has some of the largest has had so many turns already.
    let mut queue = Vec::new();
    for (product, lots) in by_product {
        let turns_had = largest.iter().filter(|(.., own)| *own == product).count();
        let others = lots.into_iter().filter(|(_, id)| largest.iter().all(|(_, large, _)| large != id));
        queue.extend((turns_had..).zip(others));
    }
    queue.sort();
    let by_chance = queue.into_iter().map(|(_, (_, id))| id);
    Ok(largest.into_iter().map(|(_, id, _)| id).chain(by_chance).take(size).collect())
}
