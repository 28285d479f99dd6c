//! How a text file's rows are cut into cells.

use std::fmt;

/// The splitter works on single bytes, so a separator of several is replaced by this one as the file is read.
pub(super) const STAND_IN: u8 = 0x1f;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Separator(pub char);

impl Separator {
    pub const USUAL: [Self; 6] = [Self(','), Self(';'), Self('\t'), Self('|'), Self('؛'), Self('،')];

    /// The one that a first line such as `sep=;` names.
    pub fn declared_in(text: &str) -> Option<Self> {
        let (key, rest) = text.strip_prefix('"').unwrap_or(text).split_at_checked(4)?;
        let separator = rest.chars().next().filter(|_| key.eq_ignore_ascii_case("sep=")).map(Self)?;
        let is_possible = separator.0.is_ascii() && !"\"\r\n".contains(separator.0);
        (is_possible || Self::USUAL.contains(&separator)).then_some(separator)
    }

    pub(super) fn byte(self) -> u8 {
        if self.0.is_ascii() { self.0 as u8 } else { STAND_IN }
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            ',' => formatter.write_str("comma"),
            ';' => formatter.write_str("semicolon"),
            '\t' => formatter.write_str("tab"),
            '|' => formatter.write_str("bar"),
            other => write!(formatter, "\"{other}\""),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: Separator,
    /// The cells of the header.
    pub header_width: usize,
    /// The cells of a row. It differs if only the rows, or only the header, end in a separator.
    pub row_width: usize,
}

impl Dialect {
    /// For rows of any width.
    pub fn of(separator: Separator) -> Self {
        Self { separator, header_width: 0, row_width: 0 }
    }
}
