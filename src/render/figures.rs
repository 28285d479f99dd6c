//! Numbers and dates for a message that is printed, in each language's own digits.

use super::html::localised;
use crate::base::message::Message;
use crate::base::money::{self, Total};
use crate::output::language::Language;

pub fn figure(text: impl ToString) -> Message {
    let english = text.to_string();
    Message::new(&english, localised(&english, Language::Persian))
}

pub fn grouped(amount: impl Into<Total>) -> Message {
    figure(money::grouped(amount))
}

pub fn percent(rate: f64) -> Message {
    figure(money::percent(rate))
}
