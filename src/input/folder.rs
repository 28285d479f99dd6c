//! Which files of a folder or zip hold tables, and the columns that their subfolders give.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use zip::ZipArchive;
use zip::result::ZipError;

use super::origin::{Container, Origin, unopened};
use super::{Parsed, gzip};
use crate::base::error::{Error, InFile, Result};
use crate::base::limits;

const EXTENSIONS: [&str; 10] = ["csv", "tsv", "txt", "gz", "xlsx", "xls", "xlsb", "ods", "parquet", "pq"];
const NO_TABLE: &str = "holds no CSV, Excel or Parquet file; name the files, or the folder that has them";

#[derive(Default)]
pub struct Contents {
    /// The files on disk that are read.
    pub paths: Vec<PathBuf>,
    /// The same, with each zip's files in its place.
    pub origins: Vec<Origin>,
    /// What the folders and zips hold besides.
    pub passed_over: Vec<PathBuf>,
}

impl Contents {
    /// The files as given, and each folder's and zip's files in name order.
    pub fn of(paths: &[PathBuf]) -> Result<Self> {
        let mut contents = Self::default();
        for path in paths {
            match std::fs::metadata(path).map_err(|error| unopened(path, &error))?.is_dir() {
                true => contents.add_folder(path)?,
                false => contents.add_file(path)?,
            }
        }
        Ok(contents)
    }

    /// The indexes of two files that have the same bytes and give the same columns by their folders, for each such pair.
    pub fn twins(&self) -> Result<Vec<(usize, usize)>> {
        let likeness = |&index: &usize| (self.origins[index].size(), &self.origins[index].partitions);
        let mut indexes: Vec<usize> = (0..self.origins.len()).collect();
        indexes.sort_by_key(likeness);
        let mut twins = Vec::new();
        for alike in indexes.chunk_by(|left, right| likeness(left) == likeness(right)).filter(|alike| alike.len() > 1) {
            let mut first_with = HashMap::default();
            for &index in alike {
                let origin = &self.origins[index];
                let stream = origin.stream().in_file(&origin.name)?;
                let hash = blake3::Hasher::new().update_reader(stream).in_file(&origin.name)?.finalize();
                twins.extend(first_with.insert(hash, index).map(|earlier| (earlier, index)));
            }
        }
        Ok(twins)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let mut entries = Vec::new();
        list(folder, Path::new(""), &mut entries).map_err(|error| unopened(folder, &error))?;
        let mut choice = Choice::among(&entries, &EXTENSIONS);
        // A zip beside other books is most often a copy of them.
        if choice.read.is_empty() {
            choice = Choice::among(&entries, &["zip"]);
        }
        if choice.read.is_empty() {
            return Err(Error::in_file(folder, format!("the folder {NO_TABLE}")));
        }
        self.passed_over.extend(choice.passed_over.iter().map(|path| folder.join(path)));
        choice.read.into_iter().try_for_each(|index| self.add_file(&folder.join(&entries[index].path)))
    }

    fn add_file(&mut self, path: &Path) -> Result<()> {
        let mut origin = Origin::on_disk(path)?;
        origin.partitions = partitions(&std::path::absolute(path).in_file(path)?);
        self.paths.push(path.to_owned());
        match origin.container().in_file(path)? {
            Container::Zip => self.add_zip(&origin).in_file(path),
            _ => {
                self.origins.push(origin);
                Ok(())
            }
        }
    }

    /// Unpacks the tables into temporary files, since most readers need to seek.
    fn add_zip(&mut self, zip: &Origin) -> Parsed<()> {
        let mut archive = ZipArchive::new(zip.file()?).map_err(zip_fault)?;
        let (members, entries) = list_zip(&archive)?;
        let choice = Choice::among(&entries, &EXTENSIONS);
        if choice.read.is_empty() {
            return Err(format!("the zip {NO_TABLE}"));
        }
        self.passed_over.extend(choice.passed_over.iter().map(|path| zip.name.join(path)));
        let (mut bytes_left, zip_size) = (zip.allowance, zip.size().max(1));
        for position in choice.read {
            crate::base::interrupt::check().map_err(|error| error.to_string())?;
            let (index, path) = &members[position];
            let member = archive.by_index(*index).map_err(zip_fault)?;
            // A member that is itself packed gets its part of the zip's allowance, and no new one of its own.
            let part = (member.compressed_size() as f64 / zip_size as f64).min(1.0);
            if member.size() > bytes_left {
                return Err(gzip::too_large());
            }
            let mut copy = tempfile::NamedTempFile::new().map_err(not_unpacked)?;
            let length = io::copy(&mut member.take(bytes_left + 1), &mut copy).map_err(not_unpacked)?;
            bytes_left = bytes_left.checked_sub(length).ok_or_else(gzip::too_large)?;
            let mut origin =
                Origin::unpacked(zip.name.join(path), copy.into_temp_path(), (zip.allowance as f64 * part) as u64);
            origin.partitions = [zip.partitions.clone(), partitions(path)].concat();
            self.origins.push(origin);
        }
        Ok(())
    }
}

