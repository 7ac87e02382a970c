//! Where a job keeps its files.
//!
//! ```text
//! OUT.divsufsort-parts/lock             held by the run in charge
//!                      ID.draft         the draft of the output, if all steps share one
//!                      ID.STEP          a receipt     } with a scratch folder, these go to
//!                      ID.STEP.KIND     a step's file } a folder of their own in that
//! ```
//!
//! `ID` is the job's identity, so no step can mistake another job's files for its own. Files appear only by renaming.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::receipt::{Receipt, Step};
use crate::error::{About, Cause, Result, fail, malformed};
use crate::input::reader::Opened;
use crate::input::source::Content;
use crate::options::format_size;
use crate::output::draft::{self, Draft};
use crate::system;

const SUFFIX: &str = "divsufsort-parts";

pub struct Folder {
    /// On the file system of the output.
    pub home: PathBuf,
    pub scratch: PathBuf,
    /// Other machines read the files, so they must be flushed. Otherwise their hashes are enough.
    pub is_shared: bool,
    pub(super) identity: u128,
    lock: Mutex<Option<File>>,
}

impl Folder {
    /// That of the output `target`.
    pub fn of(target: &Path, scratch: Option<&Path>, is_shared: bool) -> Self {
        let home = target.with_file_name(draft::helper_name(target.file_name().unwrap_or_default(), SUFFIX));
        // Outputs in different folders may share a scratch folder.
        let hash = xxh3_64(target.as_os_str().as_encoded_bytes());
        let scratch = scratch.map_or(home.clone(), |folder| folder.join(format!("{hash:016x}.{SUFFIX}")));
        Self { home, scratch, is_shared, identity: 0, lock: Mutex::new(None) }
    }

