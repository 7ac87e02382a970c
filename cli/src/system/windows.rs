//! Files, devices and Ctrl-C on Windows. The standard streams are used as files, so they are binary.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::{FileExt, MetadataExt};
use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};
use std::path::{Path, PathBuf};
use std::ptr::null;
use std::sync::{Mutex, PoisonError};

use same_file::Handle;

use super::{Access, Memory, Version};

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetFileType(file: RawHandle) -> u32;
    fn ReplaceFileW(
        old: *const u16,
        new: *const u16,
        backup: *const u16,
        flags: u32,
        _: *const (),
        _: *const (),
    ) -> i32;
    fn GetDiskFreeSpaceExW(folder: *const u16, free: *mut u64, _: *const (), _: *const ()) -> i32;
    fn GlobalMemoryStatusEx(status: *mut [u64; 8]) -> i32;
    safe fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
}

const FILE_TYPE_DISK: u32 = 1;

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub fn standard_output() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

/// What two names of one file have in common. Devices and pipes have none.
#[derive(PartialEq)]
pub struct Identity(Handle);

impl Identity {
    pub fn of_path(path: &Path) -> Option<Self> {
        // Opening a pipe would use up a connection.
        (!is_device(path)).then(|| Handle::from_path(path).ok().map(Self))?
    }

    pub fn of_file(file: &File) -> Option<Self> {
        // SAFETY: the handle is open.
        let is_on_disk = unsafe { GetFileType(file.as_raw_handle()) } == FILE_TYPE_DISK;
        is_on_disk.then(|| Handle::from_file(file.try_clone().ok()?).ok().map(Self))?
    }
}

/// `NUL`, `CON` and named pipes all resolve to this namespace.
fn is_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| path.as_os_str().as_encoded_bytes().starts_with(br"\\.\"))
}

/// A device, which is written through.
pub struct Descriptor;

impl Descriptor {
    pub fn named(path: &Path) -> io::Result<Option<Self>> {
        Ok(is_device(path).then_some(Self))
    }

    pub fn open(&self, path: &Path) -> io::Result<File> {
        File::options().write(true).open(path)
    }
}

pub fn private(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

/// [`put_in_place`] keeps the attributes and permissions.
pub fn inherit(_: &File, _: &Metadata) -> io::Result<bool> {
    Ok(true)
}

pub fn put_in_place(draft: &Path, target: &Path) -> io::Result<()> {
    let [old, new] = [target, draft].map(|path| path.as_os_str().encode_wide().chain([0]).collect::<Vec<_>>());
    // SAFETY: both names end in a 0, and the other pointers may be null.
    let is_replaced = unsafe { ReplaceFileW(old.as_ptr(), new.as_ptr(), null(), 0, null(), null()) } != 0;
    // That fails for a new file, and can fail after it has removed the old one.
    if is_replaced { Ok(()) } else { fs::rename(draft, target) }
}

impl Version {
    /// Windows has no time of change.
    pub fn of(file: &File) -> io::Result<Self> {
        /// From 1601 to 1970, in its unit of 100 ns.
        const EPOCH: i128 = 116_444_736_000_000_000;
        let file = file.metadata()?;
        let modified = 100 * (i128::from(file.last_write_time()) - EPOCH);
        Ok(Self { len: file.len(), id: 0, modified, changed: modified })
    }
}

pub fn read_at(file: &File, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
    while !buffer.is_empty() {
        let len @ 1.. = file.seek_read(buffer, offset)? else { return Err(io::ErrorKind::UnexpectedEof.into()) };
        (offset, buffer) = (offset + len as u64, &mut buffer[len..]);
    }
    Ok(())
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn is_own_folder(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok_and(|folder| folder.is_dir())
}

/// Its file systems keep changes of names in order.
pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn free_disk(folder: &Path) -> Option<u64> {
    let (folder, mut free) = (folder.as_os_str().encode_wide().chain([0]).collect::<Vec<_>>(), 0);
    // SAFETY: the name ends in a 0, and the other two pointers may be null.
    (unsafe { GetDiskFreeSpaceExW(folder.as_ptr(), &mut free, null(), null()) } != 0).then_some(free)
}

pub fn memory() -> Memory {
    // The struct starts with its own size. Then come totals and what is free: of physical memory, of
    // what can be committed, and of addresses.
    let mut status = [u64::MAX; 8];
    status[0] = size_of_val(&status) as u64;
    // SAFETY: the array has the size and the alignment of the struct.
    unsafe { GlobalMemoryStatusEx(&mut status) };
    let [_, _, physical, _, committable, _, addresses, _] =
        status.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
    Memory { resident: physical, allocatable: committable.min(addresses) }
}

pub fn return_freed_memory() {}

pub fn advise(_: &memmap2::Mmap, _: Access) {}

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Held while the files are in a state that Ctrl-C must not end the process in.
static BUSY: Mutex<()> = Mutex::new(());

/// While this lives, Ctrl-C or closing the console removes a file.
pub struct RemovedOnSignal(PathBuf);

impl RemovedOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        DRAFTS.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_owned());
        Ok(Self(path.to_owned()))
    }
}

impl Drop for RemovedOnSignal {
    fn drop(&mut self) {
        DRAFTS.lock().unwrap_or_else(PoisonError::into_inner).retain(|draft| *draft != self.0);
    }
}

pub fn handle_signals() {
    /// It runs on a thread of its own. Returning 0 lets the next handler end the process.
    extern "system" fn remove_drafts(_: u32) -> i32 {
        std::mem::forget(BUSY.lock());
        DRAFTS.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|draft| _ = fs::remove_file(draft));
        0
    }
    SetConsoleCtrlHandler(remove_drafts, 1);
}

pub fn without_signals<R>(work: impl FnOnce() -> R) -> R {
    let _busy = BUSY.lock();
    work()
}
