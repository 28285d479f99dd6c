//! Who may read a folder of results, which holds names and national ids.
//!
//! A new one is its owner's alone, unless the folder around it is set up for sharing. One that takes the place of an
//! earlier folder gets that one's access.

#[cfg(unix)]
pub use self::unix::{copy, create_folder, let_owner_write};

#[cfg(windows)]
pub use self::windows::{copy, create_folder, let_owner_write};

#[cfg(unix)]
mod unix {
    use std::fs::{self, DirBuilder, Permissions};
    use std::io;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, chown};
    use std::path::Path;

    use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};

    const OWNER_ONLY: u32 = 0o700;
    const SET_GROUP_ID: u32 = 0o2000;
    /// The attributes in which Linux keeps a folder's own access list, and the one that new files in it get.
    const OWN_LIST: &str = "system.posix_acl_access";
    const DEFAULT_LIST: &str = "system.posix_acl_default";

    fn access_list(folder: &Path, name: &str) -> Option<Vec<u8>> {
        let mut list = vec![0; 1 << 16];
        let length = getxattr(folder, name, &mut list[..]).ok()?;
        Some(list[..length].to_vec())
    }

    pub fn create_folder(folder: &Path) -> io::Result<()> {
        let parent = folder.parent().unwrap_or(folder);
        let is_shared = fs::metadata(parent)?.mode() & SET_GROUP_ID != 0 || access_list(parent, DEFAULT_LIST).is_some();
        DirBuilder::new().mode(if is_shared { 0o777 } else { OWNER_ONLY }).create(folder)
    }

    /// Gives `new` and its files the group of the folder `earlier`, and `new` its mode and access lists.
    ///
    /// Until `new` `is_complete`, its owner may write to it.
    pub fn copy(earlier: &Path, new: &Path, is_complete: bool) -> io::Result<()> {
        let Ok(metadata) = fs::metadata(earlier) else { return Ok(()) };
        let files = fs::read_dir(new)?.map(|entry| entry.map(|entry| entry.path()));
        for path in [Ok(new.to_owned())].into_iter().chain(files) {
            let path = path?;
            if fs::metadata(&path)?.gid() != metadata.gid() {
                chown(&path, None, Some(metadata.gid()))?;
            }
        }
        for name in [OWN_LIST, DEFAULT_LIST] {
            match (access_list(earlier, name), access_list(new, name)) {
                (Some(list), _) => setxattr(new, name, &list, XattrFlags::empty())?,
                (None, Some(_)) => removexattr(new, name)?,
                (None, None) => {}
            }
        }
        let mode = metadata.mode() & 0o7777 | if is_complete { 0 } else { OWNER_ONLY };
        // Some file systems have one mode for everything, and refuse to set even that.
        let is_right = fs::metadata(new)?.mode() & 0o7777 == mode;
        if is_right { Ok(()) } else { fs::set_permissions(new, Permissions::from_mode(mode)) }
    }

    /// So that a folder which was made read-only can be emptied.
    pub fn let_owner_write(folder: &Path) {
        if fs::symlink_metadata(folder).is_ok_and(|metadata| metadata.is_dir()) {
            drop(fs::set_permissions(folder, Permissions::from_mode(OWNER_ONLY)));
        }
    }
}

#[cfg(windows)]
mod windows {
    use std::io;
    use std::path::Path;

    use windows_permissions::constants::{SeObjectType, SecurityInformation};
    use windows_permissions::wrappers::{
        ConvertSecurityDescriptorToStringSecurityDescriptor, GetNamedSecurityInfo, SetNamedSecurityInfo,
    };

    /// Every folder there has a default access list, which a new one takes. A user's own folders are private by it.
    pub fn create_folder(folder: &Path) -> io::Result<()> {
        std::fs::create_dir(folder)
    }

    /// Gives `new` the access list of the folder `earlier`. Its files inherit that.
    pub fn copy(earlier: &Path, new: &Path, _is_complete: bool) -> io::Result<()> {
        let described = |folder: &Path| {
            let security = GetNamedSecurityInfo(folder, SeObjectType::SE_FILE_OBJECT, SecurityInformation::Dacl)?;
            let text = ConvertSecurityDescriptorToStringSecurityDescriptor(&security, SecurityInformation::Dacl)?;
            io::Result::Ok((security, text.to_string_lossy().into_owned()))
        };
        // There is no earlier folder, or its disk has no access lists.
        let Ok((security, text)) = described(earlier) else { return Ok(()) };
        if described(new)?.1 == text {
            return Ok(());
        }
        // `P` marks a list that takes nothing from the folder around it.
        let inheritance = if text.starts_with("D:P") {
            SecurityInformation::ProtectedDacl
        } else {
            SecurityInformation::UnprotectedDacl
        };
        let parts = SecurityInformation::Dacl | inheritance;
        SetNamedSecurityInfo(new, SeObjectType::SE_FILE_OBJECT, parts, None, None, security.dacl(), None)
    }

    pub fn let_owner_write(_folder: &Path) {}
}
