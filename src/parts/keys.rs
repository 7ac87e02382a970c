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
//! Once a group shares the whole reach of the [sample](super::sample), its keys come from there.

use std::hint::select_unpredictable;

use super::budget::Budget;
use super::sample::Sample;
use super::suffixes::{MAX_REACH, Parting, Suffixes};
use super::verdicts::Verdicts;
use crate::machine::{AHEAD, Isa, Unsigned, scattered};
use crate::records::{Format, Record};

/// The most records of a group that is sorted by its members' indices.
pub const MAX_GROUP: usize = 1 << 16;

/// Where the keys of a round come from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    #[default]
    Text,
    /// The scan has made them.
    Coded,
    Sample,
    /// The members are equal strings, which go by position.
    Position,
    /// Only ranks could split the group, and the sample has none yet.
    Tied,
}

/// What is known of a group, and what its next round does.
#[derive(Clone, Copy, Default)]
pub struct Round {
    /// The units of text that the members share, or in a later stage the bits of its key.
    depth: u32,
    /// How many more units are compared with the pivot's.
    reach: u16,
    pub stage: Stage,
}

impl Round {
    pub fn first<T: Suffixes>() -> Self {
        Self { depth: 0, reach: u16::new(T::STRIDE), stage: Stage::Text }
    }

    /// A round without a pivot, for a caller that makes the keys itself. They are the units from `depth` on.
    pub fn plain(depth: usize) -> Self {
        Self { depth: u32::new(depth), reach: 0, stage: Stage::Text }
    }

    /// A round whose keys are in a [code](super::code). Those that are equal are not known to share anything.
    pub fn coded() -> Self {
        Self { depth: 0, reach: 0, stage: Stage::Coded }
    }

    #[inline(always)]
    pub fn depth(self) -> usize {
        self.depth.get()
    }

    /// The index of the pivot among `len` members.
    #[inline(always)]
    pub fn pivot(self, len: usize) -> usize {
        scattered(len + self.depth.get(), len)
    }
}

/// All that decides the order of suffixes.
#[derive(Clone, Copy)]
pub struct Order<'a, T> {
    pub text: T,
    pub sample: Sample<'a>,
    /// The bytes that all threads together may take for sorting.
    pub scratch: usize,
    pub verdicts: Verdicts<'a>,
}

/// The keys of one round.
#[derive(Clone, Copy)]
pub struct Keys<'a, T> {
    order: &'a Order<'a, T>,
    text: T,
    round: Round,
    /// How many bits of a key hold the member's next units, or in a later stage all its bits.
    pub bits: u32,
}

impl<'a, T: Suffixes> Order<'a, T> {
    pub fn new(text: T, sample: Sample<'a>, budget: Budget) -> Self {
        Self { text, sample, scratch: budget.scratch(), verdicts: Verdicts::none() }
    }

    /// Compiles `work` for this processor and this kind of text. The closure must be `#[inline(always)]`.
    #[inline(always)]
    pub fn specialise<R>(&self, isa: Isa, work: impl FnOnce(Isa, &Self) -> R) -> R {
        isa.specialise(
            #[inline(always)]
            |isa| {
                self.text.specialise(
                    #[inline(always)]
                    |text| work(isa, &Self { text, ..*self }),
                )
            },
        )
    }

    /// That of records which hold members.
    pub fn format(&self) -> Format {
        Format::for_positions_below(self.text.members().max(MAX_GROUP))
    }

    /// The keys of `round` for records in `format`.
    #[inline(always)]
    pub fn keys(&self, round: Round, format: Format) -> Keys<'_, T> {
        let all = format.key_bits::<u64>();
        let for_place = u16::BITS - (2 * round.reach).leading_zeros();
        let for_units = (all - for_place).min(T::UNIT_BITS * self.text.next_units());
        Keys { order: self, text: self.text, round, bits: if round.stage == Stage::Text { for_units } else { all } }
    }
}

