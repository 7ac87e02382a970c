//! The route for a text of few different stretches, after Boucher and others' *Prefix-free parsing* (2019).
//!
//! A *phrase* is the text of the suffixes that one anchor of the [sample](crate::parts::sample) serves, from the base
//! before the first to a reach beyond the last. Suffixes that share a reach form a *class*, and stand in the order of
//! their anchors' ranks. So only the suffixes of one occurrence of each phrase are sorted, which orders the classes. The
//! rows of a class are then the occurrences of its phrases, merged by rank.

use std::ops::Range;

use super::bases::{Bases, WINDOW};
use super::rows::Rows;
use crate::base::hash::mix;
use crate::base::{Context, Error, push};
use crate::machine::{Unsigned, bits_for, zeroed};
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

/// A genome has more different phrases than this within its first million bases, and is soon given up.
const MOST_PHRASES: usize = 1 << 11;

/// An anchor takes the number of its phrase, and a word among the occurrences.
const BYTES_PER_ANCHOR: usize = size_of::<u16>() + size_of::<u64>();

/// A member of a class takes two words while that is merged.
const BYTES_PER_MEMBER: usize = 2 * size_of::<u64>();

struct Phrase {
    /// The suffixes of its first occurrence.
    suffixes: Range<usize>,
    hash: u64,
    /// Its share of all occurrences.
    occurrences: Range<usize>,
}

/// An occurrence is one word, so that those of a class merge as numbers: its anchor's rank, then the position of its
/// first suffix, and then two bits that are left for a base.
#[derive(Clone, Copy)]
struct Layout {
    position_bits: u32,
}

impl Layout {
    fn occurrence(self, rank: u64, position: usize) -> u64 {
        (rank << self.position_bits | position as u64) << 2
    }

    #[inline(always)]
    fn position(self, occurrence: u64) -> usize {
        (occurrence >> 2 & ((1 << self.position_bits) - 1)).get()
    }
}

/// Writes all `rows` within `memory`. Returns false, and writes nothing, if the phrases are too many or too long.
pub fn write(context: &Context, order: Order<Bases>, memory: usize, rows: &Rows) -> Result<bool, Error> {
    let Order { text, sample, .. } = order;
    let layout = Layout { position_bits: bits_for(text.len()) };
    let Some(memory) = memory.checked_sub(BYTES_PER_ANCHOR * (sample.anchors() + 1)) else { return Ok(false) };
    if bits_for(sample.anchors()) + layout.position_bits + 2 > u64::BITS {
        return Ok(false);
    }
    let most_suffixes = (memory / size_of::<Record>()).min(text.len() / context.tuning.bases_per_phrase_base);
    let mut numbers = zeroed::<u16>(sample.anchors())?;
    let Some(mut phrases) = find_phrases(context, order, most_suffixes, &mut numbers)? else { return Ok(false) };

    // The suffixes that end within a reach have no anchor. They are a phrase of their own, and a class each.
    let tail = (text.len() + 1).saturating_sub(sample.reach)..text.len();
    let mut occurrences = zeroed::<u64>(sample.anchors() + 1)?;
    occurrences[sample.anchors()] = layout.occurrence(0, tail.start);
    for (anchor, number) in numbers.iter().enumerate() {
        let own = &mut phrases[number.get()].occurrences;
        occurrences[own.end] = layout.occurrence(sample.rank_of(anchor), sample.served_by(anchor).start);
        own.end += 1;
    }
    push(&mut phrases, Phrase { suffixes: tail, hash: 0, occurrences: sample.anchors()..sample.anchors() + 1 })?;

    let mut suffixes = zeroed::<Record>(phrases.iter().map(|phrase| phrase.suffixes.len()).sum())?;
    for (record, position) in suffixes.iter_mut().zip(phrases.iter().flat_map(|phrase| phrase.suffixes.clone())) {
        *record = Record::bare(position);
    }
    pieces::sort(context, order, &mut suffixes, &mut |_, _| Ok(()))?;
    for phrase in &phrases {
        occurrences[phrase.occurrences.clone()].sort_unstable();
    }

    let unranked = sample.without_ranks();
    let are_in_one_class = |a: &Record, b: &Record| {
        let (a, b) = (a.position(), b.position());
        text.compare(a, b, sample.reach).shared == sample.reach && unranked.key(a) == unranked.key(b)
    };
    let phrase_at = |position| &phrases[phrases.partition_point(|phrase| phrase.suffixes.end <= position)];
    let members = |alike: &[Record]| alike.iter().map(|own| phrase_at(own.position()).occurrences.len()).sum();
    let largest: usize = suffixes.chunk_by(are_in_one_class).map(members).max().unwrap_or(0);
    if largest * BYTES_PER_MEMBER + size_of_val(&suffixes[..]) > memory + size_of_val(&numbers[..]) {
        return Ok(false);
    }
    drop(numbers);
    let mut class = Class { members: zeroed(largest)?, spare: zeroed(largest)?, ends: Vec::new() };
    let mut row = 1;
    for alike in suffixes.chunk_by(are_in_one_class) {
        context.poll();
        for position in alike.iter().map(|record| record.position()) {
            let phrase = phrase_at(position);
            // The rows take the two bits of a base in reverse.
            let base = (text.before(position, 1) as u8).reverse_bits() >> 6;
            let offset = (position - phrase.suffixes.start) as u64;
            class.add(&occurrences[phrase.occurrences.clone()], offset << 2 | u64::from(base))?;
        }
        let members = class.merge();
        rows.write(row, members, |member| member as u8 & 3, |member| layout.position(member));
        if alike.iter().any(|record| record.position() == 0) {
            let index = members.iter().position(|&member| layout.position(member) == 0);
            rows.set_primary(row + index.expect("a phrase is among its own occurrences"));
        }
        row += members.len();
    }
    Ok(true)
}

