//! Finding repeated passages.

use std::ops::Range;

use super::failure::Failure;
use super::sorter::Sorter;
use crate::base::{Error, push};
use crate::repeats::{self, Corpus, Documents, Pairs, Rule, Search};

/// Which copy of a repeated window goes unmarked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keep {
    /// A window is marked if the same symbols occur as a window that ends at or before its start.
    #[default]
    First,
    /// A window is marked if the same symbols occur as any other window.
    None,
}

/// What [`Sorter::repeats`] looks for.
///
/// A *window* is `min_length` symbols in a row, inside one document. The result is the union of the marked
/// windows, as ranges that are merged where they overlap or touch within a document. It is exact, and depends
/// on neither the budget nor the threads.
///
/// ```
/// use divsufsort::{Keep, Repeats, Sorter};
///
/// let text = "to be or not to be";
/// assert_eq!(Sorter::new().repeats(text, Repeats::new(5))?, [13..18]);
/// assert_eq!(Sorter::new().repeats(text, Repeats::new(5).keep(Keep::None))?, [0..5, 13..18]);
/// assert_eq!(Sorter::new().repeats(text, Repeats::new(3).against(&["is not".into()]))?, [8..12]);
/// # Ok::<(), divsufsort::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Repeats<'a> {
    min_length: usize,
    keep: Keep,
    against: Option<&'a [Documents<'a>]>,
    memory: Option<usize>,
    seeks_short: bool,
    spreads: bool,
    most_overlaps: usize,
}

impl<'a> Repeats<'a> {
    /// Windows of `min_length` symbols, of which the first copy is kept.
    pub const fn new(min_length: usize) -> Self {
        Self {
            min_length,
            keep: Keep::First,
            against: None,
            memory: None,
            seeks_short: true,
            spreads: true,
            most_overlaps: usize::MAX,
        }
    }

    /// Chooses which copy goes unmarked.
    pub const fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Marks a window if, and only if, it occurs in a document of `references`. A document of theirs that is
    /// shorter than a window, but not empty, is looked for whole, and each occurrence of it is marked too.
    /// It contradicts [`Keep::None`].
    pub const fn against(self, references: &'a [Documents<'a>]) -> Self {
        Self { against: Some(references), ..self }
    }

    /// Passes over the references that are shorter than a window.
    pub const fn windows_only(self) -> Self {
        Self { seeks_short: false, ..self }
    }

    /// Reports the starts of the marked windows, and not all that they cover. Short references are passed over.
    pub const fn window_starts(self) -> Self {
        Self { seeks_short: false, spreads: false, ..self }
    }

    /// Lets [`Sorter::for_each_overlap`] leave out all but the first so many documents of each reference. Its time
    /// is then linear even if every document shares a phrase with every reference.
    pub const fn most_overlaps(self, documents: usize) -> Self {
        Self { most_overlaps: documents, ..self }
    }

    /// Allocates at most this many bytes. By default it is a byte for each symbol and 64 MiB, or
    /// [`least_memory`](Self::least_memory) if that is more.
    pub const fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The least budget for texts of `len` symbols in all, the references included.
    pub fn least_memory(self, len: usize) -> usize {
        repeats::least_memory(len, self.min_length)
    }

    /// What it takes beyond the least budget to look for so many short `references`, of so many `symbols` in all, in one
    /// scan. With less they are looked for in batches, and the texts are scanned once for each.
    pub fn memory_of_short_references(references: usize, symbols: usize) -> usize {
        repeats::memory_of_short(references, symbols)
    }

    fn open(self, texts: &[Documents<'a>]) -> Result<Search<'a>, Error> {
        if self.against.is_some() && self.keep == Keep::None {
            return Err(Error::BadArgument("the references decide what is marked, so no copy can be chosen to keep"));
        }
        let corpus = Corpus::new(self.against.unwrap_or_default(), texts, self.min_length)?;
        let least = self.least_memory(corpus.len());
        let memory = self.memory.unwrap_or(corpus.len().saturating_add(64 << 20).max(least));
        if memory < least {
            return Err(Error::BudgetTooSmall { least });
        }
        Ok(Search { corpus, memory, seeks_short: self.seeks_short, spreads: self.spreads })
    }
}

/// # Errors
/// Any of these can fail with [`Error::BadArgument`], [`Error::BudgetTooSmall`] or [`Error::OutOfMemory`], and
/// with [`Error::TooLong`] beyond 2^44 symbols.
impl Sorter<'_> {
    /// The repeated ranges of `text`, in order.
    pub fn repeats<'a>(
        &self,
        text: impl Into<Documents<'a>>,
        options: Repeats<'a>,
    ) -> Result<Vec<Range<usize>>, Error> {
        let mut ranges = Vec::new();
        self.find_repeats(&[text.into()], options, &mut |_, range| push(&mut ranges, range)).map(|()| ranges)
    }

    /// [`repeats`](Self::repeats) for `texts` that follow each other, without holding the result. `report` is
    /// given the number of a text and a range in it, in order. Its first error ends the call.
    pub fn for_each_repeat<'a, E: From<Error>>(
        &self,
        texts: &[Documents<'a>],
        options: Repeats<'a>,
        mut report: impl FnMut(usize, Range<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        let failure = Failure::default();
        failure.or(self.find_repeats(texts, options, &mut |text, range| failure.keep(report(text, range))))
    }

    /// Calls `report` for each document of the references and each document of `texts` that have a window in
    /// common, or of which the second holds all of a short first. Each is given as the number of its text and a position in it. A pair may come several times, in
    /// any order and on any thread.
    pub fn for_each_overlap<'a>(
        &self,
        texts: &[Documents<'a>],
        options: Repeats<'a>,
        report: &(dyn Fn((usize, usize), (usize, usize)) + Sync),
    ) -> Result<(), Error> {
        let search = options.open(texts)?;
        let corpus = &search.corpus;
        let located = |reference, other| {
            let (text, position) = corpus.locate(other);
            report(corpus.locate(reference), (text - corpus.references, position));
        };
        let pairs = Pairs { report: &located, most: options.most_overlaps };
        self.context.with_threads(corpus.len(), |context| search.pairs(context, pairs))
    }

    fn find_repeats<'a>(
        &self,
        texts: &[Documents<'a>],
        options: Repeats<'a>,
        report: repeats::Report,
    ) -> Result<(), Error> {
        let search = options.open(texts)?;
        let rule = match (options.against, options.keep) {
            (Some(_), _) => Rule::Against,
            (None, Keep::First) => Rule::KeepFirst,
            (None, Keep::None) => Rule::KeepNone,
        };
        self.context.with_threads(search.corpus.len(), |context| search.find(context, rule, report))
    }
}
