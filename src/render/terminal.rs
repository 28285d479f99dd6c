//! Lines and tables on standard output. Everything passes through `printable`, so no control character gets there.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};

use crate::base::money::grouped;
use crate::input::text::printable;
use crate::output::csv;

pub struct Screen {
    out: BufWriter<Stdout>,
    /// Lines that wait to be shown, if they are not shown at once.
    held: Option<Vec<u8>>,
}

/// The characters of a line that is broken to fit.
const WIDTH: usize = 100;

/// Broken between words, or within one that is longer than a line.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<Vec<char>> = Vec::new();
    for word in printable(text).split(' ').map(|word| Vec::from_iter(word.chars())) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < width => line.extend([' '].into_iter().chain(word)),
            _ if word.is_empty() => lines.push(word),
            _ => lines.extend(word.chunks(width).map(<[char]>::to_vec)),
        }
    }
    lines.into_iter().map(String::from_iter).collect()
}

fn widths_of(rows: &[Vec<String>]) -> Vec<usize> {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    (0..).map_while(width).collect()
}

impl Screen {
    pub fn new() -> Self {
        Self { out: BufWriter::new(io::stdout()), held: None }
    }

    /// One that shows nothing until it is [released](Self::release).
    pub fn holding() -> Self {
        Self { held: Some(Vec::new()), ..Self::new() }
    }

    pub fn release(mut self) {
        self.held.take().into_iter().for_each(|lines| self.raw(&lines));
    }

    /// Bytes that are already safe. A closed pipe is the reader's choice, and no fault of the command.
    pub fn raw(&mut self, bytes: &[u8]) {
        match &mut self.held {
            Some(held) => held.extend_from_slice(bytes),
            None => drop(self.out.write_all(bytes)),
        }
    }

    pub fn line(&mut self, text: impl Display) {
        self.raw(format!("{}\n", printable(&text.to_string()).trim_end()).as_bytes());
    }

    pub fn heading(&mut self, text: impl Display) {
        self.line("");
        self.line(text);
    }

    /// Indented, and broken between words.
    pub fn paragraph(&mut self, text: &str) {
        wrapped(text, WIDTH - 2).into_iter().for_each(|line| self.line(format!("  {line}")));
    }

    /// The same as [`Self::table`], within the width of a terminal. A last column of text wraps; further columns of numbers
    /// go on below, beside the first column again.
    fn fitted_table(&mut self, labels: usize, rows: &[Vec<String>]) {
        let widths = widths_of(rows);
        let room_for = |columns: &[usize]| columns.iter().map(|&column| widths[column] + 2).sum::<usize>();
        let all = Vec::from_iter(0..widths.len());
        if room_for(&all) <= WIDTH {
            return self.table(labels, rows);
        } else if labels >= widths.len() {
            return self.wrapped_table(rows, room_for(&all[..all.len() - 1]));
        }
        let mut blocks = vec![vec![0]];
        for column in 1..widths.len() {
            match blocks.last_mut() {
                Some(block) if block.len() == 1 || room_for(block) + room_for(&[column]) <= WIDTH => block.push(column),
                _ => blocks.push(vec![0, column]),
            }
        }
        for (index, block) in blocks.iter().enumerate() {
            if index > 0 {
                self.line("");
            }
            let cells = |row: &Vec<String>| block.iter().filter_map(|&column| row.get(column).cloned()).collect();
            self.table(
                block.iter().filter(|&&column| column < labels).count(),
                &Vec::from_iter(rows.iter().map(cells)),
            );
        }
    }

    /// `before` is the room that all but the last column take. If that is too much, each row becomes a paragraph.
    fn wrapped_table(&mut self, rows: &[Vec<String>], before: usize) {
        if before > WIDTH / 2 || before == 0 {
            return rows.iter().for_each(|row| self.paragraph(&row.join(": ")));
        }
        let mut lines = Vec::new();
        for (last, first) in rows.iter().filter_map(|row| row.split_last()) {
            let mut first = first.to_vec();
            for line in wrapped(last, WIDTH - before - 2) {
                lines.push([&first[..], &[line]].concat());
                first.fill(String::new());
            }
        }
        self.table(usize::MAX, &lines);
    }

