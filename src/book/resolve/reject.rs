//! How a row is turned down.

use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};

pub type Resolved<T> = Result<T, Problem<'static>>;

/// Returns a problem with its cause, its field and a formatted reason.
macro_rules! reject {
    ($cause:ident, $field:ident, $($reason:tt)*) => { return Err(Problem::new(Cause::$cause, Field::$field, format!($($reason)*))) };
}
pub(super) use reject;

pub fn missing(field: Field) -> Problem<'static> {
    Problem::new(Cause::Missing, field, "is empty, and this policy needs it; fill it in")
}
