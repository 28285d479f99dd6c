//! Sums by named keys. There may be a group for each policy, so a group takes little more than its text and 8 bytes a sum.

use std::cmp::Ordering;

use foldhash::HashMap;
use rayon::slice::ParallelSliceMut;

use crate::base::money::Total;

/// Follows each of a group's keys. No UTF-8 text has this byte.
const END_OF_KEY: u8 = 0xFF;

/// One measure's sum for each group.
#[derive(Clone, Default)]
struct Sums {
    small: Vec<i64>,
    /// What was taken out of a small sum, each time that it would have overflowed.
    excess: HashMap<usize, Total>,
}

impl Sums {
    fn add(&mut self, index: usize, amount: Total) {
        let sum = Total::from(self.small[index]) + amount;
        match i64::try_from(sum) {
            Ok(small) => self.small[index] = small,
            Err(_) => {
                *self.excess.entry(index).or_default() += sum;
                self.small[index] = 0;
            }
        }
    }

    fn get(&self, index: usize) -> Total {
        Total::from(self.small[index]) + self.excess.get(&index).unwrap_or(&0)
    }
}

pub struct Groups<'a> {
    keys: Vec<&'a str>,
    measures: Vec<&'a str>,
    /// Each group's index in the sums, by its joined keys.
    indexes: HashMap<Box<[u8]>, usize>,
    sums: Vec<Sums>,
    /// The keys that were last added, kept for their allocation.
    joined: Vec<u8>,
}

pub struct Group<'a> {
    joined: &'a [u8],
    index: usize,
    sums: &'a [Sums],
}

impl<'a> Group<'a> {
    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.joined.utf8_chunks().map(|chunk| chunk.valid())
    }

    pub fn sums(&self) -> impl Iterator<Item = Total> {
        self.sums.iter().map(|sums| sums.get(self.index))
    }

    /// By the first key that differs. Ages, terms, codes and rates sort as numbers, after the words.
    fn compare(&self, other: &Self) -> Ordering {
        let in_millionths = |key: &str| key.parse::<f64>().ok().map(|number| (number * 1e6) as i128);
        match self.keys().zip(other.keys()).find(|(own, others)| own != others) {
            Some((own, others)) => (in_millionths(own), own).cmp(&(in_millionths(others), others)),
            None => Ordering::Equal,
        }
    }
}

impl<'a> Groups<'a> {
    pub fn new(keys: &[&'a str], measures: &[&'a str]) -> Self {
        Self {
            keys: keys.to_vec(),
            measures: measures.to_vec(),
            indexes: HashMap::default(),
            sums: vec![Sums::default(); measures.len()],
            joined: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.indexes.len()
    }

    pub fn add(&mut self, keys: impl IntoIterator<Item = impl AsRef<str>>, amounts: &[Total]) {
        self.joined.clear();
        for key in keys {
            self.joined.extend_from_slice(key.as_ref().as_bytes());
            self.joined.push(END_OF_KEY);
        }
        let index = self.indexes.get(&self.joined[..]).copied().unwrap_or_else(|| self.start_group());
        self.sums.iter_mut().zip(amounts).for_each(|(sums, &amount)| sums.add(index, amount));
    }

    fn start_group(&mut self) -> usize {
        let index = self.count();
        self.indexes.insert(self.joined[..].into(), index);
        self.sums.iter_mut().for_each(|sums| sums.small.push(0));
        index
    }

    fn unordered(&self) -> impl Iterator<Item = Group<'_>> {
        self.indexes.iter().map(|(joined, &index)| Group { joined, index, sums: &self.sums })
    }

    pub fn in_order(&self) -> Vec<Group<'_>> {
        let mut groups = Vec::from_iter(self.unordered());
        groups.par_sort_unstable_by(Group::compare);
        groups
    }

    /// Some of the measures, by some of the keys.
    pub fn by<'b>(&self, keys: &[&'b str], measures: &[&'b str]) -> Groups<'b> {
        let indexes_among = |all: &[&str], some: &[&str]| {
            Vec::from_iter(some.iter().filter_map(|wanted| all.iter().position(|name| name == wanted)))
        };
        let key_indexes = indexes_among(&self.keys, keys);
        let measure_indexes = indexes_among(&self.measures, measures);
        let mut coarser = Groups::new(keys, measures);
        for group in self.unordered() {
            let all_keys = Vec::from_iter(group.keys());
            let amounts = Vec::from_iter(measure_indexes.iter().map(|&measure| self.sums[measure].get(group.index)));
            coarser.add(key_indexes.iter().map(|&key| all_keys[key]), &amounts);
        }
        coarser
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(groups: &Groups) -> Vec<(String, Vec<Total>)> {
        groups.in_order().iter().map(|group| (Vec::from_iter(group.keys()).join("|"), group.sums().collect())).collect()
    }

    #[test]
    fn keys_stay_apart_and_numbers_sort_as_numbers_after_the_words() {
        let in_order = [
            ["", ""],
            ["", "ab"],
            ["a", "b"],
            ["ab", ""],
            ["قم", "9"],
            ["قم", "10"],
            ["09", ""],
            ["9", ""],
            ["10", ""],
        ];
        let mut groups = Groups::new(&["branch", "agent"], &["policies"]);
        in_order.iter().rev().chain(&in_order).for_each(|keys| groups.add(keys, &[1]));
        assert_eq!(rows(&groups), in_order.map(|keys| (keys.join("|"), vec![2])));
    }

    #[test]
    fn a_sum_beyond_64_bits_is_exact() {
        let large = Total::from(i64::MAX);
        let mut groups = Groups::new(&["branch"], &["up", "down"]);
        (0..5).for_each(|_| groups.add(["a"], &[large, -large]));
        groups.add(["b"], &[1, 2]);
        assert_eq!(rows(&groups), [("a".to_owned(), vec![5 * large, -5 * large]), ("b".to_owned(), vec![1, 2])]);
    }

    #[test]
    fn coarser_groups_have_their_keys_and_measures_in_the_order_asked_for() {
        let mut groups = Groups::new(&["agent", "branch", "term"], &["cover", "policies", "reserve"]);
        groups.add(["x", "a", "5"], &[100, 1, 10]);
        groups.add(["x", "b", "5"], &[200, 1, 20]);
        groups.add(["y", "a", "5"], &[400, 1, 40]);
        let coarser = groups.by(&["term", "agent"], &["reserve", "policies"]);
        assert_eq!(rows(&coarser), [("5|x".to_owned(), vec![30, 2]), ("5|y".to_owned(), vec![40, 1])]);
    }
}
