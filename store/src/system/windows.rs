//! Files, devices and Ctrl-C on Windows. The standard streams are used as files, so they are binary.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::{FileExt, MetadataExt};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::{Path, PathBuf};
use std::ptr::null;
use std::sync::{Mutex, PoisonError};

use same_file::Handle;
use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, GetFileType, ReplaceFileW};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

use super::common::{Access, Memory, Readers, Version};

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

/// The standard output, as a file with no buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

/// What two names of one file have in common. Devices and pipes have none.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(Handle);

impl Identity {
    /// That of the file which `path` names now.
    pub fn of_path(path: &Path) -> Option<Self> {
        // Opening a pipe would use up a connection.
        (!is_device(path)).then(|| Handle::from_path(path).ok().map(Self))?
    }

    /// That of an open `file`.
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
#[derive(Clone, serde::Serialize, serde::Deserialize)]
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

/// Access lists are not read. A new file gets those of its folder.
pub fn readers(_: &Path, _: &Metadata) -> Readers {
    Readers::Everyone
}

/// [`put_in_place`] keeps the attributes and permissions of a file that is replaced.
pub fn take_owner(_: &File, _: &Metadata, _: Readers) -> io::Result<bool> {
    Ok(true)
}

pub fn obstacle(_: &Metadata, _: &Metadata, _: Readers) -> Option<&'static str> {
    None
}

pub fn is_private_enough(_: &File, _: Readers) -> io::Result<bool> {
    Ok(true)
}

pub fn permit(_: &File, _: &Metadata, _: Readers) -> io::Result<()> {
    Ok(())
}

pub fn put_in_place(file: File, draft: &Path, target: &Path) -> io::Result<()> {
    drop(file);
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

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn begin_sync(_: &File) {}

pub fn bypass_cache(_: &File, _: bool) {}

pub fn set_attribute(_: &File, _: &str, _: &[u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn attribute(_: &File, _: &str) -> Option<Vec<u8>> {
    None
}

pub fn host_name() -> Vec<u8> {
    std::env::var_os("COMPUTERNAME").unwrap_or_default().into_encoded_bytes()
}

pub fn memory() -> Memory {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the struct gives its own size.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    let size = |bytes: u64| usize::try_from(bytes).ok().filter(|_| is_known).unwrap_or(usize::MAX);
    Memory {
        resident: size(status.ullAvailPhys),
        allocatable: size(status.ullAvailPageFile.min(status.ullAvailVirtual)),
        mappable: size(status.ullAvailVirtual),
    }
}

/// Windows needs no telling.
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

/// Has Ctrl-C, and closing the console, remove the drafts first.
pub fn handle_signals() {
    /// It runs on a thread of its own. Returning 0 lets the next handler end the process.
    extern "system" fn remove_drafts(_: u32) -> i32 {
        std::mem::forget(BUSY.lock());
        DRAFTS.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|draft| _ = fs::remove_file(draft));
        0
    }
    // SAFETY: the handler is sound at any moment.
    unsafe { SetConsoleCtrlHandler(Some(remove_drafts), 1) };
}

/// Runs `work`, during which Ctrl-C waits.
pub fn without_signals<R>(work: impl FnOnce() -> R) -> R {
    let _busy = BUSY.lock();
    work()
}
