//! `sms.csv`: a short message for each holder who gets a letter, and has a mobile number.

use super::pages::Pages;
use super::reader::Letter;
use crate::base::error::Result;
use crate::book::mobile;
use crate::output::csv;
use crate::output::file::HashedFile;
use crate::output::folder::Staging;

pub const FILE_NAME: &str = "sms.csv";

/// The file is begun at the first message.
#[derive(Default)]
pub struct Messages {
    file: Option<HashedFile>,
    count: usize,
}

impl Messages {
    pub fn add(&mut self, letter: &Letter, number: &str, pages: &Pages, staging: &Staging) -> Result<()> {
        if !mobile::is_usable(number) {
            return Ok(());
        }
        let (mut file, mut line) = match self.file.take() {
            Some(file) => (file, Vec::new()),
            None => (
                HashedFile::create(staging.path(FILE_NAME))?,
                csv::header_for_people(["policy_id", "mobile", "message"]),
            ),
        };
        csv::push_guarded_row(&mut line, &[letter.id(), number, &pages.message(letter)?]);
        file.put(&line)?;
        (self.file, self.count) = (Some(file), self.count + 1);
        Ok(())
    }

    /// Returns how many there are.
    pub fn finish(self, staging: &mut Staging) -> Result<usize> {
        self.file.map(HashedFile::finish).transpose()?.into_iter().for_each(|file| staging.record(file));
        Ok(self.count)
    }
}
