//! Where a file's bytes are, and what kind of file they make, told by content. Only a `.parquet` name counts too.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempPath;

use super::{Parsed, encoding, text};
use crate::base::error::{Error, Result};
use crate::base::limits;

pub struct Origin {
    /// As messages name it.
    pub name: PathBuf,
    stored: Stored,
    /// The most bytes that it may unpack to.
    pub allowance: u64,
    /// The columns that the folders above it give, each with its value.
    pub partitions: Vec<(String, String)>,
}

enum Stored {
    Disk,
    /// Out of a zip. The copy goes when this is dropped.
    Unpacked(TempPath),
    /// Delimited text.
    Memory(Arc<[u8]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Text,
    Gzip,
    Parquet,
    Workbook(WorkbookKind),
    Zip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WorkbookKind {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

pub const ZIP_MARK: &[u8] = b"PK\x03\x04";
pub const XLS_MARK: &[u8] = b"\xd0\xcf\x11\xe0";
pub const GZIP_MARK: &[u8] = b"\x1f\x8b";
pub const PARQUET_MARK: &[u8] = b"PAR1";

pub const ENCRYPTED_PARQUET: &str = "the Parquet file is encrypted; export it again without encryption";

impl Origin {
    pub fn on_disk(path: &Path) -> Result<Self> {
        Ok(Self::new(path.to_owned(), Stored::Disk, limits::unpacked_bytes(ordinary_file(path)?.len())))
    }

    pub fn unpacked(name: PathBuf, copy: TempPath, allowance: u64) -> Self {
        Self::new(name, Stored::Unpacked(copy), allowance)
    }

    pub fn in_memory(name: &Path, text: &[u8]) -> Self {
        Self::new(name.to_owned(), Stored::Memory(text.into()), 0)
    }

    fn new(name: PathBuf, stored: Stored, allowance: u64) -> Self {
        Self { name, stored, allowance, partitions: Vec::new() }
    }

    pub fn file(&self) -> Parsed<File> {
        let path = match &self.stored {
            Stored::Disk => &self.name,
            Stored::Unpacked(copy) => &**copy,
            Stored::Memory(_) => return Err("it is not text".to_owned()),
        };
        File::open(path).map_err(|error| why_unopened(path, &error))
    }

    pub fn stream(&self) -> Parsed<Box<dyn Read + Send>> {
        match &self.stored {
            Stored::Memory(text) => Ok(Box::new(io::Cursor::new(text.clone()))),
            _ => Ok(Box::new(self.file()?)),
        }
    }

    pub fn size(&self) -> u64 {
        self.file().ok().and_then(|file| file.metadata().ok()).map_or(0, |metadata| metadata.len())
    }

    pub fn container(&self) -> Parsed<Container> {
        let mut start = Vec::new();
        self.stream()?.take(4096).read_to_end(&mut start).map_err(|error| error.to_string())?;
        let named_parquet = self.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet"));
        match () {
            _ if start.starts_with(ZIP_MARK) || start.starts_with(b"PK\x05\x06") => self.kind_of_zip(),
            _ if start.starts_with(XLS_MARK) => Ok(Container::Workbook(WorkbookKind::Xls)),
            _ if start.starts_with(GZIP_MARK) => Ok(Container::Gzip),
            _ if start.starts_with(PARQUET_MARK) => Ok(Container::Parquet),
            _ if let Some(reason) = unsupported(&start) => Err(reason.to_owned()),
            _ if named_parquet => Ok(Container::Parquet),
            _ => Ok(Container::Text),
        }
    }

    fn kind_of_zip(&self) -> Parsed<Container> {
        let archive = zip::ZipArchive::new(self.file()?)
            .map_err(|error| format!("the workbook or zip is damaged or truncated ({error}); save or copy it again"))?;
        let names: Vec<String> =
            archive.file_names().flatten().map(|name| name.to_lowercase().replace('\\', "/")).collect();
        let has = |part: &str| names.iter().any(|name| name == part);
        Ok(match () {
            _ if has("xl/workbook.bin") => Container::Workbook(WorkbookKind::Xlsb),
            _ if has("mimetype") && has("content.xml") => Container::Workbook(WorkbookKind::Ods),
            _ if has("[content_types].xml")
                || names.iter().any(|name| name.starts_with("xl/") && name.ends_with(".xml")) =>
            {
                Container::Workbook(WorkbookKind::Xlsx)
            }
            _ => Container::Zip,
        })
    }
}

/// What a file that can't be read is, and what to do with it.
fn unsupported(start: &[u8]) -> Option<&'static str> {
    let text = encoding::decode_whole(start).trim_start().to_lowercase();
    let is_markup = |tags: &[&str]| text.starts_with('<') && tags.iter().any(|tag| text.contains(tag));
    Some(match () {
        _ if start.starts_with(b"PARE") && !text.starts_with("paren") => ENCRYPTED_PARQUET,
        _ if start.starts_with(b"%PDF") => "this is a PDF; export the report as Excel or CSV",
        _ if start.starts_with(b"Rar!\x1a") || start.starts_with(b"7z\xbc\xaf") => {
            "this is a RAR or 7z archive; unpack it first, or make it a zip"
        }
        _ if is_markup(&["<html", "<!doctype html", "<table>", "<table ", "<style", "<div", "<meta"])
            && !text.contains("<workbook")
            || text.starts_with("mime-version:") =>
        {
            "this is a web page (HTML), whatever its name; open it in Excel and save it as .xlsx"
        }
        _ if is_markup(&["<?xml", "xmlns"]) => "this is XML, whatever its name; open it in Excel and save it as .xlsx",
        _ => return None,
    })
}

/// Fails unless `path` is a file that can be read again, as a pipe can't.
pub fn ordinary_file(path: &Path) -> Result<Metadata> {
    let metadata = std::fs::metadata(path).map_err(|error| unopened(path, &error))?;
    if !metadata.is_file() {
        return Err(Error::in_file(
            path,
            "this is not an ordinary file, and it must be read twice; save it to disk first",
        ));
    }
    Ok(metadata)
}

pub fn unopened(path: &Path, error: &io::Error) -> Error {
    Error::in_file(path, why_unopened(path, error))
}

fn why_unopened(path: &Path, error: &io::Error) -> String {
    /// Windows' `ERROR_SHARING_VIOLATION`.
    const HELD_OPEN: i32 = 32;
    match error.kind() {
        io::ErrorKind::NotFound => why_not_found(path),
        io::ErrorKind::PermissionDenied => "you may not read this file; ask for access, or use a copy".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder; name the file in it".to_owned(),
        _ if cfg!(windows) && error.raw_os_error() == Some(HELD_OPEN) => {
            "another program, such as Excel, holds the file open; close it there".to_owned()
        }
        _ => error.to_string(),
    }
}

fn why_not_found(path: &Path) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let (Some(folder), Some(name)) = (absolute.parent(), absolute.file_name().map(|name| name.to_string_lossy()))
    else {
        return "there is no such file; check its name".to_owned();
    };
    if name.contains('\\') {
        return "there is no such file; on this system, write / between folders".to_owned();
    }
    let Ok(entries) = std::fs::read_dir(folder) else {
        return format!("there is no such file, nor a folder {}; check the path", folder.display());
    };
    let mut others: Vec<String> =
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    others.sort();
    // Windows hides endings, so that a file shown as book.csv may be book.csv.xlsx.
    let stem = |name: &str| text::fold(name.split('.').next().unwrap_or_default());
    let same_stem = || others.iter().map(String::as_str).find(|other| stem(other) == stem(&name));
    match text::closest(&name, others.iter().map(String::as_str)).or_else(same_stem) {
        Some(other) => format!("there is no such file in {}; did you mean {other}?", folder.display()),
        None => format!("there is no such file in {}; check its name and folder", folder.display()),
    }
}
