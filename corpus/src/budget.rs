//! Choosing between a search in memory and one in passes.

use std::path::Path;

use divsufsort::Repeats;
use divsufsort_store::budget::{OWN, capacity, share_of};
use divsufsort_store::{Limits, Result, system};

use crate::passes::corpus::Corpus;
use crate::passes::plan::{AMPLE_PER_THREAD, Room};

/// The budget for finding the repeats of `corpus` with all its texts mapped. `None` if they do not fit beside it.
pub fn for_repeats_in_memory(corpus: &Corpus, limits: &Limits) -> Option<usize> {
    let system::Memory { resident, allocatable, mappable } = system::memory();
    let len = usize::try_from(corpus.len()).ok()?;
    let least = Repeats::new(corpus.window).least_memory(len);
    let beside =
        resident.min(mappable).checked_sub(len.checked_mul(corpus.size)?)?.min(allocatable).saturating_sub(OWN);
    // More than this is hardly faster.
    let wanted = limits.memory.map_or(len.saturating_add(64 << 20).max(least), |memory| memory.saturating_sub(OWN));
    // Passes are no way out for a text that needs less than they do.
    let fits = least <= beside / 4 * 3
        || least.saturating_add(len) <= Room::least(corpus.window, corpus.size)
        || least <= beside.min(4 << 20);
    (fits && least <= wanted).then(|| wanted.min(beside / 4 * 3).max(least))
}

/// The budget for finding them in passes, for all of so many `threads`. `path` is blamed if the limit is too low.
pub fn for_repeats_in_passes(corpus: &Corpus, limits: &Limits, threads: usize, path: &Path) -> Result<usize> {
    let least = Room::least(corpus.window, corpus.size);
    if for_repeats_in_memory(corpus, limits).is_none() {
        let in_memory = Repeats::new(corpus.window).least_memory(corpus.len() as usize);
        let would_fit = for_repeats_in_memory(corpus, &Limits::default()).is_some();
        share_of(limits, if would_fit { least.min(in_memory) } else { least }, path)?;
    }
    let wanted = limits.memory.map_or(usize::MAX, |memory| memory.saturating_sub(OWN));
    Ok(wanted.min(capacity() / 4 * 3).min(AMPLE_PER_THREAD.saturating_mul(threads)).max(least))
}
