//! The options and the arrays of the Rust API. This file checks lengths and allocates; it has no algorithm.

use std::fmt;
use std::sync::atomic::AtomicBool;

use super::index::Index;
use crate::base::Input;
use crate::base::{Context, Error, LcpMethod, Phase, expect_len};
use crate::machine::{Plain, view, view_mut, zeroed};

/// Options for a call, and the constructions that take them.
///
/// Methods ending in `_into` fill the caller's buffers, which must be as long as the text and may
/// hold anything on entry. The others allocate.
///
/// # Errors
/// Any method can fail with [`Error::TooLong`] or [`Error::LengthMismatch`]. Those that allocate,
/// and sorts of `u16` and `u32` texts, can fail with [`Error::OutOfMemory`].
///
/// ```
/// use divsufsort::Sorter;
///
/// let (sa, lcp) = Sorter::new().threads(2).suffix_and_lcp_arrays::<i32>("banana")?;
/// assert_eq!(sa, [5, 3, 1, 0, 4, 2]);
/// assert_eq!(lcp, [0, 1, 3, 0, 0, 2]);
/// # Ok::<(), divsufsort::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Sorter<'a> {
    pub(crate) context: Context<'a>,
}

impl Default for Sorter<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Sorter<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Context { threads, lcp_method, .. } = &self.context;
        out.debug_struct("Sorter").field("threads", threads).field("lcp_method", lcp_method).finish_non_exhaustive()
    }
}

impl<'a> Sorter<'a> {
    /// One thread, and no progress reports.
    pub const fn new() -> Self {
        Self { context: Context::DEFAULT }
    }

    /// Uses up to this many threads, and never more than there are cores; 0 means all of them.
    /// The answer does not depend on it, and no thread outlives the call.
    pub const fn threads(mut self, threads: usize) -> Self {
        self.context.threads = threads;
        self
    }

    /// Chooses how a byte text gets its LCP array along with its suffix array.
    pub const fn lcp_method(mut self, method: LcpMethod) -> Self {
        self.context.lcp_method = method;
        self
    }

    /// Has `report` called, on the calling thread, whenever a phase begins.
    pub const fn progress(mut self, report: &'a (dyn Fn(Phase) + Sync)) -> Self {
        self.context.progress = Some(report);
        self
    }

    /// Has `report` called, on the calling thread, with the share of a [transform of DNA](Self::dna_bwt) that is done.
    pub const fn share_done(mut self, report: &'a (dyn Fn(f64) + Sync)) -> Self {
        self.context.share_done = Some(report);
        self
    }

    /// Has calls end with [`Error::Interrupted`] soon after `flag` is set, from any thread. They end by
    /// unwinding, so a program built with `panic = "abort"` cannot use this.
    pub const fn interrupt(mut self, flag: &'a AtomicBool) -> Self {
        self.context.all_threads.interrupt = Some(flag);
        self
    }

    #[cfg(any(test, feature = "internals"))]
    #[doc(hidden)]
    pub const fn tuning(mut self, tuning: &'a crate::base::Tuning) -> Self {
        self.context.tuning = tuning;
        self
    }

    /// Has `replay` act the threads out on one core.
    #[cfg(any(test, feature = "internals"))]
    #[doc(hidden)]
    pub const fn replay(mut self, replay: &'a crate::machine::Replay) -> Self {
        self.context.replay = Some(replay);
        self
    }

