//! How much memory a sort takes, for callers that choose between a sort in memory and one in parts.

use super::index::Index;
use super::sorter::Sorter;
use crate::base::Input;
use crate::machine::os;
use crate::sort::buckets::WORDS_PER_SYMBOL;

/// What a thread may allocate.
const PER_THREAD: u64 = 4 << 20;

/// Tables that grow with the text take at most one byte for so many of the text and the arrays.
const BYTES_PER_TABLE_BYTE: u64 = 50;

impl Sorter<'_> {
    /// The most bytes that a sort of `text` in memory allocates, with its `arrays`: 1 for the suffix array alone,
    /// and 2 with the LCP array. For 32-bit symbols it reads the text.
    pub fn memory_of_sort<'t, I: Index>(&self, text: impl Into<Input<'t>>, arrays: usize) -> u64 {
        let text = text.into();
        let word = size_of::<I>() as u64;
        let len = text.len() as u64;
        let bytes = text.bytes.len() as u64;
        let buckets = |alphabet: u64| WORDS_PER_SYMBOL as u64 * word * alphabet;
        let for_symbols = match text.symbol_size() {
            1 => 0,
            2 => buckets(1 << 16),
            // Sparse values are renamed in a copy.
            _ => buckets(alphabet(text)).min(bytes + buckets(len)),
        };
        let for_arrays = arrays as u64 * word * len;
        let for_copy = if text.is_swapped() { bytes } else { 0 };
        let threads = self.most_threads().min(1 + text.len() / self.context.tuning.items_per_thread);
        for_arrays + for_copy + for_symbols + (for_arrays + bytes) / BYTES_PER_TABLE_BYTE + threads as u64 * PER_THREAD
    }

    /// The most threads that a call runs at once.
    pub fn most_threads(&self) -> usize {
        match self.context.threads {
            0 => os::available_cores(),
            asked => asked.min(os::cores()),
        }
    }
}

fn alphabet(text: Input) -> u64 {
    (0..text.len()).map(|position| text.symbol(position) + 1).max().unwrap_or(0)
}
