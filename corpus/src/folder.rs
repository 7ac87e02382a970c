//! The files of a job. Each name starts with the job's identity, so no job takes another's for its own.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use divsufsort_store::arrays::parts::pages::seal;
use divsufsort_store::error::{About, Result};
use divsufsort_store::input::source::Content;
use divsufsort_store::job::{Folders, publish};
use divsufsort_store::system;

pub struct Folder {
    pub folders: Folders,
    pub identity: u128,
    /// Other machines read the files, so they must be flushed. Otherwise their hashes are enough.
    pub is_shared: bool,
}

/// A buffered file that hashes what is written.
pub type Writer = BufWriter<Hashed>;

pub struct Hashed(File, Xxh3);

impl Write for Hashed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&len| self.1.update(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Folder {
    pub fn path(&self, name: impl Display) -> PathBuf {
        self.folders.scratch.join(format!("{:032x}.{name}", self.identity))
    }

    /// The names that exist. See `Job::files` for why none is tried before it is listed.
    pub fn names(&self) -> Result<HashSet<String>> {
        let prefix = format!("{:032x}.", self.identity);
        let name = |path: PathBuf| Some(path.file_name()?.to_str()?.strip_prefix(&prefix)?.to_owned());
        Ok(self.folders.list()?.into_iter().filter_map(name).collect())
    }

    /// Makes the file `name` appear with all that `write` puts there, and returns its hash.
    pub fn write(&self, name: impl Display, write: impl FnOnce(&mut Writer) -> Result<()>) -> Result<u64> {
        let mut outcome = Ok(0);
        let published = publish(&self.path(name), |file| {
            let mut writer = BufWriter::with_capacity(1 << 18, Hashed(file, Xxh3::new()));
            outcome = write(&mut writer).map(|()| 0);
            if outcome.is_err() {
                return Err(io::ErrorKind::Other.into());
            }
            let Hashed(file, hasher) = writer.into_inner()?;
            outcome = Ok(hasher.digest());
            if self.is_shared { system::sync(&file) } else { Ok(()) }
        });
        outcome.and_then(|hash| published.about(&self.folders.scratch).map(|()| hash))
    }

    /// [`write`](Self::write) for three files that are written side by side.
    pub fn write_each(
        &self,
        names: [String; 3],
        write: impl FnOnce([&mut Writer; 3]) -> Result<()>,
    ) -> Result<[u64; 3]> {
        let mut hashes = [0; 3];
        hashes[0] = self.write(&names[0], |first| {
            hashes[1] = self.write(&names[1], |second| {
                hashes[2] = self.write(&names[2], |third| write([first, second, third]))?;
                Ok(())
            })?;
            Ok(())
        })?;
        Ok(hashes)
    }

    pub fn map(&self, name: impl Display) -> Result<Numbers> {
        Content::of(&self.path(name)).map(Numbers)
    }

    /// Whether the file `name` has this hash.
    pub fn has(&self, name: impl Display, hash: u64) -> bool {
        self.map(name).is_ok_and(|content| xxh3_64(&content.0) == hash)
    }

    /// Records that a step is done.
    pub fn write_receipt(&self, name: impl Display, numbers: &[u64]) -> Result<()> {
        let bytes = seal(bytemuck::cast_slice(numbers).to_vec());
        self.write(name, |out| out.write_all(&bytes).about(&self.folders.scratch)).map(drop)
    }

    /// `None` if it is missing or damaged.
    pub fn receipt(&self, name: impl Display) -> Option<Vec<u64>> {
        let bytes = fs::read(self.path(name)).ok()?;
        let (content, _) = bytes.split_last_chunk::<8>().filter(|(content, _)| seal(content.to_vec()) == bytes)?;
        Some(content.as_chunks().0.iter().map(|&number| u64::from_ne_bytes(number)).collect())
    }
}

/// A file of bytes, or of numbers in this machine's order.
pub struct Numbers(pub Content);

impl Numbers {
    pub fn all(&self) -> &[u64] {
        bytemuck::try_cast_slice(&self.0).unwrap_or_default()
    }
}
