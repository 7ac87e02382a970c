//! The byte before each suffix, read from the suffix array instead of the text.
//!
//! As rows go by, the positions before their suffixes come up in each bucket in order. So the next
//! row's is at the *head* of some bucket, and that bucket is its byte. A small table lists the
//! first few positions of every bucket, and the text is read only for those that a collision
//! pushed out.

use crate::base::Context;
use crate::base::counts::byte_starts;
use crate::machine::{AHEAD, Packed, Unsigned, Word, prefetch_near};

/// Under one lookup in a hundred collides, and the table stays in the second-level cache.
pub const SLOTS: usize = 1 << 16;

/// Rows that are looked up before the table is refilled, so that loads do not wait for stores.
const GROUP: usize = 16;

/// A loop over a group, unrolled. The processor then learns for each row apart whether it reads
/// what a pending store writes.
macro_rules! for_group {
    ($i:ident => $body:block) => { for_group!($i, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15) };
    ($i:ident, $body:block, $($index:literal)*) => {$({ let $i = $index; $body })*};
}

pub struct Heads<'a, W> {
    sa: &'a [Packed<W>],
    /// At the low bits of a position: that position, with its bucket in place of its low byte.
    table: &'a mut [W; SLOTS],
    /// For each bucket, the first slot of `sa` that has not been listed.
    unlisted: [usize; 257],
    starts: [usize; 257],
}

impl<'a, W: Word> Heads<'a, W> {
    pub fn new(context: &Context, text: &[u8], sa: &'a [Packed<W>], table: &'a mut [W; SLOTS]) -> Self {
        table.fill(W::MAX);
        let starts = byte_starts(context, text);
        let mut heads = Self { sa, table, unlisted: starts, starts };
        (0..=u8::MAX).for_each(|byte| heads.list_next(&[byte; GROUP]));
        heads
    }

    /// Fills `output` with the byte before each row. `from_text` is asked for the rows that the
    /// table misses, among them every one whose entry is 0 or out of range.
    #[inline(always)]
    pub fn read(mut self, output: &mut [u8], from_text: impl Fn(usize) -> u8) {
        let sa = self.sa;
        let (groups, rest) = output.as_chunks_mut::<GROUP>();
        for (number, (bytes, rows)) in groups.iter_mut().zip(sa.as_chunks::<GROUP>().0).enumerate() {
            prefetch_near(sa, (number + AHEAD / 2) * GROUP);
            for_group!(i => {
                let position = rows[i].get().wrapping_sub(1);
                let listed = self.table[position % SLOTS].get();
                bytes[i] = listed as u8;
                if listed ^ position >= 256 || position >= sa.len() - 1 {
                    crate::machine::cold_path();
                    bytes[i] = from_text(number * GROUP + i);
                }
            });
            self.list_next(bytes);
        }
        (groups.len() * GROUP..).zip(rest).for_each(|(row, byte)| *byte = from_text(row));
    }

    /// Lists one more position from the bucket of each of `bytes`.
    #[inline(never)]
    fn list_next(&mut self, bytes: &[u8; GROUP]) {
        let Self { sa, ref mut table, ref mut unlisted, ref starts } = *self;
        let mut positions = [W::MAX; GROUP];
        for_group!(i => {
            let byte = usize::from(bytes[i]);
            let slot = unlisted[byte];
            unlisted[byte] += 1;
            if slot < starts[byte + 1] {
                positions[i] = sa[slot].0;
            }
            prefetch_near(sa, slot + AHEAD);
            prefetch_near(&table[..], positions[i].get() % SLOTS);
        });
        // These addresses are known late, and would hold up any load that came after them.
        for_group!(i => {
            let position = positions[i].get();
            table[position % SLOTS] = W::new(position & !0xff | usize::from(bytes[i]));
        });
    }
}
