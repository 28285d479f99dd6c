//! What `init` has found in a book or a ledger.

use crate::book::field::Field;
use crate::input::report::{Fate, Fields, FirstLook};

pub struct Found<'a> {
    pub look: FirstLook<'a>,
    /// The headers of all its files, each once. The first two come with the index of their field.
    pub matched: Vec<(&'a str, usize)>,
    pub suggested: Vec<(&'a str, usize)>,
    pub unknown: Vec<&'a str>,
    /// The fields without which a file can't be used, or a control opens, where some file lacks them.
    pub lacking: Vec<usize>,
}

impl<'a> Found<'a> {
    fn new(look: FirstLook<'a>, lacking: Vec<usize>) -> Self {
        let (tables, mut seen) = (look.documents.tables(), foldhash::HashSet::default());
        let mut found = Self { look, matched: Vec::new(), suggested: Vec::new(), unknown: Vec::new(), lacking };
        for (header, fate) in tables.flat_map(|table| table.fates()).filter(|&(header, _)| seen.insert(header)) {
            match fate {
                Fate::Read { field, .. } => found.matched.push((header, field)),
                Fate::LookAlike { field } | Fate::Tied { field, .. } => found.suggested.push((header, field)),
                Fate::Unknown | Fate::Outranked { .. } => found.unknown.push(header),
                Fate::Currency | Fate::LeftOut | Fate::Carried | Fate::Blank => {}
            }
        }
        found
    }

    pub fn in_book(look: FirstLook<'a>) -> Self {
        let needed = [Field::PolicyId, Field::Product, Field::IssueDate, Field::PremiumFrequency, Field::Status];
        let lacks = |fields: &[Field]| {
            look.documents.tables().any(|table| fields.iter().all(|&field| table.columns[field as usize].is_none()))
        };
        let age = lacks(&[Field::IssueAge, Field::BirthDate]).then_some(Field::IssueAge);
        let lacking =
            needed.into_iter().filter(|&field| lacks(&[field])).chain(age).map(|field| field as usize).collect();
        Self::new(look, lacking)
    }

    pub fn in_ledger(look: FirstLook<'a>) -> Self {
        let fields = &look.documents.fields;
        let is_lacking = |&field: &usize| {
            look.documents.tables().any(|table| fields.is_missing(field, |other| table.columns[other].is_some()))
        };
        let lacking = (0..fields.all.len()).filter(is_lacking).collect();
        Self::new(look, lacking)
    }

    pub fn fields(&self) -> &'a Fields {
        &self.look.documents.fields
    }

    /// The config's table for its headers.
    pub fn columns_table(&self) -> &'static str {
        self.fields().mapped_under.unwrap_or_default()
    }

    /// Whether a column of codes has not been found yet, so that its codes could not be listed.
    pub fn lacks_codes(&self) -> bool {
        let unread = self.lacking.iter().copied().chain(self.suggested.iter().map(|&(_, field)| field));
        unread.into_iter().any(|field| self.fields().all[field].words.is_some())
    }

    /// Why a file can't be read yet.
    pub fn faults(&self) -> impl Iterator<Item = String> {
        self.look.documents.tables().filter_map(|table| Some(table.error(table.fault.as_ref()?).to_string()))
    }
}
