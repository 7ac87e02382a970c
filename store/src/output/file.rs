//! Outputs that appear only once they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use crate::error::{About, Result};
use crate::output::destination::{Destination, Target};
use crate::output::draft::{self, Draft};
use crate::system;

/// A file is written as a draft beside its destination. Anything else is written directly.
pub struct Output<'a> {
    pub path: &'a Path,
    writer: BufWriter<File>,
    /// The draft, and what it replaces.
    rename: Option<(Draft, PathBuf)>,
}

impl<'a> Output<'a> {
    pub fn create(destination: &Destination<'a>) -> Result<Self> {
        destination.folder().inspect(|folder| draft::remove_abandoned(folder));
        Self::create_in(destination, None)
    }

    /// [`create`](Self::create) with the draft in `folder`, which is on the same file system.
    pub fn create_in(destination: &Destination<'a>, folder: Option<&Path>) -> Result<Self> {
        let path = destination.path;
        let (file, rename) = match &destination.target {
            Target::Standard => (system::standard_output().about(path)?, None),
            Target::Descriptor(descriptor) => (descriptor.open(path).about(path)?, None),
            Target::File(target) if destination.is_replaced() => {
                // Until the draft has the permissions of the file that it replaces, it may show others nothing.
                let is_private = exists_and_is_writable(target).about(path)?;
                let folder = folder.or(target.parent()).expect("a resolved file is in a folder");
                let (file, draft) = Draft::create(folder, is_private).about(path)?;
                (file, Some((draft, target.clone())))
            }
            Target::File(target) => (File::options().write(true).open(target).about(path)?, None),
        };
        Ok(Self { path, writer: BufWriter::with_capacity(1 << 16, file), rename })
    }

    pub fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        write(&mut self.writer).about(self.path)
    }

    pub fn writer(&mut self) -> &mut BufWriter<File> {
        &mut self.writer
    }

    /// Makes sure that all is stored, so that [`finish`](Self::finish) has little left to fail.
    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().about(self.path)?;
        if self.rename.is_some() { system::sync(self.writer.get_ref()).about(self.path) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Some((draft, target)) = self.rename else { return Ok(()) };
        replace(self.writer.into_parts().0, &draft.path, &target).about(self.path)
    }
}

/// Puts the complete `file`, whose name is `draft`, in the place of `target`. Where this user cannot
/// give it the target's owner, its bytes are copied into the target instead.
pub fn replace(mut file: File, draft: &Path, target: &Path) -> io::Result<()> {
    if fs::metadata(target).map_or(Ok(true), |replaced| system::inherit(&file, &replaced))? {
        return system::put_in_place(file, draft, target);
    }
    system::without_signals(|| {
        let mut target = File::options().write(true).open(target)?;
        file.rewind()?;
        // Writing clears the set-id bits. Cutting afterwards reuses the space that the target has.
        let len = io::copy(&mut file, &mut target)?;
        target.set_len(len).and_then(|()| system::sync(&target))
    })
}

/// Fails for a file that may not be written, so that it is not replaced either.
pub fn exists_and_is_writable(target: &Path) -> io::Result<bool> {
    match File::options().write(true).open(target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        opened => opened.map(|_| true),
    }
}
