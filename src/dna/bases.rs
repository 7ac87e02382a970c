//! A text of bases, four to a byte, which its reverse complement may follow. That strand is never stored.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::base::grams::{self, Buffers};
use crate::machine::{Isa, bits_for, prefetch};
use crate::parts::keys::Order;
use crate::parts::suffixes::{MAX_REACH, Parting, Suffixes};

/// The bases that one load is sure to give.
pub const WINDOW: usize = 28;

/// With fewer, the longest reach would leave no room for a base.
const MIN_KEY_BITS: u32 = 14;

/// The low bit of each base in a word. It is set in C and T.
pub const LOW_BITS: u64 = u64::MAX / 3;

/// The text. It reads as if it were padded with the base A, before its start and after its end.
#[derive(Clone, Copy)]
pub struct Bases<'a> {
    packed: &'a [u8],
    /// The bases that are stored, and those of all strands.
    stored: usize,
    len: usize,
    /// The bits of a position, and how many more its record carries above it.
    position_bits: u32,
    pub carried_bits: u32,
}

/// How two suffixes compare, as far as they were read.
pub struct Comparison {
    /// The bases that they have in common.
    pub shared: usize,
    /// Whether the first has the smaller base after those. It means nothing if they were alike up to the limit.
    pub is_less: bool,
}

/// What is read once of a suffix that many are compared with.
pub struct Pivot {
    position: usize,
    /// Its next bases, if no more than a window of them are compared.
    window: u64,
    /// Otherwise, all that are compared.
    words: Option<[u64; MAX_REACH / 32]>,
}

/// The reverse complement of eight bytes, which were loaded with the last on top.
#[inline(always)]
fn other_strand(word: u64) -> u64 {
    let swap = |word: u64, mask: u64, bits: u32| (word & mask) << bits | word >> bits & mask;
    !swap(swap(word, u64::MAX / 17, 4), u64::MAX / 5, 2)
}

/// The 32 bases from base `skipped` of `word` on.
#[inline(always)]
pub fn shifted(word: u64, next: u64, skipped: usize) -> u64 {
    word << (2 * skipped) | next >> 1 >> (63 - 2 * skipped)
}

/// Fills `kmers` with those of `len` bases, which are at most 9, that start in `words`.
#[inline(always)]
pub fn kmers(words: &[u64], len: usize, kmers: &mut [u32]) {
    #[inline(always)]
    fn of_word(word: u64, next: u64, len: usize) -> [u32; 32] {
        let mut kmers = [0; 32];
        for (i, eight) in kmers.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let bases = (shifted(word, next, 8 * i) >> 32) as u32;
            *eight = [0, 2, 4, 6, 8, 10, 12, 14].map(|skipped| bases << skipped >> (32 - 2 * len));
        }
        kmers
    }
    let (whole, rest) = kmers.as_chunks_mut();
    for (kmers, pair) in whole.iter_mut().zip(words.windows(2)) {
        *kmers = of_word(pair[0], pair[1], len);
    }
    rest.copy_from_slice(&of_word(words[whole.len()], words[whole.len() + 1], len)[..rest.len()]);
}

impl<'a> Bases<'a> {
    /// `packed` has at least `stored` bases.
    pub fn new(packed: &'a [u8], stored: usize, strands: usize) -> Self {
        Self { packed, stored, len: stored * strands, position_bits: bits_for(stored * strands), carried_bits: 0 }
    }

    /// The same text with records that carry so many `bases`, if that leaves them a key.
    pub fn carrying(self, bases: usize) -> Self {
        let bits = 2 * bases as u32;
        let fits = self.position_bits + bits <= (u64::BITS - MIN_KEY_BITS).min(usize::BITS - 1);
        Self { carried_bits: if fits { bits } else { 0 }, ..self }
    }

