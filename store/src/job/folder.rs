//! Where a job keeps its files.
//!
//! ```text
//! OUT.divsufsort-parts/lock             held by the run in charge
//!                      ID.draft         the draft of the output, if all steps share one
//!                      .HASH.divsufsort-mark   an output's mark, where there are no extended attributes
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

use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::receipt::{Receipt, Step};
use crate::error::{About, Cause, Result, fail, malformed};
use crate::input::reader::Opened;
use crate::input::source::Content;
use crate::output::draft::{self, Draft};
use crate::output::mark;
use crate::system;

const SUFFIX: &str = "divsufsort-parts";

/// Where a job keeps its files. Each has a name that only this job uses, and appears only once it is complete.
pub struct Folder {
    /// On the file system of the output.
    pub home: PathBuf,
    /// Where the receipts and the files of the steps go.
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
    pub(super) fn claim(mut self) -> Result<Self> {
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

    pub(crate) fn draft(&self) -> PathBuf {
        self.home.join(self.name("draft"))
    }

    /// The name of one of the files of `step`.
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
    pub(crate) fn names(&self) -> Result<HashSet<String>> {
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

    /// One of the files of a finished `step`, mapped.
    pub fn map(&self, step: Step, kind: &str) -> Result<Content> {
        Content::of(&self.file(step, kind))
    }

    /// One of the files of a finished `step`, opened.
    pub fn open(&self, step: Step, kind: &str) -> Result<Opened> {
        Opened::open(&self.file(step, kind))
    }

    pub(super) fn put_receipt(&self, step: Step, receipt: &Receipt) -> Result<()> {
        let mut file = self.create_at(self.receipt_path(step))?;
        file.write(&receipt.to_bytes()).and_then(|()| file.finish()).map(drop)
    }

    fn receipt_path(&self, step: Step) -> PathBuf {
        self.scratch.join(self.name(step))
    }

    fn receipt(&self, step: Step) -> Result<Option<Receipt>> {
        let path = self.receipt_path(step);
        Ok(Receipt::from_bytes(&fs::read(&path).about(&path)?))
    }

    /// The note in the receipt of a finished `step`.
    pub fn note<T: DeserializeOwned>(&self, step: Step) -> Result<T> {
        match self.receipt(step)?.and_then(|receipt| receipt.note()) {
            Some(note) => Ok(note),
            None => malformed(&self.receipt_path(step), "is damaged"),
        }
    }

    pub(super) fn receipt_with_whole_files(&self, step: Step) -> Option<Receipt> {
        let hashes = step
            .stage
            .files
            .iter()
            .map(|kind| self.open(step, kind).and_then(|file| file.hash().map(|hash| hash as u64)).ok());
        self.receipt(step).ok()?.filter(|receipt| hashes.eq(receipt.files.iter().copied().map(Some)))
    }

    /// Returns whether any finished file went.
    pub(super) fn remove_all_but(&self, steps: &[Step]) -> Result<bool> {
        let mut kept = HashSet::from([self.draft()]);
        for &step in steps {
            kept.insert(self.receipt_path(step));
            kept.extend(step.stage.files.iter().map(|kind| self.file(step, kind)));
        }
        let others = Vec::from_iter(self.list()?.into_iter().filter(|file| !kept.contains(file)));
        others.iter().try_for_each(|file| fs::remove_file(file).about(file))?;
        Ok(others.iter().any(|file| file.extension().is_some()))
    }

    /// Removes what a stopped run has left here, unless that is still going.
    pub fn remove_if_abandoned(self) {
        if self.home.exists()
            && let Ok(folder) = self.claim()
        {
            folder.remove();
        }
    }

    /// Removes the folder. What cannot be removed stays, since the outcome of the command does not depend on it.
    pub fn remove(&self) {
        for file in self.list().unwrap_or_default() {
            _ = fs::remove_file(file);
        }
        // The marks go last, so that a run which is killed before can be repeated.
        for entry in fs::read_dir(&self.home).into_iter().flatten().flatten() {
            if entry.file_name().as_encoded_bytes().ends_with(mark::ENDING.as_bytes()) {
                _ = fs::remove_file(entry.path());
            }
        }
        _ = fs::remove_file(self.home.join("lock"));
        // Windows keeps the name of a file for as long as it is open.
        _ = self.lock.lock().map(|mut lock| lock.take());
        _ = (fs::remove_dir(&self.scratch), fs::remove_dir(&self.home));
    }
}

/// A file of a step, while it is being written.
pub struct Scratch<'a> {
    folder: &'a Folder,
    path: PathBuf,
    draft: Draft,
    out: BufWriter<Hashed>,
}

impl Scratch<'_> {
    /// Appends `bytes`.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.out.write_all(bytes).about(&self.folder.scratch)
    }

    /// The same as a plain writer, whose errors name no file.
    pub fn writer(&mut self) -> &mut dyn Write {
        &mut self.out
    }

    /// Makes the file appear, and returns its hash.
    pub fn finish(self) -> Result<u64> {
        let finish = || {
            let Hashed(file, hasher) = self.out.into_inner()?;
            if self.folder.is_shared {
                system::sync(&file)?;
            }
            fs::rename(&self.draft.path, &self.path).map(|()| hasher.digest128() as u64)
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
