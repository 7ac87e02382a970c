//! The files of a deduplication: which goes where, and which are read together.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};

use divsufsort_store::Result;
use divsufsort_store::error::{About, malformed, unsupported};
use divsufsort_store::input::{FileIdentity, Version, folder_of, is_standard};
use divsufsort_store::job::{Folder, Identity};
use divsufsort_store::output::{Destination, Rule};
use serde::{Deserialize, Serialize};

use crate::folders;
use crate::options::Dedup;

/// Each group is mapped as two files, and a process has only so many mappings.
const MAX_GROUPS: usize = 1024;

#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Role {
    /// A file to compare against.
    Items,
    /// A shard that is searched, but not written.
    Earlier,
    Shard,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Input {
    /// What the report calls it.
    pub name: String,
    #[serde(with = "divsufsort_store::any_path")]
    pub path: PathBuf,
    pub version: Version,
    /// Only a shard has one, and none in a dry run.
    pub output: Option<Destination>,
}

/// The inputs that are read in one step.
#[derive(Serialize, Deserialize)]
pub struct Group {
    pub role: Role,
    /// A worker knows only those of its own step.
    pub inputs: Vec<Input>,
    /// The size of all those files.
    pub bytes: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Files {
    /// In the order of their roles.
    pub groups: Vec<Group>,
    /// By a name with no link in it.
    #[serde(with = "divsufsort_store::any_path")]
    pub output_dir: PathBuf,
    /// A dry run has made that folder, only to work in it.
    pub is_borrowed: bool,
    pub report: Option<Destination>,
    pub summary: Option<Destination>,
    /// The files in folders that are no shards.
    pub passed_over: Vec<PathBuf>,
}

/// An input, before its output is settled.
struct Found {
    role: Role,
    /// As the user gave it, or as it is reached from the folder that they gave.
    name: PathBuf,
    path: PathBuf,
    /// Its path from the folder that it was found in, or else its name.
    place: PathBuf,
    version: Version,
}

impl Files {
    /// Creates the folders of the outputs, and fails if any file could be lost or misread.
    pub fn settle(options: &Dedup) -> Result<Self> {
        let folder = located(options, &options.output_dir);
        let mut files = Self { is_borrowed: options.dry_run && !folder.exists(), ..Self::default() };
        let found = find_inputs(options, &fs::canonicalize(&folder).unwrap_or_default(), &mut files.passed_over)?;
        fs::create_dir_all(&folder).about(&folder)?;
        files.output_dir = fs::canonicalize(&folder).about(&folder)?;
        let job = files.job_folder(options, false).home;
        let mut rule = Rule::new(found.iter().map(|input| &input.path), options.force);

        rule.set_job(Some(&job));
        let unwritten = found.partition_point(|input| input.role != Role::Shard || options.dry_run);
        let mut outputs = vec![None; unwritten];
        for (shard, name) in found[unwritten..].iter().zip(output_names(&found[unwritten..], &files.output_dir)?) {
            outputs.push(Some(settle_shard(&mut rule, &folder.join(name), &shard.path)?));
        }

        let mut origins = Identity::new("report");
        for input in &found {
            origins = origins.bytes(fs::canonicalize(&input.path).about(&input.path)?.as_os_str().as_encoded_bytes());
        }
        let origins = origins.finish();
        let mut settle = |given: &Path, work: &str| {
            // A dash is the standard output, wherever relative paths start.
            let path = if is_standard(given) { given.into() } else { located(options, given) };
            let is_among_shards =
                !options.dry_run && folder_of(&path).is_ok_and(|own| own.starts_with(&files.output_dir));
            rule.set_job(is_among_shards.then_some(&job));
            rule.settle(&path, &format!("{work} {origins:032x}"))
        };
        let report = options.report.as_ref().map(|path| settle(path, "report")).transpose()?;
        let summary = options.summary.as_ref().map(|path| settle(path, "summary")).transpose()?;
        Ok(Self { groups: group(&found, outputs), report, summary, ..files })
    }

    /// Where the job keeps its files. A dry run leaves the steps of a real one alone.
    pub fn job_folder(&self, options: &Dedup, is_shared: bool) -> Folder {
        let name = if options.dry_run { ".dry-run" } else { ".dedup" };
        Folder::of(&self.output_dir.join(name), options.limits.scratch.as_deref(), is_shared)
    }

