//! The documents of several files, as one range of positions.

use std::ops::Range;
use std::path::PathBuf;

use divsufsort_store::Result;
use divsufsort_store::input::{Opened, Reader};

use super::stretch::{Stored, Stretch, Stretches, most_windows};

/// Where the documents of a text end.
pub enum Ends {
    /// It is one document.
    Nowhere,
    AtZeros,
    /// At the little-endian numbers in this `file`. The text's first document has the number `first`.
    Listed {
        file: PathBuf,
        first: u64,
    },
}

pub struct Text {
    pub file: Stored,
    /// The bytes of the file before its symbols.
    pub header: u64,
    pub len: u64,
    pub ends: Ends,
}

pub struct Corpus {
    /// The references come first.
    pub texts: Vec<Text>,
    /// The symbols of the references, if the search is for those.
    pub border: Option<u64>,
    /// The bytes in a symbol.
    pub size: usize,
    pub window: usize,
}

impl Corpus {
    pub fn len(&self) -> u64 {
        self.texts.iter().map(|text| text.len).sum()
    }

    /// Reads the windows, and the documents shorter than a window, that start at `positions`.
    pub fn reader(&self, positions: Range<u64>) -> CorpusReader<'_> {
        CorpusReader { corpus: self, positions, later_texts: &self.texts, next_origin: 0, current: None }
    }

    pub fn references(&self) -> CorpusReader<'_> {
        self.reader(0..self.border.unwrap_or(0))
    }

    /// Whether `stretch` is a whole document that has no window.
    pub fn is_short(&self, stretch: Stretch) -> bool {
        stretch.bytes.len() / self.size < self.window
    }
}

pub struct CorpusReader<'a> {
    corpus: &'a Corpus,
    positions: Range<u64>,
    later_texts: &'a [Text],
    /// The position of the first of those.
    next_origin: u64,
    current: Option<TextReader<'a>>,
}

impl Stretches for CorpusReader<'_> {
    fn next(&mut self) -> Result<Option<Stretch<'_>>> {
        loop {
            if let Some(text) = &mut self.current
                && text.advance()?
            {
                break;
            }
            let Some(text) = self.later_texts.split_off_first() else { return Ok(None) };
            let origin = self.next_origin;
            self.next_origin += text.len;
            let own =
                self.positions.start.saturating_sub(origin)..self.positions.end.saturating_sub(origin).min(text.len);
            self.current = if own.is_empty() { None } else { Some(TextReader::new(self.corpus, text, origin, own)?) };
        }
        self.current.as_mut().map(TextReader::stretch).transpose()
    }
}

/// Reads the stretches of one text. Its positions count from the start of that.
struct TextReader<'a> {
    corpus: &'a Corpus,
    text: &'a Text,
    /// The position of the text in the corpus.
    origin: u64,
    /// It stands at the start of `current`.
    symbols: Reader,
    current: Range<u64>,
    /// Where the next stretch can start, and where none does any more.
    next: u64,
    stop: u64,
    /// The document at `next`, as far as it is known. It starts at `next` only if it really does.
    document: Range<u64>,
    /// How many documents of the corpus have begun.
    documents: u64,
    ends: Option<Reader>,
}

impl<'a> TextReader<'a> {
    fn new(corpus: &'a Corpus, text: &'a Text, origin: u64, Range { start, end }: Range<u64>) -> Result<Self> {
        let size = corpus.size as u64;
        let file = text.file.open()?;
        let reach = text.len.min(end.saturating_add(corpus.window as u64));
        let mut reader = Self {
            corpus,
            text,
            origin,
            symbols: file.reader(text.header + start * size..text.header + reach * size),
            current: start..start,
            next: start,
            stop: end,
            document: 0..text.len,
            documents: 0,
            ends: None,
        };
        match &text.ends {
            Ends::Listed { file, first } => {
                let ends = Opened::open(file)?;
                let passed = ends.partition_point(|[end]| end <= start)?;
                let [last_end] = if passed == 0 { [0] } else { ends.numbers_at(8 * (passed - 1))? };
                reader.document = last_end..last_end;
                reader.documents = first + passed;
                reader.ends = Some(ends.reader(8 * passed..ends.len));
            }
            Ends::AtZeros if start > 0 && file.is_zero_at(text.header + start - 1) => reader.document.start = start,
            _ => {}
        }
        Ok(reader)
    }

    /// Moves to the next stretch, and returns false if there is none.
    fn advance(&mut self) -> Result<bool> {
        let (size, window) = (self.corpus.size as u64, self.corpus.window as u64);
        while self.next < self.stop {
            let start = self.next;
            self.symbols.skip((start - self.current.start) * size);
            while let Some(ends) = &mut self.ends
                && self.document.end <= start
            {
                self.document = self.document.end..ends.number()?;
                self.documents += 1;
            }
            let starts_document = start == self.document.start;
            // The windows of this stretch start before `limit`.
            let limit = self.stop.min(start.saturating_add(most_windows(self.corpus.window) as u64));
            let mut end = self.document.end.min(limit.saturating_add(window - 1));
            self.next = limit.min(end);
            if let Ends::AtZeros = self.text.ends
                && let Some(len) = memchr::memchr(0, self.symbols.peek((end - start) as usize)?)
            {
                end = start + len as u64;
                self.next = limit.min(end + 1);
                if end < limit {
                    self.document.start = end + 1;
                }
            }
            self.current = start..end;
            if end - start >= window || (starts_document && end > start) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn stretch(&mut self) -> Result<Stretch<'_>> {
        let bytes = self.symbols.peek((self.current.end - self.current.start) as usize * self.corpus.size)?;
        Ok(Stretch { position: self.origin + self.current.start, document: self.documents.saturating_sub(1), bytes })
    }
}
