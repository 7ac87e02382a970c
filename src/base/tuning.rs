//! The thresholds that choose between code paths. None of them affects an answer.

/// Thresholds. Tests lower them, so that short inputs take the paths of long ones. A default of `true` or
/// `usize::MAX` sets no limit: that field exists for the tests alone.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Use vector instructions where the processor has them.
    pub vectors: bool,
    /// Among them, use those of 512 bits.
    pub wide_vectors: bool,
    /// 64-bit arrays of up to this length are built by the 32-bit code, at any level.
    pub narrow_up_to: usize,
    /// The stars of a text of up to this length are sorted in records of at most 64 bits.
    pub compact_up_to: u64,
    /// Start more threads than there are cores, if asked to.
    pub oversubscribe: bool,
    /// The fewest items that are worth starting a thread for.
    pub items_per_thread: usize,
    /// The fewest items that are worth a job for a thread that is running.
    pub grain: usize,
    /// A long text is visited in at least this many parts, so that a sample of it is fair.
    pub strata: usize,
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
    /// With fewer symbols than this for each of its buckets, an integer text keeps one word for a bucket and not three.
    pub symbols_per_bucket: usize,
    /// First keys are coded if each byte occurs at least this often on average.
    pub coded_from: usize,
    /// How many tied suffixes fetch their next keys together.
    pub slab: usize,
    /// Groups of at least this many records are cut at pivots, as are all that the vector registers cannot hold.
    pub pivots_from: usize,
    /// The most records that a group can copy out for sorting.
    pub scratch: usize,
    /// Break ties by a sweep before rank doubling.
    pub sweep: bool,
    /// The sweep counts the new ranks of groups of up to this size, and sorts larger ones.
    pub counted_up_to: usize,
    /// Groups of at least this size can be judged to split too slowly for the sweep.
    pub stubborn_from: usize,
    /// A short text is induced in one plain loop if its buckets average at most this many slots.
    pub short_bucket: usize,
    /// The most slots that an induction scan takes at a time.
    pub block: usize,
    /// Up to this many threads, one of them does all the writing in a scan of wide symbols.
    pub one_owner_up_to: usize,
    /// Runs of a byte are followed without the text from this many waves on.
    pub runs_from: usize,
    /// Log2 of the distance between the text positions that get an exact Φ value.
    pub phi_shift: u32,
    /// The inverse BWT keeps each row's byte beside its link, where there is room.
    pub packed_links: bool,
    /// Log2 of the least and the greatest distance between the rows at which it starts a walk.
    pub walk_shifts: (u32, u32),
    /// The most bytes that one of its walks writes in a row.
    pub page_len: usize,
    /// The shortest gram by which a sample is chosen, in bytes.
    pub gram_of_sample: usize,
    /// The k-mers of DNA are the longest of which there is one for every so many bases.
    pub bases_per_kmer: usize,
    /// A part of DNA has at most this many suffixes, if memory does not limit it sooner.
    pub suffixes_per_dna_part: usize,
    /// If memory lets each thread induce from fewer stars of DNA than this at a time, fewer threads work.
    pub fewest_induced_stars: usize,
    /// The most stars of DNA that a thread induces from at a time.
    pub most_induced_stars: usize,
    /// DNA is induced through queues if it has a valley in no more than one of so many bases.
    pub bases_per_valley: usize,
    /// DNA is spelled from its phrases if it is at least so many times as long as the different ones together.
    pub bases_per_phrase_base: usize,
    /// A part has at most this many suffixes, or an eighth of them all if that is more.
    pub part_len: usize,
    /// How many suffixes a plan draws for each part, to choose the borders from.
    pub candidates: usize,
    /// The gram of an anchor has at least this many bytes, if a window does.
    pub gram_from: usize,
    /// The fewest windows whose grams are hashed at a time.
    pub hashed_block: usize,
    /// A group of anchors is split after this many comparisons in vain, beyond those that its size allows.
    pub futile_comparisons: usize,
    /// The most anchors that are sorted at a time.
    pub most_anchors: usize,
    /// A caller's buffers are put on huge pages for a text of at least this many bytes.
    pub huge_pages_from: usize,
    /// An array of at least this many bytes is moved there even if it has been written before.
    pub copied_output_from: usize,
}

