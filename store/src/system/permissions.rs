//! Who may read a file, on Linux, macOS and their relatives.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use xattr::FileExt;

use super::common::Readers;

/// The attribute in which Linux keeps a file's access control list.
const ACL: &str = "system.posix_acl_access";

/// Others cannot open a file that is created with these options.
pub fn private(options: &mut OpenOptions) -> &mut OpenOptions {
    options.mode(0o600)
}

fn own_user() -> u32 {
    // SAFETY: this only asks.
    unsafe { libc::geteuid() }
}

/// Who may read the file `path`, or enter it if it is a folder.
pub fn readers(path: &Path, metadata: &Metadata) -> Readers {
    let right: u8 = if metadata.is_dir() { 1 } else { 4 };
    let group_has_it = metadata.mode() >> 3 & u32::from(right) != 0;
    let others_have_it = metadata.mode() & u32::from(right) != 0;
    // An ACL is a header of four bytes and entries of eight. An entry has its kind first, and its rights third.
    // One that names a user or a group can keep them out, whatever the mode says.
    const OTHERS: u8 = 0x20;
    let acl = xattr::get_deref(path, ACL).ok().flatten().unwrap_or_default();
    let (entries, _) = acl.get(4..).unwrap_or_default().as_chunks::<8>();
    let keeps_some_out = entries.iter().any(|entry| entry[0] != OTHERS && entry[2] & right == 0);
    if !group_has_it || keeps_some_out {
        Readers::Only { user: Some(metadata.uid()), group: None }
    } else if others_have_it {
        Readers::Everyone
    } else {
        Readers::Only { user: Some(metadata.uid()), group: Some(metadata.gid()) }
    }
}

/// Whether the owner of a file is among the `readers`. An owner can always make a file readable.
fn is_owned_by_a_reader(file: &Metadata, readers: Readers) -> bool {
    match readers {
        Readers::Everyone => true,
        Readers::Only { user, .. } => [user, Some(own_user()), Some(0)].contains(&Some(file.uid())),
    }
}

/// Gives `draft` the owner and the group of the file that it replaces, as far as this user may and the `readers`
/// allow. Returns false if the content should be copied into the old file, since that alone would keep its owner.
pub fn take_owner(draft: &File, replaced: &Metadata, readers: Readers) -> io::Result<bool> {
    let own = draft.metadata()?;
    let user = if is_owned_by_a_reader(replaced, readers) { replaced.uid() } else { own.uid() };
    let group = replaced.gid();
    let is_taken = (own.uid(), own.gid()) == (user, group) || fchown(draft, Some(user), Some(group)).is_ok();
    // Anyone may still have the old file open, so nothing private is copied into it.
    Ok(is_taken || readers != Readers::Everyone)
}

/// Why an output for these `readers` cannot go to the `existing` file in `folder`, if it cannot.
pub fn obstacle(existing: &Metadata, folder: &Metadata, readers: Readers) -> Option<&'static str> {
    if existing.file_type().is_fifo() && !is_owned_by_a_reader(existing, readers) {
        return Some("is a pipe of a user who may not read the input; choose another name");
    }
    // In a folder such as /tmp, only these three may replace a file.
    let is_sticky = folder.mode() & 0o1000 != 0;
    let may_replace = !is_sticky || [0, existing.uid(), folder.uid()].contains(&own_user());
    if existing.is_file() && readers != Readers::Everyone && !may_replace {
        return Some("belongs to another user, and so cannot be as private as the input; choose another name");
    }
    None
}

/// The permissions that give no one but the `readers` any right to `file`.
fn widest_mode(file: &Metadata, readers: Readers) -> u32 {
    match readers {
        Readers::Everyone => 0o777,
        Readers::Only { group, .. } if group == Some(file.gid()) => 0o770,
        Readers::Only { .. } => 0o700,
    }
}

/// Whether the permissions of `file` keep all but the `readers` from reading it.
pub fn is_private_enough(file: &File, readers: Readers) -> io::Result<bool> {
    let own = file.metadata()?;
    Ok(own.mode() & 0o044 & !widest_mode(&own, readers) == 0)
}

/// Gives `file` the permissions of `model`, without the set-id bits and without any for more than these `readers`.
pub fn permit(file: &File, model: &Metadata, readers: Readers) -> io::Result<()> {
    // A new file has inherited the default ACL of its folder, and the group's bits would switch all of that on.
    if readers != Readers::Everyone && file.get_xattr(ACL).is_ok_and(|acl| acl.is_some()) {
        file.remove_xattr(ACL)?;
    }
    let own = file.metadata()?;
    let mode = model.mode() & widest_mode(&own, readers);
    // Only the owner may set them, even to what they are.
    if mode == own.mode() & 0o777 { Ok(()) } else { file.set_permissions(Permissions::from_mode(mode)) }
}
