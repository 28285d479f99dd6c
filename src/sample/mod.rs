//! Made-up books of any size, and ledgers and accounts files to match them.

mod accounts_file;
mod draw;
mod ledger;
mod request;

use std::path::{Path, PathBuf};

use self::draw::{Draw, Drawn};
pub use self::request::{Mix, Request};
use crate::base::calendar::Date;
use crate::base::error::{Error, InFile, Result};
use crate::base::limits::BATCH_ROWS;
use crate::base::names::Named;
use crate::base::progress::progress;
use crate::book::field::Field;
use crate::config::Config;
use crate::engine::product::terms::Frequency;
use crate::input::words::Word;
use crate::output::columns::{Heading, Kind, NULL};
use crate::output::table_file::{Encoder, Format, TableFile};
use crate::run::pipeline::in_order;

/// Writes under a hidden name first, so that `path` is whole or absent.
fn write_new(path: &Path, force: bool, write: impl FnOnce(PathBuf) -> Result<()>) -> Result<()> {
    let folder = path.with_file_name(".");
    std::fs::create_dir_all(path.with_file_name("")).in_file(path)?;
    let scratch = tempfile::Builder::new().prefix(".zakhireh-").tempdir_in(folder).in_file(path)?;
    write(scratch.path().join("file"))?;
    refuse_existing(path, force)?;
    std::fs::rename(scratch.path().join("file"), path).in_file(path)
}

pub fn refuse_existing(path: &Path, force: bool) -> Result<()> {
    if path.exists() && !force {
        Err(Error::in_file(path, "the file exists; add --force to replace it, or choose another name"))
    } else {
        Ok(())
    }
}

/// For the file that `option` names.
pub fn format_of(path: &Path, option: &str) -> Result<Format> {
    Format::parse(&path.extension().unwrap_or_default().to_string_lossy())
        .map_err(|_| Error::Usage(format!("{option} must end in .parquet or .csv")))
}

pub fn write_book(request: &Request, path: &Path, force: bool) -> Result<()> {
    let format = format_of(path, "--out")?;
    let (catalogue, fields) = (Config::load(&[])?.catalogue, request.fields());
    // Words are stored through a dictionary, as other programs' Parquet files have them.
    let kind = |field| match field {
        Field::Product => Kind::label(catalogue.products.iter().map(|product| &product.name)),
        Field::PremiumFrequency => Kind::label_of::<Frequency>(),
        _ if Drawn::is_number(field) => Kind::OptionalInt,
        _ => Kind::OptionalText,
    };
    let headings: Vec<Heading> =
        fields.iter().map(|&field| Heading::new(field.name(), field.persian(), kind(field))).collect();
    let draw = Draw::new(&catalogue, request)?;
    write_new(path, force, |scratch| {
        let mut file = TableFile::create(scratch, format, &headings)?;
        let bar = progress("sampling", Some(request.policies));
        let mut starts = (0..request.policies).step_by(BATCH_ROWS);
        let encode = |start: u64| {
            let mut encoder = Encoder::new(format, &headings);
            let rows = start..request.policies.min(start + BATCH_ROWS as u64);
            bar.inc(rows.end - rows.start);
            for drawn in rows.map(|index| draw.policy(index)) {
                for ((column, &field), heading) in encoder.columns.iter_mut().zip(&fields).zip(&headings) {
                    match &heading.kind {
                        Kind::Label(names) => column
                            .numbers
                            .push(names.iter().position(|name| name == drawn.text(field)).unwrap_or(0) as i64),
                        Kind::OptionalInt => column.numbers.push(drawn.number(field).unwrap_or(NULL)),
                        _ => column.push_text(drawn.text(field), 1),
                    }
                }
            }
            Ok(encoder.finish())
        };
        in_order(|| Ok(starts.next()), encode, |part| file.append(part))?;
        file.finish().map(drop)
    })
}

pub fn write_ledger(book: &Path, request: &Request, path: &Path, force: bool) -> Result<()> {
    let format = format_of(path, "--ledger")?;
    write_new(path, force, |scratch| ledger::write(book, request.date, request.seed, scratch, format))
}

pub fn write_accounts(book: &Path, ledger: Option<&Path>, date: Date, path: &Path, force: bool) -> Result<()> {
    let text = accounts_file::matching(book, ledger, date)?;
    write_new(path, force, |scratch| std::fs::write(scratch, text).in_file(path))
}
