//! Amounts in six bytes each, for a table that has a row for every policy.

const BYTES: usize = 6;
/// As the first of the two, it says that the second is an index among the large ones.
const MARK: i64 = (1 << (8 * BYTES)) - 1;

/// `N` is at least 2. If any of them is negative, or above 280 trillion, they are all kept in a list beside the table.
#[derive(Clone, Copy)]
pub struct Packed<const N: usize>([[u8; BYTES]; N]);

impl<const N: usize> Packed<N> {
    pub fn new(mut amounts: [i64; N], large: &mut Vec<[i64; N]>) -> Self {
        if !amounts.iter().all(|amount| (0..MARK).contains(amount)) {
            large.push(amounts);
            (amounts[0], amounts[1]) = (MARK, large.len() as i64 - 1);
        }
        Self(amounts.map(|amount| std::array::from_fn(|byte| amount.to_le_bytes()[byte])))
    }

    pub fn get(self, large: &[[i64; N]]) -> [i64; N] {
        let amounts = self.0.map(|bytes| bytes.iter().rev().fold(0, |amount, &byte| amount << 8 | i64::from(byte)));
        if amounts[0] == MARK { large[amounts[1] as usize] } else { amounts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_amounts_come_back_as_they_were() {
        let (edges, mut large) = ([0, 1, 0x0102_0304_0506, MARK - 1, MARK, MARK + 1, -1, i64::MAX], Vec::new());
        let pairs = Vec::from_iter(edges.iter().flat_map(|&first| edges.map(|second| [first, second])));
        let packed = Vec::from_iter(pairs.iter().map(|&pair| Packed::new(pair, &mut large)));
        assert_eq!(Vec::from_iter(packed.iter().map(|packed| packed.get(&large))), pairs);
        assert_eq!(large.len(), 8 * 8 - 4 * 4);
    }
}
