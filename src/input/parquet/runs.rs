//! Parquet's runs of small numbers, each repeated or bit-packed: a dictionary's keys, and which cells are null.

use bytes::{Buf, Bytes};

use crate::input::Parsed;
use crate::kernel;

const CUT_SHORT: &str = "a page has fewer values than it declares";
const UNKNOWN: &str = "a page has a value that is not in its dictionary";

enum Run {
    Repeated(usize),
    /// With the bit of the next number.
    Packed(usize),
}

pub struct Runs {
    bytes: Bytes,
    /// The bits of a number.
    width: usize,
    /// Where the next run starts.
    next: usize,
    run: Run,
    /// The numbers that `run` still has.
    left: usize,
}

impl Runs {
    pub fn new(bytes: Bytes, width: u8) -> Parsed<Self> {
        if width > 32 {
            return Err(UNKNOWN.to_owned());
        }
        Ok(Self { bytes, width: width.into(), next: 0, run: Run::Repeated(0), left: 0 })
    }

    /// A page of keys starts with their width, unless it has none.
    pub fn of_keys(mut bytes: Bytes) -> Parsed<Self> {
        let width = bytes.try_get_u8().unwrap_or(0);
        Self::new(bytes, width)
    }

    fn start_run(&mut self) -> Parsed<()> {
        let (header, rest) = self.bytes.get(self.next..).and_then(kernel::split_varint).ok_or(CUT_SHORT)?;
        self.next = self.bytes.len() - rest.len();
        if header % 2 == 0 {
            let number = rest.get(..self.width.div_ceil(8)).ok_or(CUT_SHORT)?;
            (self.run, self.left) = (Run::Repeated(kernel::word_at(number, 0) as usize), header / 2);
            self.next += number.len();
        } else {
            // Some writers leave off the last run's padding.
            let stored = (8 * rest.len()).checked_div(self.width).unwrap_or(usize::MAX);
            (self.run, self.left) = (Run::Packed(8 * self.next), stored.min(header / 2 * 8));
            self.next += header / 2 * self.width;
        }
        Ok(())
    }

    /// Passes over the next `count` numbers if they are stored as one run of this `number`. Returns whether they were.
    pub fn skip_if_all(&mut self, count: usize, number: usize) -> Parsed<bool> {
        while self.left == 0 && count > 0 {
            self.start_run()?;
        }
        let are_all = matches!(self.run, Run::Repeated(repeated) if repeated == number) && count <= self.left;
        self.left -= if are_all { count } else { 0 };
        Ok(are_all)
    }

    /// Appends what each of the next `count` numbers stands for among `meanings`.
    pub fn read<T: Copy>(&mut self, mut count: usize, meanings: &[T], values: &mut Vec<T>) -> Parsed<()> {
        while count > 0 {
            while self.left == 0 {
                self.start_run()?;
            }
            let (taken, start) = (count.min(self.left), values.len());
            match &mut self.run {
                Run::Repeated(number) => values.resize(start + taken, *meanings.get(*number).ok_or(UNKNOWN)?),
                Run::Packed(next_bit) => {
                    kernel::unpack_bits(&self.bytes, *next_bit, self.width, taken, meanings, values).ok_or(UNKNOWN)?;
                    *next_bit += taken * self.width;
                }
            }
            (count, self.left) = (count - taken, self.left - taken);
        }
        Ok(())
    }
}
