//! Drafts: files that become an output once they are complete, and are removed otherwise.
//!
//! A draft is locked for as long as its run lives. So one that is not locked was left by a run that was
//! killed, and the next run that writes to its folder removes it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use xxhash_rust::xxh3::xxh3_64;

use crate::system::{self, RemovedOnSignal};

/// The name of a draft. It is removed when this is dropped, or when a signal ends the process.
pub struct Draft {
    pub path: TempPath,
    _on_signal: RemovedOnSignal,
}

/// How the name of every draft starts.
pub const PREFIX: &str = ".divsufsort-draft-";

/// How the names of the drafts start that one keeper looks after. That is the job with this folder, wherever its
/// steps run. Without a job it is this machine, since locks may not reach from one machine to another.
fn prefix(job: Option<&Path>) -> String {
    let keeper = job.map_or_else(system::host_name, |folder| folder.as_os_str().as_encoded_bytes().into());
    format!("{PREFIX}{:08x}-", xxh3_64(&keeper) as u32)
}

impl Draft {
    /// A new draft in `folder`. If `is_private`, others cannot open it.
    pub fn create(folder: &Path, is_private: bool) -> io::Result<(File, Self)> {
        Self::create_for(None, folder, is_private)
    }

    /// The same, for the `job` that has this folder of its own.
    pub fn create_for(job: Option<&Path>, folder: &Path, is_private: bool) -> io::Result<(File, Self)> {
        let prefix = prefix(job);
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        if is_private {
            system::private(&mut options);
        }
        loop {
            let (file, draft) = system::without_signals(|| {
                // infini-gram loads any file whose name contains one of a few words, the shortest of which has five
                // letters. So a random part of four cannot make it load a draft.
                let made =
                    tempfile::Builder::new().prefix(&prefix).rand_bytes(4).make_in(folder, |at| options.open(at));
                let (file, path) = made?.into_parts();
                io::Result::Ok((file, Self { _on_signal: RemovedOnSignal::new(&path)?, path }))
            })?;
            // Some file systems have no locks. There, no run takes a draft for abandoned either.
            _ = file.lock();
            // Until the lock, another run could take it for abandoned.
            if draft.path.exists() {
                return Ok((file, draft));
            }
        }
    }
}

/// Removes the drafts that killed runs left in `folder`. What cannot be removed stays.
pub fn remove_abandoned(folder: &Path) {
    for path in list(folder, None) {
        if let Ok(draft) = File::options().write(true).open(&path)
            && draft.try_lock().is_ok()
        {
            _ = fs::remove_file(&path);
        }
    }
}

/// Removes from `folder` all drafts of the `job` with this folder of its own. Only the run in charge may call it.
pub fn remove_of_job(folder: &Path, job: &Path) {
    for path in list(folder, Some(job)) {
        _ = fs::remove_file(path);
    }
}

fn list(folder: &Path, job: Option<&Path>) -> Vec<PathBuf> {
    let prefix = prefix(job);
    let mut drafts = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_file && entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()) {
            drafts.push(entry.path());
        }
    }
    drafts
}

/// The name of a helper that stands beside the output `name`: `NAME.suffix`, where that is harmless.
///
/// infini-gram loads every file in an index's folder whose name contains one of a few words. Such a
/// name is replaced by its hash, as is one that leaves no room for the suffix.
pub fn helper_name(name: &std::ffi::OsStr, suffix: &str) -> std::ffi::OsString {
    const LOADED: [&str; 6] = ["tokenized", "table", "offset", "metadata", "metaoff", "unigram"];
    const LONGEST: usize = 200;
    if name.len() > LONGEST || LOADED.iter().any(|word| name.to_string_lossy().contains(word)) {
        return format!(".{:016x}.{suffix}", xxh3_64(name.as_encoded_bytes())).into();
    }
    Path::new(name).with_added_extension(suffix).into()
}
