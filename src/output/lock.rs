//! The lock that keeps a second run out of a folder. The system frees it when its holder dies, so a stale file blocks nobody.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

pub struct Lock {
    _file: File,
    path: PathBuf,
}

impl Lock {
    /// `None` if another process has it, unless this is to `wait` for that.
    pub fn take(path: PathBuf, wait: bool) -> io::Result<Option<Self>> {
        Ok(locked_file(&path, wait)?.map(|file| Self { _file: file, path }))
    }
}

/// The file is removed while it is still locked, and then closed.
impl Drop for Lock {
    fn drop(&mut self) {
        if cfg!(unix) {
            drop(std::fs::remove_file(&self.path));
        }
    }
}

#[cfg(unix)]
fn locked_file(path: &Path, wait: bool) -> io::Result<Option<File>> {
    use std::fs::TryLockError;
    loop {
        let file = open_for_anyone(path)?;
        match if wait { file.lock().map_err(TryLockError::Error) } else { file.try_lock() } {
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
            // The last holder may have removed the file between our opening and locking it.
            Ok(()) if is_still_at(&file, path) => return Ok(Some(file)),
            Ok(()) => {}
        }
    }
}

/// The file is empty, and anyone may open it, so that a colleague can take the lock after its holder is killed.
#[cfg(unix)]
fn open_for_anyone(path: &Path) -> io::Result<File> {
    use std::os::unix::fs::PermissionsExt;
    let create = || {
        let file = File::options().create(true).truncate(false).write(true).open(path)?;
        drop(file.set_permissions(std::fs::Permissions::from_mode(0o666)));
        Ok(file)
    };
    // One that is open to fewer people can still be locked for reading, or else replaced.
    (File::options().write(true).open(path))
        .or_else(|_| File::open(path))
        .or_else(|_| create())
        .or_else(|denied: io::Error| std::fs::remove_file(path).map_err(|_| denied).and_then(|()| create()))
}

#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().ok().zip(path.metadata().ok()).is_some_and(|(held, named)| held.ino() == named.ino())
}

/// A file that is shared with nobody is a lock, and Windows itself removes it on closing.
#[cfg(windows)]
fn locked_file(path: &Path, wait: bool) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;
    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    let mut options = File::options();
    options.create(true).truncate(false).write(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
    loop {
        match super::paths::patiently(|| options.open(path)) {
            Err(error) if error.raw_os_error() != Some(super::paths::SHARING_VIOLATION) => return Err(error),
            Err(_) if wait && crate::base::interrupt::check().is_ok() => {}
            opened => return Ok(opened.ok()),
        }
    }
}
