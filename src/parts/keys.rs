//! How a *group* of suffixes that start alike is split further.
//!
//! Each *round* compares the members with one of them, the pivot. A key says on which side of the
//! pivot a member lies, how far the two agree, and what the member has next. So a round skips a long
//! common prefix, where plain keys would take a round for every few bytes of it.
//!
//! ```text
//! pivot    a b c d e        side and length, then the next bytes
//! member   a b a x y        2, a x y          smaller: the later it parts, the greater it is
//! member   a b c z z        2 reach - 3, z z  greater: the later it parts, the smaller it is
//! ```
//!
//! Once a group shares a whole period, the sample's ranks [`settle`](super::settle) it.

use std::hint::select_unpredictable;

use super::cover::Cover;
use super::cover::Ranks;
use crate::base::{Input, STRIDE};
use crate::machine::{AHEAD, Isa, Unsigned, bits_for, prefetch, scattered};
use crate::records::Format;
use crate::records::Record;

/// With this reach, a key of 20 bits still has room for a byte.
const MAX_REACH: usize = 1024;

/// What one key is made from: a stride, and a window from anywhere in it.
type Line = [u8; STRIDE + 8];

/// What is known of a group, and what its next round does.
#[derive(Clone, Copy, Default)]
pub struct Round {
    /// The bytes that the members share.
    pub depth: u32,
    /// How many more are compared with the pivot's.
    reach: u16,
    /// The members are equal strings, which go by position.
    pub has_ended: bool,
}

impl Round {
    pub const FIRST: Self = Self { depth: 0, reach: STRIDE as u16, has_ended: false };
}

/// All that decides the order of suffixes.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub text: Input<'a>,
    pub cover: &'a Cover,
    /// `None` while the sample itself is sorted. What ranks would settle is then marked as tied.
    pub ranks: Option<Ranks<'a>>,
    /// The bytes that all threads together may take for sorting.
    pub scratch: usize,
}

/// The keys of one round.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    text: Input<'a>,
    depth: usize,
    /// The start of the symbol that `depth` falls in.
    from: usize,
    reach: usize,
    /// How many bits of a key hold the member's next bytes.
    next_bits: u32,
}

impl<'a> Order<'a> {
    /// Compiles `work` for this processor and this kind of text. The closure must be `#[inline(always)]`.
    #[inline(always)]
    pub fn specialise<R>(self, isa: Isa, work: impl FnOnce(Isa, Self) -> R) -> R {
        isa.specialise(
            #[inline(always)]
            |isa| {
                self.text.specialise(
                    #[inline(always)]
                    |text| work(isa, Self { text, ..self }),
                )
            },
        )
    }

    /// The keys of `round` for records in `format`, which leaves them at least 20 bits.
    #[inline(always)]
    pub fn keys(self, round: Round, format: Format) -> Keys<'a> {
        let text = self.text;
        let depth = round.depth.get();
        let reach = round.reach.get();
        // A window has eight bytes, but the group may share all but one of its first symbol's.
        let next_bits = 8 * ((format.key_bits::<u64>() - bits_for(2 * reach + 1)) / 8).min(9 - (1 << text.shift));
        Keys { text, depth, from: depth >> text.shift << text.shift, reach, next_bits }
    }
}

