//! What `init` has found in an export.

use crate::base::names::Named;
use crate::book::field::Field;
use crate::book::files::Listing;
use crate::book::first_look::UnknownCodes;
use crate::book::schema::Schema;
use crate::input::report::Fate;

pub struct Found<'a> {
    pub listing: &'a Listing,
    pub schema: &'a Schema,
    pub sheet: Option<&'a str>,
    pub codes: UnknownCodes,
    pub rows: u64,
}

/// The headers of all its files, each once.
#[derive(Default)]
pub struct Headers<'a> {
    pub matched: Vec<(&'a str, Field)>,
    pub suggested: Vec<(&'a str, Field)>,
    pub unknown: Vec<&'a str>,
}

impl Found<'_> {
    pub fn headers(&self) -> Headers<'_> {
        let (mut headers, mut seen) = (Headers::default(), foldhash::HashSet::default());
        for (header, fate) in
            self.listing.files().flat_map(|file| file.table.fates()).filter(|&(header, _)| seen.insert(header))
        {
            match fate {
                Fate::Read { field, .. } => headers.matched.push((header, Field::ALL[field])),
                Fate::LookAlike { field } | Fate::Tied { field, .. } => {
                    headers.suggested.push((header, Field::ALL[field]))
                }
                Fate::Unknown | Fate::Outranked { .. } => headers.unknown.push(header),
                Fate::Currency | Fate::LeftOut | Fate::Carried | Fate::Blank => {}
            }
        }
        headers
    }

    /// The columns without which a file can't be valued, or a control opens, where some file lacks them.
    pub fn lacking(&self) -> Vec<Field> {
        let needed = [Field::PolicyId, Field::Product, Field::IssueDate, Field::PremiumFrequency, Field::Status];
        let lacks = |fields: &[Field]| self.listing.files().any(|file| fields.iter().all(|&field| !file.has(field)));
        let age = lacks(&[Field::IssueAge, Field::BirthDate]).then_some(Field::IssueAge);
        needed.into_iter().filter(|&field| lacks(&[field])).chain(age).collect()
    }

    /// Why a file can't be read yet.
    pub fn faults(&self) -> impl Iterator<Item = String> {
        self.listing.files().filter_map(|file| Some(file.table.error(file.table.fault.as_ref()?).to_string()))
    }
}