fn zip_fault(error: ZipError) -> String {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            "the zip has a password; unpack it first".to_owned()
        }
        other => format!("the zip is damaged, or packed in a way that can't be read ({other}); unpack it first"),
    }
}

fn not_unpacked(error: io::Error) -> String {
    format!("the zip could not be unpacked into {} ({error}); unpack it first", std::env::temp_dir().display())
}

/// A file, or a subfolder that is not looked into.
struct Entry {
    /// From the folder that was named.
    path: PathBuf,
    is_file: bool,
}

/// Lists a folder in name order, and its `column=value` subfolders too.
fn list(root: &Path, subfolder: &Path, entries: &mut Vec<Entry>) -> io::Result<()> {
    let names = std::fs::read_dir(root.join(subfolder))?.map(|entry| Ok(entry?.file_name()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    for name in names {
        let (path, name) = (subfolder.join(&name), name.to_string_lossy());
        let is_run_folder = root.join(&path).join("run.json").exists();
        let is_file = !root.join(&path).is_dir();
        if is_clutter(&name) || is_run_folder {
            continue;
        } else if !is_file && partition(&name).is_some() {
            list(root, &path, entries)?;
        } else {
            entries.push(Entry { path, is_file });
        }
    }
    Ok(())
}

type Member = (usize, PathBuf);

/// A zip's files in name order: each with its index and whole path, and as an entry of the folder that was zipped.
fn list_zip(archive: &ZipArchive<File>) -> Parsed<(Vec<Member>, Vec<Entry>)> {
    if archive.len() > limits::ZIP_FILES {
        return Err(format!("the zip has more than the limit of {} files; unpack it first", limits::ZIP_FILES));
    }
    let mut members: Vec<Member> = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        let name = name.map_err(zip_fault)?.replace('\\', "/");
        let steps: Vec<&str> = name.split('/').filter(|step| !["", ".", ".."].contains(step)).collect();
        if !name.ends_with('/') && !steps.is_empty() && !steps.iter().any(|step| is_clutter(step)) {
            members.push((index, steps.iter().collect()));
        }
    }
    members.sort_by(|left, right| left.1.cmp(&right.1));
    let mut folders = members.first().and_then(|(_, path)| path.parent()).unwrap_or(Path::new("")).ancestors();
    let root = folders.find(|folder| members.iter().all(|(_, path)| path.starts_with(folder))).unwrap_or(Path::new(""));
    let entry = |(_, path): &Member| Entry { path: path.strip_prefix(root).unwrap_or(path).to_owned(), is_file: true };
    let entries = members.iter().map(entry).collect();
    Ok((members, entries))
}

/// Hidden files, Excel's lock files, and the marks of Spark, Windows and macOS.
fn is_clutter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || ["_SUCCESS", "_metadata", "_common_metadata", "Thumbs.db", "desktop.ini", "__MACOSX"].contains(&name)
}

struct Choice {
    /// By their index among the entries.
    read: Vec<usize>,
    passed_over: Vec<PathBuf>,
}

impl Choice {
    /// A subfolder is read only if it is named `column=value` and no table lies beside it.
    fn among(entries: &[Entry], extensions: &[&str]) -> Self {
        let is_table = |entry: &Entry| {
            let extension = entry.path.extension().filter(|_| entry.is_file);
            extension.is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
        };
        let with_tables: HashSet<&Path> =
            entries.iter().filter(|entry| is_table(entry)).filter_map(|entry| entry.path.parent()).collect();
        let is_shut = |folder: &&Path| match (folder.parent(), folder.file_name()) {
            (Some(parent), Some(name)) => with_tables.contains(parent) || partition(&name.to_string_lossy()).is_none(),
            _ => false,
        };
        let mut choice = Self { read: Vec::new(), passed_over: Vec::new() };
        for (index, entry) in entries.iter().enumerate() {
            match entry.path.ancestors().skip(1).filter(is_shut).last() {
                None if is_table(entry) => choice.read.push(index),
                unreadable => choice.passed_over.push(unreadable.unwrap_or(&entry.path).to_owned()),
            }
        }
        choice.passed_over.dedup();
        choice
    }
}

/// The `column=value` folders straight above a file.
fn partitions(file: &Path) -> Vec<(String, String)> {
    let folders = file.ancestors().skip(1).map_while(|folder| partition(&folder.file_name()?.to_string_lossy()));
    let mut partitions: Vec<_> = folders.collect();
    partitions.reverse();
    partitions
}

fn partition(folder: &str) -> Option<(String, String)> {
    let (column, value) = folder.split_once('=').filter(|(column, _)| !column.is_empty())?;
    let value = if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value };
    Some((unescaped(column), unescaped(value)))
}

/// Hive writes `/` as `%2F`, and Arrow does so for every letter that is not ASCII.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
