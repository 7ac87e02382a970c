//! What the name of an output stands for, and putting a draft in its place.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::draft::Draft;
use super::mark::Mark;
use crate::error::{About, Cause, Result, fail, unsupported};
use crate::input::source;
use crate::system::{self, Descriptor, Identity, Readers};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// An output that the [`Rule`](super::Rule) has allowed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Destination {
    /// As the user gave it.
    #[serde(with = "crate::any_path")]
    pub path: PathBuf,
    /// An output with no mark is never replaced unasked.
    pub(super) mark: Option<Mark>,
    pub(super) target: Target,
    pub(super) is_forced: bool,
    pub(super) readers: Readers,
    /// The folder of the job that looks after its drafts and its mark, if one does.
    pub(super) job: Option<OsString>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Target {
    Standard,
    Descriptor(Descriptor),
    /// A name that is no link, in a folder with no link on its path. The file need not exist.
    File(#[serde(with = "crate::any_path")] PathBuf),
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

    /// Adds a `detail` to the mark.
    pub(crate) fn describe(&mut self, detail: impl ToString) {
        if let Some(mark) = &mut self.mark {
            mark.detail = detail.to_string();
        }
    }

    pub(super) fn job(&self) -> Option<&Path> {
        self.job.as_ref().map(Path::new)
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
        let Target::File(path) = &self.target else { return Ok(()) };
        let Ok(existing) = fs::metadata(path) else { return Ok(()) };
        let folder = fs::metadata(path.parent().expect("a file is in a folder")).about(&self.path)?;
        if let Some(why) = system::obstacle(&existing, &folder, self.readers) {
            return unsupported(&self.path, why);
        }
        if !existing.is_file() {
            return Ok(());
        }
        // A file that may not be written is not replaced either.
        File::options().write(true).open(path).about(&self.path)?;
        let is_ours = match (&self.mark, Mark::of(path, self.job())) {
            (Some(own), Some(found)) => own.work == found.work,
            _ => false,
        };
        if self.is_forced || existing.len() == 0 || is_ours { Ok(()) } else { fail(&self.path, Cause::Exists) }
    }

    fn put_mark(&self, file: &File, target: &Path) -> io::Result<()> {
        self.mark.as_ref().map_or(Ok(()), |mark| mark.put(file, target, self.job()))
    }

    /// Gives the complete `file`, whose name is `draft`, its mark, its owner and its permissions.
    pub(crate) fn stage<'a>(&'a self, file: File, draft: &'a Path) -> Result<Staged<'a>> {
        // The work may have taken hours, in which a file can appear.
        self.expect_replaceable()?;
        let target = self.replaced().ok_or(io::Error::from(io::ErrorKind::AlreadyExists)).about(&self.path)?;
        self.put_mark(&file, target).about(&self.path)?;
        let foreign = self.set_permissions(&file, target).about(&self.path)?;
        Ok(Staged { foreign, destination: self, file, draft, target })
    }

    /// Returns the opened `target` if `file` must be copied into it.
    fn set_permissions(&self, file: &File, target: &Path) -> io::Result<Option<File>> {
        let Ok(replaced) = fs::metadata(target) else {
            // Only a new file shows what the umask and the folder allow.
            let (new, _name) = Draft::create_for(self.job(), target.parent().expect("a file is in a folder"), false)?;
            system::permit(file, &new.metadata()?, self.readers)?;
            return Ok(None);
        };
        if system::take_owner(file, &replaced, self.readers)? {
            system::permit(file, &replaced, self.readers)?;
            return Ok(None);
        }
        let foreign = File::options().write(true).open(target)?;
        system::permit(&foreign, &replaced, self.readers)?;
        Ok(Some(foreign))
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
        let path = &self.destination.path;
        let Some(mut foreign) = self.foreign else {
            return system::put_in_place(self.file, self.draft, self.target).about(path);
        };
        // Writing clears the set-id bits. Cutting afterwards reuses the space that the target has.
        let len = self.file.rewind().and_then(|()| io::copy(&mut self.file, &mut foreign)).about(path)?;
        foreign
            .set_len(len)
            .and_then(|()| system::sync(&foreign))
            .and_then(|()| self.destination.put_mark(&foreign, self.target))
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
