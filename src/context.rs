//! What every phase of one call needs to know.

#![forbid(unsafe_code)]

use crate::arch::Isa;
use crate::parallel::{self, Team};
use crate::tuning::Tuning;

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
}

impl Context<'_> {
    pub const DEFAULT: Self =
        Self { tuning: &Tuning::DEFAULT, threads: 1, lcp_method: LcpMethod::Automatic, progress: None };

    pub fn isa(&self) -> Isa {
        if self.tuning.vectors { Isa::detect() } else { Isa::PORTABLE }
    }

    pub fn enter(&self, phase: Phase) {
        if let Some(progress) = self.progress {
            progress(phase);
        }
    }

    /// As many threads as `items` of work keep busy.
    pub fn team(&self, items: usize) -> Team {
        if self.threads == 1 || items < 2 * self.tuning.grain {
            return Team::new(1);
        }
        let threads = match self.threads {
            0 => parallel::available_cores(),
            asked if self.tuning.oversubscribe => asked,
            asked => asked.min(parallel::available_cores()),
        };
        Team::new(threads.min(items / self.tuning.grain))
    }
}
