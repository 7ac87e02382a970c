//! Where a job keeps its files.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_64;

use crate::failure::{About, Result, fail};
use crate::system;

const SUFFIX: &str = "divsufsort-parts";

/// Longer names of outputs are cut, so that the folder's is still allowed.
const LONGEST_NAME: usize = 200;

pub struct Folders {
    /// It holds the draft, on the file system of the output.
    pub home: PathBuf,
    pub scratch: PathBuf,
    lock: Mutex<Option<File>>,
}

impl Folders {
    /// Those of the output `target`.
    pub fn of(target: &Path, scratch: Option<&Path>) -> Self {
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let short = &name[..name.floor_char_boundary(LONGEST_NAME)];
        let unique = format!("{short}-{:016x}.{SUFFIX}", xxh3_64(target.as_os_str().as_encoded_bytes()));
        let home =
            if short.len() < name.len() { target.with_file_name(&unique) } else { target.with_added_extension(SUFFIX) };
        Self { scratch: scratch.map_or(home.clone(), |folder| folder.join(unique)), home, lock: Mutex::new(None) }
    }

    /// Creates them, and keeps other runs out for as long as they live.
    pub fn claim(mut self) -> Result<Self> {
        for folder in [&self.scratch, &self.home] {
            match system::create_private_folder(folder) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && system::is_own_folder(folder) => {}
                created => created.about(folder).inspect_err(|_| _ = fs::remove_dir(&self.scratch))?,
            }
        }
        let lock = File::create(self.home.join("lock")).about(&self.home)?;
        // Some shared file systems have no locks.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return fail(&self.home, "another run is writing this output");
        }
        self.lock = Mutex::new(Some(lock));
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
    // Process numbers repeat across machines.
    let draft = path.with_added_extension(format!("{:016x}", RandomState::new().hash_one(())));
    File::create_new(&draft)
        .and_then(write)
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}
