//! The files of a deduplication: which goes where, and which are read together.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use divsufsort_store::Result;
use divsufsort_store::error::{About, unsupported};
use divsufsort_store::job::Identity;
use divsufsort_store::output::destination::Destination;
use divsufsort_store::output::draft;
use divsufsort_store::output::rule::Rule;
use divsufsort_store::system::{self, Version};

use crate::options::Dedup;

/// Each group is mapped as three files, and a process has only so many mappings.
const MAX_GROUPS: usize = 1024;

pub struct Input {
    /// What the report calls it.
    pub name: String,
    pub path: PathBuf,
    pub version: Version,
    /// `None` for a file to compare against.
    pub output: Option<Destination>,
}

pub struct Files {
    /// The files to compare against, and then the shards.
    pub inputs: Vec<Input>,
    /// The inputs that are read in one step, by their numbers. Those to compare against come first.
    pub groups: Vec<Range<usize>>,
    pub reference_groups: usize,
    /// By a name with no link in it.
    pub output_dir: PathBuf,
    pub report: Option<Destination>,
}

impl Files {
    /// Creates the folders of the outputs, and fails if any file could be lost or misread.
    pub fn settle(options: &Dedup) -> Result<Self> {
        let located = |path: &PathBuf| options.base.as_ref().map_or(path.clone(), |base| base.join(path));
        let border = options.repeated.against.len();
        let mut inputs = Vec::new();
        let mut seen = HashMap::new();
        for given in options.repeated.against.iter().chain(&options.inputs) {
            let path = located(given);
            let (identity, version) = identify(&path)?;
            if let Some(earlier) = seen.insert(identity, given).filter(|_| inputs.len() >= border) {
                return unsupported(
                    &path,
                    format!("is the same file as {}, so all of it would be removed", earlier.display()),
                );
            }
            inputs.push(Input { name: given.to_string_lossy().into(), path, version, output: None });
        }

        let folder = located(&options.output_dir);
        fs::create_dir_all(&folder).about(&folder)?;
        let output_dir = fs::canonicalize(&folder).about(&folder)?;
        let mut rule = Rule::new(inputs.iter().map(|input| &input.path), options.force);
        let mut all_origins = Identity::new("report");
        let names = output_names(&inputs[border..], &output_dir)?;
        for (number, input) in inputs.iter_mut().enumerate() {
            let origin = fs::canonicalize(&input.path).about(&input.path)?;
            let origin = origin.as_os_str().as_encoded_bytes();
            all_origins = all_origins.bytes(origin);
            if let Some(name) = number.checked_sub(border).map(|shard| &names[shard]) {
                let work = format!("dedup {:032x}", Identity::new("shard").bytes(origin).finish());
                input.output = Some(settle_shard(&mut rule, &folder.join(name), &work)?);
            }
        }
        let work = format!("report {:032x}", all_origins.finish());
        let report = options.report.as_ref().map(|path| rule.settle(&located(path), &work)).transpose()?;

        let groups = [0..border, border..inputs.len()].map(|files| {
            let len = files.len().div_ceil(MAX_GROUPS).max(1);
            Vec::from_iter(files.clone().step_by(len).map(|start| start..files.end.min(start + len)))
        });
        Ok(Self { inputs, reference_groups: groups[0].len(), groups: groups.concat(), output_dir, report })
    }

    pub fn remove_abandoned_drafts(&self) {
        let folders = self.inputs.iter().filter_map(|input| input.output.as_ref()?.folder());
        HashSet::<_>::from_iter(folders).into_iter().for_each(draft::remove_abandoned);
    }
}

fn identify(input: &Path) -> Result<(system::Identity, Version)> {
    let metadata = fs::metadata(input).about(input)?;
    match system::Identity::of_path(input) {
        _ if metadata.is_dir() => Err(io::Error::from(io::ErrorKind::IsADirectory)).about(input),
        Some(identity) if metadata.is_file() => {
            Ok((identity, File::open(input).and_then(|file| Version::of(&file)).about(input)?))
        }
        _ => unsupported(input, "must be a file, since it is read more than once"),
    }
}

/// The path of each shard's output within `output_dir`, which no shard may lie in.
fn output_names(shards: &[Input], output_dir: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for Input { path, .. } in shards {
        let own = system::folder_of(path).about(path)?.join(path.file_name().unwrap_or_default());
        if own.starts_with(output_dir) || fs::canonicalize(path).about(path)?.starts_with(output_dir) {
            return unsupported(
                path,
                "lies inside the output folder, and so may be an output itself; choose another folder",
            );
        }
        paths.push(own);
    }
    // Some file systems take names that differ in case for one.
    let distinct =
        HashSet::<_>::from_iter(paths.iter().map(|path| path.file_name().map(|name| name.to_ascii_lowercase())));
    let mut root = None;
    if distinct.len() < paths.len() {
        root = paths[0].ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    }
    let name = |path: &PathBuf| path.strip_prefix(root.or(path.parent())?).ok().map(Path::to_owned);
    Ok(paths.iter().map(|path| name(path).expect("a file is in its folder")).collect())
}

fn settle_shard(rule: &mut Rule, output: &Path, work: &str) -> Result<Destination> {
    output.parent().map_or(Ok(()), fs::create_dir_all).about(output)?;
    let destination = rule.settle(output, work)?;
    match destination.replaced() {
        Some(_) => Ok(destination),
        None => unsupported(output, "must be a file"),
    }
}
