//! Ids that more than one row lays claim to.

use rayon::slice::ParallelSliceMut;
use serde::{Deserialize, Serialize};

use super::field::Field;
use super::problem::{Cause, Problem};
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::engine::profit::allotment::ShareWeight;

/// A row that has a `previous_id` other than its own id.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Link {
    pub previous: IdHash,
    pub id: IdHash,
}

impl Link {
    pub fn new(id: Option<IdHash>, previous: Option<&str>) -> Option<Self> {
        Some(Self { previous: IdHash::of(previous?), id: id? }).filter(|link| link.previous != link.id)
    }
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Repeats {
    /// In order: the ids of several rows, and the previous ids that are another row's id or previous id.
    ids: Vec<IdHash>,
    previous_ids: Vec<IdHash>,
    /// By pool: the participating rows that are rejected for them, and for nothing else.
    pub participating: std::collections::BTreeMap<usize, u64>,
}

impl Repeats {
    /// Sorts the weights by id and the links by previous id, and marks the weights of the rows to be rejected.
    pub fn reject(weights: &mut [ShareWeight], links: &mut [Link]) -> Self {
        let mut repeats = Self::default();
        weights.par_sort_unstable_by_key(|row| row.id);
        for same in weights.chunk_by_mut(|left, right| left.id == right.id).filter(|same| same.len() > 1) {
            repeats.ids.push(same[0].id);
            same.iter_mut().for_each(|row| repeats.mark(row));
        }
        links.par_sort_unstable();
        for same in links.chunk_by(|left, right| left.previous == right.previous) {
            if same.len() > 1 || index_of(weights, same[0].previous).is_some() {
                repeats.previous_ids.push(same[0].previous);
                for link in same {
                    index_of(weights, link.id).into_iter().for_each(|index| repeats.mark(&mut weights[index]));
                }
            }
        }
        repeats
    }

    fn mark(&mut self, row: &mut ShareWeight) {
        if row.weight >= 0 {
            row.pools.each().for_each(|pool| *self.participating.entry(pool).or_default() += 1);
        }
        row.weight = ShareWeight::REJECTED;
    }

    pub fn has(&self, id: IdHash) -> bool {
        self.ids.binary_search(&id).is_ok()
    }

    /// Adds the reasons, if any, why a row with these ids is rejected.
    pub fn check(&self, id: Option<IdHash>, link: Option<Link>, rejections: &mut Vec<Problem>) {
        if id.is_some_and(|id| self.has(id)) {
            let reason = say!(
                "is in the book more than once, so every row with it is rejected; keep one, or give each its own id",
                "بیش از یک بار در پرتفوی آمده و همه ردیف‌های آن رد شد؛ یکی را نگه دارید یا به هر یک شماره‌ای جدا بدهید"
            );
            rejections.push(Problem::new(Cause::RepeatedId, Field::PolicyId, reason));
        }
        if link.is_some_and(|link| self.previous_ids.binary_search(&link.previous).is_ok()) {
            let reason = say!(
                "is another row's id or previous_id, and only one row can take over last year's figures; correct it, or remove the other row",
                "شماره یا شماره پیشین ردیفی دیگر است و فقط یک ردیف می‌تواند ارقام سال قبل را بگیرد؛ آن را اصلاح یا ردیف دیگر را حذف کنید"
            );
            rejections.push(Problem::new(Cause::RepeatedId, Field::PreviousId, reason));
        }
    }
}

/// In weights that are sorted by id.
pub fn index_of(weights: &[ShareWeight], id: IdHash) -> Option<usize> {
    weights.binary_search_by_key(&id, |row| row.id).ok()
}