impl Keys<'_> {
    /// Replaces each of `members` by `keyed(its index, its position, its key)`.
    #[inline(always)]
    pub fn assign(
        self,
        isa: Isa,
        members: &mut [Record],
        pivot: usize,
        position: impl Fn(Record) -> usize,
        keyed: impl FnMut(usize, usize, u64) -> Record,
    ) {
        let Self { text, from, reach, .. } = self;
        let pivot = text.offset(pivot) + from;
        let mut spare = None;
        if reach == STRIDE {
            // Nearly all rounds are these. The reach is spelt out so that it is a constant in their loop.
            let keys = Self { reach: STRIDE, ..self };
            let pivots_line = text.at(pivot, &mut spare);
            return keys.replace(
                members,
                position,
                keyed,
                #[inline(always)]
                |own| keys.key(isa, text.at(own, &mut None), pivots_line, 0),
            );
        }
        self.replace(
            members,
            position,
            keyed,
            #[inline(always)]
            |own| {
                let skipped = text.shared(isa, own, pivot, reach - STRIDE);
                self.key(isa, text.at(own + skipped, &mut None), text.at(pivot + skipped, &mut None), skipped)
            },
        );
    }

    /// The loop of [`assign`](Self::assign). `key_at` is given the offset at which a member's key starts.
    #[inline(always)]
    fn replace(
        self,
        members: &mut [Record],
        position: impl Fn(Record) -> usize,
        mut keyed: impl FnMut(usize, usize, u64) -> Record,
        key_at: impl Fn(usize) -> u64,
    ) {
        for i in 0..members.len() {
            if let Some(&later) = members.get(i + AHEAD) {
                self.prefetch(position(later));
            }
            let member = position(members[i]);
            members[i] = keyed(i, member, key_at(self.text.offset(member) + self.from));
        }
    }

    /// The key of a member that agrees with the pivot for `skipped` bytes, after which `own` and `pivots` follow.
    ///
    /// Members stand in the order of their keys. Two with one key share all that the key has seen, which
    /// [`after`](Self::after) works out. From its top bits down, a key holds:
    ///
    /// 1. The *place*. It is how many bytes the member shares with the pivot, if the member is the smaller.
    ///    Otherwise it is twice the reach less that number.
    /// 2. The member's next bytes, from where the two part.
    #[inline(always)]
    fn key<'b>(self, isa: Isa, own: &'b Line, pivots: &'b Line, skipped: usize) -> u64 {
        let Self { text, depth, from, reach, next_bits } = self;
        let stride = |line: &'b Line| line.first_chunk().expect("a stride");
        let equal_bytes = isa.mismatch(stride(own), stride(pivots), text.separated);
        // Only whole symbols count.
        let parting = text.offset(equal_bytes >> text.shift);
        let shared = skipped + parting;

        let window = |line: &Line| text.in_order(*line[parting..].first_chunk().expect("a window"));
        let next = window(own);
        let place = select_unpredictable(next < window(pivots), shared, 2 * reach - shared);

        // The group may share the first bytes of the symbol at which it parts, and those are left out. The
        // remainder changes nothing, but tells the compiler that a text of bytes has none.
        let known = select_unpredictable(shared == 0, (depth - from) % text.symbol_size(), 0);
        let next_bytes = next << (8 * known) >> (64 - next_bits);
        (place as u64) << next_bits | next_bytes
    }

    #[inline(always)]
    pub fn prefetch(self, member: usize) {
        let start = self.text.offset(member) + self.from;
        prefetch(self.text.bytes, start);
        prefetch(self.text.bytes, start + self.reach + 7);
        if self.reach > STRIDE {
            (64..=self.reach).step_by(64).for_each(|line| prefetch(self.text.bytes, start + line));
        }
    }

    /// The next round for the members that have `key`. Those that agreed with the pivot all the
    /// way are likely to go on, and look further ahead.
    #[inline(always)]
    pub fn after(self, key: u64, order: Order) -> Round {
        let shared = self.reach - ((key >> self.next_bits) as usize).abs_diff(self.reach);
        let depth = self.depth.max(self.from + shared) + self.next_bits as usize / 8;
        let rest = self.text.offset(order.cover.period()).saturating_sub(depth);
        let further = (4 * self.reach).min(MAX_REACH).min((rest / STRIDE + 1) * STRIDE);
        let reach = select_unpredictable(shared == self.reach, further, STRIDE);
        Round { depth: u32::new(depth), reach: u16::new(reach), has_ended: self.text.separated & (key as u8 == 0) }
    }
}

/// The index of the pivot among `len` members.
#[inline(always)]
pub fn pivot(len: usize, round: Round) -> usize {
    scattered(len + round.depth.get(), len)
}
