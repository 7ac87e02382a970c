//! Comparing the corpus with references that a step holds in memory.

use std::path::Path;
use std::sync::Mutex;

use divsufsort::Repeats;
use divsufsort_store::job::Scratch;
use divsufsort_store::{Error, Result, Session};

use super::chunk::Chunk;
use super::corpus::Corpus;
use super::marks::MarkWriter;
use super::room::Room;
use super::stretch::Stretches;

pub struct Held<'a> {
    session: Session<'a>,
    options: Repeats<'a>,
    references: Chunk,
}

impl<'a> Held<'a> {
    /// The `room` must be [enough](Room::least_to_hold) for the `references`.
    pub fn read(
        session: Session<'a>,
        corpus: &Corpus,
        room: Room,
        references: &mut dyn Stretches,
        scratch: &Path,
    ) -> Result<Self> {
        let mut chunk = Chunk::new(corpus, room.chunk / 2, scratch)?;
        let has_more = chunk.fill(references)?;
        assert!(!has_more, "the layout gives each step room for the references that it holds");
        Ok(Self { session, options: Repeats::new(corpus.window).memory(room.comparison), references: chunk })
    }

    pub fn is_empty(&self) -> bool {
        self.references.len() == 0
    }

    /// Marks what `searched` shares with the references.
    pub fn mark_in(&self, searched: &Chunk, marks: &mut MarkWriter) -> Result<()> {
        marks.search(self.session, searched, self.options.against(&[self.references.documents()?]))
    }

    /// Marks the windows of the references that occur in `searched`.
    pub fn mark_references(&self, searched: &Chunk, marks: &mut MarkWriter) -> Result<()> {
        marks.search(self.session, &self.references, self.options.windows_only().against(&[searched.documents()?]))
    }

    /// Writes the numbers of each reference and each document of `searched` that overlap. Beyond the `most` first
    /// documents of a reference, pairs may be left out.
    pub fn write_pairs(&self, searched: &Chunk, most: usize, out: &mut Scratch) -> Result<()> {
        /// Pairs are reported on any thread, by a call that cannot fail.
        struct Shared<'a, 'folder> {
            out: &'a mut Scratch<'folder>,
            failure: Option<Error>,
        }
        let shared = Mutex::new(Shared { out, failure: None });
        let references = [self.references.documents()?];
        let options = self.options.against(&references).most_overlaps(most);
        self.session.sorter().for_each_overlap(&[searched.documents()?], options, &|(_, there), (_, here)| {
            let pair = [self.references.document_at(there), searched.document_at(here)].map(u64::to_le_bytes);
            let mut shared = shared.lock().expect("writing does not panic");
            if shared.failure.is_none() {
                shared.failure = shared.out.write(pair.as_flattened()).err();
            }
        })?;
        shared.into_inner().expect("writing does not panic").failure.map_or(Ok(()), Err)
    }
}