    /// The member for the suffix at `position`, where the top of `before` has the bases that it would carry.
    #[inline(always)]
    pub fn member(self, position: usize, before: u64) -> usize {
        ((before >> 1 >> (63 - self.carried_bits)) as usize) << (self.position_bits % usize::BITS) | position
    }

    /// What `member` carries, in the low bits.
    #[inline(always)]
    pub fn carried(self, member: usize) -> u64 {
        member as u64 >> self.position_bits
    }

    pub fn bytes(self) -> &'a [u8] {
        self.packed
    }

    /// At least [`WINDOW`] bases from `position`, the first in the top bits.
    #[inline(always)]
    pub fn window(self, position: usize) -> u64 {
        let is_reverse = position >= self.stored;
        let mirrored = self.len.wrapping_sub(position + 1);
        let first = select_unpredictable(is_reverse, (mirrored / 4).wrapping_sub(7), position / 4);
        if first >= (self.stored / 4).saturating_sub(7) {
            return self.word_at_an_end(position);
        }
        let word = u64::from_le_bytes(*self.packed[first..].first_chunk().expect("eight bytes"));
        let skipped = select_unpredictable(is_reverse, !mirrored, position) % 4;
        select_unpredictable(is_reverse, other_strand(word), word.swap_bytes()) << (2 * skipped)
    }

    /// The `count` bases before `position`, in the low bits.
    #[inline(always)]
    pub fn before(self, position: usize, count: usize) -> u64 {
        let real = count.min(position);
        self.window(position - real) >> 1 >> (63 - 2 * real)
    }

    #[cold]
    fn word_at_an_end(self, position: usize) -> u64 {
        let mut word = 0;
        for (offset, at) in (position..self.len).take(32).enumerate() {
            word |= (self.base(at) as u64) << (62 - 2 * offset);
        }
        word
    }

    /// Fills `words` with 32 bases each, from `position` on.
    #[inline(always)]
    pub fn read(self, position: usize, words: &mut [u64]) {
        let is_reverse = position >= self.stored;
        let start = if is_reverse { self.len.checked_sub(position + 32 * words.len()) } else { Some(position) };
        let whole = &self.packed[..self.stored / 4];
        let Some((start, Some(bytes))) = start.map(|start| (start, whole.get(start / 4..=start / 4 + 8 * words.len())))
        else {
            for (i, word) in words.iter_mut().enumerate() {
                *word = self.word_at_an_end(position + 32 * i);
            }
            return;
        };
        // Two loads that lie a byte apart give a word at any base.
        let pairs = bytes.as_chunks().0.iter().zip(bytes[1..].as_chunks().0);
        let skipped = 2 * (start % 4);
        let stored =
            pairs.map(|(&own, &later)| u64::from_be_bytes(own) << skipped | u64::from_be_bytes(later) >> (8 - skipped));
        if is_reverse {
            for (word, stored) in words.iter_mut().rev().zip(stored) {
                *word = other_strand(stored.swap_bytes());
            }
        } else {
            for (word, stored) in words.iter_mut().zip(stored) {
                *word = stored;
            }
        }
    }

    /// Compares up to `limit` bases from `a` and `b`.
    #[inline(always)]
    pub fn compare(self, a: usize, b: usize, limit: usize) -> Comparison {
        let mut shared = 0;
        loop {
            let (own, other) = (self.window(a + shared), self.window(b + shared));
            let more = equal_bases(own, other);
            if (more < WINDOW) | (shared + WINDOW >= limit) {
                return Comparison { shared: (shared + more).min(limit), is_less: own < other };
            }
            shared += WINDOW;
        }
    }

    /// How many bases from `a` and `b` are equal, counted in whole blocks and until they pass `limit`. It is 0 unless
    /// both lie well inside one strand, whose stored bytes can then be compared without turning them round.
    #[inline(always)]
    fn equal_blocks(self, a: usize, b: usize, limit: usize) -> usize {
        const WORDS: usize = 4;
        const BLOCK: usize = 32 * WORDS;
        let span = limit.next_multiple_of(BLOCK);
        let is_reverse = a.min(b) >= self.stored;
        let strand_end = if is_reverse { self.len } else { self.stored };
        if a.max(b) + span + 8 > strand_end || (is_reverse && a.min(b) < self.stored + 8) {
            return 0;
        }
        let mut equal = 0;
        while equal < span {
            let start = |position: usize| if is_reverse { self.len - position - BLOCK } else { position };
            let (a, b) = (start(a + equal), start(b + equal));
            let own: &[u8; 8 * WORDS + 1] = self.packed[a / 4..].first_chunk().expect("it lies inside");
            let other: &[u8; 8 * WORDS + 1] = self.packed[b / 4..].first_chunk().expect("it lies inside");
            let mut difference = 0;
            for word in 0..WORDS {
                difference |= word_in(&own[8 * word..], a % 4) ^ word_in(&other[8 * word..], b % 4);
            }
            if difference != 0 {
                break;
            }
            equal += BLOCK;
        }
        equal
    }

    /// The base at `position`, which lies in the text.
    #[inline(always)]
    pub fn base(self, position: usize) -> usize {
        let is_reverse = position >= self.stored;
        let stored = select_unpredictable(is_reverse, self.len - 1 - position, position);
        let base = usize::from(self.packed[stored / 4] >> (6 - 2 * (stored % 4)) & 3);
        select_unpredictable(is_reverse, 3 - base, base)
    }

    #[inline(always)]
    pub fn prefetch_base(self, position: usize) {
        prefetch(self.packed, self.byte_of(position));
    }

    #[inline(always)]
    pub fn prefetch_window(self, position: usize) {
        prefetch(self.packed, self.byte_of(position));
        prefetch(self.packed, self.byte_of(position + 31));
    }

    /// The byte that holds the base at `position`, if there is one.
    #[inline(always)]
    fn byte_of(self, position: usize) -> usize {
        select_unpredictable(position >= self.stored, self.len.wrapping_sub(position + 1), position) / 4
    }
}

