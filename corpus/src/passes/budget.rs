//! How much memory a search gets, and whether it needs passes at all.

use std::path::Path;

use divsufsort::Repeats;
use divsufsort_store::error::About;
use divsufsort_store::job::memory::{self, OWN};
use divsufsort_store::{Limits, Result};

use super::corpus::Corpus;
use super::room::{References, Room};

/// A step with less memory than this would spend its time on small reads.
const WORTH_A_THREAD: usize = 32 << 20;

/// A step gains nothing from more, unless its references need it.
const AMPLE_FOR_A_STEP: usize = 256 << 20;

/// Beyond a byte for each symbol, the search in memory gains little from more than this.
const AMPLE_IN_MEMORY: usize = 64 << 20;

/// A search in memory that needs no more than this may take all that there is.
const SMALL_SEARCH: usize = 4 << 20;

#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub limits: &'a Limits,
    /// The steps run on the nodes of a cluster. This process cannot see their memory, and the limit is for each step.
    pub is_shared: bool,
    /// It is blamed if the limit is too low.
    pub path: &'a Path,
}

impl Budget<'_> {
    /// The budget for a search of `corpus` with all its texts mapped. `None` if it needs passes.
    pub fn in_memory(self, corpus: &Corpus, references: References) -> Option<usize> {
        let least = least_in_memory(corpus, references)?;
        let ample = (corpus.len() as usize).saturating_add(AMPLE_IN_MEMORY).saturating_add(least);
        let wanted = self.limits.memory.map_or(ample, |memory| memory.saturating_sub(OWN));
        let usable = usable_beside(corpus)? / 4 * 3;
        (least <= wanted).then(|| wanted.min(usable).max(least))
    }

    /// Fails unless a step can have the `least` that it needs.
    pub fn expect_room(self, least: usize) -> Result<()> {
        memory::share_of(self.limits, least, self.path)?;
        if !self.is_shared && memory::capacity() < least {
            return Err(divsufsort::Error::OutOfMemory).about(self.path);
        }
        Ok(())
    }

    /// For a `corpus` that the limit keeps out of memory. If that leaves no room for passes either, this names the
    /// lower of the two budgets that would do.
    pub fn expect_either_way(self, corpus: &Corpus, references: References) -> Result<()> {
        let in_passes = Room::least_to_hold(corpus, references.short, references.short);
        let least = in_passes.min(least_in_memory(corpus, references).unwrap_or(usize::MAX));
        memory::share_of(self.limits, least, self.path).map(drop)
    }

    /// All that the steps on this machine may take together. A quarter of the machine is left to others.
    pub fn here(self) -> usize {
        let given = self.limits.memory.map_or(usize::MAX, |memory| memory.saturating_sub(OWN));
        given.min(memory::capacity() / 4 * 3)
    }

    /// How many steps that need the `least` can run on this machine at once.
    pub fn most_at_once(self, least: usize) -> usize {
        (self.here() / least.max(WORTH_A_THREAD)).max(1)
    }

    /// For each of so many steps that run `at_once`, and need the `least`.
    pub fn for_a_step(self, least: usize, at_once: usize) -> usize {
        let memory = match self.limits.memory {
            Some(memory) if self.is_shared => memory.saturating_sub(OWN),
            None if self.is_shared => AMPLE_FOR_A_STEP,
            _ => (self.here() / at_once).min(AMPLE_FOR_A_STEP),
        };
        memory.max(least)
    }
}

fn usable_beside(corpus: &Corpus) -> Option<usize> {
    memory::capacity_beside(usize::try_from(corpus.len()).ok()?.checked_mul(corpus.size)?)
}

/// The least budget of the search in memory, if this machine has room for that beside the texts.
fn least_in_memory(corpus: &Corpus, references: References) -> Option<usize> {
    let usable = usable_beside(corpus)?;
    let len = corpus.len() as usize;
    let least = Repeats::new(corpus.window).least_memory(len).saturating_add(references.short.memory_to_find(corpus));
    // Passes are no way out for a text that needs less than they do.
    let is_smaller_than_passes = least.saturating_add(len) <= Room::least(corpus.window, corpus.size);
    let fits = least <= usable / 4 * 3 || least <= usable.min(SMALL_SEARCH) || is_smaller_than_passes;
    fits.then_some(least)
}