impl<T: Suffixes> Keys<'_, T> {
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
        let Self { text, round, .. } = self;
        if round.stage != Stage::Text {
            return self.replace(
                members,
                position,
                keyed,
                #[inline(always)]
                |member| self.beyond_text(member),
            );
        }
        let (pivot, depth) = (text.position(pivot), round.depth.get());
        if round.reach.get() == T::STRIDE {
            // Nearly all rounds are these. The reach is spelt out so that it is a constant in their loop.
            let keys = Self { round: Round { reach: T::STRIDE as u16, ..round }, ..self };
            let pivot = text.pivot(pivot, depth, T::STRIDE);
            return keys.replace(
                members,
                position,
                keyed,
                #[inline(always)]
                |member| keys.in_text(isa, member, &pivot),
            );
        }
        let pivot = text.pivot(pivot, depth, round.reach.get());
        self.replace(
            members,
            position,
            keyed,
            #[inline(always)]
            |member| self.in_text(isa, member, &pivot),
        );
    }

    /// The loop of [`assign`](Self::assign).
    #[inline(always)]
    fn replace(
        self,
        members: &mut [Record],
        position: impl Fn(Record) -> usize,
        mut keyed: impl FnMut(usize, usize, u64) -> Record,
        key_of: impl Fn(usize) -> u64,
    ) {
        for i in 0..members.len() {
            if let Some(&later) = members.get(i + AHEAD) {
                self.prefetch(position(later));
            }
            let member = position(members[i]);
            members[i] = keyed(i, member, key_of(self.text.position(member)));
        }
    }

    /// Members stand in the order of their keys. Two with one key share all that the key has seen, which
    /// [`after`](Self::after) works out. From its top bits down, a key holds:
    ///
    /// 1. The *place*. It is how many units the member shares with the pivot, if the member is the smaller.
    ///    Otherwise it is twice the reach less that number.
    /// 2. The member's next units, from where the two part. Of the last there may be only some bits.
    #[inline(always)]
    fn in_text(self, isa: Isa, member: usize, pivot: &T::Pivot) -> u64 {
        let reach = self.round.reach.get();
        let Parting { shared, is_less, next } = self.text.parting(isa, member, pivot, self.round.depth.get(), reach);
        let place = select_unpredictable(is_less, shared, 2 * reach - shared);
        (place as u64) << self.bits | next >> (64 - self.bits)
    }

    #[inline(always)]
    fn beyond_text(self, member: usize) -> u64 {
        let whole = match self.round.stage {
            Stage::Sample => self.order.sample.key(member),
            _ => (member as u128) << (self.text.len() as u128).leading_zeros(),
        };
        (whole << self.round.depth >> (128 - self.bits)) as u64
    }

    #[inline(always)]
    pub fn prefetch(self, member: usize) {
        let (Round { depth, reach, stage }, member) = (self.round, self.text.position(member));
        if stage == Stage::Text {
            self.text.prefetch(member, depth.get(), reach.get());
            if reach.get() > T::STRIDE {
                self.order.sample.prefetch_directory(member);
            }
        } else if stage == Stage::Sample {
            self.order.sample.prefetch(member);
        }
    }

    /// The next round for the members that have `key`. Those that agreed with the pivot for a whole
    /// stride are likely to go on, and look further ahead.
    #[inline(always)]
    pub fn after(self, key: u64) -> Round {
        let Self { text, order: Order { sample, .. }, round, bits } = self;
        let start_of = |stage| Round { depth: 0, reach: 0, stage };
        if round.stage != Stage::Text {
            return match round.depth + bits {
                _ if round.stage == Stage::Coded => Round::first::<T>(),
                depth if depth < sample.key_bits() => Round { depth, ..round },
                // Ranks leave a tie only if their plan is damaged.
                _ => start_of(if sample.is_ranked() { Stage::Position } else { Stage::Tied }),
            };
        }
        let (depth, reach) = (round.depth.get(), round.reach.get());
        let shared = reach - ((key >> bits) as usize).abs_diff(reach);
        let depth = depth.max(text.whole(depth) + shared) + (bits / T::UNIT_BITS).get();
        let rest = (sample.reach << text.shift()).saturating_sub(depth);
        let further = (8 * reach).min(MAX_REACH).min(rest.next_multiple_of(T::STRIDE));
        let reach = select_unpredictable(shared >= T::STRIDE, further, T::STRIDE);
        let in_text = Round { depth: u32::new(depth), reach: u16::new(reach), stage: Stage::Text };
        let next = select_unpredictable(rest == 0, start_of(Stage::Sample), in_text);
        select_unpredictable(text.is_separated() & ((key >> (bits % 8)) as u8 == 0), start_of(Stage::Position), next)
    }
}

/// Marks all of a group of bare records but the last.
pub fn mark_ties(members: &mut [Record]) {
    members.iter_mut().rev().skip(1).for_each(|member| *member = member.tied_if(true));
}
