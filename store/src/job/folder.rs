//! Where a job keeps its files.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{About, Cause, Result, fail};
use crate::output::draft;
use crate::system;

const SUFFIX: &str = "divsufsort-parts";

pub struct Folders {
    /// It holds the draft, on the file system of the output.
    pub home: PathBuf,
    pub scratch: PathBuf,
    /// The names that release 0.1 gave the two, which may differ.
    former: [PathBuf; 2],
    lock: Mutex<Option<File>>,
}

impl Folders {
    /// Those of the output `target`.
    pub fn of(target: &Path, scratch: Option<&Path>) -> Self {
        let name = target.file_name().unwrap_or_default();
        let home = target.with_file_name(draft::helper_name(name, SUFFIX));
        // Outputs in different folders may share a scratch folder.
        let hash = xxh3_64(target.as_os_str().as_encoded_bytes());
        let own_scratch = scratch.map_or(home.clone(), |folder| folder.join(format!("{hash:016x}.{SUFFIX}")));

        let former_home = target.with_added_extension(SUFFIX);
        let former_scratch = scratch.map(|folder| folder.join(format!("{}-{hash:016x}.{SUFFIX}", name.display())));
        let former = [former_home.clone(), former_scratch.unwrap_or(former_home)];
        Self { home, scratch: own_scratch, former, lock: Mutex::new(None) }
    }

    /// Whether an earlier run left them.
    pub fn exist(&self) -> bool {
        self.home.exists() || self.former[0].exists()
    }

    /// Creates them, and keeps other runs out for as long as they live.
    pub fn claim(mut self) -> Result<Self> {
        self.home.parent().inspect(|folder| draft::remove_abandoned(folder));
        for (folder, former) in [(&self.scratch, &self.former[1]), (&self.home, &self.former[0])] {
            if former != folder && system::is_own_folder(former) {
                _ = fs::rename(former, folder);
            }
            match system::create_private_folder(folder) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && system::is_own_folder(folder) => {}
                created => created.about(folder).inspect_err(|_| _ = fs::remove_dir(&self.scratch))?,
            }
        }
        let lock = File::create(self.home.join("lock")).about(&self.home)?;
        // Some shared file systems have no locks.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return fail(&self.home, Cause::Busy);
        }
        self.lock = Mutex::new(Some(lock));
        draft::remove_abandoned(&self.home);
        Ok(self)
    }

    /// The files of any job. Their names start with a hash of 32 digits.
    pub fn list(&self) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for folder in [&self.home, &self.scratch].into_iter().take(1 + usize::from(self.home != self.scratch)) {
            for entry in fs::read_dir(folder).about(folder)? {
                let entry = entry.about(folder)?;
                let name = entry.file_name();
                if name.as_encoded_bytes().get(..32).is_some_and(|hash| hash.iter().all(u8::is_ascii_hexdigit)) {
                    files.push(entry.path());
                }
            }
        }
        Ok(files)
    }

    pub fn clear(&self) -> Result<()> {
        self.list()?.iter().try_for_each(|file| fs::remove_file(file).about(file))
    }

    /// What cannot be removed stays, since the outcome of the command does not depend on it.
    pub fn remove(&self) {
        let _ = (self.clear(), fs::remove_file(self.home.join("lock")));
        // Windows keeps the name of a file for as long as it is open.
        let _ = self.lock.lock().map(|mut lock| lock.take());
        let _ = (fs::remove_dir(&self.scratch), fs::remove_dir(&self.home));
    }
}

/// Makes `path` appear with all that `write` puts there.
pub fn publish(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> io::Result<()> {
    let folder = path.parent().expect("a job's file is in its folder");
    let prefix = path.with_added_extension("draft-");
    let mut builder = tempfile::Builder::new();
    builder.prefix(prefix.file_name().unwrap_or_default());
    let (file, draft) = builder.make_in(folder, |path| File::create_new(path))?.into_parts();
    write(file).and_then(|()| fs::rename(&draft, path))
}
