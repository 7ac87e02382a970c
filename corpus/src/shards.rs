//! The options of a deduplication, and which file goes where.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use divsufsort_store::error::{About, Cause, Result, fail, unsupported};
use divsufsort_store::options::{Limits, Repeated};
use divsufsort_store::output::destination::Destination;
use divsufsort_store::system::{Identity, Version};

/// Each group of shards is mapped as three files, and a process has only so many mappings.
const MAX_GROUPS: usize = 1024;

/// An input, and where its output goes.
#[derive(Clone, Debug)]
pub struct Shard {
    /// What the report calls it.
    pub name: String,
    /// JSON lines, compressed or not.
    pub input: PathBuf,
    /// It gets the compression of the input.
    pub output: PathBuf,
}

impl Shard {
    /// Each of `inputs` with an output of its own name in `folder`. If two have one name, all keep their
    /// paths from the deepest folder that holds them all.
    ///
    /// It fails if an output would replace one of `inputs`, or of the `others` that the job reads.
    pub fn in_folder(inputs: &[PathBuf], folder: &Path, others: &[PathBuf]) -> Result<Vec<Self>> {
        let mut read = HashMap::new();
        for input in inputs {
            if let Some(earlier) = read.insert(identify(input)?, input) {
                return unsupported(
                    input,
                    format!("is the same file as {}, so all of it would be a repeat", earlier.display()),
                );
            }
        }
        for other in others {
            read.insert(identify(other)?, other);
        }
        let located = |input: &PathBuf| {
            Ok(divsufsort_store::system::folder_of(input).about(input)?.join(input.file_name().unwrap_or_default()))
        };
        let paths = inputs.iter().map(located).collect::<Result<Vec<_>>>()?;
        // Some file systems take names that differ in case for one.
        let names =
            HashSet::<_>::from_iter(paths.iter().map(|path| path.file_name().map(|name| name.to_ascii_lowercase())));
        let holds_all = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
        let root = paths
            .first()
            .and_then(|path| path.ancestors().skip(1).find(holds_all))
            .filter(|_| names.len() < paths.len());

        let shard = |(input, path): (&PathBuf, &PathBuf)| {
            let root = root.or(path.parent()).expect("a file is in a folder");
            let output = folder.join(path.strip_prefix(root).expect("the root holds it"));
            match Identity::of_path(&output).and_then(|identity| read.get(&identity)) {
                Some(input) => fail(
                    &output,
                    Cause::WouldReplace(format!("is also the input {}; choose another folder", input.display())),
                ),
                None => Ok(Self { name: input.to_string_lossy().into(), input: input.clone(), output }),
            }
        };
        let shards = inputs.iter().zip(&paths).map(shard).collect::<Result<Vec<_>>>()?;
        let mut outputs = HashSet::new();
        match shards.iter().find(|shard| !outputs.insert(&shard.output)) {
            Some(shard) => unsupported(&shard.input, "shares its name with an input on another drive"),
            None => Ok(shards),
        }
    }
}

fn identify(input: &Path) -> Result<Identity> {
    let metadata = fs::metadata(input).about(input)?;
    match Identity::of_path(input) {
        _ if metadata.is_dir() => Err(io::Error::from(io::ErrorKind::IsADirectory)).about(input),
        Some(identity) if metadata.is_file() => Ok(identity),
        _ => unsupported(input, "must be a file, since it is read more than once"),
    }
}

/// Removing repeated text from shards of JSON lines.
#[derive(Clone, Debug)]
pub struct Dedup {
    /// In the order that says which copy is the first.
    pub shards: Vec<Shard>,
    /// It is created, and holds the job's own files meanwhile.
    pub folder: PathBuf,
    /// What is removed. Its length counts the UTF-8 bytes of a text.
    pub repeated: Repeated,
    /// The field that holds the text.
    pub field: String,
    /// The same in the files to compare against, if it is another.
    pub against_field: Option<String>,
    /// Remove nothing, and list the ranges in the field `sa_remove_ranges`.
    pub annotate: bool,
    /// Where to say, for each document of the files to compare against, what of it occurs in the shards.
    pub report: Option<PathBuf>,
    /// What the report calls the files to compare against, if not by their paths.
    pub against_names: Vec<String>,
    /// The budget, and the folder for the texts.
    pub limits: Limits,
}

/// Files that are read in one step, by their numbers among [`Dedup::inputs`].
pub type Group = Range<usize>;

impl Dedup {
    /// The files to compare against, and then the shards.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.repeated.against.iter().chain(self.shards.iter().map(|shard| &shard.input)).map(PathBuf::as_path)
    }

    /// The shard that is input `number`, unless that is a file to compare against.
    pub(crate) fn shard(&self, number: usize) -> Option<&Shard> {
        self.shards.get(number.checked_sub(self.repeated.against.len())?)
    }

    /// The groups of the files to compare against, and those of the shards.
    pub(crate) fn groups(&self) -> [Vec<Group>; 2] {
        let border = self.repeated.against.len();
        [0..border, border..border + self.shards.len()].map(|files| {
            let len = files.len().div_ceil(MAX_GROUPS).max(1);
            files.clone().step_by(len).map(|start| start..files.end.min(start + len)).collect()
        })
    }

    /// The hash that tells this job from others, and the size of each input.
    pub(crate) fn identity(&self) -> Result<(u128, Vec<u64>)> {
        let Self { shards, repeated, field, against_field, annotate, report, .. } = self;
        let mut hasher = Xxh3::new();
        let outputs =
            Vec::from_iter(shards.iter().map(|shard| shard.output.strip_prefix(&self.folder).unwrap_or(&shard.output)));
        let options = (
            outputs,
            repeated.min_length,
            repeated.keep,
            repeated.against.len(),
            field,
            against_field,
            annotate,
            report.is_some(),
        );
        hasher.update(format!("dedup 1 {options:?}").as_bytes());
        let mut sizes = Vec::new();
        for input in self.inputs() {
            let version = File::open(input).and_then(|file| Version::of(&file)).about(input)?;
            hasher.update(format!(" {} {} {}", version.len, version.modified, version.changed).as_bytes());
            sizes.push(version.len);
        }
        Ok((hasher.digest128(), sizes))
    }

    /// Creates the folders of the outputs, and fails if any output cannot be a file of its own.
    pub(crate) fn prepare_outputs(&self) -> Result<()> {
        let folders = HashSet::<_>::from_iter(
            self.shards.iter().filter_map(|shard| shard.output.parent()).chain([&*self.folder]),
        );
        for folder in folders {
            fs::create_dir_all(folder).about(folder)?;
            divsufsort_store::output::draft::remove_abandoned(folder);
        }
        let read = HashSet::<_>::from_iter(self.inputs().filter_map(Identity::of_path));
        let mut written = HashSet::new();
        for output in self.shards.iter().map(|shard| &shard.output).chain(&self.report) {
            let destination = Destination::resolve(output)?;
            if Identity::of_path(output).is_some_and(|identity| read.contains(&identity)) {
                return fail(output, Cause::WouldReplace("is also an input".to_owned()));
            }
            match destination.replaced() {
                Some(target) if !written.insert(target.to_owned()) => {
                    return unsupported(output, "is another output too");
                }
                None if Some(output) != self.report.as_ref() => return unsupported(output, "must be a file"),
                _ => {}
            }
        }
        match &self.report {
            Some(report) if self.repeated.against.is_empty() => {
                unsupported(report, "a report needs files to compare against")
            }
            _ => Ok(()),
        }
    }
}
