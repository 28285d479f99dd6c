//! Lines and tables on standard output. Everything passes through `printable`, so no control character gets there.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};

use crate::input::text::printable;
use crate::money::grouped;
use crate::output::csv;

pub struct Screen(BufWriter<Stdout>);

impl Screen {
    pub fn new() -> Self {
        Self(BufWriter::new(io::stdout()))
    }

    /// Bytes that are already safe. A closed pipe is the reader's choice, and no fault of the command.
    pub fn raw(&mut self, bytes: &[u8]) {
        drop(self.0.write_all(bytes));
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
        const WIDTH: usize = 110;
        let mut line = String::from(" ");
        for word in text.split(' ') {
            if line.len() > 1 && line.chars().count() + word.chars().count() >= WIDTH {
                self.line(std::mem::replace(&mut line, String::from(" ")));
            }
            line = format!("{line} {word}");
        }
        self.line(line);
    }

    /// The first `labels` columns are set to the left, and the others, being numbers, to the right.
    pub fn table(&mut self, labels: usize, rows: &[Vec<String>]) {
        let width = |column: usize| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        for row in rows {
            let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
                if column < labels { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
            };
            self.line(row.iter().zip(&widths).enumerate().map(cell).collect::<String>());
        }
    }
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
                self.screen.heading(title)
            } else {
                self.screen.line(title)
            }
            return self.screen.table(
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
