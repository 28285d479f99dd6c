//! The letters of one kind, on their way into HTML files and a table.

use rayon::prelude::*;

use super::file_names;
use super::pages::Pages;
use super::reader::{Letter, Reader};
use crate::base::error::Result;
use crate::output::columns::{Heading, Kind, Value as _};
use crate::output::file::HashedFile;
use crate::output::folder::Staging;
use crate::output::table_file::{Encoder, Format, TableFile};

/// About this many letters are held at a time, and make a row group.
const LETTERS_HELD: usize = 16_000;

pub struct Stack<'a> {
    pages: &'a Pages<'a>,
    /// What its HTML files' names start with.
    stem: &'static str,
    bundle: usize,
    headings: Vec<Heading>,
    /// The index of the column `letter_file`.
    file_column: usize,
    table: TableFile,
    held: Vec<Letter>,
    pub count: usize,
}

impl<'a> Stack<'a> {
    pub fn new(
        reader: &Reader,
        pages: &'a Pages,
        [stem, table]: [&'static str; 2],
        bundle: usize,
        staging: &Staging,
    ) -> Result<Self> {
        let headings = Vec::from_iter(reader.columns.iter().map(|column| column.heading.clone()));
        let table = TableFile::create(staging.path(table), Format::Parquet, &headings)?;
        let file_column = reader.index_of("letter_file");
        Ok(Self { pages, stem, bundle, headings, file_column, table, held: Vec::new(), count: 0 })
    }

    pub fn add(&mut self, mut letter: Letter, staging: &mut Staging) -> Result<()> {
        let file = match self.bundle {
            1 => file_names::of_policy(letter.id()),
            bundle => file_names::of_bundle(self.stem, self.count / bundle),
        };
        letter.values[self.file_column] = file.into();
        self.held.push(letter);
        self.count += 1;
        let is_full = self.held.len() >= LETTERS_HELD && self.held.len().is_multiple_of(self.bundle);
        if is_full { self.flush(staging) } else { Ok(()) }
    }

    fn flush(&mut self, staging: &mut Staging) -> Result<()> {
        let (pages, file_column, folder) = (self.pages, self.file_column, staging.path(""));
        let write = |letters: &[Letter]| {
            let mut file = HashedFile::create(folder.join(letters[0].values[file_column].to_string()))?;
            pages.write(letters, &mut |bytes| file.put(bytes))?;
            file.finish()
        };
        let files = self.held.par_chunks(self.bundle).map(write).collect::<Result<Vec<_>>>()?;
        files.into_iter().for_each(|file| staging.record(file));
        let mut encoder = Encoder::new(Format::Parquet, &self.headings);
        for letter in self.held.drain(..) {
            for ((value, heading), column) in letter.values.into_iter().zip(&self.headings).zip(&mut encoder.columns) {
                match heading.kind {
                    Kind::Int | Kind::OptionalInt => value.as_i64().push_to(column),
                    Kind::Float | Kind::OptionalFloat => f64::try_from(value).ok().push_to(column),
                    _ => value.as_str().unwrap_or_default().push_to(column),
                }
            }
        }
        self.table.append(encoder.finish())
    }

    pub fn finish(mut self, staging: &mut Staging) -> Result<usize> {
        self.flush(staging)?;
        staging.record(self.table.finish()?);
        Ok(self.count)
    }
}