impl Tuning {
    /// The values that ship.
    pub const DEFAULT: Self = Self {
        vectors: true,
        wide_vectors: true,
        narrow_up_to: i32::MAX as usize,
        // Beyond this, a rank and a position no longer fit side by side.
        compact_up_to: 1 << 32,
        // Jobs wait for each other, so a thread without a core holds up the rest.
        oversubscribe: false,
        // Starting and joining a thread costs about as much as 10,000 items.
        items_per_thread: 1 << 16,
        // Posting jobs and waiting for the last costs about as much as 500 items.
        grain: 1 << 11,
        // Fewer parts misjudge a text that joins several kinds of file.
        strata: 16,
        // Setting up buckets costs about as much as comparing the suffixes of this much XML.
        tiny: 1 << 9,
        // Half a second-level cache, since the array passes through it too.
        cached: 1 << 19,
        // A quarter of a usual last-level cache, which the array shares.
        cached_outermost: 8 << 20,
        // Distinct substrings are seldom fewer than four times the alphabet, and each must recur
        // `naming_ratio` times.
        naming_from: 24,
        naming_ratio: 8,
        // Three words for each bucket then take less than a word for each symbol.
        symbols_per_bucket: 4,
        // Making a byte's word costs what this many of its occurrences save.
        coded_from: 256,
        // Their cache lines and pages are still mapped when the next round needs them.
        slab: 1024,
        // Counting the smaller records beats moving them about for as long as they fit in registers.
        pivots_from: usize::MAX,
        // 2 MiB, half of a thread's allowance.
        scratch: 1 << 18,
        sweep: true,
        counted_up_to: usize::MAX,
        // Smaller groups cost little however slowly they split.
        stubborn_from: 6,
        // Going bucket by bucket costs a few branch misses for each bucket, and saves one for every other
        // slot. That pays once a bucket has about this many slots.
        short_bucket: 80,
        block: usize::MAX,
        // Writing is about a third of the work.
        one_owner_up_to: 3,
        // Measuring the runs costs about two waves.
        runs_from: 8,
        // n / 16 bytes, inside the 2% allowance; denser samples fall out of the cache.
        phi_shift: 6,
        packed_links: true,
        // Shorter walks cost more in branch misses than they gain, and longer ones leave lanes idle at the end.
        walk_shifts: (7, 12),
        // An odd number of cache lines, so that the lanes write to different cache sets.
        page_len: 17 * 64,
        // A shorter one makes the sample cost more than it saves on repeats.
        gram_of_sample: 32,
        // The tables of k-mers then take a small share of the budget.
        bases_per_kmer: 1 << 10,
        suffixes_per_dna_part: usize::MAX,
        // With fewer, the lists are too short to pay for their cache misses. With more, they leave the cache.
        fewest_induced_stars: 1 << 11,
        most_induced_stars: 1 << 16,
        // A genome has one in four. Queues keep one thread busy, so they must spare most of the sorting.
        bases_per_valley: 6,
        bases_per_phrase_base: 16,
        // A killed run loses a part, and each part costs a scan of the text.
        part_len: 1 << 22,
        // The size of a part then has a standard deviation of 3%.
        candidates: 1024,
        // Shorter grams recur by chance, and make large groups.
        gram_from: 16,
        // The hashes stay in the second-level cache, and few windows are hashed twice at the borders.
        hashed_block: 1 << 13,
        // This covers all pairs of a group of seven, which costs less than splitting it.
        futile_comparisons: 16,
        most_anchors: usize::MAX,
        // Twice what the second-level TLB reaches in small pages.
        huge_pages_from: 16 << 20,
        // A shorter one gains mostly by having fewer page faults, and one that was written has none.
        copied_output_from: 512 << 20,
    };
}

#[cfg(any(test, feature = "internals"))]
impl Tuning {
    const LOWERED: Self = Self {
        oversubscribe: true,
        items_per_thread: 32,
        grain: 8,
        runs_from: 1,
        tiny: 0,
        cached: 0,
        cached_outermost: 0,
        naming_from: usize::MAX,
        coded_from: 0,
        slab: 6,
        pivots_from: 4,
        scratch: 24,
        counted_up_to: 4,
        stubborn_from: 3,
        short_bucket: 0,
        block: 8,
        phi_shift: 2,
        walk_shifts: (1, 2),
        page_len: 2,
        gram_of_sample: 1,
        bases_per_kmer: 1,
        bases_per_valley: usize::MAX,
        bases_per_phrase_base: usize::MAX,
        part_len: 3,
        candidates: 2,
        gram_from: 1,
        hashed_block: 5,
        ..Self::DEFAULT
    };

    /// Between them these reach every path on inputs of a few dozen bytes.
    pub const PRESETS: [Self; 6] = [
        Self::DEFAULT,
        Self { vectors: false, tiny: 0, coded_from: 0, narrow_up_to: 0, ..Self::DEFAULT },
        Self::LOWERED,
        Self {
            futile_comparisons: 0,
            coded_from: usize::MAX,
            sweep: false,
            packed_links: false,
            scratch: 0,
            vectors: false,
            ..Self::LOWERED
        },
        Self {
            most_anchors: 0,
            symbols_per_bucket: 1,
            naming_from: 0,
            naming_ratio: 1,
            narrow_up_to: 0,
            gram_of_sample: 5,
            one_owner_up_to: 1,
            ..Self::LOWERED
        },
        Self {
            wide_vectors: false,
            naming_from: 0,
            naming_ratio: 2,
            narrow_up_to: 200,
            compact_up_to: 100,
            hashed_block: 300,
            ..Self::LOWERED
        },
    ];
}
