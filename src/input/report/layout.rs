//! What becomes of each column of a table.

use super::fields::{Carried, Fields, Kind};
use super::header::{Heading, Recognised};
use super::names::Rank;
use super::remark::{Concern, Remark};
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::input::lexicon::LEXICON;
use crate::input::text::{self, quoted};
use crate::input::unit::Dimension;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Read {
        field: usize,
        rank: Rank,
    },
    /// It gives each row's unit of money.
    Currency,
    /// Another column has a better name for its field.
    Outranked {
        field: usize,
    },
    /// Another column has as good a name for its field, so neither is read.
    Tied {
        field: usize,
        rank: Rank,
    },
    /// It may have been meant for a field that has no column.
    LookAlike {
        field: usize,
    },
    /// These two are by the user's config.
    LeftOut,
    Carried,
    Unknown,
    Blank,
}

pub struct Layout {
    pub headings: Vec<Heading>,
    /// By column: its header as the user would name it, and its fate.
    pub labels: Vec<String>,
    pub fates: Vec<Fate>,
    /// By field: its column.
    pub indexes: Vec<Option<usize>>,
    pub currency: Option<usize>,
    /// For each of the carried ones: its column.
    pub carried: Vec<Option<usize>>,
}

impl Layout {
    pub fn new(headings: Vec<Heading>, fields: &Fields) -> Self {
        let is_left_out = |heading: &Heading| fields.is_ignored(&heading.text) || fields.is_ignored(&heading.joined());
        let recognise = |heading: &Heading| heading.recognise(fields).filter(|_| !is_left_out(heading));
        let meanings: Vec<Option<Recognised>> = headings.iter().map(recognise).collect();
        let first_fate = |heading: &Heading| match () {
            _ if heading.text.is_empty() => Fate::Blank,
            _ if is_left_out(heading) => Fate::LeftOut,
            _ => Fate::Unknown,
        };
        let mut layout = Self {
            labels: headings.iter().map(Heading::joined).collect(),
            fates: headings.iter().map(first_fate).collect(),
            headings,
            indexes: vec![None; fields.all.len()],
            currency: None,
            carried: Vec::new(),
        };
        (0..fields.all.len())
            .filter(|&field| !fields.all[field].is_idle)
            .for_each(|field| layout.choose_column(field, &meanings));
        if !fields.verbatim {
            layout.choose_currency(fields);
            layout.find_look_alikes(fields, &meanings);
        }
        fields.carried.iter().for_each(|carried| layout.choose_carried(carried));
        layout
    }

    fn columns_headed(&self, header: &str) -> impl Iterator<Item = usize> {
        let wanted = text::fold(header);
        let is_wanted = move |header: &str| text::fold(&text::restore_yehs(header)) == wanted;
        (0..self.labels.len())
            .filter(move |&column| is_wanted(&self.labels[column]) || is_wanted(&self.headings[column].text))
    }

    fn choose_carried(&mut self, carried: &Carried) {
        let column = self.columns_headed(&carried.header).next().or_else(|| self.indexes[carried.field?]);
        if let Some(column) = column.filter(|&column| self.fates[column] == Fate::Unknown) {
            self.fates[column] = Fate::Carried;
        }
        self.carried.push(column);
    }