    /// The positions of the suffixes of `text`, in lexicographic order.
    pub fn suffix_array<'t, I: Index>(&self, text: impl Into<Input<'t>>) -> Result<Vec<I>, Error> {
        let text = text.into();
        let mut sa = array(text.len())?;
        self.suffix_array_into(text, &mut sa).map(|()| sa)
    }

    /// [`suffix_array`](Self::suffix_array), into `sa`.
    pub fn suffix_array_into<'t, I: Index>(&self, text: impl Into<Input<'t>>, sa: &mut [I]) -> Result<(), Error> {
        let text = text.into();
        expect_array::<I>(text.len(), sa)?;
        I::sort(&self.context, text, view_mut(sa), None)
    }

    /// The suffix array and the LCP array. `lcp[0]` is 0, and `lcp[i]` counts the symbols that the
    /// suffixes `sa[i - 1]` and `sa[i]` start with alike.
    pub fn suffix_and_lcp_arrays<'t, I: Index>(&self, text: impl Into<Input<'t>>) -> Result<(Vec<I>, Vec<I>), Error> {
        let text = text.into();
        let (mut sa, mut lcp) = (array(text.len())?, array(text.len())?);
        self.suffix_and_lcp_arrays_into(text, &mut sa, &mut lcp).map(|()| (sa, lcp))
    }

    /// [`suffix_and_lcp_arrays`](Self::suffix_and_lcp_arrays), into `sa` and `lcp`.
    pub fn suffix_and_lcp_arrays_into<'t, I: Index>(
        &self,
        text: impl Into<Input<'t>>,
        sa: &mut [I],
        lcp: &mut [I],
    ) -> Result<(), Error> {
        let text = text.into();
        expect_array::<I>(text.len(), sa)?;
        expect_array::<I>(text.len(), lcp)?;
        I::sort(&self.context, text, view_mut(sa), Some(view_mut(lcp)))
    }

    /// The LCP array for a finished suffix array. If `sa` is wrong, the values are unspecified.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if an entry is no position in the text.
    pub fn lcp_array<'t, I: Index>(&self, text: impl Into<Input<'t>>, sa: &[I]) -> Result<Vec<I>, Error> {
        let mut lcp = array(sa.len())?;
        self.lcp_array_into(text, sa, &mut lcp).map(|()| lcp)
    }

    /// [`lcp_array`](Self::lcp_array), into `lcp`.
    pub fn lcp_array_into<'t, I: Index>(
        &self,
        text: impl Into<Input<'t>>,
        sa: &[I],
        lcp: &mut [I],
    ) -> Result<(), Error> {
        let text = text.into();
        expect_array::<I>(text.len(), sa)?;
        expect_array::<I>(text.len(), lcp)?;
        I::lcp(&self.context, text, view(sa), view_mut(lcp))
    }

    /// The LCP values in text order: `plcp[sa[i]]` is `lcp[i]`. If `sa` is wrong, they are unspecified.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if an entry is no position in the text.
    pub fn plcp_array<I: Index>(&self, text: &[u8], sa: &[I]) -> Result<Vec<I>, Error> {
        let mut plcp = array(sa.len())?;
        self.plcp_array_into(text, sa, &mut plcp).map(|()| plcp)
    }

    /// [`plcp_array`](Self::plcp_array), into `plcp`.
    pub fn plcp_array_into<I: Index>(&self, text: &[u8], sa: &[I], plcp: &mut [I]) -> Result<(), Error> {
        expect_array::<I>(text.len(), sa)?;
        expect_array::<I>(text.len(), plcp)?;
        I::plcp(&self.context, text.into(), view(sa), view_mut(plcp))
    }

    /// [`check`](crate::check()), on this sorter's threads.
    pub fn check<I: Index>(&self, text: &[u8], sa: &[I]) -> Result<(), Error> {
        expect_array::<I>(text.len(), sa)?;
        I::check(&self.context, text, view(sa))
    }
}

/// The positions of the suffixes of `text`, in lexicographic order, on one thread.
///
/// # Errors
/// [`Error::TooLong`] or [`Error::OutOfMemory`].
pub fn suffix_array<'t, I: Index>(text: impl Into<Input<'t>>) -> Result<Vec<I>, Error> {
    Sorter::new().suffix_array(text)
}

/// Checks that `sa` is the suffix array of `text`.
///
/// # Errors
/// The first that applies of [`Error::TooLong`], [`Error::LengthMismatch`], [`Error::OutOfRange`],
/// [`Error::Unsorted`] and [`Error::Misplaced`].
pub fn check<I: Index>(text: &[u8], sa: &[I]) -> Result<(), Error> {
    Sorter::new().check(text, sa)
}

pub fn expect_fit<I: Index>(len: usize) -> Result<(), Error> {
    if len <= I::LIMIT { Ok(()) } else { Err(Error::TooLong { len, limit: I::LIMIT }) }
}

pub fn expect_array<I: Index>(len: usize, array: &[impl Plain]) -> Result<(), Error> {
    expect_fit::<I>(len).and(expect_len(len, array.len()))
}

pub fn array<I: Index>(len: usize) -> Result<Vec<I>, Error> {
    expect_fit::<I>(len).and_then(|()| Ok(zeroed(len)?))
}
