//! What the name of an output stands for, and putting a draft in its place.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::mark::Mark;
use crate::error::{About, Cause, Result, fail};
use crate::input::source;
use crate::system::{self, Descriptor, Identity, Readers};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// An output that the [rule](super::rule) has allowed.
#[derive(Clone)]
pub struct Destination {
    /// As the user gave it.
    pub path: PathBuf,
    pub mark: Mark,
    pub(super) target: Target,
    pub(super) is_forced: bool,
    pub(super) readers: Readers,
}

#[derive(Clone)]
pub(super) enum Target {
    Standard,
    Descriptor(Descriptor),
    /// A name that is no link, in a folder with no link on its path. The file need not exist.
    File(PathBuf),
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        if source::is_standard(path) { Ok(Self::Standard) } else { follow(path) }
    }
}

/// What all names of one output have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Place {
    File(Identity),
    /// A file that does not exist yet, by its folder and its name.
    New(Identity, OsString),
    Device(PathBuf),
}

impl Destination {
    /// The file that is replaced once the output is complete. Anything else is written through.
    pub fn replaced(&self) -> Option<&Path> {
        match &self.target {
            Target::File(path) if fs::metadata(path).map_or(true, |existing| existing.is_file()) => Some(path),
            _ => None,
        }
    }

    /// The folder of the file that is replaced, if one is.
    pub fn folder(&self) -> Option<&Path> {
        self.replaced()?.parent()
    }

    pub(super) fn place(&self) -> Option<Place> {
        match &self.target {
            Target::Standard => Identity::of_file(&system::standard_output().ok()?).map(Place::File),
            Target::File(path) if !path.exists() => {
                Some(Place::New(Identity::of_path(path.parent()?)?, path.file_name()?.into()))
            }
            _ => Identity::of_path(&self.path).map(Place::File),
        }
    }

    pub(super) fn expect_replaceable(&self) -> Result<()> {
        let Some(path) = self.replaced().filter(|path| path.exists()) else { return Ok(()) };
        // A file that may not be written is not replaced either.
        let len = File::options().write(true).open(path).and_then(|file| file.metadata()).about(&self.path)?.len();
        let is_ours = || Mark::of(path).is_some_and(|mark| mark.work == self.mark.work);
        if self.is_forced || len == 0 || is_ours() { Ok(()) } else { fail(&self.path, Cause::Exists) }
    }

    /// Gives the complete `file`, whose name is `draft`, its mark, its owner and its permissions.
    pub fn stage<'a>(&'a self, file: File, draft: &'a Path) -> Result<Staged<'a>> {
        // The work may have taken hours, in which a file can appear.
        self.expect_replaceable()?;
        let target = self.replaced().ok_or(io::Error::from(io::ErrorKind::AlreadyExists)).about(&self.path)?;
        let stage = || {
            self.mark.put(&file, target)?;
            let Ok(replaced) = fs::metadata(target) else {
                // Only a new file shows what the umask and the folder allow.
                let (new, _name) = Draft::create(target.parent().expect("a file is in a folder"), false)?;
                return system::permit(&file, &new.metadata()?, self.readers).map(|()| None);
            };
            if system::take_owner(&file, &replaced)? {
                return system::permit(&file, &replaced, self.readers).map(|()| None);
            }
            let foreign = File::options().write(true).open(target)?;
            system::permit(&foreign, &replaced, self.readers).map(|()| Some(foreign))
        };
        Ok(Staged { foreign: stage().about(&self.path)?, destination: self, file, draft, target })
    }
}

/// A draft that only has to take its place.
pub struct Staged<'a> {
    destination: &'a Destination,
    file: File,
    draft: &'a Path,
    target: &'a Path,
    /// The target, if only copying into it keeps its owner.
    foreign: Option<File>,
}

impl Staged<'_> {
    /// Removes what the target holds now.
    pub fn clear_target(&self) -> Result<()> {
        match &self.foreign {
            Some(foreign) => foreign.set_len(0),
            None if self.target.exists() => fs::remove_file(self.target),
            None => Ok(()),
        }
        .about(&self.destination.path)
    }

    /// Call this with signals held back.
    pub fn commit(mut self) -> Result<()> {
        let Destination { path, mark, .. } = self.destination;
        let Some(mut foreign) = self.foreign else {
            return system::put_in_place(self.file, self.draft, self.target).about(path);
        };
        // Writing clears the set-id bits. Cutting afterwards reuses the space that the target has.
        let len = self.file.rewind().and_then(|()| io::copy(&mut self.file, &mut foreign)).about(path)?;
        foreign
            .set_len(len)
            .and_then(|()| system::sync(&foreign))
            .and_then(|()| mark.put(&foreign, self.target))
            .about(path)
    }
}

/// Follows links one at a time, so that a dangling one leads somewhere, and a descriptor is not
/// mistaken for the file that it has open.
fn follow(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if let Some(descriptor) = Descriptor::named(&path)? {
            return Ok(Target::Descriptor(descriptor));
        }
        let spelling = path.as_os_str().as_encoded_bytes();
        let Some(name) = path.file_name().filter(|name| spelling.ends_with(name.as_encoded_bytes())) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        let folder = system::folder_of(&path)?;
        match fs::read_link(folder.join(name)) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Target::File(folder.join(name))),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
