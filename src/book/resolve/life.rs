//! Where a row's insured stands in its basis's life table.

use super::reject::{Resolved, reject};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::basis::Basis;
use crate::engine::basis::table::{Sex, Table};

pub(super) fn sex(entry: &Entry, basis: &Basis) -> Resolved<Sex> {
    match entry.word(Field::Sex) {
        _ if !basis.tables.go_by_sex() => Ok(Sex::default()),
        Some(sex) => Ok(sex),
        None => reject!(
            Missing,
            Sex,
            "is empty or not known, and basis {} goes by sex; write male (مرد) or female (زن), or say what the code stands for under [codes.sex] in a config file",
            "خالی یا ناشناخته است و مبنای فنی {} بر حسب جنسیت است؛ مرد یا زن بنویسید، یا معنای کد را در بخش [codes.sex] فایل تنظیمات بیاورید",
            basis.name
        ),
    }
}

/// The years from the age at which it is rated to the table's end.
pub(super) fn years_in_table(table: &Table, age: u8, age_shift: u8) -> Resolved<u8> {
    let (rated, ages) = (usize::from(age) + usize::from(age_shift), table.entry_ages());
    if ages.contains(&rated) {
        return Ok((table.end_age() - rated) as u8);
    }
    let (first, last, name) = (ages.start, ages.end.saturating_sub(1), &table.name);
    if age_shift > 0 {
        reject!(
            NoBasis,
            AgeShift,
            "makes the age {rated}, which is outside table {name}, from {first} to {last}; correct it",
            "سن را {rated} می‌کند که بیرون از جدول {name}، از {first} تا {last}، است؛ آن را اصلاح کنید"
        );
    }
    reject!(
        NoBasis,
        IssueAge,
        "age {age} is outside table {name}, which runs from {first} to {last}; correct the age or the basis",
        "سن {age} بیرون از جدول {name} است که از {first} تا {last} را دارد؛ سن یا مبنای فنی را اصلاح کنید"
    );
}
