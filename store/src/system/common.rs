//! What is the same on every system, or nearly.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{fs, io, thread};

use serde::{Deserialize, Serialize};

/// The folder that holds `path`, by a name with no link in it.
pub fn folder_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Gives an empty file its length, and sets the space aside if the file system can.
pub fn reserve(file: &File, len: u64) -> io::Result<()> {
    match fs4::FileExt::allocate(file, len) {
        Err(error) if matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded) => Err(error),
        _ => file.set_len(len),
    }
}

/// The bytes that can still be written to `folder`. Some file systems have no size.
pub fn free_disk(folder: &Path) -> Option<u64> {
    std::cfg_select! {
        // Its `statvfs` counts blocks in 32 bits, and so wraps around on large disks.
        target_vendor = "apple" => {
            let disk = rustix::fs::statfs(folder).ok()?;
            (disk.f_blocks > 0).then(|| disk.f_bavail.saturating_mul(disk.f_bsize.into()))
        }
        _ => fs4::statvfs(folder).ok().filter(|disk| disk.total_space() > 0).map(|disk| disk.available_space()),
    }
}

pub fn rewound(mut file: &File) -> io::Result<&File> {
    file.rewind().map(|()| file)
}

/// What tells one state of a file from another. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version {
    /// The size in bytes.
    pub len: u64,
    /// The number of its inode, where the system has those.
    pub id: u64,
    /// When it was last written to.
    pub modified: i128,
    /// Unlike `modified`, programs cannot set it, where the system has it.
    pub changed: i128,
}

impl Version {
    /// How long the clock that gave this version may stand still.
    pub(crate) fn tick(self) -> Duration {
        if self.changed % 1_000_000_000 == 0 { Duration::from_secs(2) } else { Duration::from_millis(20) }
    }

    /// Call this before the file is read. Any later change then gives it another version.
    pub(crate) fn wait_for_next_tick(self) {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos() as i128;
        let age = Duration::from_nanos((now - self.changed).clamp(0, 1 << 40) as u64);
        thread::sleep(self.tick().saturating_sub(age));
    }
}

/// Who is known to be allowed to read a file.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(windows, allow(dead_code))]
pub enum Readers {
    Everyone,
    /// Whoever runs this program, and this user and this group if there are any.
    Only {
        user: Option<u32>,
        group: Option<u32>,
    },
}

impl Readers {
    /// Those who are in both, as far as the permissions of one file can say that.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, only) | (only, Self::Everyone) => only,
            (Self::Only { user, group }, Self::Only { user: other_user, group: other_group }) => Self::Only {
                user: if user == other_user { user } else { None },
                group: if group == other_group { group } else { None },
            },
        }
    }
}

/// The bytes that this process can still use. `usize::MAX` if that is not known.
pub struct Memory {
    /// In physical memory, mapped files included.
    pub resident: usize,
    /// By the limits on the size of the process.
    pub allocatable: usize,
    /// The same, for mapped files too.
    pub mappable: usize,
}

/// How a mapped file is about to be read.
#[derive(Clone, Copy)]
pub enum Access {
    /// In a few places.
    Scattered,
    /// All of it, in no order.
    Everywhere,
}
