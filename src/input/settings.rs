//! Small text files, and TOML in particular, with faults reported by line.

use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::de::{self, DeserializeOwned};

use super::origin::{self, GZIP_MARK, PARQUET_MARK, XLS_MARK, ZIP_MARK};
use super::{encoding, number, text};
use crate::base::error::{Error, Result};
use crate::base::limits;

pub fn read_small(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::SMALL_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| origin::unopened(path, &error))?;
    if bytes.len() as u64 > limits::SMALL_FILE_BYTES {
        return Err(Error::in_file(
            path,
            "the file is above the limit of 8 MiB for its kind; check that it is the right file",
        ));
    }
    Ok(bytes)
}

/// A text as a TOML string. JSON's strings are TOML's too, and stay on one line.
pub fn in_quotes(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A small file's text, whatever its encoding and line ends.
pub fn decode(bytes: &[u8]) -> String {
    encoding::decode_whole(bytes).replace("\r\n", "\n").replace('\r', "\n")
}

pub struct Settings {
    pub path: PathBuf,
    text: String,
    /// If it was made from a table: the row that each line stands for.
    rows: Option<Vec<u64>>,
    /// The keys that belong at the top of this kind of file, once it has been parsed.
    top_keys: OnceLock<&'static [&'static str]>,
}

impl Settings {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = read_small(path)?;
        let what = match () {
            _ if bytes.starts_with(ZIP_MARK) || bytes.starts_with(XLS_MARK) => "a workbook or another Office file",
            _ if bytes.starts_with(PARQUET_MARK) => "a Parquet file",
            _ if bytes.starts_with(GZIP_MARK) => "a gzip file",
            _ if bytes.starts_with(b"%PDF") => "a PDF",
            _ if decode(&bytes).trim_end_matches('\0').contains('\0') => "not text",
            _ => return Ok(Self::new(path, &bytes)),
        };
        Err(Error::in_file(path, format!("this is {what}, where TOML is expected; {TOML_FORM}")))
    }

    pub fn new(path: &Path, bytes: &[u8]) -> Self {
        let text = decode(bytes).split('\n').map(as_toml).collect::<Vec<_>>().join("\n");
        Self { path: path.to_owned(), text, rows: None, top_keys: OnceLock::new() }
    }

    /// From lines of TOML, each with the row of the table at `path` that it stands for.
    pub fn of_rows(path: &Path, lines: Vec<(u64, String)>) -> Self {
        let (rows, lines): (Vec<u64>, Vec<String>) = lines.into_iter().unzip();
        Self { path: path.to_owned(), text: lines.join("\n"), rows: Some(rows), top_keys: OnceLock::new() }
    }

    /// The path of a file that this one names, which is relative to its own folder.
    pub fn file_named(&self, name: &str) -> std::result::Result<PathBuf, &'static str> {
        // `"C:\tables\new.csv"` is valid TOML, with a tab and a line break in it.
        if name.contains(char::is_control) { Err(WINDOWS_PATH) } else { Ok(self.path.with_file_name("").join(name)) }
    }

    /// An error of a whole `[table]`, which starts at `offset`. In a spreadsheet no one row stands for that.
    pub fn error_in_table(&self, offset: usize, reason: impl Display) -> Error {
        if self.rows.is_some() { Error::in_file(&self.path, reason) } else { self.error_at(offset, reason) }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        self.top_keys.get_or_init(keys_of::<T>);
        toml::from_str(&self.text).map_err(|error| {
            let message = with_suggestion(error.message());
            match error.span() {
                Some(span) if self.text.parse::<toml::Table>().is_err() => {
                    self.error_at(span.start, syntax_cause(self.line_at(span.start).1).map_or(message, str::to_owned))
                }
                // A key that is missing, or that spoils a whole table, may be one that has slipped below that table.
                span if let Some(offset) =
                    self.misplaced_key_named_in(&message, span.as_ref().map(|span| span.start)) =>
                {
                    self.error_at(offset, message)
                }
                Some(span) if !span.is_empty() || span.start > 0 => self.error_at(span.start, message),
                _ => Error::in_file(&self.path, message),
            }
        })
    }

    /// The number and text of the line that holds byte `offset`.
    fn line_at(&self, offset: usize) -> (usize, &str) {
        let index = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        (index + 1, self.text.split('\n').nth(index).unwrap_or_default().trim())
    }

    /// Each line that sets one of the top keys below a table's header: where it starts, its key, and that header.
    fn misplaced_keys(&self) -> impl Iterator<Item = (usize, &str, &str)> {
        let top_keys = self.top_keys.get().copied().unwrap_or_default();
        let mut table = None;
        let mut end = 0;
        self.text.split_inclusive('\n').filter_map(move |line| {
            end += line.len();
            if line.trim_start().starts_with('[') {
                table = line.split('#').next().map(str::trim);
            }
            let key = line.split_once('=')?.0.trim();
            // These are keys of tables too.
            let is_of_fund = table.is_some_and(|table| table.starts_with("[funds.") && !table.ends_with(".account]"));
            let is_top_only = top_keys.contains(&key)
                && !is_of_fund
                && !["columns", "loadings", "surrender", "account"].contains(&key);
            Some((end - line.len(), key, table.filter(|_| is_top_only)?))
        })
    }

    fn misplaced_key_named_in(&self, message: &str, from: Option<usize>) -> Option<usize> {
        let named = message.split(['`', '"']).nth(1)?;
        self.misplaced_keys()
            .find(|&(offset, key, _)| key == named && from.is_none_or(|from| from <= offset))
            .map(|(offset, ..)| offset)
    }

    /// An error that names and quotes the line that holds byte `offset`.
    pub fn error_at(&self, offset: usize, reason: impl Display) -> Error {
        let (number, line) = self.line_at(offset);
        let reason = match self.misplaced_keys().find(|&(start, ..)| self.line_at(start).0 == number) {
            Some((_, key, table)) => {
                format!(
                    "{key} stands below {table}, which makes it a key of that table; move it above the first [table] of the file"
                )
            }
            None => reason.to_string(),
        };
        let row = self.rows.as_ref().and_then(|rows| rows.get(number - 1));
        let index = row.map_or_else(|| format!("line {number}"), |row| format!("row {row}"));
        Error::Failed(format!("{}, {index} ({}): {reason}", self.path.display(), text::excerpt(line)))
    }
}

