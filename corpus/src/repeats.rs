//! The repeats of a text or a collection.

use std::fs;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};

use divsufsort::Documents;
use divsufsort_store::error::{About, unsupported};
use divsufsort_store::input::{Reader, Version, is_standard};
use divsufsort_store::job::memory::OWN;
use divsufsort_store::job::{Folder, Identity, Job, Receipt, Stage, Step, Task, Work};
use divsufsort_store::{Cause, Error, Limits, Repeated, Result, Session, Symbols, UnmappedText};

use crate::options::{library_keep, library_options};
use crate::passes::budget::Budget;
use crate::passes::corpus::{Corpus, Ends, Text};
use crate::passes::room::References;
use crate::passes::steps::{self, DEAL, GATHER, PLAN, Passes, SOLVE};
use crate::passes::stretch::Stored;

/// So many runs of one command can share a scratch folder at the same time.
const MOST_RUNS: usize = 1024;

/// Calls `report` for each repeated range of the file `text`, in order.
///
/// In a collection, it is also given the name of the string, and the range counts from the start of that.
/// Without a table of names, strings are named by their numbers, from 1.
///
/// A text that does not fit in memory is searched in passes. After an interruption, the same call continues those.
pub fn repeats(
    session: Session,
    text: &Path,
    symbols: Option<Symbols>,
    repeated: &Repeated,
    limits: &Limits,
    mut report: impl FnMut(Option<&[u8]>, Range<usize>) -> Result<()>,
) -> Result<()> {
    let search = Search::open(text, symbols, repeated, limits)?;
    let searched = &search.searched().text;
    let mut strings = Strings::of(searched);
    let mut locate = |range: Range<usize>| {
        if searched.symbols() != Symbols::Strings {
            return report(None, range);
        }
        if let Some((name, offset)) = searched.locate(range.start)? {
            return report(Some(name), offset..offset + range.len());
        }
        strings.count_to(range.start)?;
        report(Some(strings.number.to_string().as_bytes()), range.start - strings.start..range.end - strings.start)
    };
    let outcome = searched.watch().during(|| search.run(session, &mut locate));
    for input in &search.inputs {
        input.text.watch().expect_unchanged()?;
    }
    outcome.about(text)
}

/// Takes a range of the searched text.
type Report<'a> = &'a mut dyn FnMut(Range<usize>) -> Result<()>;

struct Input {
    path: PathBuf,
    text: UnmappedText,
}

pub struct Search<'a> {
    /// The references, and then the searched text.
    inputs: Vec<Input>,
    corpus: Corpus,
    repeated: &'a Repeated,
    limits: &'a Limits,
    scratch: PathBuf,
}

impl<'a> Search<'a> {
    pub fn open(text: &Path, symbols: Option<Symbols>, repeated: &'a Repeated, limits: &'a Limits) -> Result<Self> {
        if repeated.is_contradictory() {
            return Err(Cause::Contradiction("against", "keep").into());
        }
        let scratch = limits.scratch.clone().unwrap_or_else(std::env::temp_dir);
        let searched = UnmappedText::open(text, symbols, &scratch)?;
        let kind = searched.symbols();
        let mut inputs = Vec::new();
        for path in &repeated.against {
            let reference = UnmappedText::open(path, symbols, &scratch)?;
            if reference.is_empty() {
                return unsupported(path, "is empty, so nothing would be looked for");
            }
            if reference.symbols().size() != kind.size() {
                return unsupported(path, format!("holds {}, and the text holds {kind}", reference.symbols()));
            }
            inputs.push(Input { path: path.clone(), text: reference });
        }
        let border = (!inputs.is_empty()).then(|| inputs.iter().map(|input| input.text.len()).sum());
        inputs.push(Input { path: text.into(), text: searched });
        let texts = inputs.iter().map(|Input { text, .. }| Text {
            file: Stored::Open(text.file().clone()),
            header: text.header(),
            len: text.len(),
            ends: if text.symbols() == Symbols::Strings { Ends::AtZeros } else { Ends::Nowhere },
        });
        let corpus = Corpus { texts: texts.collect(), border, size: kind.size(), window: repeated.min_length.get() };
        Ok(Self { inputs, corpus, repeated, limits, scratch })
    }

    fn searched(&self) -> &Input {
        self.inputs.last().expect("there is a text")
    }