    /// The first `labels` columns are set to the left, and the others, being numbers, to the right.
    pub fn table(&mut self, labels: usize, rows: &[Vec<String>]) {
        let widths = widths_of(rows);
        for row in rows {
            let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
                if column < labels { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
            };
            self.line(row.iter().zip(&widths).enumerate().map(cell).collect::<String>());
        }
    }
}

/// A path as it is typed in a command. Double quotes are understood by the shells of Windows and of Unix alike.
pub fn as_argument(path: &std::path::Path) -> String {
    let text = path.display().to_string();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "._-/:\\".contains(letter));
    if is_plain { text } else { format!("\"{text}\"") }
}

/// A table's row from cells of any types.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use cells;

crate::input::words::words! {
    Layout {
        Text = "text",
        Csv = "csv",
    }
}

/// A cell that is rounded for reading, but keeps every digit in CSV.
pub enum Shown {
    Text(String),
    Whole(i64),
    Money(f64),
    Ratio(f64),
}

macro_rules! shown_from {
    ($($kind:ty: $convert:expr,)+) => {
        $(impl From<$kind> for Shown {
            fn from(value: $kind) -> Self {
                $convert(value)
            }
        })+
    };
}

shown_from! {
    String: Shown::Text,
    &str: |text: &str| Shown::Text(text.to_owned()),
    std::borrow::Cow<'_, str>: |text: std::borrow::Cow<str>| Shown::Text(text.into_owned()),
    i64: Shown::Whole,
    usize: |count| Shown::Whole(count as i64),
}

/// A row of [`Shown`] cells.
macro_rules! shown {
    ($($cell:expr),* $(,)?) => { vec![$($crate::render::terminal::Shown::from($cell)),*] };
}
pub(super) use shown;

impl Shown {
    fn for_reading(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Whole(number) => grouped(number),
            Self::Money(amount) => {
                let hundredths = (amount * 100.0).round() as i128;
                format!(
                    "{}{}.{:02}",
                    if hundredths < 0 { "-" } else { "" },
                    grouped(hundredths.abs() / 100),
                    hundredths.abs() % 100
                )
            }
            Self::Ratio(ratio) => format!("{ratio:.8}"),
        }
    }
}

/// Titled tables, for reading or for a spreadsheet.
pub struct Sections {
    screen: Screen,
    layout: Layout,
    started: bool,
}

impl Sections {
    pub fn new(layout: Layout) -> Self {
        Self { screen: Screen::new(), layout, started: false }
    }

    /// Names with their values.
    pub fn pairs(&mut self, title: &str, rows: Vec<Vec<Shown>>) {
        let all_text = rows.iter().flatten().all(|cell| matches!(cell, Shown::Text(_)));
        self.table(title, 1 + usize::from(all_text), rows);
    }

    pub fn table(&mut self, title: &str, labels: usize, rows: Vec<Vec<Shown>>) {
        let started = std::mem::replace(&mut self.started, true);
        if self.layout == Layout::Text {
            if started {
                self.screen.line("");
            }
            wrapped(title, WIDTH).into_iter().for_each(|line| self.screen.line(line));
            return self.screen.fitted_table(
                labels,
                &rows.into_iter().map(|row| row.into_iter().map(Shown::for_reading).collect()).collect::<Vec<_>>(),
            );
        }
        let mut text = if started { b"\n".to_vec() } else { csv::BYTE_ORDER_MARK.to_vec() };
        for row in [shown![title]].into_iter().chain(rows) {
            for cell in row {
                match cell {
                    Shown::Text(cell) => csv::push_guarded(&mut text, &cell),
                    Shown::Whole(number) => csv::push_number(&mut text, number),
                    Shown::Money(number) | Shown::Ratio(number) => text.extend((number + 0.0).to_string().bytes()),
                }
                text.push(b',');
            }
            text.pop();
            text.push(b'\n');
        }
        self.screen.raw(&text);
    }
}