    fn choose_column(&mut self, field: usize, meanings: &[Option<Recognised>]) {
        let named = || meanings.iter().enumerate().filter_map(|(column, meaning)| Some((column, (*meaning)?)));
        let has_column =
            |other: usize| named().any(|(_, (meaning, _))| meaning.field == other && meaning.rank <= Rank::Wordy);
        let may_be_read = |rank: Rank| match rank {
            Rank::LookAlike => false,
            Rank::LastResort { unless } => !has_column(unless),
            _ => true,
        };
        // Between equal ranks, a heading that names the field as a whole wins over one tier of another.
        let claims: Vec<(usize, (Rank, bool))> = named()
            .filter(|(_, (meaning, _))| meaning.field == field && may_be_read(meaning.rank))
            .map(|(column, (meaning, is_whole))| (column, (meaning.rank, !is_whole)))
            .collect();
        let Some(best @ (rank, is_partial)) = claims.iter().map(|&(_, claim)| claim).min() else { return };
        let is_tied = claims.iter().filter(|&&(_, claim)| claim == best).count() > 1;
        for (column, claim) in claims {
            self.fates[column] = match () {
                _ if claim != best => Fate::Outranked { field },
                _ if is_tied => Fate::Tied { field, rank },
                _ => Fate::Read { field, rank },
            };
            if claim == best && !is_tied {
                self.indexes[field] = Some(column);
                if is_partial && self.headings[column].is_shared {
                    self.labels[column] = self.headings[column].text.clone();
                }
            }
        }
    }

    fn choose_currency(&mut self, fields: &Fields) {
        let unknown: Vec<(usize, String)> =
            self.columns_with(Fate::Unknown).map(|column| (column, text::key(&self.headings[column].text))).collect();
        let column_named =
            |name: &String| unknown.iter().find(|(_, key)| *key == text::key(name)).map(|&(column, _)| column);
        if self.read().any(|(field, _)| fields.kind(field).dimension() == Some(Dimension::Money)) {
            self.currency = LEXICON.units.currency_columns.iter().find_map(column_named);
            self.currency.into_iter().for_each(|column| self.fates[column] = Fate::Currency);
        }
    }

    fn find_look_alikes(&mut self, fields: &Fields, meanings: &[Option<Recognised>]) {
        for column in self.columns_with(Fate::Unknown).collect::<Vec<_>>() {
            let field = match meanings[column] {
                Some((meaning, _)) => Some(meaning.field)
                    .filter(|&field| self.indexes[field].is_none() && meaning.rank == Rank::LookAlike),
                None if fields.is_unrelated(&text::excerpt(&self.headings[column].text)) => None,
                None => self.absent_field_like(&self.headings[column].text, fields),
            };
            let is_wanted = |&field: &usize| {
                let is_replaced = fields.is_replaced(field, |other| self.indexes[other].is_some());
                fields.all[field].is_suggested && !fields.all[field].is_idle && !is_replaced
            };
            if let Some(field) = field.filter(is_wanted) {
                self.fates[column] = Fate::LookAlike { field };
            }
        }
    }

    /// The field without a column whose name the header misspells, lengthens a little, or has one word more than.
    fn absent_field_like(&self, header: &str, fields: &Fields) -> Option<usize> {
        let absent = || (0..self.indexes.len()).filter(|&field| self.indexes[field].is_none());
        let spellings = absent().flat_map(|field| &fields.all[field].spellings).map(String::as_str);
        let folded = text::fold(header);
        let extends = |spelling: &&str| {
            let spelling = text::fold(spelling);
            let (short, long) = if spelling.len() < folded.len() { (&spelling, &folded) } else { (&folded, &spelling) };
            short.chars().count() >= 5 && long.starts_with(short.as_str()) && 3 * short.len() >= 2 * long.len()
        };
        let words = text::words(&text::excerpt(header));
        let field_named = |name: &str| {
            fields.meaning_of(name).filter(|meaning| meaning.rank <= Rank::Wordy).map(|meaning| meaning.field)
        };
        let without_word = |index: usize| {
            let field = field_named(&[&words[..index], &words[index + 1..]].concat().join(" "))?;
            // Beside another field's name, a holder or a branch only says whose that is, as in `holder sex`.
            let is_only_whose =
                fields.kind(field) == Kind::Name && field_named(&words[index]).is_some_and(|other| other != field);
            (!is_only_whose).then_some(field)
        };
        let close = text::closest(header, spellings.clone()).or_else(|| spellings.clone().find(extends));
        let mut candidates = close.and_then(field_named).into_iter().chain((0..words.len()).filter_map(without_word));
        candidates.find(|&field| self.indexes[field].is_none())
    }