    fn budget(&self) -> Budget<'_> {
        Budget { limits: self.limits, is_shared: false, path: &self.searched().path }
    }

    fn run(&self, session: Session, report: Report) -> Result<()> {
        let references = References::of(&self.corpus)?;
        if let Some(memory) = self.budget().in_memory(&self.corpus, references) {
            return self.in_memory(session, memory, report);
        }
        self.budget().expect_either_way(&self.corpus, references)?;
        self.in_passes(session, report)
    }

    fn in_memory(&self, session: Session, memory: usize, report: Report) -> Result<()> {
        let files = self.inputs.iter().map(|input| input.text.map()).collect::<Result<Vec<_>>>()?;
        let documents = files.iter().map(|file| file.as_input().map(Documents::from)).collect::<Result<Vec<_>>>()?;
        let (references, searched) = documents.split_at(documents.len() - 1);
        session.begin_step("finding repeats");
        let options = library_options(self.repeated, references).memory(memory);
        session.sorter().for_each_repeat(searched, options, |_, range| report(range))
    }

    pub fn in_passes(&self, session: Session, report: Report) -> Result<()> {
        let job = self.begin_job(session)?;
        job.run(session).inspect_err(|error| job.give_up(Some(error)))?;
        // A reader that stops early, as `head` does, must not leave the scratch files behind.
        let outcome = self.report_ranges(&job.folder, report);
        job.folder.remove();
        outcome
    }

    /// A job's folder is named after its command. If another run has it, or another user, the next name is taken.
    fn begin_job(&self, session: Session) -> Result<Job<InPasses<'_>>> {
        let mut command = Identity::new("repeats 1").number(self.corpus.window as u64);
        command = command.bytes(self.repeated.keep.to_string());
        for input in &self.inputs {
            command = command.bytes(input.text.symbols().to_string()).bytes(input.name()?);
        }
        let command = command.finish();
        let mut run = 0;
        loop {
            match Job::begin(session, InPasses { search: self, command, run }) {
                Err(error) if is_taken(&error) && run < MOST_RUNS => run += 1,
                outcome => return outcome,
            }
        }
    }

    fn report_ranges(&self, folder: &Folder, report: Report) -> Result<()> {
        let origin = self.corpus.border.unwrap_or(0);
        let mut ranges = steps::ranges_from(folder, origin)?;
        while let Some(range) = ranges.next()? {
            report((range.start - origin) as usize..(range.end - origin) as usize)?;
        }
        Ok(())
    }
}

fn is_taken(error: &Error) -> bool {
    match &error.cause {
        Cause::System(error) => error.kind() == ErrorKind::AlreadyExists,
        cause => matches!(cause, Cause::Busy),
    }
}

impl Input {
    /// What a later run knows it by: the path of a file, and the hash of a stream's content.
    fn name(&self) -> Result<Vec<u8>> {
        if self.text.watch().version().is_some() && !is_standard(&self.path) {
            return Ok(fs::canonicalize(&self.path).about(&self.path)?.into_os_string().into_encoded_bytes());
        }
        Ok(self.text.file().hash()?.to_le_bytes().into())
    }
}

/// A search in passes, as a job.
struct InPasses<'a> {
    search: &'a Search<'a>,
    /// The hash of the options and of the names of the inputs.
    command: u128,
    run: usize,
}

impl Work for InPasses<'_> {
    fn stages(&self) -> &'static [&'static Stage] {
        &[&PLAN, &DEAL, &SOLVE, &GATHER]
    }

    fn folder(&self) -> Folder {
        Folder::of(&self.search.scratch.join(format!("repeats-{:032x}-{}", self.command, self.run)), None, false)
    }

    fn identity(&self, _: Session) -> Result<u128> {
        let mut identity = Identity::new("inputs").bytes(self.command.to_le_bytes());
        for Version { len, id, modified, changed } in
            self.search.inputs.iter().filter_map(|input| input.text.watch().version())
        {
            identity = identity.number(len).number(id).number(modified).number(changed);
        }
        Ok(identity.finish())
    }

    fn prepare(&self, _: &Folder) -> Result<()> {
        Ok(())
    }

    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        steps::count(folder, stage)
    }

    fn memory(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        Ok(self.search.budget().for_a_step(self.least_memory(folder, stage)?, 1) + OWN)
    }

    fn most_at_once(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        Ok(self.search.budget().most_at_once(self.least_memory(folder, stage)?))
    }

    fn run(&self, task: Task) -> Result<Receipt> {
        let Search { corpus, repeated, .. } = self.search;
        Passes { corpus, keep: library_keep(repeated), budget: self.search.budget(), listed: None }.run(task)
    }

    fn is_sound(&self, _: &Folder, step: Step, receipt: &Receipt) -> bool {
        *step.stage != PLAN || steps::is_affordable(receipt, self.search.budget())
    }
}

impl InPasses<'_> {
    fn least_memory(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        steps::least_memory(folder, stage, self.search.corpus.window, self.search.corpus.size)
    }
}

/// The number and the start of the string at a position, for positions that ascend.
struct Strings {
    bytes: Reader,
    counted: usize,
    number: u64,
    start: usize,
}

impl Strings {
    fn of(text: &UnmappedText) -> Self {
        Self { bytes: text.file().reader(text.header()..text.file().len), counted: 0, number: 1, start: 0 }
    }

    fn count_to(&mut self, position: usize) -> Result<()> {
        while let len @ 1.. = (position - self.counted).min(1 << 16) {
            for end in memchr::memchr_iter(0, self.bytes.take(len)?) {
                self.number += 1;
                self.start = self.counted + end + 1;
            }
            self.counted += len;
        }
        Ok(())
    }
}
