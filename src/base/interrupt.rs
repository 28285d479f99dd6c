//! A request to stop, such as Ctrl-C, which long loops turn into an error so that they clean up.

use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Result, fail};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Returns whether a stop had been requested before.
pub fn request() -> bool {
    REQUESTED.swap(true, Ordering::Relaxed)
}

pub fn check() -> Result<()> {
    if REQUESTED.load(Ordering::Relaxed) {
        fail!("interrupted; nothing was written");
    }
    Ok(())
}
