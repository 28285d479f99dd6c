//! Workbooks of any kind, one sheet at a time.

mod binary;
mod format;
mod ods;
mod package;
mod rows;
mod value;
mod xls;
mod xlsb;
mod xlsx;

use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use self::package::Features;
pub use self::rows::Row;
use self::rows::RowBuilder;
pub use self::value::Sheet;
use self::value::{Merged, Sheets, damaged};
use super::Parsed;
use super::guard::guarded;
use super::origin::{Origin, WorkbookKind};
use crate::base::limits;

/// A batch is sent once its rows take this much memory.
const BATCH_BYTES: usize = 16 << 20;

pub struct Workbook {
    origin: Arc<Origin>,
    kind: WorkbookKind,
    features: Features,
    pub sheets: Vec<Sheet>,
    /// Each sheet's merged ranges, once it has been read.
    merged: Vec<OnceLock<Vec<Merged>>>,
    /// The workbook as the last reader left it. Opening it again would mean reading all its shared text again.
    idle: Mutex<Option<Box<dyn Sheets>>>,
}

impl Workbook {
    pub fn open(origin: &Arc<Origin>, kind: WorkbookKind) -> Parsed<Self> {
        let features =
            if kind == WorkbookKind::Xls { Features::default() } else { guard(|| package::inspect(origin))? };
        let open = load(origin, kind, features)?;
        let sheets = open.sheets();
        let merged = sheets.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { origin: origin.clone(), kind, features, sheets, merged, idle: Mutex::new(Some(open)) })
    }

    pub fn form(&self) -> &'static str {
        if self.kind == WorkbookKind::Ods { "OpenDocument workbook" } else { "Excel workbook" }
    }

    /// The number of the last row that one of its sheets can have.
    pub fn last_possible_row(&self) -> u64 {
        if self.kind == WorkbookKind::Xls { 1 << 16 } else { 1 << 20 }
    }

    /// Frees the memory of the open workbook, until a sheet is read again.
    pub fn close(&self) {
        self.swap_idle(None);
    }

    fn swap_idle(&self, open: Option<Box<dyn Sheets>>) -> Option<Box<dyn Sheets>> {
        std::mem::replace(&mut self.idle.lock().unwrap_or_else(PoisonError::into_inner), open)
    }

    /// Starts to read the rows of a sheet whose numbers are in `wanted`.
    pub fn read(self: &Arc<Self>, sheet: usize, wanted: Range<u64>) -> Parsed<Reader> {
        let ((sender, batches), workbook) = (sync_channel(1), self.clone());
        let spawned = std::thread::Builder::new().spawn(move || {
            let last_batch = guard(|| workbook.send_rows(sheet, &wanted, &sender));
            drop(sender.send(last_batch));
        });
        spawned.map_err(|error| error.to_string())?;
        Ok(Reader { batches })
    }

    /// Sends every batch but the last, which it returns.
    fn send_rows(&self, sheet: usize, wanted: &Range<u64>, sender: &SyncSender<Parsed<Vec<Row>>>) -> Parsed<Vec<Row>> {
        let mut open = self.swap_idle(None).map_or_else(|| load(&self.origin, self.kind, self.features), Ok)?;
        let name = &self.sheets[sheet].name;
        let merged = match self.merged[sheet].get() {
            Some(merged) => merged,
            None => {
                let mut merged = open.merged(name)?;
                merged.sort_unstable_by_key(|range| range.first);
                self.merged[sheet].get_or_init(|| merged)
            }
        };
        let mut builder = RowBuilder::new(merged, self.origin.allowance);
        let (mut rows, mut bytes) = (Vec::new(), 0);
        open.visit(name, &mut |position, value| {
            if u64::from(position.0) + 1 >= wanted.end {
                return Ok(ControlFlow::Break(()));
            }
            if let Some(row) = builder.push(position, value)?.filter(|row| row.number >= wanted.start) {
                bytes += row.bytes();
                rows.push(row);
            }
            if rows.len() == limits::BATCH_ROWS || bytes > BATCH_BYTES {
                bytes = 0;
                if sender.send(Ok(std::mem::take(&mut rows))).is_err() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;
        rows.extend(builder.finish()?.filter(|row| row.number >= wanted.start));
        self.swap_idle(Some(open));
        Ok(rows)
    }
}

fn load(origin: &Origin, kind: WorkbookKind, features: Features) -> Parsed<Box<dyn Sheets>> {
    guard(|| {
        Ok(match kind {
            WorkbookKind::Xlsx => Box::new(xlsx::Xlsx::open(origin, features)?) as Box<dyn Sheets>,
            WorkbookKind::Xlsb => Box::new(xlsb::Xlsb::open(origin)?),
            WorkbookKind::Xls => Box::new(xls::Xls::open(origin)?),
            WorkbookKind::Ods => Box::new(ods::Ods::open(origin, features)?),
        })
    })
}

/// A decoder's panic means that the workbook is damaged.
fn guard<T>(read: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    guarded(|| Ok::<_, String>(read())).map_err(damaged)?
}

pub struct Reader {
    /// A sheet's reader borrows its workbook, so both live on a thread of their own.
    batches: Receiver<Parsed<Vec<Row>>>,
}

impl Reader {
    pub fn next(&mut self) -> Parsed<Option<Vec<Row>>> {
        self.batches.recv().ok().transpose()
    }
}