    /// Creates it, and keeps other runs out for as long as this lives.
    pub fn claim(mut self) -> Result<Self> {
        self.home.parent().inspect(|folder| draft::remove_abandoned(folder));
        for folder in [&self.scratch, &self.home] {
            match system::create_private_folder(folder) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && system::is_own_folder(folder) => {}
                created => created.about(folder).inspect_err(|_| _ = fs::remove_dir(&self.scratch))?,
            }
        }
        let lock =
            system::private(File::options().write(true).create(true)).open(self.home.join("lock")).about(&self.home)?;
        // Some shared file systems have no locks.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return fail(&self.home, Cause::Busy);
        }
        self.lock = Mutex::new(Some(lock));
        Ok(self)
    }

    fn name(&self, rest: impl Display) -> String {
        format!("{:032x}.{rest}", self.identity)
    }

    pub fn draft(&self) -> PathBuf {
        self.home.join(self.name("draft"))
    }

    pub fn file(&self, step: Step, kind: &str) -> PathBuf {
        self.scratch.join(self.name(format_args!("{step}.{kind}")))
    }

    /// The files of any job, and those that are being written.
    fn list(&self) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for folder in HashSet::from([&self.home, &self.scratch]) {
            for entry in fs::read_dir(folder).about(folder)? {
                let entry = entry.about(folder)?;
                let name = entry.file_name().into_encoded_bytes();
                let has_identity = name.get(..32).is_some_and(|hash| hash.iter().all(u8::is_ascii_hexdigit));
                if has_identity || name.starts_with(draft::PREFIX.as_bytes()) {
                    files.push(entry.path());
                }
            }
        }
        Ok(files)
    }

    /// This job's files, without its identity. NFS remembers for up to a minute that a name was missing, even once
    /// another machine has made it. So no name is tried until a listing, which asks the server anew, has shown it.
    pub fn names(&self) -> Result<HashSet<String>> {
        let prefix = self.name("");
        let name = |path: PathBuf| Some(path.file_name()?.to_str()?.strip_prefix(&prefix)?.to_owned());
        Ok(self.list()?.into_iter().filter_map(name).collect())
    }

    /// Begins one of the files of `step`.
    pub fn create(&self, step: Step, kind: &str) -> Result<Scratch<'_>> {
        self.create_at(self.file(step, kind))
    }

    fn create_at(&self, path: PathBuf) -> Result<Scratch<'_>> {
        let (file, draft) = Draft::create(&self.scratch, true).about(&self.scratch)?;
        Ok(Scratch { folder: self, path, draft, out: BufWriter::with_capacity(1 << 17, Hashed(file, Xxh3::new())) })
    }

    pub fn map(&self, step: Step, kind: &str) -> Result<Content> {
        Content::of(&self.file(step, kind))
    }

    pub fn open(&self, step: Step, kind: &str) -> Result<Opened> {
        Opened::open(&self.file(step, kind))
    }

    pub(super) fn put_receipt(&self, step: Step, receipt: &Receipt) -> Result<()> {
        let mut file = self.create_at(self.scratch.join(self.name(step)))?;
        file.write(&receipt.to_bytes()).and_then(|()| file.finish()).map(drop)
    }

    pub fn receipt(&self, step: Step) -> Result<Receipt> {
        let path = self.scratch.join(self.name(step));
        Receipt::from_bytes(&fs::read(&path).about(&path)?).map_or_else(|| malformed(&path, "is damaged"), Ok)
    }

    pub(super) fn receipt_with_whole_files(&self, step: Step) -> Option<Receipt> {
        let hashes = step.stage.files.iter().map(|kind| self.open(step, kind).and_then(|file| hash(&file)).ok());
        self.receipt(step).ok().filter(|receipt| hashes.eq(receipt.files.iter().copied().map(Some)))
    }

    /// Returns whether any finished file went.
    pub(super) fn remove_all_but(&self, steps: &[Step]) -> Result<bool> {
        let mut kept = HashSet::from([self.draft()]);
        for &step in steps {
            kept.insert(self.scratch.join(self.name(step)));
            kept.extend(step.stage.files.iter().map(|kind| self.file(step, kind)));
        }
        let others = Vec::from_iter(self.list()?.into_iter().filter(|file| !kept.contains(file)));
        others.iter().try_for_each(|file| fs::remove_file(file).about(file))?;
        Ok(others.iter().any(|file| file.extension().is_some()))
    }

    /// What cannot be removed stays, since the outcome of the command does not depend on it.
    pub fn remove(&self) {
        for file in self.list().unwrap_or_default().into_iter().chain([self.home.join("lock")]) {
            _ = fs::remove_file(file);
        }
        // Windows keeps the name of a file for as long as it is open.
        _ = self.lock.lock().map(|mut lock| lock.take());
        _ = (fs::remove_dir(&self.scratch), fs::remove_dir(&self.home));
    }
}

fn hash(file: &Opened) -> Result<u64> {
    const BLOCK: u64 = 1 << 17;
    let (mut reader, mut hasher) = (file.reader(0..file.len), Xxh3::new());
    for start in (0..file.len).step_by(BLOCK as usize) {
        hasher.update(reader.take(BLOCK.min(file.len - start) as usize)?);
    }
    Ok(hasher.digest())
}

/// A file of a step, while it is being written.
pub struct Scratch<'a> {
    folder: &'a Folder,
    path: PathBuf,
    draft: Draft,
    out: BufWriter<Hashed>,
}

impl Scratch<'_> {
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.out.write_all(bytes).about(&self.folder.scratch)
    }

    /// Makes the file appear, and returns its hash.
    pub fn finish(self) -> Result<u64> {
        let finish = || {
            let Hashed(file, hasher) = self.out.into_inner()?;
            if self.folder.is_shared {
                system::sync(&file)?;
            }
            fs::rename(&self.draft.path, &self.path).map(|()| hasher.digest())
        };
        finish().about(&self.folder.scratch)
    }
}

struct Hashed(File, Xxh3);

impl Write for Hashed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&len| self.1.update(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn expect_disk(folder: &Path, needed: u64) -> Result<()> {
    match system::free_disk(folder) {
        Some(free) if free < needed => {
            let message =
                format!("No space left: {} more are needed, and {}M are free", format_size(needed), free >> 20);
            Err(io::Error::new(io::ErrorKind::StorageFull, message)).about(folder)
        }
        _ => Ok(()),
    }
}