    fn columns_with(&self, fate: Fate) -> impl Iterator<Item = usize> {
        (0..self.fates.len()).filter(move |&column| self.fates[column] == fate)
    }

    /// The fields that have a column, each with its column.
    pub fn read(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.indexes.iter().enumerate().filter_map(|(field, index)| Some((field, (*index)?)))
    }

    pub fn is_tied(&self, field: usize) -> bool {
        self.fates.iter().any(|fate| matches!(*fate, Fate::Tied { field: tied, .. } if tied == field))
    }

    /// The headers of the columns that are not read, unless the user's config left them out.
    pub fn ignored(&self) -> impl Iterator<Item = &str> {
        let is_ignored = |fate: &Fate| {
            !matches!(fate, Fate::Read { .. } | Fate::Currency | Fate::LeftOut | Fate::Carried | Fate::Blank)
        };
        self.labels.iter().zip(&self.fates).filter(move |(_, fate)| is_ignored(fate)).map(|(label, _)| label.as_str())
    }

    pub fn columns(&self) -> impl Iterator<Item = (&str, Fate)> {
        self.labels.iter().map(String::as_str).zip(self.fates.iter().copied())
    }

    /// Why the table can't be read with this header, if it can't.
    pub fn fault(&self, fields: &Fields) -> Option<String> {
        if self.headings.len() > limits::COLUMNS {
            return Some(format!("the file has more than the limit of {} columns; export fewer", limits::COLUMNS));
        }
        let is_garbled = |label: &str| label.contains("??") || label.contains('\u{fffd}');
        if let Some(label) = self.ignored().find(|label| is_garbled(label)) {
            return Some(format!("the header {} has lost its letters; export the file again as UTF-8", quoted(label)));
        }
        if let Some(twice) = fields.carried.iter().find(|carried| self.columns_headed(&carried.header).count() > 1) {
            return Some(format!(
                "two columns have the header {}, which is to be carried; rename one",
                quoted(&twice.header)
            ));
        }
        (0..fields.all.len()).find_map(|field| self.tie(field, fields)).or_else(|| {
            let missing = fields.first_missing(|field| self.indexes[field].is_some())?;
            Some(self.why_missing(missing, fields))
        })
    }

    fn tie(&self, field: usize, fields: &Fields) -> Option<String> {
        let mut tied =
            self.columns().filter(|(_, fate)| matches!(*fate, Fate::Tied { field: tied, .. } if tied == field));
        let ((first, fate), (second, _)) = (tied.next()?, tied.next()?);
        let is_by_name =
            matches!(fate, Fate::Tied { rank: Rank::Own | Rank::Exact, .. }) && fields.mapped_under.is_some();
        let remedy = match () {
            _ if fields.all[field].is_dispensable && !is_by_name => return None,
            _ if is_by_name || text::fold(first) == text::fold(second) => "remove or rename one".to_owned(),
            _ => format!("to read the first, {}", fields.how_to_map(first, field)),
        };
        Some(format!(
            "two columns, {} and {}, both mean {}; {remedy}",
            quoted(first),
            quoted(second),
            fields.name(field)
        ))
    }

    fn why_missing(&self, field: usize, fields: &Fields) -> String {
        let name = fields.name(field);
        let others =
            Vec::from_iter(fields.all[field].alternatives.iter().map(|&other| fields.name(other))).join(" and ");
        let instead = if others.is_empty() { others } else { format!(". In its place you can give or map {others}") };
        let reason = match self.columns().find(|&(_, fate)| fate == Fate::LookAlike { field }) {
            Some((label, _)) => format!(
                "there is no column {name}, but there is {}; did you mean {name}? If so, {}",
                quoted(label),
                fields.how_to_map(label, field)
            ),
            None => {
                let persian =
                    fields.all[field].spellings.get(1).map_or(String::new(), |persian| format!(" ({persian})"));
                let remedy = fields.how_to_map("its header", field);
                format!("there is no column {name}{persian}; add it, or if it has another name, {remedy}")
            }
        };
        reason + &instead
    }

