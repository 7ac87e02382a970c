//! The stage that reads the shards again, and writes them without their ranges.

use std::fs::File;

use divsufsort_store::error::{About, fail};
use divsufsort_store::input::Version;
use divsufsort_store::job::{Folder, Receipt, Stage};
use divsufsort_store::output::Output;
use divsufsort_store::{Cause, Result};
use serde::{Deserialize, Serialize};

use crate::edit::Editor;
use crate::search::Search;
use crate::shards::{Files, Group, Input, Role};
use crate::sources::{self, Sources};
use crate::summary::{OfShard, Summary};
use crate::texts::Texts;

/// Its note has a [`Written`] for each shard.
pub const WRITE: Stage = Stage { name: "write", doing: "writing the shards", files: &[], is_light: true };

#[derive(Serialize, Deserialize)]
struct Written {
    summary: Summary,
    /// A dry run has none.
    output: Option<State>,
}

/// What shows that an output is still the one that was written.
#[derive(PartialEq, Serialize, Deserialize)]
struct State {
    len: u64,
    modified: i128,
}

fn state_of_output(input: &Input) -> Result<Option<State>> {
    let Some(output) = &input.output else { return Ok(None) };
    let version = File::open(&output.path).and_then(|file| Version::of(&file)).about(&output.path)?;
    Ok(Some(State { len: version.len, modified: version.modified }))
}

pub fn write(sources: Sources, search: Search) -> Result<Receipt> {
    let folder = sources.task.folder;
    let survey = search.survey(folder)?;
    let found = survey.ranges_from(folder, survey.groups[sources.number].position)?;
    let texts = Texts::open(folder, survey.groups);
    let mut editor = Editor::new(sources.options, &texts, sources.number, found)?;
    let mut written = Vec::new();
    for (input, scanned) in sources.group.inputs.iter().zip(texts.scanned(sources.number)?) {
        let source = sources.open(input)?;
        if let Some(destination) = &input.output {
            let mut output = Output::create(destination)?;
            if sources::rewrite(source, &mut editor, &mut output)? != scanned.hash {
                return fail(source.path, Cause::Changed);
            }
            output.finish()?;
        } else {
            for _ in 0..scanned.entries {
                sources.task.session.poll()?;
                editor.next(source.path)?;
            }
            source.report_read(input.version.len as usize);
        }
        written.push(Written { summary: std::mem::take(&mut editor.summary), output: state_of_output(input)? });
    }
    Ok(Receipt::new(Vec::new(), &written))
}

/// Whether the outputs of `group` are still those of its `receipt`.
pub fn is_sound(group: &Group, receipt: &Receipt) -> bool {
    let Some(written) = receipt.note::<Vec<Written>>() else { return false };
    group
        .inputs
        .iter()
        .zip(written)
        .all(|(input, written)| state_of_output(input).is_ok_and(|now| now == written.output))
}

/// What the finished stage has done to each shard.
pub fn summaries<'a>(folder: &Folder, files: &'a Files) -> Result<Vec<OfShard<'a>>> {
    let groups = &files.groups[files.groups_of(Role::Shard)];
    let mut summaries = Vec::new();
    for (number, group) in groups.iter().enumerate() {
        let written: Vec<Written> = folder.note(WRITE.step(number, groups.len()))?;
        for (input, Written { summary, .. }) in group.inputs.iter().zip(written) {
            summaries.push(OfShard { name: &input.name, summary });
        }
    }
    Ok(summaries)
}
