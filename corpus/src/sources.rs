//! The inputs of one step, each in its format.

use std::fs::File;

use divsufsort_store::error::{About, fail};
use divsufsort_store::input::Version;
use divsufsort_store::job::{Receipt, Task};
use divsufsort_store::output::Output;
use divsufsort_store::{Cause, Result};

use crate::documents::{Sink, Source};
use crate::edit::Editor;
use crate::options::Dedup;
use crate::shards::{Group, Input, Role};
use crate::{jsonl, parquet, texts};

#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub task: Task<'a>,
    pub options: &'a Dedup,
    pub group: &'a Group,
    /// That of the group.
    pub number: usize,
    /// For one input's compression.
    pub threads: usize,
}

impl<'a> Sources<'a> {
    /// Fails if `input` is no longer the file that the job began with.
    pub fn open(self, input: &'a Input) -> Result<Source<'a>> {
        let now = File::open(&input.path).and_then(|file| Version::of(&file)).about(&input.path)?;
        if (now.len, now.modified) != (input.version.len, input.version.modified) {
            return fail(&input.path, Cause::Changed);
        }
        let has_items = self.group.role == Role::Items;
        Ok(Source {
            task: self.task,
            path: &input.path,
            fields: self.options.fields(has_items),
            has_items,
            is_rewritten: input.output.is_some(),
            only_annotates: self.options.annotate,
            threads: self.threads,
            allow_truncated: self.options.allow_truncated,
            bytes_of_step: self.group.bytes,
        })
    }
}

/// Gives `sink` the documents of `source`. Returns a hash of what was read.
fn read(source: Source, sink: &mut impl Sink) -> Result<u64> {
    if parquet::is_parquet(source)? { parquet::read(source, sink) } else { jsonl::read(source, sink) }
}

/// Writes `source` as `editor` says. Returns the same hash as [`read`].
pub fn rewrite(source: Source, editor: &mut Editor, output: &mut Output) -> Result<u64> {
    if parquet::is_parquet(source)? {
        parquet::write(source, editor, output)
    } else {
        jsonl::write(source, editor, output)
    }
}

/// A step that copies the texts of its inputs into scratch files.
pub fn copy_texts(sources: Sources) -> Result<Receipt> {
    let window = sources.options.repeated.min_length.get();
    let mut writer = texts::Writer::create(sources.task.folder, sources.task.step, window)?;
    for input in &sources.group.inputs {
        let source = sources.open(input)?;
        let hash = read(source, &mut writer)?;
        let file = writer.end_file(hash);
        // Without any text to compare against, every shard would pass for clean.
        let is_examined = if source.has_items { file.texts > 0 } else { file.strings > 0 || file.documents == 0 };
        if !is_examined {
            return source.lacks(&source.fields[0]);
        }
    }
    writer.finish()
}
