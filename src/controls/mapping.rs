//! The control `mapping`: a column, a sheet or some rows may have been left out.

use super::judge::{Evidence, Verdict, open_for, passed};
use crate::base::message::{Message, SPACES, say};

/// A control's message names this many omissions.
const NAMED_OMISSIONS: usize = 5;

pub fn judge(evidence: &Evidence) -> Verdict {
    if evidence.omissions.is_empty() {
        return passed("No column or sheet seems to have been left out.");
    }
    let mut sentences: Vec<Message> =
        evidence.omissions.iter().take(NAMED_OMISSIONS).map(|omission| say!("{omission}.", "{omission:#}.")).collect();
    let more = evidence.omissions.len() - sentences.len();
    sentences.extend(
        (more > 0).then(|| say!("`zakhireh check` lists {more} more.", "فرمان check {more} مورد دیگر را فهرست می‌کند.")),
    );
    let message = say!(
        "{} A column that is rightly left out goes under ignore = [...] in a config file, and --sheet names the one sheet to read.",
        "{:#} ستونی را که لازم نیست در فهرست ignore فایل تنظیمات بیاورید؛ گزینه sheet هم کاربرگی را که باید خوانده شود تعیین می‌کند.",
        Message::joined(&sentences, SPACES)
    );
    open_for(evidence.closing, message)
}
