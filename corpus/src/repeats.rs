//! The repeats of a text or a collection.

use std::ops::Range;
use std::path::Path;

use divsufsort::Documents;

use crate::passes::corpus::{Corpus, Ends, Text};
use crate::passes::here;
use divsufsort_store::Session;
use divsufsort_store::TextFile;
use divsufsort_store::error::{About, Cause, Result, unsupported};
use divsufsort_store::input::reader::{Opened, Reader};
use divsufsort_store::input::source::{self, Content, Watch};
use divsufsort_store::{Limits, Repeated, Symbols};

/// So many bytes of a file show what it is.
const START: u64 = 1 << 20;

/// An input that has not been mapped, since it may not fit.
struct Input {
    file: Opened,
    start: TextFile,
}

impl Input {
    /// A stream is copied to `scratch`.
    fn open(path: &Path, symbols: Option<Symbols>, scratch: &Path) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        let file =
            Opened::new(if watch.version().is_some() { file } else { source::spool(file, path, scratch)? }, path)?;
        let mut start = vec![0; file.len.min(START) as usize];
        file.read_at(0, &mut start)?;
        let mut start = TextFile::of(path, symbols, watch, Content::Read(start), Some(&file))?;
        start.expect_meant()?;
        start.content = Content::Read(vec![0; start.header]);
        let input = Self { file, start };
        if input.start.symbols == Symbols::Strings && input.len() > 0 && !input.file.is_zero_at(input.file.len - 1) {
            return Err(divsufsort::Error::Unterminated).about(path);
        }
        Ok(input)
    }

    fn len(&self) -> u64 {
        (self.file.len - self.start.header as u64) / self.start.symbols.size() as u64
    }

    fn text(&self) -> Text {
        let ends = if self.start.symbols == Symbols::Strings { Ends::AtZeros } else { Ends::Nowhere };
        let file = self.file.clone();
        Text { open: Box::new(move || Ok(file.clone())), header: self.start.header as u64, len: self.len(), ends }
    }

    fn mapped(&self) -> Result<TextFile> {
        let TextFile { path, symbols, .. } = &self.start;
        let content = Content::of_file(divsufsort_store::system::rewound(&self.file.file).about(path)?).about(path)?;
        let symbols = Some(*symbols).filter(|_| self.start.are_symbols_given);
        TextFile::of(path, symbols, Watch::default(), content, None)
    }
}

/// Calls `report` for each repeated range of the file `text`, in order.
///
/// In a collection, it is also given the name of the string, and the range counts from the start of that.
/// Without a table of names, strings are named by their numbers, from 1.
pub fn repeats(
    session: Session,
    text: &Path,
    symbols: Option<Symbols>,
    repeated: &Repeated,
    limits: &Limits,
    mut report: impl FnMut(Option<&[u8]>, Range<usize>) -> Result<()>,
) -> Result<()> {
    if repeated.is_contradictory() {
        return Err(Cause::Contradiction("against", "keep").into());
    }
    let scratch = limits.scratch.clone().unwrap_or_else(std::env::temp_dir);
    let searched = Input::open(text, symbols, &scratch)?;
    let references =
        repeated.against.iter().map(|path| Input::open(path, symbols, &scratch)).collect::<Result<Vec<_>>>()?;
    let kind = searched.start.symbols;
    for reference in &references {
        let TextFile { path, symbols, .. } = &reference.start;
        if reference.len() == 0 {
            return unsupported(path, "is empty, so nothing would be looked for");
        }
        if symbols.size() != kind.size() {
            return unsupported(path, format!("holds {symbols}, and the text holds {kind}"));
        }
    }
    let inputs = || references.iter().chain([&searched]);
    let border = (!references.is_empty()).then(|| references.iter().map(Input::len).sum());
    let corpus = Corpus {
        texts: inputs().map(Input::text).collect(),
        border,
        size: kind.size(),
        window: repeated.min_length.get(),
    };

    let mut strings = Strings {
        bytes: searched.file.reader(searched.start.header as u64..searched.file.len),
        counted: 0,
        number: 1,
        start: 0,
    };
    let mut locate = |range: Range<usize>| match searched.start.expect_names() {
        _ if kind != Symbols::Strings => report(None, range),
        Ok(names) => {
            // Reading the text at each name would no longer be in order.
            let (name, offset) = names.locate((searched.len() as usize, &|_| true), range.start)?;
            report(Some(name), offset..offset + range.len())
        }
        Err(_) => {
            strings.count_to(range.start)?;
            report(Some(strings.number.to_string().as_bytes()), range.start - strings.start..range.end - strings.start)
        }
    };
    let outcome = searched.start.watch.during(|| {
        let Some(memory) = crate::budget::for_repeats_in_memory(&corpus, limits) else {
            let memory = crate::budget::for_repeats_in_passes(&corpus, limits, session.sorter().most_threads(), text)?;
            let origin = border.unwrap_or(0);
            let mut locate = |range: Range<u64>| locate((range.start - origin) as usize..(range.end - origin) as usize);
            return here::run(session, &corpus, repeated, memory, &scratch, &mut locate);
        };
        let files = inputs().map(Input::mapped).collect::<Result<Vec<_>>>()?;
        let documents = files.iter().map(|file| file.expect_sortable().and(file.input(false)).map(Documents::from));
        let documents = documents.collect::<Result<Vec<_>>>()?;
        let (against, searched) = documents.split_at(references.len());
        session.observer.step("finding repeats", None);
        session.sorter().for_each_repeat(searched, repeated.options(against).memory(memory), |_, range| locate(range))
    });
    references.iter().try_for_each(|input| input.start.watch.expect_unchanged()).and(outcome).about(text)
}

/// The number and the start of the string at a position, for positions that ascend.
struct Strings {
    bytes: Reader,
    counted: usize,
    number: u64,
    start: usize,
}

impl Strings {
    fn count_to(&mut self, position: usize) -> Result<()> {
        while let len @ 1.. = (position - self.counted).min(1 << 16) {
            for end in memchr::memchr_iter(0, self.bytes.take(len)?) {
                (self.number, self.start) = (self.number + 1, self.counted + end + 1);
            }
            self.counted += len;
        }
        Ok(())
    }
}
