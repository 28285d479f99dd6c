//! What a reader wants from a table: its fields, their kinds, and the headers that may name them.

use super::names::{Meaning, Names, Rank, Synonyms, expand};
use crate::base::message::{Message, say};
use crate::input::cell::Cell;
use crate::input::date::Order;
use crate::input::text;
use crate::input::unit::{Denomination, Dimension};
use crate::input::words::{Vocabulary, Word};

/// What a field's cells hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Id,
    Name,
    Date,
    Word,
    Money,
    Age,
    Years,
    Rate,
    /// A multiple, which is no rate although it can be written in percent.
    Factor,
    /// A number that has no unit.
    Count,
}

impl Kind {
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::Money => Some(Dimension::Money),
            Self::Age | Self::Years => Some(Dimension::Time),
            Self::Rate | Self::Factor => Some(Dimension::Ratio),
            Self::Id | Self::Name | Self::Date | Self::Word | Self::Count => None,
        }
    }
}

/// What the user's config and options say about a file.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub sheet: Option<String>,
    pub unit: Option<Denomination>,
    pub dates: Option<Order>,
}

impl Choices {
    /// Whatever `later` states replaces what is here.
    pub fn restate(&mut self, later: Self) {
        self.sheet = later.sheet.or(self.sheet.take());
        self.unit = later.unit.or(self.unit);
        self.dates = later.dates.or(self.dates);
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Its name, then its other exact spellings.
    pub spellings: Vec<String>,
    pub kind: Kind,
    pub is_required: bool,
    /// The fields that together serve in its place.
    pub alternatives: Vec<usize>,
    /// A row in which it is readable is data.
    pub is_witness: bool,
    /// The file can be read without it, even if several columns could be it.
    pub is_dispensable: bool,
    /// Nothing in this run uses it, so no column is read for it, or suggested.
    pub is_idle: bool,
    /// A header that looks like its name gets a finding, if it has no column.
    pub is_suggested: bool,
    /// It is a person's name or national id, which no message may quote.
    pub is_personal: bool,
    /// Its words, where they help to tell what a row is.
    pub words: Option<Vocabulary>,
}

/// A column whose text is wanted as it is, whether or not a field is read from it too.
#[derive(Clone, Debug)]
pub struct Carried {
    pub header: String,
    /// The field that has this name, whose column it is if none has the header itself.
    pub field: Option<usize>,
}

/// The first field is the key: an id, or an age.
#[derive(Clone, Debug)]
pub struct Fields {
    pub all: Vec<Field>,
    pub carried: Vec<Carried>,
    names: Names,
    /// The user's own headers, each with its field.
    own_headers: Vec<(usize, String)>,
    /// The folded headers that the user's config leaves out.
    ignored: Vec<String>,
    /// The file is one of our own: every row is data, and nothing has a unit or another name.
    pub verbatim: bool,
    /// A key has many rows, as in a ledger, which may then run on from one sheet to the next.
    pub keys_repeat: bool,
    /// The config's table for the user's own headers, if they can be mapped.
    pub mapped_under: Option<&'static str>,
}

pub const KEY: usize = 0;

impl Fields {
    pub fn of<W: Word>(kind: impl Fn(W) -> Kind, synonyms: &Synonyms) -> Self {
        let mut fields = Self::new(W::ALL.iter().map(|&word| (word.spellings().collect(), kind(word))));
        let index =
            |name: &str| W::names().position(|known| known == name).expect("config/headers.toml names only fields");
        for (lists, rank) in [(&synonyms.synonyms, Rank::Synonym), (&synonyms.look_alikes, Rank::LookAlike)] {
            for (name, patterns) in lists {
                let field = index(name);
                patterns
                    .iter()
                    .flat_map(|pattern| expand(pattern))
                    .for_each(|header| fields.names.add(&header, field, rank));
            }
        }
        for (name, resort) in &synonyms.last_resorts {
            let rank = Rank::LastResort { unless: index(&resort.unless) };
            resort.headers.iter().for_each(|header| fields.names.add(header, index(name), rank));
        }
        synonyms
            .unrelated
            .iter()
            .flat_map(|pattern| expand(pattern))
            .for_each(|header| fields.names.add_unrelated(&header));
        synonyms.neutral.iter().for_each(|word| fields.names.add_neutral(word));
        fields
    }

    /// The columns of a file that we wrote, all of which are needed.
    pub fn verbatim(names: &[&str]) -> Self {
        let mut fields = Self::new(names.iter().map(|&name| (vec![name], Kind::Name)));
        fields.require_all();
        Self { verbatim: true, ..fields }
    }

