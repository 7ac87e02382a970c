//! The documents of several files, as one range of positions.

use std::ops::Range;
use std::path::PathBuf;

use divsufsort_store::error::Result;
use divsufsort_store::input::reader::Opened;

/// Symbols in a row, of one document. The windows of a long one come in several pieces, which overlap by a window
/// less one. So a piece is shorter than a window only if its document is.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub position: u64,
    /// The number of its document, if it comes from a text with [`Ends::Listed`].
    pub document: u64,
    pub bytes: &'a [u8],
}

pub type Visit<'a> = &'a mut dyn FnMut(Piece) -> Result<()>;

/// Gives the same pieces, in order, whenever it is called.
pub type Pieces<'a> = &'a dyn Fn(Visit) -> Result<()>;

/// Where the documents of a text end.
pub enum Ends {
    /// It is one document.
    Nowhere,
    AtZeros,
    /// At the little-endian numbers in this file. The text's first document has the number beside it.
    Listed(PathBuf, u64),
}

pub struct Text {
    /// A process may have only so many files open, so this opens it when it is needed.
    pub open: Box<dyn Fn() -> Result<Opened> + Send + Sync>,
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

/// The most windows in a piece.
pub fn block(window: usize) -> usize {
    window.saturating_mul(4).max(1 << 14)
}

impl Corpus {
    pub fn len(&self) -> u64 {
        self.texts.iter().map(|text| text.len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pieces that hold the windows, and the short documents, that start at `positions`.
    pub fn for_each_piece(&self, positions: Range<u64>, visit: Visit) -> Result<()> {
        let mut origin = 0;
        for text in &self.texts {
            let own = positions.start.saturating_sub(origin)..text.len.min(positions.end.saturating_sub(origin));
            if !own.is_empty() {
                self.read(text, own, &mut |piece| visit(Piece { position: origin + piece.position, ..piece }))?;
            }
            origin += text.len;
        }
        Ok(())
    }

    fn read(&self, text: &Text, Range { start: mut at, end: stop }: Range<u64>, visit: Visit) -> Result<()> {
        let (size, window) = (self.size as u64, self.window as u64);
        let file = (text.open)()?;
        let mut symbols =
            file.reader(text.header + at * size..text.header + text.len.min(stop.saturating_add(window)) * size);
        // The document at `at`, as far as it is known. It starts at `at` itself only if it really does.
        let (mut document, mut number, mut ends) = (0..text.len, 0, None);
        match &text.ends {
            Ends::Listed(path, first) => {
                let file = Opened::open(path)?;
                let passed = file.partition_point(|[end]| end <= at)?;
                let start = passed.checked_sub(1).map_or(Ok([0]), |last| file.numbers_at(8 * last))?[0];
                (document, number, ends) =
                    (start..start, (first + passed).wrapping_sub(1), Some(file.reader(8 * passed..file.len)));
            }
            Ends::AtZeros if at > 0 && file.is_zero_at(text.header + at - 1) => document.start = at,
            _ => {}
        }
        while at < stop {
            while let Some(ends) = ends.as_mut().filter(|_| document.end <= at) {
                (document, number) = (document.end..ends.number()?, number.wrapping_add(1));
            }
            let limit = stop.min(at.saturating_add(block(self.window) as u64));
            let reach = document.end.min(limit.saturating_add(window - 1));
            let mut bytes = symbols.peek(((reach - at) * size) as usize)?;
            let zero = if let Ends::AtZeros = text.ends { memchr::memchr(0, bytes) } else { None };
            bytes = &bytes[..zero.unwrap_or(bytes.len())];
            let len = bytes.len() as u64 / size;
            if len >= window || (at == document.start && len > 0) {
                visit(Piece { position: at, document: number, bytes })?;
            }
            let next = limit.min(at + len + u64::from(zero.is_some()));
            if zero.is_some() && next > at + len {
                document.start = next;
            }
            symbols.skip((next - at) * size);
            at = next;
        }
        Ok(())
    }
}