/// Fills `numbers` with the phrase of each anchor. The phrases come in the order of the text, each with an empty range
/// where its occurrences are to start. `None` if they have more than `most_suffixes`, or are too many.
fn find_phrases(
    context: &Context,
    Order { text, sample, .. }: Order<Bases>,
    most_suffixes: usize,
    numbers: &mut [u16],
) -> Result<Option<Vec<Phrase>>, Error> {
    let mut phrases: Vec<Phrase> = Vec::new();
    // A slot holds the number of a phrase plus one, or 0 if it is empty.
    let mut slots = [0u16; 2 * MOST_PHRASES];
    let mut total = sample.reach;
    for (anchor, number) in numbers.iter_mut().enumerate() {
        context.poll();
        let suffixes = sample.served_by(anchor);
        if suffixes.len() > most_suffixes {
            return Ok(None);
        }
        // A phrase at either end of the text is like no other.
        let len = 1 + suffixes.len() + sample.reach;
        let is_inside = |suffixes: &Range<usize>| suffixes.start > 0 && suffixes.end + sample.reach < text.len();
        let windows = (suffixes.start..suffixes.end + sample.reach - WINDOW.min(sample.reach)).step_by(WINDOW);
        let hash = windows.fold(len as u64, |hash, position| mix(hash, text.window(position) >> (64 - 2 * WINDOW)));
        let is_same = |other: &Phrase| {
            let may_be = other.hash == hash && other.suffixes.len() == suffixes.len();
            may_be
                && is_inside(&suffixes)
                && is_inside(&other.suffixes)
                && text.compare(suffixes.start - 1, other.suffixes.start - 1, len).shared == len
        };
        let mut slot = hash as usize % slots.len();
        while slots[slot] > 0 && !is_same(&phrases[slots[slot].get() - 1]) {
            slot = (slot + 1) % slots.len();
        }
        if slots[slot] == 0 {
            total += suffixes.len();
            if total > most_suffixes || phrases.len() == MOST_PHRASES {
                return Ok(None);
            }
            push(&mut phrases, Phrase { suffixes, hash, occurrences: 0..0 })?;
            slots[slot] = u16::new(phrases.len());
        }
        *number = slots[slot] - 1;
        phrases[number.get()].occurrences.end += 1;
    }
    let mut start = 0;
    for phrase in &mut phrases {
        let count = phrase.occurrences.len();
        phrase.occurrences = start..start;
        start += count;
    }
    Ok((total <= most_suffixes).then_some(phrases))
}

/// The suffixes of one class.
struct Class {
    members: Vec<u64>,
    spare: Vec<u64>,
    /// Where each of the sorted lists in `members` ends.
    ends: Vec<usize>,
}

impl Class {
    /// Adds the suffix that `addend` makes of each of the sorted `occurrences`.
    fn add(&mut self, occurrences: &[u64], addend: u64) -> Result<(), Error> {
        let start = self.ends.last().map_or(0, |&end| end);
        for (member, occurrence) in self.members[start..].iter_mut().zip(occurrences) {
            *member = occurrence + addend;
        }
        push(&mut self.ends, start + occurrences.len())
    }

    /// Merges the lists two by two until one is left, and begins a new class.
    fn merge(&mut self) -> &[u64] {
        while self.ends.len() > 1 {
            let (mut start, lists) = (0, self.ends.len());
            for pair in 0..lists.div_ceil(2) {
                let (middle, end) = (self.ends[2 * pair], self.ends[(2 * pair + 1).min(lists - 1)]);
                merge(&self.members[start..middle], &self.members[middle..end], &mut self.spare[start..end]);
                self.ends[pair] = end;
                start = end;
            }
            self.ends.truncate(lists.div_ceil(2));
            std::mem::swap(&mut self.members, &mut self.spare);
        }
        &self.members[..self.ends.pop().unwrap_or(0)]
    }
}

/// Long stretches come from one side, since phrases that are alike for longer have ranks that lie together.
fn merge<'a>(mut left: &'a [u64], mut right: &'a [u64], mut output: &mut [u64]) {
    while let Some(&limit) = right.first() {
        let taken = left.iter().take_while(|&&member| member <= limit).count();
        let (filled, rest) = output.split_at_mut(taken);
        filled.copy_from_slice(&left[..taken]);
        (left, right, output) = (right, &left[taken..], rest);
    }
    output.copy_from_slice(left);
}
