//! An *order* lists positions as far as they are sorted. Every member of a tied group but the last is marked.

#![forbid(unsafe_code)]

use std::cmp::Ordering;

use super::record::Record;
use crate::base::Context;
use crate::machine::{Bits, Word, view};

/// The group that starts `order`.
#[inline(always)]
pub fn first_group<W: Word>(order: &mut [W]) -> &mut [W] {
    let len = 1 + leading_marks(order);
    &mut order[..len]
}

/// How many entries at the start of `order` are marked.
#[inline(always)]
pub fn leading_marks<W: Word>(order: &[W]) -> usize {
    let are_marked = |entries: &&[W; 16]| entries.iter().fold(true, |all, entry| all & entry.is_marked());
    let whole = 16 * order.as_chunks().0.iter().take_while(are_marked).count();
    whole + order[whole..].iter().take_while(|entry| entry.is_marked()).count()
}

/// Makes three groups of one: less, equal and greater. Returns the sizes of the first two.
#[inline(always)]
pub fn partition<W: Word>(group: &mut [W], mut compare: impl FnMut(usize) -> Ordering) -> [usize; 2] {
    debug_assert_eq!(leading_marks(group), group.len().saturating_sub(1));
    group.last_mut().into_iter().for_each(|last| *last = last.marked_if(true));
    let [less, equal] = three_ways(group, |member| compare(member.value()));
    for last in [less, less + equal, group.len()].into_iter().filter_map(|end| end.checked_sub(1)) {
        group[last] = W::new(group[last].value());
    }
    [less, equal]
}

/// Orders `items` as less, equal and greater, and returns how many are less and equal. An equal one
/// costs only a read.
#[inline(always)]
fn three_ways<T: Copy>(items: &mut [T], mut compare: impl FnMut(T) -> Ordering) -> [usize; 2] {
    let mut less = 0;
    let mut next = 0;
    let mut greater = items.len();
    while next < greater {
        let ordering = compare(items[next]);
        if ordering.is_eq() {
            next += 1;
        } else if ordering.is_lt() {
            items.swap(less, next);
            (less, next) = (less + 1, next + 1);
        } else {
            greater -= 1;
            items.swap(next, greater);
        }
    }
    [less, greater - less]
}

/// Turns the `len` bare records that start `room` into words. Where a record is two words, each
/// round moves as many as were moved before, since those have left just that much room.
pub fn into_words<W: Word, B: Bits>(context: &Context, len: usize, room: &mut [W]) {
    if size_of::<B>() == size_of::<W>() {
        return;
    }
    room[0] = view::<W, Record<B>>(room)[0].word();
    let mut done = 1;
    while done < len {
        let (words, records) = room.split_at_mut(2 * done);
        let (words, records) = (&mut words[done..len.min(2 * done)], view::<W, Record<B>>(records));
        context.team(words.len()).for_pieces(words, |start, words| {
            words.iter_mut().zip(&records[start..]).for_each(|(word, record)| *word = record.word());
        });
        done *= 2;
    }
}
