//! A column of texts, as places in one string.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::input::Parsed;
use crate::kernel;

/// What stands between the texts. It is a digit, so that a test of all the bytes of some ids can pass.
pub(super) const FILLER: u8 = b'0';

const TOO_LONG: &str = "its texts are far above the limit for a cell";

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

/// Cells that all have one length, and lie in order with four other bytes before each.
#[derive(Clone, Copy, Default)]
struct Even {
    count: usize,
    /// With those four.
    width: usize,
}

impl Even {
    #[inline(always)]
    fn span(self, row: usize) -> Span {
        Span::new(row * self.width + 4, (row + 1) * self.width)
    }

    fn spans(self) -> Vec<Span> {
        (0..self.count).map(|row| self.span(row)).collect()
    }
}

enum Places {
    /// Their spans are listed only if someone asks.
    Even(Even, OnceLock<Vec<Span>>),
    Any(Vec<Span>),
}

pub struct Texts {
    pub(super) text: Arc<String>,
    places: Places,
}

impl Default for Texts {
    fn default() -> Self {
        Self { text: Arc::default(), places: Places::Even(Even::default(), OnceLock::new()) }
    }
}

impl Texts {
    /// A long text that several cells share, as a dictionary's do, is copied once.
    pub(super) fn copied<'a>(cells: impl Iterator<Item = Option<&'a str>>) -> Parsed<Self> {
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
        let places = Places::Any(spans.collect::<Option<_>>().ok_or(TOO_LONG)?);
        Ok(Self { text: Arc::new(text), places })
    }

    /// Adds to the string, and returns where the addition starts.
    pub(super) fn push_str(&mut self, more: &str) -> Parsed<usize> {
        let start = self.text.len();
        u32::try_from(start + more.len()).map_err(|_| TOO_LONG)?;
        Arc::make_mut(&mut self.text).push_str(more);
        Ok(start)
    }

    /// Adds so many cells of one `width`, with which the string is to go on.
    pub(super) fn push_even(&mut self, count: usize, width: usize) {
        let known = self.text.len();
        match &mut self.places {
            _ if count == 0 => {}
            Places::Even(even, _) if known == even.count * width => {
                self.places = Places::Even(Even { count: even.count + count, width }, OnceLock::new());
            }
            _ => self.spans_mut().extend((0..count).map(|row| Even { count, width }.span(row).moved_by(known))),
        }
    }

    #[inline(always)]
    pub(super) fn spans(&self) -> &[Span] {
        match &self.places {
            Places::Even(even, spans) => spans.get_or_init(|| even.spans()),
            Places::Any(spans) => spans,
        }
    }

    pub(super) fn spans_mut(&mut self) -> &mut Vec<Span> {
        if let Places::Even(even, _) = self.places {
            self.places = Places::Any(even.spans());
        }
        let Places::Any(spans) = &mut self.places else { unreachable!("they have just been listed") };
        spans
    }

    pub(super) fn are_all_null(&self) -> bool {
        matches!(&self.places, Places::Any(spans) if spans.iter().all(|&span| span == Span::NULL))
    }

    /// Every cell's bytes, with digits between them, and perhaps those of other cells of the column.
    pub fn all_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// How many of `rows`, from the first on, are quickly seen to have the same cell.
    #[inline]
    pub fn repeats(&self, rows: Range<usize>) -> usize {
        let spans = &self.spans()[rows];
        let Some(&first) = spans.first() else { return 0 };
        if spans.get(1) != Some(&first) {
            return 1;
        }
        let is_alike = |eight: &&[Span; 8]| eight.iter().fold(0, |bits, span| bits | span.0 ^ first.0) == 0;
        let by_eights = 8 * spans.as_chunks().0.iter().take_while(is_alike).count();
        by_eights + spans[by_eights..].iter().take_while(|&&span| span == first).count()
    }

    /// How far apart the cells are in [`Self::all_bytes`], if they have one length, and four other bytes before each.
    pub fn even_width(&self) -> Option<usize> {
        if let Places::Even(Even { count: 1.., width }, _) = self.places { Some(width) } else { None }
    }

    /// See [`kernel::prefetch_after`].
    #[inline(always)]
    pub fn prefetch_after(&self, rows: &Range<usize>) {
        match &self.places {
            Places::Even(Even { width, .. }, _) => {
                kernel::prefetch_after(self.all_bytes(), &(rows.start * width..rows.end * width));
            }
            Places::Any(spans) => kernel::prefetch_after(spans, rows),
        }
    }

    /// `None` for a null.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&str> {
        let span = match &self.places {
            Places::Even(even, _) => even.span(row),
            Places::Any(spans) => spans[row],
        };
        (span != Span::NULL).then(|| &self.text[span.range()])
    }

    /// A null's is empty.
    #[inline(always)]
    pub fn each(&self, rows: Range<usize>) -> impl Iterator<Item = &str> {
        let text = self.text.as_str();
        self.spans()[rows].iter().map(move |span| &text[span.range()])
    }

    /// Visits the cells that are not null, each with its place among `rows`.
    #[inline(always)]
    pub fn for_each_present<'a>(&'a self, rows: Range<usize>, mut visit: impl FnMut(usize, &'a str)) {
        let (text, spans) = (self.text.as_str(), &self.spans()[rows]);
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
        for (place, span) in self.spans()[rows].iter().enumerate() {
            visit(place, &bytes[span.range()]);
        }
    }
}
