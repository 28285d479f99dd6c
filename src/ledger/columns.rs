//! A ledger's columns, and the words that their cells may hold.

use crate::base::error::Result;
use crate::book::schema::{pairs, vocabulary};
use crate::config::Config;
use crate::config::headers::HEADERS;
use crate::engine::account::ledger::Transaction;
use crate::input::report::{Fields, Kind, Table};
use crate::input::words::{Vocabulary, words};

words! {
    Field {
        PolicyId = "policy_id" | "شماره بیمه‌نامه",
        Date = "date" | "تاریخ",
        Kind = "kind" | "نوع",
        Amount = "amount" | "مبلغ",
        Debit = "debit" | "بدهکار",
        Credit = "credit" | "بستانکار",
        Direction = "direction" | "ماهیت",
        Status = "status" | "وضعیت",
        TransactionId = "transaction_id" | "شماره تراکنش",
    }
}

words! {
    /// Only a posted row is counted.
    Status {
        Posted = "posted" | "قطعی",
        Reversed = "reversed" | "برگشتی",
        Void = "void" | "باطل",
        Failed = "failed" | "ناموفق",
        Pending = "pending" | "در انتظار",
    }
}

words! {
    /// A credit adds to the account, and a debit takes from it.
    Direction {
        Debit = "debit" | "بدهکار",
        Credit = "credit" | "بستانکار",
    }
}

/// The built-in words, and the user's own codes for them.
pub struct Words {
    pub kinds: Vocabulary,
    pub statuses: Vocabulary,
    pub directions: Vocabulary,
}

impl Words {
    pub fn new(config: &Config) -> Result<Self> {
        let values = &HEADERS.values;
        let (kinds, statuses, directions) =
            (Vocabulary::of::<Transaction>(), Vocabulary::of::<Status>(), Vocabulary::of::<Direction>());
        Ok(Self {
            kinds: vocabulary(config, kinds, &values.kind, "codes.kind", |codes| &codes.kind)?,
            statuses: vocabulary(config, statuses, &values.ledger_status, "codes.ledger_status", |codes| {
                &codes.ledger_status
            })?,
            directions: vocabulary(config, directions, &values.direction, "codes.direction", |codes| &codes.direction)?,
        })
    }

    /// Each with the index of its field.
    pub fn by_field(&self) -> [(usize, &Vocabulary); 3] {
        [(Field::Kind, &self.kinds), (Field::Direction, &self.directions), (Field::Status, &self.statuses)]
            .map(|(field, words)| (field as usize, words))
    }
}

pub fn fields(config: &Config, words: &Words) -> Result<Fields> {
    let kind = |field| match field {
        Field::PolicyId | Field::TransactionId => Kind::Id,
        Field::Date => Kind::Date,
        Field::Kind | Field::Direction | Field::Status => Kind::Word,
        Field::Amount | Field::Debit | Field::Credit => Kind::Money,
    };
    let mut fields = Fields::of(kind, &HEADERS.ledger);
    fields.mapped_under = Some("ledger.columns");
    fields.keys_repeat = true;
    for field in [Field::Date, Field::Kind, Field::Amount] {
        fields.all[field as usize].is_required = true;
        fields.all[field as usize].is_witness = field != Field::Amount;
    }
    fields.all[Field::Amount as usize].alternatives = vec![Field::Debit as usize, Field::Credit as usize];
    fields.all[Field::TransactionId as usize].is_suggested = false;
    for (field, words) in words.by_field() {
        fields.all[field].words = Some(words.clone());
    }
    for mappings in &config.mappings {
        for (header, field) in pairs(&mappings.ledger_columns, &Vocabulary::of::<Field>(), true, &mappings.file)? {
            fields.add_own(header, field.into());
        }
        mappings.ignore.iter().chain(&mappings.ledger_ignore).for_each(|header| fields.ignore(header));
    }
    Ok(fields)
}

/// Whether a table's amounts are in a column of debits and one of credits.
pub fn has_two_sides(table: &Table) -> bool {
    has(table, Field::Debit) && has(table, Field::Credit)
}

pub fn has(table: &Table, field: Field) -> bool {
    table.columns[field as usize].is_some()
}