    /// The headers that were taken for other names, and those that were not but may have been meant so.
    pub fn remarks(&self, file: &str, row: Option<u64>, fields: &Fields) -> Vec<Remark> {
        let (mut remarks, mut synonyms) = (Vec::new(), Vec::new());
        for (column, (label, fate)) in self.columns().enumerate() {
            match fate {
                Fate::Read { field, .. } if self.headings[column].is_folder => {
                    remarks.push(Remark::note(
                        file,
                        say!("{} is taken from the folder's name", "{:#} از نام پوشه گرفته شد", fields.in_words(field)),
                    ));
                }
                Fate::Read { field, rank: Rank::Synonym | Rank::Wordy | Rank::LastResort { .. } } => {
                    synonyms.push(say!("{} as {}", "{} به‌عنوان {:#}", quoted(label), fields.in_words(field)));
                }
                Fate::Outranked { field } if let Some(read) = self.indexes[field] => {
                    let (name, read) = (fields.in_words(field), quoted(&self.labels[read]));
                    remarks.push(Remark::note(
                        file,
                        say!(
                            "{name} is read from {read}, and not from {}",
                            "{name:#} از ستون {read} خوانده شد، نه از {}",
                            quoted(label)
                        ),
                    ));
                }
                Fate::LookAlike { field } | Fate::Tied { field, .. } => {
                    let (name, remedy) = (fields.in_words(field), fields.how_to_map(label, field));
                    let why = if fate == (Fate::LookAlike { field }) {
                        say!("is not known", "شناخته نیست")
                    } else {
                        say!("is not the only one for its field", "تنها عنوان این فیلد نیست")
                    };
                    let text = say!(
                        "this header {why}, so its column was ignored; did you mean {name}? If so, {remedy}",
                        "این عنوان {why:#} و ستون آن نادیده گرفته شد؛ آیا منظور {name:#} است؟ اگر چنین است، {remedy:#}"
                    );
                    let (field, value) = (Some(name.to_string()), text::excerpt(label).into_owned());
                    remarks.push(Remark { row, field, value, ..Remark::finding(file, Concern::SimilarHeader, text) });
                }
                _ => {}
            }
        }
        let unknown: Vec<String> =
            self.columns_with(Fate::Unknown).map(|column| quoted(&self.labels[column])).collect();
        if !unknown.is_empty() && fields.mapped_under.is_some() {
            remarks.push(Remark::note(
                file,
                say!(
                    "columns that are not known, and were left alone: {}",
                    "ستون‌های ناشناخته که کنار گذاشته شد: {:#}",
                    Message::listed(&unknown)
                ),
            ));
        }
        if !synonyms.is_empty() {
            remarks.insert(
                0,
                Remark::note(
                    file,
                    say!(
                        "headers read by a synonym: {}",
                        "عنوان‌هایی که با مترادف خوانده شد: {:#}",
                        Message::listed(&synonyms)
                    ),
                ),
            );
        }
        remarks
    }

    /// For each column with a header: its index, what became of it, and that header.
    pub fn describe(&self, fields: &Fields) -> Vec<(usize, String, &str)> {
        let describe = |(column, (label, fate))| {
            let fate = match fate {
                Fate::Read { field, .. } => fields.name(field).to_owned(),
                Fate::Currency => "(each row's unit)".to_owned(),
                Fate::Outranked { field } => format!("(ignored) another column is {}", fields.name(field)),
                Fate::Tied { field, .. } => format!("(ignored) one of several for {}", fields.name(field)),
                Fate::LookAlike { field } => format!("(ignored) looks like {}", fields.name(field)),
                Fate::LeftOut => "(ignored) as the config says".to_owned(),
                Fate::Carried => "(carried)".to_owned(),
                Fate::Unknown => "(ignored)".to_owned(),
                Fate::Blank => return None,
            };
            Some((column, fate, label))
        };
        self.columns().enumerate().filter_map(describe).collect()
    }
}
