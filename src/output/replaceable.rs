//! Whether a folder can be swapped for a new one, and who may read that.

use std::fs;
use std::io;
use std::path::Path;

/// Why no other folder can take the place of `target`, which is an absolute path.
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

/// Gives `new` and its files the group of the folder `earlier`, and `new` its mode. Until it `is_complete`, its owner may write.
#[cfg(unix)]
pub fn copy_access(earlier: &Path, new: &Path, is_complete: bool) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let Ok(earlier) = fs::metadata(earlier) else { return Ok(()) };
    let files = fs::read_dir(new)?.map(|entry| entry.map(|entry| entry.path()));
    for path in [Ok(new.to_owned())].into_iter().chain(files) {
        let path = path?;
        if fs::metadata(&path)?.gid() != earlier.gid() {
            chown(&path, None, Some(earlier.gid()))?;
        }
    }
    let mode = earlier.mode() & 0o7777 | if is_complete { 0 } else { 0o700 };
    // Some file systems have one mode for everything, and refuse to set even that.
    let is_right = fs::metadata(new)?.mode() & 0o7777 == mode;
    if is_right { Ok(()) } else { fs::set_permissions(new, fs::Permissions::from_mode(mode)) }
}

/// On Windows a new folder takes its access from the folder around it.
#[cfg(not(unix))]
pub fn copy_access(_earlier: &Path, _new: &Path, _is_complete: bool) -> io::Result<()> {
    Ok(())
}

/// So that a folder which was made read-only can be emptied.
#[cfg(unix)]
pub fn let_owner_write(folder: &Path) {
    use std::os::unix::fs::PermissionsExt;
    if fs::symlink_metadata(folder).is_ok_and(|metadata| metadata.is_dir()) {
        drop(fs::set_permissions(folder, fs::Permissions::from_mode(0o700)));
    }
}

#[cfg(not(unix))]
pub fn let_owner_write(_folder: &Path) {}