    fn new<'a>(fields: impl Iterator<Item = (Vec<&'a str>, Kind)>) -> Self {
        let field = |(spellings, kind): (Vec<&str>, Kind)| Field {
            spellings: spellings.iter().map(|&spelling| spelling.to_owned()).collect(),
            kind,
            is_required: false,
            alternatives: Vec::new(),
            is_witness: false,
            is_dispensable: false,
            is_idle: false,
            is_suggested: true,
            is_personal: false,
            words: None,
        };
        let mut all: Vec<Field> = fields.map(field).collect();
        all[KEY].is_required = true;
        let mut names = Names::new(all.iter().map(|field| field.kind.dimension()).collect());
        for (index, field) in all.iter().enumerate() {
            field.spellings.iter().for_each(|spelling| names.add(spelling, index, Rank::Exact));
        }
        Self {
            all,
            carried: Vec::new(),
            names,
            own_headers: Vec::new(),
            ignored: Vec::new(),
            verbatim: false,
            keys_repeat: false,
            mapped_under: None,
        }
    }

    pub fn require_all(&mut self) {
        self.all.iter_mut().for_each(|field| field.is_required = true);
    }

    /// Whether the fields that serve in this one's place are all among those that a table `has`.
    pub fn is_replaced(&self, field: usize, has: impl Fn(usize) -> bool) -> bool {
        let alternatives = &self.all[field].alternatives;
        !alternatives.is_empty() && alternatives.iter().all(|&other| has(other))
    }

    /// Whether it is required, and neither among the fields that a table `has`, nor replaced by them.
    pub fn is_missing(&self, field: usize, has: impl Fn(usize) -> bool) -> bool {
        self.all[field].is_required && !has(field) && !self.is_replaced(field, has)
    }

    pub fn first_missing(&self, has: impl Fn(usize) -> bool) -> Option<usize> {
        (0..self.all.len()).find(|&field| self.is_missing(field, &has))
    }

    /// The user's own header for a field.
    pub fn add_own(&mut self, header: &str, field: usize) {
        self.all[field].spellings.push(header.to_owned());
        self.names.add(header, field, Rank::Own);
        self.own_headers.push((field, header.to_owned()));
    }

    pub fn own_headers(&self) -> &[(usize, String)] {
        &self.own_headers
    }

    pub fn is_unrelated(&self, header: &str) -> bool {
        self.names.is_unrelated(header)
    }

    /// A header that means this field only in exactly this case.
    pub fn add_cased(&mut self, header: &str, field: usize) {
        self.names.add_cased(header, field);
    }

    pub fn ignore(&mut self, header: &str) {
        self.ignored.push(text::fold(header));
    }

    pub fn is_ignored(&self, header: &str) -> bool {
        !self.ignored.is_empty() && self.ignored.contains(&text::fold(header))
    }

    pub fn name(&self, field: usize) -> &str {
        &self.all[field].spellings[0]
    }

    /// Its name, and its Persian one if it has that.
    pub fn in_words(&self, field: usize) -> Message {
        let spellings = &self.all[field].spellings;
        Message::new(&spellings[0], spellings.iter().find(|spelling| !spelling.is_ascii()).unwrap_or(&spellings[0]))
    }

    pub fn kind(&self, field: usize) -> Kind {
        self.all[field].kind
    }

    pub fn meaning_of(&self, header: &str) -> Option<Meaning> {
        if self.verbatim { self.names.find_exactly(header) } else { self.names.find(header) }
    }

    /// Whether a cell holds a value of this field.
    pub fn is_readable(&self, field: usize, cell: Cell) -> bool {
        let Some(cell) = cell.filled() else { return false };
        match &self.all[field] {
            Field { words: Some(words), .. } => words.read(cell).is_ok(),
            Field { kind: Kind::Date, .. } => [Order::DayFirst, Order::MonthFirst]
                .into_iter()
                .any(|order| matches!(cell.date_in(Some(order)), Ok(Some(_)))),
            _ => cell.number().is_ok(),
        }
    }

    /// How the user says that a header means a field.
    pub fn how_to_map(&self, header: &str, field: usize) -> Message {
        let name = self.name(field);
        match self.mapped_under {
            Some(table) => {
                say!(
                    "put {name} = {} under [{table}] in a config file",
                    "سطر {name} = {} را در بخش [{table}] فایل تنظیمات بیاورید",
                    toml::Value::from(text::trim(header))
                )
            }
            None => say!("rename it to {name}", "نام آن را به {name} تغییر دهید"),
        }
    }
}
