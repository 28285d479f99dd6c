//! Sizes past which an input is refused. `docs/input.md` lists them for users.
//!
//! The sizes of a batch and of a sheet of policies are here too.

pub const CELL_BYTES: usize = 32 << 10;
pub const LINE_BYTES: usize = 1 << 20;
pub const ID_BYTES: usize = 256;
pub const NAME_BYTES: usize = 1024;
pub const COLUMNS: usize = 2000;
/// The header must be among this many rows at the top.
pub const TITLE_ROWS: usize = 50;
/// Files in a zip.
pub const ZIP_FILES: usize = 10_000;
/// Config, accounts, life-table and template files.
pub const SMALL_FILE_BYTES: u64 = 8 << 20;
/// A letter's template, without the pictures and fonts that are written into it.
pub const TEMPLATE_BYTES: usize = 256 << 10;
/// One tag of it.
pub const TAG_BYTES: usize = 8 << 10;
/// One file of letters.
pub const PAGE_BYTES: u64 = 256 << 20;
/// Of a Parquet file's lists, maps and structs inside one another.
pub const NESTING: usize = 32;
/// The elements of a workbook's styles. Excel itself allows 65,490 cell formats.
pub const STYLE_ELEMENTS: usize = 1_000_000;
pub const STYLE_BYTES: u64 = 64 << 20;
pub const WORKBOOK_BYTES: u64 = 2 << 30;
/// Any part of a workbook other than a sheet or its styles: these are held in memory.
pub const WORKBOOK_PART_BYTES: u64 = 256 << 20;
/// A gzip file, zip or workbook may unpack to `PACKED_RATIO` times its size, or to `PACKED_FLOOR` if that is more.
pub const PACKED_RATIO: u64 = 200;
pub const PACKED_FLOOR: u64 = 256 << 20;
/// Just under 2^53, up to which a 64-bit float holds every rial.
pub const AMOUNT: f64 = 9e15;
/// The most that any computed figure may reach, so that a few of them still add up within 64 bits.
pub const FIGURE: f64 = 1e18;
/// Ages and numbers of years.
pub const YEARS: usize = 200;
/// Products, and bases.
pub const ENTRIES: usize = 10_000;
/// Columns of the book that go into the run's tables as they are.
pub const CARRIED: usize = 50;
/// A larger book has no sheet of policies in the extracts' workbook.
pub const SHEET_POLICIES: u64 = 100_000;
pub const SHOCKS: usize = 100;
/// In one file.
pub const SCENARIOS: usize = 100_000;
/// Rows in a batch, and so policies in a Parquet row group.
pub const BATCH_ROWS: usize = 16_384;
/// Memory is reserved for at most so many rows of a file, whatever it claims to have.
pub const ROWS_AHEAD: u64 = 1 << 28;

pub fn unpacked_bytes(packed: u64) -> u64 {
    packed.saturating_mul(PACKED_RATIO).max(PACKED_FLOOR)
}

/// The largest absolute value, to be held against [`FIGURE`]. It is infinite if any figure is not a number.
pub fn largest(figures: impl Iterator<Item = f64>) -> f64 {
    figures.map(|figure| if figure.is_nan() { f64::INFINITY } else { figure.abs() }).fold(0.0, f64::max)
}
