//! Files and descriptors on Linux, macOS and their relatives.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::{AsFd, FromRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use super::common::Readers;

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// The standard output, as a file with no buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// What two names of one file have in common.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(u64, u64);

impl Identity {
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    pub fn of_file(file: &File) -> Option<Self> {
        Self::of(&file.metadata().ok()?)
    }

    /// A terminal, a socket or the null device can serve in two roles at once.
    fn of(metadata: &Metadata) -> Option<Self> {
        let kind = metadata.file_type();
        (!kind.is_char_device() && !kind.is_socket()).then(|| Self(metadata.dev(), metadata.ino()))
    }
}

/// An open descriptor that has a name in the file system.
#[derive(Clone)]
pub enum Descriptor {
    Own(i32),
    /// Another process's. It can only be opened again by its name.
    Foreign,
}

impl Descriptor {
    pub fn named(path: &Path) -> io::Result<Option<Self>> {
        let Some(number) = path.file_name().and_then(|name| name.to_str()?.parse().ok()) else { return Ok(None) };
        let folder = super::common::folder_of(path)?;
        let is_in = |own: &str| fs::canonicalize(own).is_ok_and(|own| folder.starts_with(own));
        if !folder.ends_with("fd") || !(folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
            return Ok(None);
        }
        if !is_in("/proc/self") && !is_in("/dev/fd") {
            return Ok(Some(Self::Foreign));
        }
        // SAFETY: this only asks whether the descriptor is open.
        match unsafe { libc::fcntl(number, libc::F_GETFD) } {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(Some(Self::Own(number))),
        }
    }

    /// A file that writes on from where the descriptor stands.
    pub fn open(&self, path: &Path) -> io::Result<File> {
        let Self::Own(number) = *self else { return File::options().append(true).open(path) };
        // SAFETY: copying any number changes no descriptor.
        match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) } {
            -1 => Err(io::Error::last_os_error()),
            // SAFETY: the copy is new, and has no other owner.
            copy => Ok(unsafe { File::from_raw_fd(copy) }),
        }
    }
}

/// Others cannot open a file that is created with these options.
pub fn private(options: &mut OpenOptions) -> &mut OpenOptions {
    options.mode(0o600)
}

/// Who may read the file `path`, or enter it if it is a folder.
pub fn readers(path: &Path, metadata: &Metadata) -> Readers {
    let (group, others) = if metadata.is_dir() { (0o010, 0o001) } else { (0o040, 0o004) };
    // With an access list, the group's bits are only the most that any entry of the list may allow.
    let has_list = || xattr::get_deref(path, "system.posix_acl_access").is_ok_and(|list| list.is_some());
    match metadata.mode() & (group | others) {
        bits if bits == group | others => Readers::Everyone,
        bits if bits == group && !has_list() => Readers::Group(metadata.gid()),
        _ => Readers::NoOne,
    }
}

/// Gives `draft` the owner and the group of the file that it replaces. Returns false if this user may not.
pub fn take_owner(draft: &File, replaced: &Metadata) -> io::Result<bool> {
    let own = draft.metadata()?;
    let (user, group) = (replaced.uid(), replaced.gid());
    Ok((own.uid(), own.gid()) == (user, group) || fchown(draft, Some(user), Some(group)).is_ok())
}

/// Gives `file` the permissions of `model`, without the set-id bits and without any for more than these `readers`.
pub fn permit(file: &File, model: &Metadata, readers: Readers) -> io::Result<()> {
    let own = file.metadata()?;
    let most = match readers {
        Readers::Everyone => 0o777,
        Readers::Group(group) if group == own.gid() => 0o770,
        _ => 0o700,
    };
    let mode = model.mode() & most;
    // Only the owner may set them, even to what they are.
    if mode == own.mode() & 0o777 { Ok(()) } else { file.set_permissions(Permissions::from_mode(mode)) }
}

/// The file stays open until it has its place, and so stays locked.
pub fn put_in_place(_file: File, draft: &Path, target: &Path) -> io::Result<()> {
    fs::rename(draft, target)
}
