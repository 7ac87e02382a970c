//! The files of a deduplication: which goes where, and which are read together.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};

use divsufsort_store::Result;
use divsufsort_store::error::{About, unsupported};
use divsufsort_store::input::source::is_standard;
use divsufsort_store::job::Identity;
use divsufsort_store::output::destination::Destination;
use divsufsort_store::output::draft;
use divsufsort_store::output::rule::Rule;
use divsufsort_store::system::{self, Version};

use crate::folders;
use crate::options::Dedup;

/// Each group is mapped as two files, and a process has only so many mappings.
const MAX_GROUPS: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A file to compare against.
    Items,
    /// A shard that is searched, but not written.
    Earlier,
    Shard,
}

pub struct Input {
    /// What the report calls it.
    pub name: String,
    pub path: PathBuf,
    pub version: Version,
    pub role: Role,
    /// Its path from the folder that it was found in, or else its name.
    place: PathBuf,
    /// Only a shard has one, and none in a dry run.
    pub output: Option<Destination>,
}

pub struct Files {
    /// In the order of their roles.
    pub inputs: Vec<Input>,
    /// The inputs that are read in one step, by their numbers. They have one role.
    pub groups: Vec<Range<usize>>,
    /// By a name with no link in it.
    pub output_dir: PathBuf,
    /// A dry run has made that folder, only to work in it.
    pub is_borrowed: bool,
    pub report: Option<Destination>,
    pub summary: Option<Destination>,
    /// The files in folders that are no shards.
    pub passed_over: Vec<PathBuf>,
}

impl Files {
    /// Creates the folders of the outputs, and fails if any file could be lost or misread.
    pub fn settle(options: &Dedup) -> Result<Self> {
        let located = |path: &Path| options.base.as_ref().map_or(path.into(), |base| base.join(path));
        let folder = located(&options.output_dir);
        let (mut inputs, mut passed_over) = (Vec::new(), Vec::new());
        let mut seen = HashMap::new();
        let roles =
            [(Role::Items, &options.repeated.against), (Role::Earlier, &options.after), (Role::Shard, &options.inputs)];
        for (role, given) in roles.into_iter().flat_map(|(role, paths)| paths.iter().map(move |path| (role, path))) {
            let mut members = vec![(given.clone(), given.file_name().unwrap_or_default().into())];
            if located(given).is_dir() {
                let listing = folders::list(&located(given), &fs::canonicalize(&folder).unwrap_or_default())?;
                members = listing.shards.into_iter().map(|place| (given.join(&place), place)).collect();
                passed_over.extend(listing.others.iter().map(|place| given.join(place)));
            }
            for (name, place) in members {
                let path = located(&name);
                let (identity, version) = identify(&path)?;
                if let Some(earlier) = seen.insert(identity, name.clone()).filter(|_| role != Role::Items) {
                    return unsupported(
                        &path,
                        format!("is the same file as {}, so all of it would be removed", earlier.display()),
                    );
                }
                inputs.push(Input { name: name.to_string_lossy().into(), path, version, role, place, output: None });
            }
        }

        let is_borrowed = options.dry_run && !folder.exists();
        fs::create_dir_all(&folder).about(&folder)?;
        let output_dir = fs::canonicalize(&folder).about(&folder)?;
        let mut rule = Rule::new(inputs.iter().map(|input| &input.path), options.force);
        let mut all_origins = Identity::new("report");
        let border = inputs.partition_point(|input| input.role != Role::Shard || options.dry_run);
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
        let all_origins = all_origins.finish();
        let mut settle = |path: &Option<PathBuf>, work: &str| {
            // A dash is the standard output, wherever relative paths start.
            let path = path.as_ref().map(|path| if is_standard(path) { path.clone() } else { located(path) });
            path.map(|path| rule.settle(&path, &format!("{work} {all_origins:032x}"))).transpose()
        };
        let (report, summary) = (settle(&options.report, "report")?, settle(&options.summary, "summary")?);

        let mut groups: Vec<Range<usize>> = Vec::new();
        for alike in inputs.chunk_by(|a, b| a.role == b.role) {
            for group in alike.chunks(alike.len().div_ceil(MAX_GROUPS)) {
                let start = groups.last().map_or(0, |last| last.end);
                groups.push(start..start + group.len());
            }
        }
        Ok(Self { inputs, groups, output_dir, is_borrowed, report, summary, passed_over })
    }

    /// The numbers of the groups that have a `role`.
    pub fn groups_of(&self, role: Role) -> Range<usize> {
        let before = |role: u8| self.groups.partition_point(|group| (self.inputs[group.start].role as u8) < role);
        before(role as u8)..before(role as u8 + 1)
    }

    pub fn remove_abandoned_drafts(&self) {
        let folders = self.inputs.iter().filter_map(|input| input.output.as_ref()?.folder());
        HashSet::<_>::from_iter(folders).into_iter().for_each(draft::remove_abandoned);
    }
}

fn identify(input: &Path) -> Result<(system::Identity, Version)> {
    let metadata = fs::metadata(input).about(input)?;
    match system::Identity::of_path(input) {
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
    let distinct = HashSet::<_>::from_iter(shards.iter().map(|shard| shard.place.as_os_str().to_ascii_lowercase()));
    if distinct.len() == shards.len() {
        return Ok(shards.iter().map(|shard| shard.place.clone()).collect());
    }
    let root = paths[0].ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)));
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
