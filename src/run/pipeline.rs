//! Works on items side by side on rayon's threads, and hands the results on in order, through a bounded window.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::base::error::{Error, Result};
use crate::base::interrupt;

struct Window<T> {
    /// Items taken from the source, and results given to the sink.
    taken: u64,
    given: u64,
    ready: BTreeMap<u64, Result<T>>,
    stopped: bool,
    failure: Option<Error>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Wakes the other workers if this one panics, so that the panic is reported instead of hanging them.
struct Alarm<'a, T>(&'a Mutex<Window<T>>, &'a Condvar);

impl<T> Drop for Alarm<'_, T> {
    fn drop(&mut self) {
        locked(self.0).stopped |= std::thread::panicking();
        self.1.notify_all();
    }
}

/// Reading and sinking are serial, but overlap with each other and with the work.
/// Errors pass through the window too, so the one reported is the earliest.
pub fn in_order<I, T: Send>(
    next: impl FnMut() -> Result<Option<I>> + Send,
    work: impl Fn(I) -> Result<T> + Sync,
    sink: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let width = 2 * rayon::current_num_threads() as u64;
    let (source, sink) = (Mutex::new(Some(next)), Mutex::new(sink));
    let (window, moved) = (
        Mutex::new(Window { taken: 0, given: 0, ready: BTreeMap::new(), stopped: false, failure: None }),
        Condvar::new(),
    );
    rayon::broadcast(|_| {
        let _alarm = Alarm(&window, &moved);
        loop {
            let mut source = locked(&source);
            let full = |window: &mut Window<T>| !window.stopped && window.taken - window.given >= width;
            let mut open = moved.wait_while(locked(&window), full).unwrap_or_else(PoisonError::into_inner);
            let Some(next) = source.as_mut().filter(|_| !open.stopped) else { return };
            let index = open.taken;
            open.taken += 1;
            drop(open);
            let item = interrupt::check().and_then(|()| next()).transpose();
            if !matches!(item, Some(Ok(_))) {
                *source = None;
            }
            drop(source);
            let Some(item) = item else { return };
            let result = item.and_then(&work);

            // Whoever finds the next result in line takes it, and `given` moves on only once it has been sunk.
            let mut open = locked(&window);
            open.ready.insert(index, result);
            while let Some(result) = {
                let given = open.given;
                open.ready.remove(&given)
            } {
                drop(open);
                let outcome = result.and_then(|result| locked(&sink)(result));
                open = locked(&window);
                match outcome {
                    Ok(()) => open.given += 1,
                    Err(error) => (open.stopped, open.failure) = (true, Some(error)),
                }
                moved.notify_all();
            }
        }
    });
    locked(&window).failure.take().map_or(Ok(()), Err)
}
