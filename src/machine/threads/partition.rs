//! Sorting in place on all threads: quicksort's first levels, with every partition shared.

#![forbid(unsafe_code)]

use std::cmp::Ordering;
use std::ops::Range;

use super::team::{Team, carve};
use crate::machine::memory::{Plain, zeroed};
use crate::machine::word::scattered;

/// The median of this many items is nearly always within a tenth of the middle.
const SAMPLES: usize = 63;

/// Takes all the items, a piece of them, and whether the items of that piece are all equal.
pub type Report<'a, T> = &'a mut dyn FnMut(&mut [T], Range<usize>, bool);

/// An order of items, and the way in which one thread partitions by it.
pub trait Divider<T: Plain>: Sync {
    fn compare(&self, a: &T, b: &T) -> Ordering;

    /// Puts the items that are less than `pivot`, `or_equal` to it, before the others. Returns how
    /// many they are. This is Lomuto's partition, with no branch on the items.
    fn partition(&self, items: &mut [T], pivot: &T, or_equal: bool) -> usize {
        let mut low = 0;
        for i in 0..items.len() {
            let item = items[i];
            items[i] = std::mem::replace(&mut items[low], item);
            low += usize::from((self.compare(&item, pivot) as i8) < i8::from(or_equal));
        }
        low
    }
}

impl<T: Plain, F: Fn(&T, &T) -> Ordering + Sync> Divider<T> for F {
    fn compare(&self, a: &T, b: &T) -> Ordering {
        self(a, b)
    }
}

impl Team<'_> {
    /// Sorts `items`. `finish` sorts a piece on one thread, in the order of `compare`.
    pub fn sort<T: Plain>(
        self,
        items: &mut [T],
        compare: impl Fn(&T, &T) -> Ordering + Sync,
        finish: impl Fn(&mut [T]) + Sync,
    ) {
        if self.is_alone() && self.interrupt.is_none() {
            return finish(items);
        }
        let all = 0..items.len();
        let mut pieces = Vec::new();
        self.divide(
            items,
            all.clone(),
            self.job_len(all.len()),
            &compare,
            &mut |items, piece, _| match !self.is_alone() && pieces.try_reserve(1).is_ok() {
                true => pieces.push(piece),
                false => {
                    self.poll();
                    finish(&mut items[piece]);
                }
            },
        );
        self.for_each(carve(items, pieces.into_iter()), finish);
    }

    /// Rearranges `items[range]` into pieces that can be sorted apart, and reports them from left to
    /// right. A piece has at most `job_len` items, unless the pivots were very bad, or all its
    /// items are equal.
    pub fn divide<T: Plain>(
        self,
        items: &mut [T],
        mut range: Range<usize>,
        job_len: usize,
        divider: &impl Divider<T>,
        report: Report<T>,
    ) {
        let mut lopsided_allowed = 8;
        while range.len() > job_len && lopsided_allowed > 0 {
            let piece = &mut items[range.clone()];
            let len = range.len();
            let pivot = median(piece, &|a, b| divider.compare(a, b));
            let mut border = self.partition(piece, |piece| divider.partition(piece, &pivot, false));
            if border == 0 {
                border = self.partition(piece, |piece| divider.partition(piece, &pivot, true));
                report(items, range.start..range.start + border, true);
            } else if border <= len - len / 8 && len >= 8 {
                self.divide(items, range.start..range.start + border, job_len, divider, report);
            } else {
                report(items, range.start..range.start + border, false);
            }
            lopsided_allowed -= usize::from(border < len / 8);
            range.start += border;
        }
        if !range.is_empty() {
            report(items, range, false);
        }
    }

    /// Does on all threads what `alone` does on one: puts the low items first, and counts them.
    fn partition<T: Plain>(self, items: &mut [T], alone: impl Fn(&mut [T]) -> usize + Sync) -> usize {
        // An item costs little here, and always the same. So jobs are few and long.
        let team = self.fitting(items.len() / 2);
        let len = items.len();
        let share = len.div_ceil(if team.is_alone() { 1 } else { 8usize.next_multiple_of(team.size()) }).max(1);
        let Ok(mut lows) = zeroed::<usize>(len.div_ceil(share)) else { return alone(items) };
        team.for_each(items.chunks_mut(share).zip(&mut lows), |(piece, low)| *low = alone(piece));

        // Each piece is now low and then high. What lies on the wrong side of the border is swapped.
        let border: usize = lows.iter().sum();
        let pieces =
            || (0..len).step_by(share).zip(&lows).map(|(start, low)| (start, start + low, len.min(start + share)));
        let beyond = |index: usize| index.saturating_sub(border);
        let (front, back) = items.split_at_mut(border);
        let mut highs = carve(front, pieces().map(|(_, start, end)| border.min(start)..border.min(end)));
        let mut lows = carve(back, pieces().map(|(start, end, _)| beyond(start)..beyond(end)));
        let (mut high, mut low) = (<&mut [T]>::default(), <&mut [T]>::default());
        let pairs = std::iter::from_fn(|| {
            if high.is_empty() {
                high = highs.find(|strays| !strays.is_empty())?;
            }
            if low.is_empty() {
                low = lows.find(|strays| !strays.is_empty())?;
            }
            let len = high.len().min(low.len());
            high.split_off_mut(..len).zip(low.split_off_mut(..len))
        });
        // Each pair uses up the strays of some piece, and only the piece on the border has two sets.
        team.for_each(pairs.take(len.div_ceil(share) + 1), |(high, low)| high.swap_with_slice(low));
        border
    }
}

/// By insertion, which is enough for so few, and is far less code for each type than a selection.
fn median<T: Plain>(items: &[T], compare: &dyn Fn(&T, &T) -> Ordering) -> T {
    let mut samples: [T; SAMPLES] = std::array::from_fn(|i| items[scattered(i, items.len())]);
    for i in 1..SAMPLES {
        let place = samples[..i].partition_point(|earlier| compare(earlier, &samples[i]).is_le());
        let sample = samples[i];
        samples.copy_within(place..i, place + 1);
        samples[place] = sample;
    }
    samples[SAMPLES / 2]
}
