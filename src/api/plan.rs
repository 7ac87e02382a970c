//! Arrays that do not fit in memory: sorting in parts, and reading in stretches.

use std::fmt;
use std::ops::Range;

use super::failure::Failure;
use super::sorter::Sorter;
use crate::base::Error;
use crate::base::Input;
use crate::base::with_text;
use crate::base::{Read, Write};
use crate::check::stored::check;
use crate::lcp;
use crate::parts::budget::{self, Budget};
use crate::parts::{self, plan};

/// How to sort one text in parts, within a budget of memory.
///
/// Each part is a stretch of the suffix array. It needs only the text and the plan, and gives the
/// same entries whenever it is sorted. So parts can run in any order, again after a crash, or on
/// other machines, to which [`as_bytes`](Self::as_bytes) takes the plan.
///
/// ```
/// use divsufsort::{Error, Plan, Sorter};
///
/// let (text, sorter) = (b"banana", Sorter::new().threads(0));
/// let plan = sorter.plan(text, Plan::least_memory(text))?;
/// let mut sa = [0; 6];
/// for part in 0..plan.parts() {
///     sorter.sort_part(text, &plan, part, |start, entries| {
///         sa[start..][..entries.len()].copy_from_slice(entries);
///         Ok::<_, Error>(())
///     })?;
/// }
/// assert_eq!(sa, [5, 3, 1, 0, 4, 2]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Plan<'a>(plan::Plan<'a>);

impl fmt::Debug for Plan<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Plan").field("parts", &self.parts()).finish_non_exhaustive()
    }
}

impl<'a> Plan<'a> {
    /// The least budget for `text`, in bytes. It never exceeds a quarter of the text's size plus
    /// 32 MiB. Half the text's size is much faster on long repeats.
    pub fn least_memory<'t>(text: impl Into<Input<'t>>) -> usize {
        budget::least_memory(text.into().bytes.len())
    }

    /// How many parts there are: at least one. Their stretches follow each other in the array.
    pub fn parts(&self) -> usize {
        self.0.parts()
    }

    /// The plan, for another process. It is smaller than half the budget. A machine of the other byte order
    /// refuses it, and so may another release. It is then made again.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// The plan that [`as_bytes`](Self::as_bytes) gave. It is borrowed if `bytes` are aligned, as
    /// those of a mapped file are.
    ///
    /// # Errors
    /// [`Error::WrongPlan`] if they are cut short or are no plan. There is no checksum.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        plan::Plan::from_bytes(bytes).map(Self)
    }
}

/// These allocate at most `memory` bytes, however many threads they have.
///
/// An error from `read` or `write` ends the call, and is returned. `read(start, entries)` fills
/// `entries` from that index of the suffix array on. `write(start, entries)` takes entries and the
/// index of the first; it is called on the calling thread, in the order of the array.
///
/// # Errors
/// Any of them can fail with [`Error::BudgetTooSmall`] or [`Error::OutOfMemory`], and with
/// [`Error::TooLong`] beyond 2^43 symbols.
impl Sorter<'_> {
    /// The first step of a sort in parts. It takes about a tenth of the time.
    pub fn plan<'t>(&self, text: impl Into<Input<'t>>, memory: usize) -> Result<Plan<'static>, Error> {
        self.plan_for(text.into(), memory)
    }

    /// Sorts one part of `plan`, within the budget that the plan was made for and is counted in.
    ///
    /// # Errors
    /// [`Error::WrongPlan`], before anything is written, if there is no such part or the plan is for another text.
    pub fn sort_part<'t, E: From<Error> + Send>(
        &self,
        text: impl Into<Input<'t>>,
        plan: &Plan,
        part: usize,
        mut write: impl FnMut(usize, &[i64]) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let failure = Failure::default();
        // No plan has as many parts as there are numbers.
        let part = part.min(usize::MAX - 1);
        let write: Write = &mut |start, entries| failure.keep(write(start, entries));
        failure.or(self.parts_of(text.into(), plan, part..part + 1, write))
    }

    /// Makes a plan, and sorts all its parts in turn.
    pub fn sort_in_parts<'t, E: From<Error> + Send>(
        &self,
        text: impl Into<Input<'t>>,
        memory: usize,
        mut write: impl FnMut(usize, &[i64]) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let text = text.into();
        let plan = self.plan(text, memory)?;
        let failure = Failure::default();
        failure
            .or(self.parts_of(text, &plan, 0..plan.parts(), &mut |start, entries| failure.keep(write(start, entries))))
    }

    /// Checks the suffix array of any kind of text, without holding the array. Several threads call
    /// `read` at once.
    ///
    /// # Errors
    /// [`Error::OutOfRange`], [`Error::Unsorted`] or [`Error::Misplaced`] if it is wrong.
    pub fn check_stored<'t, E: From<Error> + Send>(
        &self,
        text: impl Into<Input<'t>>,
        memory: usize,
        read: impl Fn(usize, &mut [i64]) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let failure = Failure::default();
        failure.or(self.check_by(text.into(), memory, &|start, entries| failure.keep(read(start, entries))))
    }

    /// The LCP array for a suffix array, without holding either. The suffix array is read twice, in
    /// order. No entry is read again once its value has been written, so the two may share a file.
    /// If it is wrong, the values and the time are unspecified.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if an entry is no position in the text.
    pub fn lcp_of_stored<'t, E: From<Error> + Send>(
        &self,
        text: impl Into<Input<'t>>,
        memory: usize,
        read: impl Fn(usize, &mut [i64]) -> Result<(), E> + Sync,
        mut write: impl FnMut(usize, &[i64]) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let failure = Failure::default();
        let read = |start, entries: &mut [i64]| failure.keep(read(start, entries));
        failure.or(self.lcp_by(text.into(), memory, &read, &mut |start, values| failure.keep(write(start, values))))
    }

    // The rest is not generic, so it is compiled here and not again in every dependent.

    fn plan_for(&self, text: Input, memory: usize) -> Result<Plan<'static>, Error> {
        self.context.with_threads(text.len(), |context| plan::Plan::make(context, text, memory)).map(Plan)
    }

    fn parts_of(&self, text: Input, plan: &Plan, parts: Range<usize>, write: Write) -> Result<(), Error> {
        self.context.with_threads(text.len(), |context| parts::sort(context, text, &plan.0, parts, write))
    }

    fn check_by(&self, text: Input, memory: usize, read: Read) -> Result<(), Error> {
        Budget::of(text, memory)?;
        self.context.with_threads(text.len(), |context| check(context, text, memory, read))
    }

    fn lcp_by(&self, text: Input, memory: usize, read: Read, write: Write) -> Result<(), Error> {
        Budget::of(text, memory)?;
        self.context.with_threads(text.len(), |context| {
            with_text!(text, |text| lcp::stored::compute(context, text, memory, read, write))
        })
    }
}