impl Order<'_, Bases<'_>> {
    /// The order of two whole suffixes: by a reach of their text, and then by the sample.
    #[inline(always)]
    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        let Comparison { shared, is_less } = self.text.compare(a, b, self.sample.reach);
        if shared < self.sample.reach {
            return select_unpredictable(is_less, Ordering::Less, Ordering::Greater);
        }
        self.sample.key(a).cmp(&self.sample.key(b))
    }
}

/// The 32 bases of nine `bytes` that follow the first `skipped`.
#[inline(always)]
fn word_in(bytes: &[u8], skipped: usize) -> u64 {
    let word = u64::from_be_bytes(*bytes.first_chunk().expect("eight bytes"));
    shifted(word, u64::from(bytes[8]) << 56, skipped)
}

#[inline(always)]
fn equal_bases(a: u64, b: u64) -> usize {
    ((a ^ b) | u64::MAX >> (2 * WINDOW)).leading_zeros() as usize / 2
}

/// Compares up to `limit` bases. Four words are tested at a time, which is one vector.
#[inline(always)]
fn compare_words(own: &[u64], other: &[u64], limit: usize) -> Comparison {
    for (number, (own, other)) in own.as_chunks::<4>().0.iter().zip(other.as_chunks::<4>().0).enumerate() {
        if (0..4).fold(0, |bits, i| bits | own[i] ^ other[i]) != 0 {
            let i = (0..3).take_while(|&i| own[i] == other[i]).count();
            let shared = 32 * (4 * number + i) + (own[i] ^ other[i]).leading_zeros() as usize / 2;
            return Comparison { shared: shared.min(limit), is_less: own[i] < other[i] };
        }
    }
    Comparison { shared: limit, is_less: false }
}