const TOML_FORM: &str = "write a plain text file with lines such as key = \"value\"";
const WINDOWS_PATH: &str = "in double quotes a backslash starts an escape; put a Windows path in single quotes, as 'C:\\tables\\mine.csv', or write it with /";

/// The usual reasons why a line is not TOML.
fn syntax_cause(line: &str) -> Option<&'static str> {
    let before_comment = line.split('#').next().unwrap_or_default();
    Some(match () {
        _ if before_comment.contains(['“', '”', '„', '‘', '’', '«', '»']) => {
            "the line has curly quotes, as Word types them; use straight ones, in an editor such as Notepad"
        }
        _ if before_comment.contains('\\') && before_comment.contains('"') => WINDOWS_PATH,
        _ if before_comment.contains('\\') => {
            "a path needs quotes; put a Windows path in single ones, as 'C:\\tables\\mine.csv'"
        }
        _ if !before_comment.contains(['=', '[', ']', '"']) && before_comment.contains([',', ';', '\t']) => {
            "this looks like a row of a CSV file, where TOML is expected; write lines such as key = \"value\""
        }
        _ => return None,
    })
}

/// The keys of a struct, as it gives them to any deserializer.
fn keys_of<T: DeserializeOwned>() -> &'static [&'static str] {
    struct Keys<'a>(&'a mut &'static [&'static str]);

    impl<'de> de::Deserializer<'de> for Keys<'_> {
        type Error = de::value::Error;

        fn deserialize_any<V: de::Visitor<'de>>(self, _: V) -> std::result::Result<V::Value, Self::Error> {
            Err(de::Error::custom("only the keys are wanted"))
        }

        fn deserialize_struct<V: de::Visitor<'de>>(
            self,
            _: &'static str,
            keys: &'static [&'static str],
            visitor: V,
        ) -> std::result::Result<V::Value, Self::Error> {
            *self.0 = keys;
            self.deserialize_any(visitor)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
            newtype_struct seq tuple tuple_struct map enum identifier ignored_any
        }
    }

    let mut keys: &[&str] = &[];
    drop(T::deserialize(Keys(&mut keys)));
    keys
}

/// Adds "did you mean" to serde's "unknown field `a`, expected one of `b`, `c`".
fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next().filter(|_| message.starts_with("unknown field")).and_then(|key| text::closest(key, quoted)) {
        Some(key) => format!("{message}; did you mean `{key}`?"),
        None => message.to_owned(),
    }
}

/// Makes valid TOML of `key = value` as people type it: Persian keys and tables, and bare `85%`, `۱۲٬۵۰۰` or `1403/01/05`.
fn as_toml(line: &str) -> String {
    let line = line.replace('\u{a0}', " ");
    if let Some((header, rest)) = text::trim(&line).strip_prefix('[').and_then(|line| line.split_once(']'))
        && !header.is_ascii()
        && !header.contains(['"', '\'', '[', ','])
    {
        let quoted = |name: &str| if name.is_ascii() { name.to_owned() } else { in_quotes(text::trim(name)) };
        return format!("[{}]{rest}", Vec::from_iter(header.split('.').map(quoted)).join("."));
    }
    let Some((key, rest)) = line.split_once('=').filter(|(key, _)| !key.contains(['#', '{', '['])) else { return line };
    let (key, value) = (text::trim(key), text::trim(rest.split('#').next().unwrap_or_default()));
    let key = if key.is_ascii() || key.contains(['"', '\'', '.']) { key.to_owned() } else { format!("\"{key}\"") };
    let typed = number::parse(value).is_ok() || matches!(super::date::parse(value, None), Ok(Some(_)));
    if typed && !value.contains(['"', '\\', '[', '{', '“', '”', '«']) && !value.starts_with(['\'', '‘']) {
        format!("{key} = \"{value}\"")
    } else {
        format!("{key} ={rest}")
    }
}
