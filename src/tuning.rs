//! The thresholds that choose between code paths. None of them affects an answer.

#![forbid(unsafe_code)]

use crate::arch::SHORT;
use crate::sort::tiny;

/// Thresholds. Tests lower them, so that short inputs take the paths of long ones.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Use vector instructions where the processor has them.
    pub vectors: bool,
    /// Serve 64-bit callers with the 32-bit code when the text is short enough.
    pub narrow: bool,
    /// Start more threads than there are cores, if asked to.
    pub oversubscribe: bool,
    /// The fewest items that are worth starting a thread for.
    pub grain: usize,
    /// Texts up to this length are sorted by plain comparison, unless they are repetitive.
    pub tiny: usize,
    /// Up to this length a text stays in the near caches, and is not worth prefetching.
    pub cached: usize,
    /// Up to this length a text stays in the outermost cache, and random reads of it are cheap.
    pub cached_outermost: usize,
    /// A dictionary of B* substrings is tried from this many of them for each symbol of the alphabet.
    pub naming_from: usize,
    /// The dictionary is dropped unless a B* substring occurs this often on average.
    pub naming_ratio: usize,
    /// How many tied suffixes fetch their next keys together.
    pub slab: usize,
    /// Groups of at least this many records are radix sorted.
    pub radix_from: usize,
    /// The most records that a group can copy out for sorting.
    pub scratch: usize,
    /// Break ties by a sweep before rank doubling.
    pub sweep: bool,
    /// Groups of at least this size can be judged to split too slowly for the sweep.
    pub stubborn_from: usize,
    /// The most slots that an induction scan takes at a time.
    pub block: usize,
    /// Stretches shorter than this are induced slot by slot.
    pub block_from: usize,
    /// Log2 of the distance between the text positions that get an exact Φ value.
    pub phi_shift: u32,
    /// Log2 of the distance between the rows at which the inverse BWT starts a walk.
    pub segment_shift: u32,
}

impl Tuning {
    /// The values that ship.
    pub const DEFAULT: Self = Self {
        vectors: true,
        narrow: true,
        // Induction passes a turn from thread to thread, and a sleeping thread stalls the rest.
        oversubscribe: false,
        // Starting and joining a thread costs about as much as 10,000 items.
        grain: 1 << 16,
        // About where buckets catch up on markup.
        tiny: tiny::MAX_LEN,
        // A second-level cache.
        cached: 1 << 19,
        cached_outermost: 8 << 20,
        // Substrings are seldom fewer than four times the symbols that they are made of.
        naming_from: 24,
        naming_ratio: 6,
        // Their cache lines and pages are still mapped when the next round needs them.
        slab: 1024,
        // Counting the smaller records beats distributing them for as long as they fit in registers.
        radix_from: SHORT + 1,
        // 2 MiB, half of a thread's allowance.
        scratch: 1 << 18,
        sweep: true,
        stubborn_from: 6,
        block: usize::MAX,
        block_from: 16,
        // n / 16 bytes, inside the 2% allowance; denser samples fall out of the cache.
        phi_shift: 6,
        segment_shift: 12,
    };
}

#[cfg(any(test, feature = "internals"))]
impl Tuning {
    const LOWERED: Self = Self {
        oversubscribe: true,
        grain: 64,
        tiny: 0,
        cached: 0,
        cached_outermost: 0,
        naming_from: usize::MAX,
        slab: 6,
        radix_from: 8,
        scratch: 24,
        stubborn_from: 3,
        block: 8,
        block_from: 2,
        phi_shift: 2,
        segment_shift: 2,
        ..Self::DEFAULT
    };

    /// Between them these reach every path on inputs of a few dozen bytes.
    pub const PRESETS: [Self; 6] = [
        Self::DEFAULT,
        Self { vectors: false, tiny: 0, narrow: false, ..Self::DEFAULT },
        Self::LOWERED,
        Self { sweep: false, scratch: 0, vectors: false, ..Self::LOWERED },
        Self { naming_from: 0, naming_ratio: 1, ..Self::LOWERED },
        Self { naming_from: 0, naming_ratio: 2, narrow: false, ..Self::LOWERED },
    ];
}
