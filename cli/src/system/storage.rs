//! Disks, folders and what is known of a file, on Linux, macOS and their relatives.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt};
use std::path::Path;

use super::Version;

impl Version {
    pub fn of(file: &File) -> io::Result<Self> {
        let (file, time) =
            (file.metadata()?, |seconds: i64, nanos: i64| i128::from(seconds) * 1_000_000_000 + i128::from(nanos));
        let (modified, changed) = (time(file.mtime(), file.mtime_nsec()), time(file.ctime(), file.ctime_nsec()));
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
pub fn is_own_folder(path: &Path) -> bool {
    // SAFETY: this only asks.
    fs::symlink_metadata(path).is_ok_and(|folder| folder.is_dir() && folder.uid() == unsafe { libc::geteuid() })
}

/// Makes sure that the names in a folder are on disk.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

#[allow(clippy::useless_conversion, reason = "the fields' types differ between systems")]
pub fn free_disk(folder: &Path) -> Option<u64> {
    let (folder, mut disk) = (File::open(folder).ok()?, MaybeUninit::uninit());
    // SAFETY: the descriptor is open, and a call that succeeds fills the struct.
    let disk = unsafe { (libc::fstatvfs(folder.as_raw_fd(), disk.as_mut_ptr()) == 0).then(|| disk.assume_init())? };
    // Some file systems have no size.
    (disk.f_blocks > 0).then(|| u64::from(disk.f_bavail).saturating_mul(u64::from(disk.f_frsize)))
}
