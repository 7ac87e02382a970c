//! What every phase of one call needs to know.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::error::Error;
use super::tuning::Tuning;
use crate::machine::os::Buffer;
use crate::machine::{Interruption, Isa, Pool, Team, os};

/// A stage of a construction, as reported to [`Sorter::progress`](crate::Sorter::progress).
///
/// A text may skip phases, and may go through them again on a shorter text of names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Finding the B* suffixes and counting buckets.
    Classify,
    /// Naming the B* substrings with a dictionary.
    Name,
    /// Sorting the B* substrings by keys.
    Substrings,
    /// Ranking the B* suffixes.
    Ranks,
    /// Breaking the ties between B* suffixes.
    Ties,
    /// Inducing the B suffixes.
    InduceB,
    /// Inducing the A suffixes.
    InduceA,
    /// Computing LCP values by comparing text.
    Lcp,
    /// Inverting a Burrows-Wheeler transform.
    Invert,
}

/// How the LCP array of a byte text is built along with its suffix array. Answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LcpMethod {
    /// Whichever is expected to be faster.
    #[default]
    Automatic,
    /// Induce the values with the suffixes, by the method of Fischer and Kurpicz.
    Induced,
    /// Sort first, then compare neighbouring suffixes.
    AfterSorting,
}

pub type Progress<'a> = &'a (dyn Fn(Phase) + Sync);

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub tuning: &'a Tuning,
    /// 0 stands for all available.
    pub threads: usize,
    pub lcp_method: LcpMethod,
    pub progress: Option<Progress<'a>>,
    pub share_done: Option<&'a (dyn Fn(f64) + Sync)>,
    /// All threads of the call, once [`with_threads`](Self::with_threads) has chosen them.
    pub all_threads: Team<'a>,
    #[cfg(any(test, feature = "internals"))]
    pub replay: Option<&'a crate::machine::Replay>,
}

impl<'a> Context<'a> {
    pub const DEFAULT: Self = Self {
        tuning: &Tuning::DEFAULT,
        threads: 1,
        lcp_method: LcpMethod::Automatic,
        progress: None,
        share_done: None,
        all_threads: Team::ALONE,
        #[cfg(any(test, feature = "internals"))]
        replay: None,
    };

    pub fn isa(&self) -> Isa {
        match self.tuning {
            Tuning { vectors: false, .. } => Isa::PORTABLE,
            Tuning { wide_vectors: false, .. } => Isa::detect().without_wide(),
            _ => Isa::detect(),
        }
    }

    pub fn enter(&self, phase: Phase) {
        if let Some(progress) = self.progress {
            progress(phase);
        }
    }

    pub fn report(&self, share: f64) {
        if let Some(share_done) = self.share_done {
            share_done(share);
        }
    }

    /// Ends the call if it has been interrupted.
    #[inline(always)]
    pub fn poll(&self) {
        self.all_threads.poll();
    }

    /// Runs a whole call, of `items` of work, with the threads that it is allowed and can keep busy.
    #[inline]
    pub fn with_threads<T>(&self, items: usize, call: impl FnOnce(&Context) -> Result<T, Error>) -> Result<T, Error> {
        let mut call = Some(call);
        let mut result = None;
        let run = || self.with_pool(items, &mut |context| result = call.take().map(|call| call(context)));
        match catch_unwind(AssertUnwindSafe(run)) {
            Err(panic) if !panic.is::<Interruption>() => resume_unwind(panic),
            _ => result.unwrap_or(Err(Error::Interrupted)),
        }
    }

    fn with_pool(&self, items: usize, call: &mut dyn FnMut(&Context)) {
        let most = items / self.tuning.items_per_thread;
        if self.threads == 1 || most < 2 {
            return call(self);
        }
        let call = |pool: &Pool| {
            let mut all_threads = Team::new(pool, self.tuning.grain);
            all_threads.interrupt = self.all_threads.interrupt;
            call(&Context { all_threads, ..*self })
        };
        #[cfg(any(test, feature = "internals"))]
        if let Some(replay) = self.replay {
            return Pool::replayed(self.threads.min(most), replay, call);
        }
        let threads = match self.threads {
            0 => os::available_cores(),
            asked if self.tuning.oversubscribe => asked,
            asked => asked.min(os::cores()),
        };
        Pool::during(threads.min(most), call);
    }

    /// Speeds up random access to a caller's `text`, and to `outputs`, every byte of which will be written.
    #[inline]
    pub fn use_huge_pages(&self, text: &[u8], outputs: [&[u8]; 2]) {
        if text.len().max(outputs[0].len() / 4) >= self.tuning.huge_pages_from {
            let is_long = outputs[0].len() >= self.tuning.copied_output_from;
            let kind = if is_long { Buffer::Output } else { Buffer::ShortOutput };
            _ = self.move_to_huge_pages(text, Buffer::Input)
                && outputs.iter().all(|bytes| self.move_to_huge_pages(bytes, kind));
        }
    }

    /// The same for a call that reads each entry of `input` once, and writes `output` in order. That repays a copy only
    /// of a very long input, while an untouched output is spared most of its page faults.
    pub fn use_huge_pages_for_one_pass(&self, input: &[u8], output: &[u8]) {
        if output.len() >= self.tuning.huge_pages_from
            && self.move_to_huge_pages(output, Buffer::ShortOutput)
            && input.len() >= self.tuning.copied_output_from
        {
            self.move_to_huge_pages(input, Buffer::Input);
        }
    }

    /// The kernel clears each page, so the threads share them. Returns false if any of them failed.
    fn move_to_huge_pages(&self, bytes: &[u8], buffer: Buffer) -> bool {
        // The huge page across each cut is left as it is, so a share is many of them.
        let team = self.all_threads.at_most(bytes.len() / self.tuning.huge_pages_from / 2);
        let has_failed = AtomicBool::new(false);
        team.for_each(bytes.chunks(bytes.len().div_ceil(team.size()).max(1)), |share| {
            has_failed.fetch_or(!os::use_huge_pages(share, buffer), Relaxed);
        });
        !has_failed.into_inner()
    }

    /// As many threads as `items` of work keep busy.
    #[inline]
    pub fn team(&self, items: usize) -> Team<'a> {
        self.all_threads.fitting(items)
    }
}
