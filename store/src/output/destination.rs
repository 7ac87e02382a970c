//! What the name of an output stands for. It is settled before any file is opened.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{About, Cause, Result, fail};
use crate::input::source;
use crate::system::{self, Descriptor, Identity};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub struct Destination<'a> {
    /// As the user gave it.
    pub path: &'a Path,
    pub target: Target,
}

pub enum Target {
    Standard,
    Descriptor(Descriptor),
    /// A name that is no link, in a folder with no link on its path. The file need not exist.
    File(PathBuf),
}

impl<'a> Destination<'a> {
    pub fn resolve(path: &'a Path) -> Result<Self> {
        let target = if source::is_standard(path) { Target::Standard } else { follow(path).about(path)? };
        Ok(Self { path, target })
    }

    /// Whether what is written arrives only once it is complete.
    pub fn is_replaced(&self) -> bool {
        matches!(&self.target, Target::File(path) if fs::metadata(path).map_or(true, |existing| existing.is_file()))
    }

    /// The file that is replaced, if one is.
    pub fn replaced(&self) -> Option<&Path> {
        match &self.target {
            Target::File(path) if self.is_replaced() => Some(path),
            _ => None,
        }
    }

    /// The folder of the file that is replaced, if one is.
    pub fn folder(&self) -> Option<&Path> {
        self.replaced()?.parent()
    }

    /// Whether this is the file `input`, under any name.
    pub fn is_input(&self, input: &Path) -> bool {
        matches!((self.identity(), source::identity(input)), (Some((output, None)), Some(input)) if output == input)
    }

    /// Fails if this is the file `input`, which is the `role` of the job.
    pub fn apart_from(self, input: &Path, role: &str) -> Result<Self> {
        if self.is_input(input) {
            fail(self.path, Cause::WouldReplace(format!("is also the {role}")))
        } else {
            Ok(self)
        }
    }

    /// [`apart_from`](Self::apart_from), unless `input` is read to its end before it is replaced.
    pub fn replacing_or_apart_from(self, input: &Path, role: &str) -> Result<Self> {
        if self.is_replaced() { Ok(self) } else { self.apart_from(input, role) }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.path == other.path || self.identity().is_some_and(|identity| Some(identity) == other.identity())
    }

    /// That of the file or, if there is none yet, that of its folder along with its name.
    fn identity(&self) -> Option<(Identity, Option<OsString>)> {
        match &self.target {
            Target::Standard => Some((Identity::of_file(&system::standard_output().ok()?)?, None)),
            Target::File(path) if !path.exists() => {
                Some((Identity::of_path(path.parent()?)?, Some(path.file_name()?.into())))
            }
            _ => Some((Identity::of_path(self.path)?, None)),
        }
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
