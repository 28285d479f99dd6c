//! The error that ends a command.

use std::fmt::Display;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Error>;

/// Why nothing was written. Its text names the cause and the remedy. A fault in one row is listed with the results instead.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An input is at fault. The program exits with 1.
    #[error("{0}")]
    Failed(String),
    /// The request itself is wrong. The program exits with 2.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    pub(crate) fn in_file(path: &Path, reason: impl Display) -> Self {
        Self::Failed(format!("{}: {reason}", path.display()))
    }
}

/// Returns an [`Error::Failed`] with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::base::error::Error::Failed(format!($($message)*))) };
}
pub(crate) use fail;

/// Puts the file's name in front of a library's error.
pub trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for std::result::Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|reason| Error::in_file(path, reason))
    }
}
