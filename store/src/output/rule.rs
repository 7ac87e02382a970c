//! The one rule for outputs. Every output is settled here, before any work.
//!
//! - No output is an input of the same run, or another of its outputs, under any name.
//! - A file that exists is replaced only if it is empty, if that is forced, or if nothing is lost with it. An index
//!   can be made again, so an earlier one from the same command may go. Data may be the only copy, so it goes only
//!   if it came from the very input that is being read now.
//! - No output can be read by anyone who cannot read all the inputs.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::destination::{Destination, Place, Target};
use super::draft::Draft;
use super::mark::Mark;
use crate::error::{About, Cause, Result, fail, unsupported};
use crate::input::source;
use crate::system::{self, Identity, Readers, Version};

/// Decides which files one run may write, and who may read them.
pub struct Rule {
    inputs: HashMap<Identity, PathBuf>,
    outputs: HashSet<Place>,
    force: bool,
    /// Who may read all the input files, if they can reach them.
    readers: Readers,
    /// The folders above the inputs that not everyone may enter.
    closed_folders: HashMap<PathBuf, Readers>,
    /// The input that an output may replace.
    consumed: Option<PathBuf>,
    /// The folder of the job that looks after the drafts and the marks.
    job: Option<PathBuf>,
    /// The folders in which a file has been seen to stay private.
    private_folders: HashSet<PathBuf>,
    /// The latest time of change that has been waited for.
    waited_for: i128,
}

impl Rule {
    /// For a run that reads `inputs`. One that does not exist is passed over, since opening it will fail.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>, force: bool) -> Self {
        let mut rule = Self {
            inputs: HashMap::new(),
            outputs: HashSet::new(),
            force,
            readers: Readers::Everyone,
            closed_folders: HashMap::new(),
            consumed: None,
            job: None,
            private_folders: HashSet::new(),
            waited_for: i128::MIN,
        };
        let mut folders = HashSet::new();
        for input in inputs {
            let input = input.as_ref();
            if let Some(identity) = source::identity(input) {
                rule.inputs.entry(identity).or_insert(input.into());
            }
            // A pipe says nothing of what flows through it.
            if let Some(file) = source::metadata(input).filter(|file| file.is_file()) {
                rule.readers = rule.readers.and(system::readers(input, &file));
                if let Ok(path) = fs::canonicalize(input) {
                    folders.extend(path.ancestors().skip(1).map(Path::to_owned));
                }
            }
        }
        for folder in folders {
            match fs::metadata(&folder).map(|found| system::readers(&folder, &found)) {
                Ok(Readers::Everyone) | Err(_) => {}
                Ok(readers) => _ = rule.closed_folders.insert(folder, readers),
            }
        }
        rule
    }

    /// Lets an output replace the `input`, which is read to its end first.
    #[must_use]
    pub(crate) fn consuming(self, input: Option<&Path>) -> Self {
        Self { consumed: input.map(Path::to_owned), ..self }
    }

    /// Has the job with this `folder` look after the outputs that are settled from now on. It keeps those marks that
    /// are files, and [removes](super::remove_drafts) the drafts. So nothing but the outputs stays beside them.
    pub fn set_job(&mut self, folder: Option<&Path>) {
        self.job = folder.map(Path::to_owned);
    }

    /// Settles `path` as an output of this `work` that can be made again, such as an index or a report.
    pub fn settle(&mut self, path: &Path, work: &str) -> Result<Destination> {
        self.settle_as(path, Some(work.to_owned()))
    }

    /// Settles `path` as the data that this `work` makes of `input`.
    pub fn settle_data(&mut self, path: &Path, work: &str, input: &Path) -> Result<Destination> {
        let work = self.origin(input).map(|origin| format!("{work} of {origin:032x}"));
        self.settle_as(path, work)
    }

    /// A hash that only this file has, and only while it is unchanged. A stream has none.
    fn origin(&mut self, input: &Path) -> Option<u128> {
        if source::is_standard(input) || !input.is_file() {
            return None;
        }
        let version = Version::of(&File::open(input).ok()?).ok()?;
        if version.changed > self.waited_for {
            version.wait_for_next_tick();
            self.waited_for = version.changed;
        }
        let Version { len, id, modified, changed } = version;
        let mut origin = format!("{len} {id} {modified} {changed} ").into_bytes();
        origin.extend(fs::canonicalize(input).ok()?.as_os_str().as_encoded_bytes());
        Some(xxh3_128(&origin))
    }

    fn settle_as(&mut self, path: &Path, work: Option<String>) -> Result<Destination> {
        let mut destination = Destination {
            path: path.into(),
            target: Target::of(path).about(path)?,
            mark: work.map(|work| Mark { work, detail: String::new() }),
            is_forced: self.force,
            readers: self.readers,
            job: self.job.clone().map(PathBuf::into_os_string),
        };
        let place = destination.place();
        if let Some(Place::File(identity)) = &place
            && let Some(input) = self.inputs.get(identity)
        {
            if Some(input) != self.consumed.as_ref() || destination.replaced().is_none() {
                return fail(path, Cause::IsInput(input.clone()));
            }
            destination.is_forced = true;
            destination.mark = None;
        }
        if !self.outputs.insert(place.unwrap_or(Place::Device(path.into()))) {
            return unsupported(path, "is another output too, and they need a file each");
        }
        // A folder that holds the output too keeps the same people out of both.
        for (folder, &readers) in &self.closed_folders {
            if destination.replaced().is_some_and(|file| !file.starts_with(folder)) {
                destination.readers = destination.readers.and(readers);
            }
        }
        destination.expect_replaceable()?;
        self.expect_privacy(&destination)?;
        Ok(destination)
    }

    /// Some file systems, such as FAT, give every file the same permissions.
    fn expect_privacy(&mut self, destination: &Destination) -> Result<()> {
        let Some(folder) = destination.folder() else { return Ok(()) };
        if destination.readers == Readers::Everyone || self.private_folders.contains(folder) {
            return Ok(());
        }
        let (probe, _name) = Draft::create_for(destination.job(), folder, true).about(&destination.path)?;
        if !system::is_private_enough(&probe, destination.readers).about(&destination.path)? {
            let why = "its file system cannot keep it as private as the input; choose another place";
            return unsupported(&destination.path, why);
        }
        self.private_folders.insert(folder.to_owned());
        Ok(())
    }
}