    /// The numbers of the groups that have a `role`.
    pub fn groups_of(&self, role: Role) -> Range<usize> {
        self.groups.partition_point(|group| group.role < role)..self.groups.partition_point(|group| group.role <= role)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Destination> {
        let shards = self.groups.iter().flat_map(|group| &group.inputs).flat_map(|input| &input.output);
        shards.chain(&self.report).chain(&self.summary)
    }

    /// What a worker must know: the role of each group, and the inputs of its `own`.
    pub fn brief(&self, own: Option<usize>) -> Vec<u8> {
        let mut brief = Self { output_dir: self.output_dir.clone(), ..Self::default() };
        for (number, group) in self.groups.iter().enumerate() {
            let inputs = if own == Some(number) { group.inputs.clone() } else { Vec::new() };
            brief.groups.push(Group { inputs, ..*group });
        }
        serde_json::to_vec(&brief).expect("the files are plain data")
    }

    /// `path` is blamed if the `brief` cannot be read.
    pub fn from_brief(brief: &[u8], path: &Path) -> Result<Self> {
        serde_json::from_slice(brief)
            .or_else(|_| malformed(path, "the job was begun by another version of this package"))
    }
}

fn located(options: &Dedup, path: &Path) -> PathBuf {
    options.base.as_ref().map_or(path.into(), |base| base.join(path))
}

/// All inputs, in the order of their roles. A folder stands for the shards in it, but for those in `output_dir`.
fn find_inputs(options: &Dedup, output_dir: &Path, passed_over: &mut Vec<PathBuf>) -> Result<Vec<Found>> {
    let roles =
        [(Role::Items, &options.repeated.against), (Role::Earlier, &options.after), (Role::Shard, &options.inputs)];
    let mut found = Vec::new();
    let mut seen = HashMap::new();
    for (role, paths) in roles {
        for given in paths {
            let mut add = |name: PathBuf, place: PathBuf| {
                let path = located(options, &name);
                let (identity, version) = identify(&path)?;
                if let Some(earlier) = seen.insert(identity, name.clone())
                    && role != Role::Items
                {
                    let why = format!("is the same file as {}, so all of it would be removed", earlier.display());
                    return unsupported(&path, why);
                }
                found.push(Found { role, name, path, place, version });
                Ok(())
            };
            let folder = located(options, given);
            if !folder.is_dir() {
                add(given.clone(), given.file_name().unwrap_or_default().into())?;
                continue;
            }
            let listing = folders::list(&folder, output_dir, role == Role::Items)?;
            passed_over.extend(listing.others.iter().map(|place| given.join(place)));
            for place in listing.shards {
                add(given.join(&place), place)?;
            }
        }
    }
    Ok(found)
}

/// `outputs` has one entry for each of the `found` inputs.
fn group(found: &[Found], outputs: Vec<Option<Destination>>) -> Vec<Group> {
    let mut groups = Vec::new();
    let mut outputs = outputs.into_iter();
    for alike in found.chunk_by(|a, b| a.role == b.role) {
        for members in alike.chunks(alike.len().div_ceil(MAX_GROUPS)) {
            let mut group = Group { role: members[0].role, inputs: Vec::new(), bytes: 0 };
            for (Found { name, path, version, .. }, output) in members.iter().zip(&mut outputs) {
                group.bytes += version.len;
                group.inputs.push(Input {
                    name: name.to_string_lossy().into(),
                    path: path.clone(),
                    version: *version,
                    output,
                });
            }
            groups.push(group);
        }
    }
    groups
}

fn identify(input: &Path) -> Result<(FileIdentity, Version)> {
    let metadata = fs::metadata(input).about(input)?;
    match FileIdentity::of_path(input) {
        Some(identity) if metadata.is_file() => {
            Ok((identity, File::open(input).and_then(|file| Version::of(&file)).about(input)?))
        }
        _ => unsupported(input, "must be a file, since it is read more than once"),
    }
}

/// The path of each shard's output within `output_dir`, which no shard may lie in.
fn output_names(shards: &[Found], output_dir: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for Found { path, .. } in shards {
        let own = folder_of(path).about(path)?.join(path.file_name().unwrap_or_default());
        if own.starts_with(output_dir) || fs::canonicalize(path).about(path)?.starts_with(output_dir) {
            return unsupported(
                path,
                "lies inside the output folder, and so may be an output itself; choose another folder",
            );
        }
        paths.push(own);
    }
    // Some file systems take names that differ in case for one.
    let distinct = HashSet::<_>::from_iter(shards.iter().map(|shard| shard.place.as_os_str().to_ascii_lowercase()));
    if distinct.len() == shards.len() {
        return Ok(shards.iter().map(|shard| shard.place.clone()).collect());
    }
    let root = paths[0].ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    let name = |path: &PathBuf| path.strip_prefix(root.or(path.parent())?).ok().map(Path::to_owned);
    Ok(paths.iter().map(|path| name(path).expect("a file is in its folder")).collect())
}

fn settle_shard(rule: &mut Rule, output: &Path, input: &Path) -> Result<Destination> {
    output.parent().map_or(Ok(()), fs::create_dir_all).about(output)?;
    let destination = rule.settle_data(output, "dedup", input)?;
    match destination.replaced() {
        Some(_) => Ok(destination),
        None => unsupported(output, "must be a file"),
    }
}
