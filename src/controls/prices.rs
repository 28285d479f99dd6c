//! The control `prices`: the price of a fund that the book holds jumps, as it does when its units are split.

use super::judge::{Evidence, Verdict, open, passed};
use crate::base::message::{Message, SPACES, say};

/// The control's message names this many jumps.
const NAMED_JUMPS: usize = 3;

pub fn judge(evidence: &Evidence) -> Verdict {
    let watch = &evidence.watch.prices;
    if watch.jumps.is_empty() {
        return passed("No price of a fund that the book holds is far from the one before.");
    }
    let named = watch.jumps.iter().take(NAMED_JUMPS).map(|&jump| evidence.job.funds.jumps[jump].message.clone());
    let more = watch.jumps.len().saturating_sub(NAMED_JUMPS);
    let rest = (more > 0).then(|| say!("The findings list {more} more.", "{more} مورد دیگر در هشدارها آمده است."));
    open(&watch.holders, Message::joined(named.chain(rest), SPACES))
}
