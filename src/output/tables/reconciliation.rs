//! A row for each running account whose own figures differ from those that its ledger gives, the largest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::base::limits::BATCH_ROWS;
use crate::engine::account::reconciliation::{Compared, Difference, Reconciled};
use crate::output::columns::{Column, Kind, columns};
use crate::output::controls::Listed;
use crate::output::file::Digest;
use crate::output::table::{Contents, Table};
use crate::output::table_file::{Encoder, Format, TableFile};

/// Its order is known only at the end, so the run collects its rows, and then [writes](write()) them.
pub const TABLE: Table = Table {
    name: "reconciliation",
    is_wanted: |scope| scope.has_ledger,
    headings: |_| headings(),
    contents: Contents::Register,
};

#[derive(Debug, Deserialize, Serialize)]
pub struct Row {
    id: Box<str>,
    balance: Compared,
    bonus: Compared,
    cause: Difference,
}

/// By cause: the count of the rows, and the sum of their two differences without the signs.
pub type Causes = BTreeMap<Difference, Listed>;

impl Row {
    pub fn new(id: &str, Reconciled { balance, bonus, cause }: Reconciled) -> Self {
        Self { id: id.into(), balance, bonus, cause }
    }

    fn size(&self) -> i64 {
        self.balance.size().saturating_add(self.bonus.size())
    }
}

columns!(headings(), push(row: &Row) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => &*row.id,
    /// The book's, if it states one; then the ledger's, and the first less the second.
    "own_balance" "اندوخته در دفاتر شرکت": Kind::OptionalInt => row.balance.own,
    "computed_balance" "اندوخته محاسبه‌شده": Kind::Int => row.balance.ours,
    "balance_difference" "اختلاف اندوخته": Kind::OptionalInt => row.balance.difference(),
    /// The same for the carried bonus, before any drawing and before this period's share.
    "own_bonus" "منافع در دفاتر شرکت": Kind::OptionalInt => row.bonus.own,
    "computed_bonus" "منافع محاسبه‌شده": Kind::Int => row.bonus.ours,
    "bonus_difference" "اختلاف منافع": Kind::OptionalInt => row.bonus.difference(),
    "cause" "علت": Kind::label_of::<Difference>() => row.cause as u8,
});

pub fn write(mut rows: Vec<Row>, path: PathBuf, format: Format) -> Result<((String, Digest), Causes)> {
    rows.sort_unstable_by(|one, other| (Reverse(one.size()), &one.id).cmp(&(Reverse(other.size()), &other.id)));
    let (headings, mut causes) = (headings(), Causes::new());
    let mut file = TableFile::create(path, format, &headings)?;
    for rows in rows.chunks(BATCH_ROWS) {
        let mut encoder = Encoder::new(format, &headings);
        for row in rows {
            push(&mut encoder.columns, row);
            encoder.added(1);
            causes.entry(row.cause).or_default().add(row.size());
        }
        file.append(encoder.finish())?;
    }
    Ok((file.finish()?, causes))
}
