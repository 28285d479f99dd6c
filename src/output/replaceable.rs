//! Whether a folder can be swapped for a new one.

use std::fs;
use std::path::Path;

/// Why no other folder can take the index of `target`, which is an absolute path.
pub fn obstacle(target: &Path) -> Option<String> {
    let is_current = super::paths::resolved(Path::new(".")).is_ok_and(|current| current == target);
    let cause = match () {
        _ if target.is_symlink() => {
            "this is a link to a folder that does not exist; make that folder, or remove the link"
        }
        _ if is_current => "this is the current folder, which can't be replaced; name a new folder inside it",
        _ if is_mount_point(target) => "this is a mount point, which can't be replaced; name a new folder inside it",
        _ => {
            return open_file(target)
                .map(|name| format!("{name} is open in another program, such as Excel; close it, and run again"));
        }
    };
    Some(cause.to_owned())
}

/// A file of the folder that a program holds, as the system or that program's own mark beside it shows.
fn open_file(folder: &Path) -> Option<String> {
    fs::read_dir(folder).ok()?.flatten().find_map(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        let marked_by_excel = name.strip_prefix("~$");
        let marked_by_libre_office = name.strip_prefix(".~lock.").and_then(|rest| rest.strip_suffix('#'));
        match marked_by_excel.or(marked_by_libre_office) {
            Some(marked) => Some(format!("{marked}, as the file {name} shows,")),
            None => is_held_open(&entry.path()).then_some(name),
        }
    })
}

#[cfg(windows)]
fn is_held_open(file: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    let opened_alone = || file.is_file().then(|| fs::File::options().read(true).share_mode(0).open(file)).transpose();
    super::paths::patiently(opened_alone)
        .is_err_and(|error| error.raw_os_error() == Some(super::paths::SHARING_VIOLATION))
}

/// Elsewhere an open file doesn't keep its folder from being replaced.
#[cfg(not(windows))]
fn is_held_open(_file: &Path) -> bool {
    false
}

#[cfg(unix)]
fn is_mount_point(folder: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let device = |path: &Path| fs::metadata(path).ok().map(|metadata| metadata.dev());
    let is_other_device =
        device(folder).zip(folder.parent().and_then(device)).is_some_and(|(own, parents)| own != parents);
    is_mount_root(folder).unwrap_or(is_other_device)
}

/// Linux knows it of a folder that is bound from the same device too, and that a btrfs subvolume is none.
#[cfg(target_os = "linux")]
fn is_mount_root(folder: &Path) -> Option<bool> {
    use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
    let status = statx(CWD, folder, AtFlags::empty(), StatxFlags::empty()).ok()?;
    let root = StatxAttributes::MOUNT_ROOT;
    status.stx_attributes_mask.contains(root).then(|| status.stx_attributes.contains(root))
}

#[cfg(all(unix, not(target_os = "linux")))]
fn is_mount_root(_folder: &Path) -> Option<bool> {
    None
}

/// A drive's root has no name, and is refused for that.
#[cfg(not(unix))]
fn is_mount_point(_folder: &Path) -> bool {
    false
}
