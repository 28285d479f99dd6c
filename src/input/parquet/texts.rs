//! A column of texts, as places in one string.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use crate::input::Parsed;
use crate::kernel;

/// What stands between the texts. It is a digit, so that a test of all the bytes of some ids can pass.
pub(super) const FILLER: u8 = b'0';

/// Where a cell's text is: its start in the low half, and its end in the high one. Cells with equal spans are equal.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span(u64);

impl Span {
    /// No text starts at 0.
    pub const NULL: Self = Self(0);

    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self(start as u64 | (end as u64) << 32)
    }

    #[inline(always)]
    fn range(self) -> Range<usize> {
        self.0 as u32 as usize..(self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn moved_by(self, bytes: usize) -> Self {
        Self(self.0.wrapping_add((bytes as u64).wrapping_mul(1 << 32 | 1)))
    }
}

#[derive(Default)]
pub struct Texts {
    pub(super) text: Arc<String>,
    pub(super) spans: Vec<Span>,
    /// Whether cells with the same text mostly share it.
    pub has_dictionary: bool,
    /// If every cell has this many bytes, and they lie in order with four others before each.
    pub(super) even_length: Option<usize>,
}

impl Texts {
    /// A long text that several cells share, as a dictionary's do, is copied once. `None` if they pass 4 GiB.
    pub(super) fn copied<'a>(cells: impl Iterator<Item = Option<&'a str>>) -> Option<Self> {
        const LONG: usize = 64;
        let (mut text, mut long_ones) = (String::from(char::from(FILLER)), HashMap::default());
        let mut push = |cell: &str| {
            u32::try_from(text.len() + cell.len()).ok()?;
            text.push_str(cell);
            Some(Span::new(text.len() - cell.len(), text.len()))
        };
        let spans = cells.map(|cell| match cell {
            None => Some(Span::NULL),
            Some(cell) if cell.len() < LONG => push(cell),
            Some(cell) => *long_ones.entry((cell.as_ptr(), cell.len())).or_insert_with(|| push(cell)),
        });
        Some(Self { spans: spans.collect::<Option<_>>()?, text: Arc::new(text), ..Self::default() })
    }

    /// Adds to the string, and returns where the addition starts.
    pub(super) fn push_str(&mut self, more: &str) -> Parsed<usize> {
        let start = self.text.len();
        u32::try_from(start + more.len()).map_err(|_| "its texts are far above the limit for a cell")?;
        Arc::make_mut(&mut self.text).push_str(more);
        Ok(start)
    }

    pub(super) fn are_all_null(&self) -> bool {
        self.spans.iter().all(|&span| span == Span::NULL)
    }

    /// Every cell's bytes, with digits between them, and perhaps those of other cells of the column.
    pub fn all_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// How many of `rows`, from the first on, are quickly seen to have the same cell.
    #[inline]
    pub fn repeats(&self, rows: Range<usize>) -> usize {
        let spans = &self.spans[rows];
        let Some(&first) = spans.first() else { return 0 };
        if spans.get(1) != Some(&first) {
            return 1;
        }
        let is_alike = |eight: &&[Span; 8]| eight.iter().fold(0, |bits, span| bits | span.0 ^ first.0) == 0;
        let by_eights = 8 * spans.as_chunks().0.iter().take_while(is_alike).count();
        by_eights + spans[by_eights..].iter().take_while(|&&span| span == first).count()
    }

    /// Whether every cell has from 1 to `most` bytes, and ends in a digit.
    pub fn all_end_in_digits(&self, most: usize) -> bool {
        let bytes = self.text.as_bytes();
        if let Some(length) = self.even_length.filter(|length| (1..=most).contains(length)) {
            return bytes.chunks_exact(4 + length).all(|text| text[3 + length].is_ascii_digit());
        }
        self.spans.iter().map(|span| span.range()).all(|Range { start, end }| {
            let last = end.wrapping_sub(1);
            last.wrapping_sub(start) < most && bytes.get(last).is_some_and(u8::is_ascii_digit)
        })
    }

    /// `None` for a null.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&str> {
        let span = self.spans[row];
        (span != Span::NULL).then(|| &self.text[span.range()])
    }

    /// A null's is empty.
    #[inline(always)]
    pub fn each(&self, rows: Range<usize>) -> impl Iterator<Item = &str> {
        let text = self.text.as_str();
        self.spans[rows].iter().map(move |span| &text[span.range()])
    }

    /// Visits the cells that are not null, each with its place among `rows`.
    #[inline(always)]
    pub fn for_each_present<'a>(&'a self, rows: Range<usize>, mut visit: impl FnMut(usize, &'a str)) {
        let (text, spans) = (self.text.as_str(), &self.spans[rows]);
        let is_present = |span: &Span| *span != Span::NULL;
        kernel::for_each_where(
            spans,
            is_present,
            #[inline(always)]
            |place, span| visit(place, &text[span.range()]),
        );
    }

    /// Visits each cell as bytes, which are quicker to cut, with its place among `rows`.
    #[inline(always)]
    pub fn for_each_as_bytes(&self, rows: Range<usize>, mut visit: impl FnMut(usize, &[u8])) {
        let bytes = self.text.as_bytes();
        if let Some(width) = self.even_length.map(|length| 4 + length) {
            for (place, text) in bytes[rows.start * width..rows.end * width].chunks_exact(width).enumerate() {
                visit(place, &text[4..]);
            }
        } else {
            for (place, span) in self.spans[rows].iter().enumerate() {
                visit(place, &bytes[span.range()]);
            }
        }
    }
}
