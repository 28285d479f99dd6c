//! A table as CSV, in as many files as Excel needs to open it whole.

use super::entry::{Entry, part_name};
use crate::base::error::Result;
use crate::output::csv;
use crate::output::file::HashedFile;
use crate::output::folder::Staging;

pub struct CsvParts {
    name: String,
    header: Vec<u8>,
    part_rows: u64,
    rows: u64,
    file: HashedFile,
    line: Vec<u8>,
}

impl CsvParts {
    pub fn new(staging: &Staging, name: &str, columns: &[&str], part_rows: u64) -> Result<Self> {
        let header = csv::header_for_people(columns.iter().copied());
        Ok(Self {
            file: Self::start(staging, name, &header)?,
            name: name.to_owned(),
            header,
            part_rows,
            rows: 0,
            line: Vec::new(),
        })
    }

    fn start(staging: &Staging, name: &str, header: &[u8]) -> Result<HashedFile> {
        let mut file = HashedFile::create(staging.path(&format!("{name}.csv")))?;
        file.put(header).map(|()| file)
    }

    pub fn add(&mut self, staging: &mut Staging, row: &[Entry]) -> Result<()> {
        if self.rows > 0 && self.rows.is_multiple_of(self.part_rows) {
            let next = Self::start(staging, &part_name(&self.name, self.rows / self.part_rows), &self.header)?;
            staging.record(std::mem::replace(&mut self.file, next).finish()?);
        }
        self.rows += 1;
        self.line.clear();
        for entry in row {
            match entry {
                Entry::Text(text) => csv::push_guarded(&mut self.line, text),
                Entry::Label(english, _) => csv::push_guarded(&mut self.line, english),
                Entry::Figure(number) => self.line.extend(number.bytes()),
                Entry::Number(number) => csv::push_number(&mut self.line, *number),
                Entry::Absent(..) => {}
            }
            self.line.push(b',');
        }
        self.line.pop();
        self.line.push(b'\n');
        self.file.put(&self.line)
    }

    pub fn finish(self, staging: &mut Staging) -> Result<()> {
        self.file.finish().map(|file| staging.record(file))
    }
}
