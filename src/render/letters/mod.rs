//! What policyholders are sent: printable letters, a table for a mailing house, and short messages.

mod columns;
mod file_names;
mod pages;
mod reader;
pub mod sms;
mod stack;
pub mod template;
mod wording;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::pages::{Edition, Pages};
use self::reader::{Letter, Reader};
use self::sms::Messages;
use self::stack::Stack;
use self::template::TemplateName;
use super::derived;
use crate::base::error::{Result, fail};
use crate::base::money::Total;
use crate::output::folder::Staging;
use crate::output::tables::units;
use crate::prior::stored::StoredRun;

pub const MARKER: &str = "declare.json";
pub const TABLE: &str = "declarations.parquet";

/// Each is the flag of `declare` with the same name.
#[derive(Clone, Default)]
pub struct Options {
    pub template: Option<PathBuf>,
    pub statement_template: Option<PathBuf>,
    pub sms_template: Option<PathBuf>,
    pub insurer: Option<String>,
    pub bundle: usize,
}

impl Options {
    fn template_of(&self, name: TemplateName) -> Option<&Path> {
        match name {
            TemplateName::Letter => self.template.as_deref(),
            TemplateName::Statement => self.statement_template.as_deref(),
            TemplateName::Sms => self.sms_template.as_deref(),
        }
    }

    /// The user's own.
    pub fn templates(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.template, &self.statement_template, &self.sms_template].into_iter().flatten()
    }
}

/// Whose letters are written.
#[derive(Clone, Copy)]
pub enum Holders<'a> {
    All,
    One(&'a str),
    /// Those for whose ids this is true, each marked as a correction.
    Corrected(&'a dyn Fn(&str) -> bool),
}

#[derive(Clone, Copy, Default)]
pub struct Declared {
    pub letters: usize,
    pub shares: Total,
    /// For unit-linked policies.
    pub statements: usize,
    pub messages: usize,
}

/// Whether it has anything to tell policyholders.
pub fn are_due(run: &StoredRun) -> bool {
    let sharing = &run.manifest.profit_sharing;
    sharing.method.is_some() && sharing.withheld.is_none()
}

pub fn write(run: &StoredRun, options: &Options, holders: Holders, out: &Path, force: bool) -> Result<Declared> {
    let reader = &Reader::of(run)?;
    let edition = if matches!(holders, Holders::Corrected(_)) { Edition::Correction } else { Edition::First };
    let pages = &Pages::new(reader, options, edition)?;
    let mut staging = Staging::begin(out, MARKER, force)?;
    options.templates().try_for_each(|input| staging.spare_input(input))?;
    let stack = |names| Stack::new(reader, pages, names, options.bundle, &staging);
    let mut letters = stack(["letters", TABLE])?;
    let mut statements =
        run.has_table(units::TABLE.name).then(|| stack(["statements", "statements.parquet"])).transpose()?;
    let (mut messages, mut shares, mut is_found) = (Messages::default(), 0, false);
    let [share, mobile] = ["profit_share", "mobile"].map(|name| reader.index_of(name));
    let is_wanted = |id: &str| match holders {
        Holders::All => true,
        Holders::One(wanted) => id == wanted,
        Holders::Corrected(is_corrected) => is_corrected(id),
    };
    reader.for_each(is_wanted, |letter| {
        is_found = true;
        let Some(letter) = letter else { return Ok(()) };
        shares += Total::from(letter.values[share].as_i64().unwrap_or(0));
        messages.add(&letter, letter.values[mobile].as_str().unwrap_or_default(), pages, &staging)?;
        let own = statements.as_mut().filter(|_| letter.template == TemplateName::Statement);
        own.unwrap_or(&mut letters).add(letter, &mut staging)
    })?;
    let declared = Declared {
        letters: letters.finish(&mut staging)?,
        shares,
        statements: statements.map_or(Ok(0), |statements| statements.finish(&mut staging))?,
        messages: messages.finish(&mut staging)?,
    };
    let (folder, date) = (run.folder.display(), run.manifest.date);
    match holders {
        Holders::One(id) if !is_found => Err(run.lacks_policy(id)),
        Holders::One(id) if declared.letters + declared.statements == 0 => {
            fail!("policy {id} has no declaration: it takes no part in profit, or was not running at {date}")
        }
        Holders::All if shares != run.manifest.profit_sharing.declared => {
            fail!("{folder}: the shares do not add up to the pool; run `zakhireh verify` on it")
        }
        _ => derived::commit(staging, run).map(|()| declared),
    }
}

/// Visits each letter's policy with a hash of the letter as it would print alone, in the book's order.
pub fn for_each_hash(run: &StoredRun, options: &Options, mut visit: impl FnMut(&str, i64) -> Result<()>) -> Result<()> {
    const HASHED_TOGETHER: usize = 4096;
    if !are_due(run) {
        return Ok(());
    }
    let reader = &Reader::of(run)?;
    let pages = &Pages::new(reader, options, Edition::ForComparing)?;
    let hash_of = |letter: &Letter| {
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        let put = &mut |bytes: &[u8]| {
            hasher.update(bytes);
            Ok(())
        };
        pages.write(std::slice::from_ref(letter), put).map(|()| (hasher.digest() >> 1) as i64)
    };
    let mut hand_over = |letters: Vec<Letter>| {
        let hashes = letters.par_iter().map(hash_of).collect::<Result<Vec<_>>>()?;
        letters.iter().zip(hashes).try_for_each(|(letter, hash)| visit(letter.id(), hash))
    };
    let mut held = Vec::new();
    reader.for_each(
        |_| true,
        |letter| {
            held.extend(letter);
            if held.len() == HASHED_TOGETHER { hand_over(std::mem::take(&mut held)) } else { Ok(()) }
        },
    )?;
    hand_over(held)
}