/// The words that hold so many `bases`, in whole vectors.
#[inline(always)]
fn words_for(bases: usize) -> usize {
    bases.div_ceil(128) * 4
}

impl Suffixes for Bases<'_> {
    const UNIT_BITS: u32 = 2;
    const STRIDE: usize = WINDOW;
    type Pivot = Pivot;

    #[inline(always)]
    fn len(self) -> usize {
        self.len
    }

    fn members(self) -> usize {
        1usize.checked_shl(self.position_bits + self.carried_bits).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn position(self, member: usize) -> usize {
        member & usize::MAX >> (usize::BITS - self.position_bits)
    }

    #[inline(always)]
    fn shift(self) -> u32 {
        0
    }

    #[inline(always)]
    fn next_units(self) -> u32 {
        WINDOW as u32
    }

    #[inline(always)]
    fn is_separated(self) -> bool {
        false
    }

    #[inline(always)]
    fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        work(self)
    }

    fn symbol(self, position: usize) -> u64 {
        self.window(position) >> 62
    }

    #[inline(always)]
    fn equal_symbols(self, _: Isa, a: usize, b: usize, limit: usize) -> usize {
        self.compare(a, b, limit).shared
    }

    /// Eight bases are their own hash.
    #[inline(always)]
    fn hash_grams(self, symbols: Range<usize>, gram: usize, [hashes, spare]: Buffers) -> Buffers {
        let covered = gram.min(8);
        let mut words = [0; 34];
        for (start, hashes) in symbols.clone().step_by(1024).zip(hashes[..symbols.len()].chunks_mut(1024)) {
            self.read(start, &mut words);
            kmers(&words, covered, hashes);
        }
        grams::lengthen(symbols.len(), covered, gram, [hashes, spare])
    }

    #[inline(always)]
    fn pivot(self, position: usize, depth: usize, reach: usize) -> Self::Pivot {
        if reach == WINDOW {
            return Pivot { position, window: self.window(position + depth), words: None };
        }
        let mut words = [0; MAX_REACH / 32];
        self.read(position + depth, &mut words[..words_for(reach)]);
        Pivot { position, window: 0, words: Some(words) }
    }

    #[inline(always)]
    fn parting(self, _: Isa, position: usize, pivot: &Pivot, depth: usize, reach: usize) -> Parting {
        let Comparison { shared, is_less } = match &pivot.words {
            None => {
                let own = self.window(position + depth);
                Comparison { shared: equal_bases(own, pivot.window), is_less: own < pivot.window }
            }
            Some(_) if position == pivot.position => Comparison { shared: reach, is_less: false },
            Some(words) => {
                let own = &mut [0; MAX_REACH / 32][..words_for(reach)];
                self.read(position + depth, own);
                compare_words(own, words, reach)
            }
        };
        Parting { shared, is_less, next: self.window(position + depth + shared) }
    }

    /// Neither suffix is copied, and no more is read than they share.
    #[inline(always)]
    fn parting_of_pair(self, _: Isa, position: usize, pivot: usize, depth: usize, reach: usize) -> Parting {
        let (own, other) = (position + depth, pivot + depth);
        let skipped = if reach > WINDOW { self.equal_blocks(own, other, reach) } else { 0 };
        if skipped >= reach {
            return Parting { shared: reach, is_less: false, next: 0 };
        }
        let Comparison { shared, is_less } = self.compare(own + skipped, other + skipped, reach - skipped);
        Parting { shared: skipped + shared, is_less, next: 0 }
    }

    #[inline(always)]
    fn prefetch(self, position: usize, depth: usize, reach: usize) {
        let (start, end) = (position + depth, position + depth + reach + 32);
        prefetch(self.packed, self.byte_of(start));
        prefetch(self.packed, self.byte_of(end));
        if reach > WINDOW {
            for line in 1..(reach + 32) / 256 + 1 {
                prefetch(self.packed, self.byte_of(start + 256 * line));
            }
        }
    }
}
