//! The files that make up one table, such as a book or a ledger.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::document::Document;
use super::fields::{Choices, Fields};
use super::remark::{Concern, Remark};
use super::table::Table;
use crate::base::error::Result;
use crate::base::message::Message;
use crate::input::folder::Contents;

/// Each is opened once, as far as its header.
pub struct Documents {
    pub paths: Vec<PathBuf>,
    /// What its folders and zips hold besides.
    passed_over: Vec<PathBuf>,
    documents: Vec<Document>,
    pub fields: Arc<Fields>,
}

impl Documents {
    /// A file with a bad header is kept, for [`Self::check`] to refuse.
    pub fn open(
        Contents { paths, origins, passed_over }: Contents,
        fields: &Arc<Fields>,
        choices: &Choices,
    ) -> Result<Self> {
        let opened: Vec<_> = origins.into_par_iter().map(|origin| Document::open(origin, fields, choices)).collect();
        Ok(Self { paths, passed_over, fields: fields.clone(), documents: opened.into_iter().collect::<Result<_>>()? })
    }

    pub fn check(&self) -> Result<()> {
        self.documents.iter().try_for_each(Document::check)
    }

    /// In the order of the contents that were opened.
    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// A workbook gives one for each sheet that is read.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.documents.iter().flat_map(|document| &document.tables)
    }

    /// To be asked once every row has been read. `not_read` is said of each other thing in its folders.
    pub fn remarks(&self, not_read: &Message) -> Result<Vec<Remark>> {
        let of_documents: Vec<_> = self.documents.par_iter().map(Document::remarks).collect();
        let mut remarks = of_documents.into_iter().collect::<Result<Vec<_>>>()?.concat();
        let not_read =
            |path: &PathBuf| Remark::finding(&path.display().to_string(), Concern::FileNotRead, not_read.clone());
        remarks.extend(self.passed_over.iter().map(not_read));
        remarks.extend(self.fields.unused_own_headers(self.tables()));
        Ok(remarks)
    }
}
