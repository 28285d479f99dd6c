//! What Windows does otherwise with paths, and with files that another program has open.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[cfg(windows)]
pub const SHARING_VIOLATION: i32 = 32;

/// Absolute and through any links, in the form that a user would type.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    Ok(path.to_str().filter(|_| cfg!(windows)).and_then(without_verbatim_prefix).map_or(path, PathBuf::from))
}

/// The way from one absolute folder to another, with `/` between its steps. On another drive it is `to` itself.
pub fn way_between(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(one, other)| one == other).count();
    let up = from.components().skip(shared).map(|_| "..".into());
    let down = to.components().skip(shared).map(|step| step.as_os_str().to_string_lossy());
    if shared == 0 { to.to_owned() } else { Vec::from_iter(up.chain(down)).join("/").into() }
}

/// `C:\runs` for `\\?\C:\runs`. The standard library puts the prefix back where a path is too long without it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => rest.get(1..3).is_some_and(|after_drive| after_drive == r":\").then(|| rest.to_owned()),
    }
}

/// Tries again for some seconds on Windows, where a virus scanner or the search index opens each new file for a moment.
pub fn patiently<T>(action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let waits = if cfg!(windows) { 9 } else { 0 };
    retrying(action, (0..waits).map(|attempt| Duration::from_millis(10 << attempt)))
}

fn retrying<T>(mut action: impl FnMut() -> io::Result<T>, waits: impl Iterator<Item = Duration>) -> io::Result<T> {
    for wait in waits {
        match action() {
            Err(error) if error.kind() != io::ErrorKind::NotFound => std::thread::sleep(wait),
            outcome => return outcome,
        }
    }
    action()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_and_a_share_lose_the_prefix_that_a_volume_needs() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\سال\run").as_deref(), Some(r"C:\سال\run"));
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\server\runs").as_deref(), Some(r"\\server\runs"));
        assert_eq!(without_verbatim_prefix(r"\\?\Volume{1}\runs"), None);
    }

    #[test]
    fn a_busy_file_is_tried_again_until_the_waits_run_out_and_a_missing_one_is_not() {
        let attempts = |kind: io::ErrorKind, failures: u32| {
            let mut count = 0;
            let action = || {
                count += 1;
                if count > failures { Ok(()) } else { Err(kind.into()) }
            };
            (retrying(action, [Duration::ZERO; 3].into_iter()).is_ok(), count)
        };
        assert_eq!(attempts(io::ErrorKind::PermissionDenied, 2), (true, 3));
        assert_eq!(attempts(io::ErrorKind::PermissionDenied, 9), (false, 4));
        assert_eq!(attempts(io::ErrorKind::NotFound, 2), (false, 1));
    }
}
