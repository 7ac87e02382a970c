//! Disks, folders and what is known of a file, on Linux, macOS and their relatives.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt};
use std::path::Path;

use xattr::FileExt as _;

use super::common::Version;

impl Version {
    /// That of `file` now.
    pub fn of(file: &File) -> io::Result<Self> {
        let file = file.metadata()?;
        let time = |seconds: i64, nanos: i64| i128::from(seconds) * 1_000_000_000 + i128::from(nanos);
        let modified = time(file.mtime(), file.mtime_nsec());
        let changed = time(file.ctime(), file.ctime_nsec());
        Ok(Self { len: file.len(), id: file.ino(), modified, changed })
    }
}

pub fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Whether `path` is a folder of this user's, and no link. Another's could hold anything.
///
/// Some file systems give new files another owner, as NFS does for root. So a folder is also this user's if
/// one that is made inside it gets the same owner.
pub fn is_own_folder(path: &Path) -> bool {
    let owner = |path: &Path| fs::symlink_metadata(path).ok().filter(|found| found.is_dir()).map(|found| found.uid());
    let Some(found) = owner(path) else { return false };
    // SAFETY: this only asks.
    let user = unsafe { libc::geteuid() };
    found == user || tempfile::tempdir_in(path).is_ok_and(|probe| owner(probe.path()) == Some(found))
}

/// Makes sure that `file` is on disk.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // There it is `F_FULLFSYNC`, which SMB shares and others refuse, each with another error.
        Err(_) if cfg!(target_vendor = "apple") => Ok(rustix::fs::fsync(file)?),
        outcome => outcome,
    }
}

/// Has the disk start on what is written of `file`, so that [`sync`] waits less. This is only a hint.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn begin_sync(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and no memory is passed.
    unsafe {
        libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
    }
}

/// Has writes go straight to the disk, if the file system can. They must then be of whole, aligned pages.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn bypass_cache(file: &File, bypass: bool) {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{OFlags, fcntl_setfl};
        _ = fcntl_setfl(file, if bypass { OFlags::DIRECT } else { OFlags::empty() });
    }
}

pub fn set_attribute(file: &File, name: &str, value: &[u8]) -> io::Result<()> {
    file.set_xattr(name, value)
}

pub fn attribute(file: &File, name: &str) -> Option<Vec<u8>> {
    file.get_xattr(name).ok()?
}

pub fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().into()
}
