//! The one rule for outputs. Every output is settled here, before any work.
//!
//! - No output is an input of the same run, or another of its outputs, under any name.
//! - A file that exists is replaced only if it is empty, or is marked as an output of the same work, or if that is forced.
//! - No output can be read by anyone who cannot read all the inputs.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::destination::{Destination, Place, Target};
use super::mark::Mark;
use crate::error::{About, Cause, Result, fail, unsupported};
use crate::input::source;
use crate::system::{self, Identity, Readers};

pub struct Rule {
    inputs: HashMap<Identity, PathBuf>,
    outputs: HashSet<Place>,
    force: bool,
    /// Who may read all the input files, if they can reach them.
    readers: Readers,
    /// The folders above the inputs that not everyone may enter.
    closed_folders: HashMap<PathBuf, Readers>,
}

impl Rule {
    /// For a run that reads `inputs`. One that does not exist is passed over, since opening it will fail.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>, force: bool) -> Self {
        let (outputs, closed_folders) = Default::default();
        let mut rule = Self { inputs: HashMap::new(), outputs, force, readers: Readers::Everyone, closed_folders };
        let mut folders = HashSet::new();
        for input in inputs {
            let input = input.as_ref();
            if let Some(identity) = source::identity(input) {
                rule.inputs.entry(identity).or_insert(input.into());
            }
            // A pipe says nothing of what flows through it.
            if let Some(file) = source::metadata(input).filter(|file| file.is_file()) {
                rule.readers = rule.readers.and(system::readers(input, &file));
                folders.extend(
                    fs::canonicalize(input).iter().flat_map(|path| path.ancestors().skip(1)).map(Path::to_owned),
                );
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

    /// Settles `path` as the output of this `work`.
    pub fn settle(&mut self, path: &Path, work: &str) -> Result<Destination> {
        self.settle_over(path, work, None)
    }

    /// [`settle`](Self::settle) for an output that may replace the input `spent`, which is read to its end first.
    pub fn settle_over(&mut self, path: &Path, work: &str, spent: Option<&Path>) -> Result<Destination> {
        let target = Target::of(path).about(path)?;
        let mark = Mark { work: work.into(), detail: String::new() };
        let mut destination =
            Destination { path: path.into(), target, mark, is_forced: self.force, readers: self.readers };
        let place = destination.place();
        if let Some(Place::File(identity)) = &place
            && let Some(input) = self.inputs.get(identity)
        {
            if Some(&**input) != spent || destination.replaced().is_none() {
                return fail(path, Cause::IsInput(input.clone()));
            }
            destination.is_forced = true;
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
        destination.expect_replaceable().map(|()| destination)
    }
}
