//! How a row is turned down.

use crate::base::message::say;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::product::definition::Product;

pub type Resolved<T> = Result<T, Problem<'static>>;

/// Returns a problem with its cause, its field and its reason in both languages.
macro_rules! reject {
    ($cause:ident, $field:ident, $($reason:tt)*) => { return Err(Problem::new(Cause::$cause, Field::$field, $crate::base::message::say!($($reason)*))) };
}
pub(super) use reject;

pub fn missing(field: Field) -> Problem<'static> {
    Problem::new(
        Cause::Missing,
        field,
        say!(
            "is empty, and this policy needs it; fill it in",
            "خالی است و این بیمه‌نامه به آن نیاز دارد؛ آن را پر کنید"
        ),
    )
}

pub fn not_used(field: Field, product: &Product) -> Problem<'static> {
    Problem::new(
        Cause::NotUsed,
        field,
        say!(
            "is not used by {}; empty the cell, or correct the product",
            "در محصول {} کاربردی ندارد؛ خانه را خالی یا محصول را اصلاح کنید",
            product.name
        ),
    )
}
