//! Sorting the B* substrings (paper, section 3.2, "Sorting the B*-Substrings").
//!
//! In text order, each star is dealt into a bucket by its first bits, together with the symbols
//! after them. So the first round of sorting needs no random read. Later rounds are in
//! [`slab`](super::slab).

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::record::{Format, Record};
use super::slab::Slab;
use crate::context::Context;
use crate::memory::{Disjoint, view, view_mut, zeroed};
use crate::parallel::{MAX_THREADS, Queue, Team};
use crate::sort::classify::{BATCH, Census, Stars};
use crate::text::Text;
use crate::word::{Unsigned, Word, bits_for};

/// The paper's two bytes, of whose values a text uses few. Wide symbols spread evenly, and only
/// so many places can be written to at once without missing the TLB.
const fn max_bucket_bits<S: Unsigned>() -> u32 {
    if Text::<S>::IS_BYTES { 16 } else { 11 }
}

/// Leaves the stars in `room[..m]`, sorted at least by their substrings. A marked star is tied
/// with the next one. Returns whether any is.
pub fn sort<S: Unsigned, W: Word>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) -> bool {
    let stars = census.stars;
    let (records, idle) = room.split_at_mut(2 * stars);
    let records: &mut [Record<W>] = view_mut(records);

    // Each part counts its own buckets. Without memory for that, two buckets do.
    let parts = census.parts().len();
    let wanted_bits = bits_for(stars).saturating_sub(2).clamp(1, max_bucket_bits::<S>());
    let (mut allocated, mut fallback) = (zeroed(parts << wanted_bits), [W::default(); 2 * MAX_THREADS]);
    let (cursors, bucket_bits) = match &mut allocated {
        Ok(cursors) => (&mut cursors[..], wanted_bits),
        Err(_) => (&mut fallback[..2 * parts], 1),
    };
    let first = FirstRound::new::<W>(text, bucket_bits);
    first.deal(context, census, cursors, records);
    let ends = &cursors[(parts - 1) << bucket_bits..];
    let has_ties = first.sort_buckets(context, ends, records, view_mut(idle));

    for i in 0..stars {
        room[i] = view::<W, Record<W>>(&room[2 * i..][..2])[0].word();
    }
    has_ties
}

/// How the first window of a star splits into a bucket and a key.
#[derive(Clone, Copy)]
struct FirstRound<'a, S> {
    text: Text<'a, S>,
    format: Format,
    bucket_bits: u32,
    key_bits: u32,
    /// The whole symbols that bucket and key cover.
    depth: usize,
}

impl<'a, S: Unsigned> FirstRound<'a, S> {
    fn new<W: Word>(text: Text<'a, S>, bucket_bits: u32) -> Self {
        let format = Format::for_positions_below(text.len());
        let key_bits = format.key_bits::<W>().min(64 - bucket_bits);
        let depth = text.width().min(((bucket_bits + key_bits) / text.bits()) as usize);
        Self { text, format, bucket_bits, key_bits, depth }
    }

    #[inline(always)]
    fn bucket_and_key(&self, star: usize) -> (usize, u64) {
        let window = self.text.window(star);
        let key = window << self.bucket_bits >> (64 - self.key_bits);
        ((window >> (64 - self.bucket_bits)) as usize, key)
    }

    /// Counting sort by bucket. The last part's cursors finish at the ends of the buckets.
    fn deal<W: Word>(self, context: &Context, census: &Census, cursors: &mut [W], records: &mut [Record<W>]) {
        let buckets = 1 << self.bucket_bits;
        let stars_in = |range: Range<usize>| Stars::new(context.isa(), self.text.symbols, range);
        census.team.for_each(census.parts().zip(cursors.chunks_mut(buckets)), |(part, counts)| {
            stars_in(part.range).for_each(|star| {
                let count = &mut counts[self.bucket_and_key(star).0];
                *count = W::new(count.get() + 1);
            });
        });
        let mut start = 0;
        for bucket in 0..buckets {
            for cursor in cursors[bucket..].iter_mut().step_by(buckets) {
                start += std::mem::replace(cursor, W::new(start)).get();
            }
        }
        let records = Disjoint::new(records);
        census.team.for_each(census.parts().zip(cursors.chunks_mut(buckets)), |(part, cursors)| {
            let mut stars = stars_in(part.range);
            let mut dealt = [(0, Record::default()); BATCH];
            while let Some(batch) = stars.batch() {
                for (&star, dealt) in batch.iter().zip(&mut dealt) {
                    let (bucket, key) = self.bucket_and_key(star);
                    let slot = cursors[bucket].get();
                    cursors[bucket] = W::new(slot + 1);
                    records.prefetch(slot);
                    *dealt = (slot, self.format.record(key, star));
                }
                for &(slot, record) in &dealt[..batch.len()] {
                    // SAFETY: the part counted these very stars, so its cursors stay inside the
                    // stretches that the prefix sum gave to it alone.
                    unsafe { records.write(slot, record) };
                }
            }
        });
    }

    /// Sorts every bucket as deep as it needs. Returns whether ties remain.
    fn sort_buckets<W: Word>(
        self,
        context: &Context,
        ends: &[W],
        records: &mut [Record<W>],
        idle: &mut [Record<W>],
    ) -> bool {
        let team = context.team(records.len());
        // Threads finish together if each takes many jobs. One thread has nothing to gain from that.
        let job_len = if team.size() > 1 { records.len() / (16 * team.size()) + 1 } else { records.len() };
        let giant = job_len.saturating_mul(4);
        let mut start = 0;
        for end in ends.iter().map(|end| end.get()) {
            if end - start > giant {
                self.sort_giant(team, &mut records[start..end]);
            }
            start = end;
        }

        let scratch_len = context.tuning.scratch.min(2 * records.len());
        let idle = Queue::new(idle.chunks_mut(team.share(idle.len())));
        let jobs = Queue::new(Jobs { format: self.format, ends, records, start: 0, job_len, giant });
        let has_ties = AtomicBool::new(false);
        team.run(|| {
            let mut allocated;
            let mut scratch = idle.take().unwrap_or_default();
            if scratch.len() < scratch_len {
                allocated = zeroed(scratch_len * 4 / size_of::<W>()).unwrap_or_default();
                if allocated.len() > scratch.len() {
                    scratch = &mut allocated;
                }
            }
            let mut slab = Slab::new(context, self.text, self.format, scratch);
            while let Some(Job { ends, records, start }) = jobs.take() {
                let mut bucket = 0..0;
                for end in ends {
                    bucket = bucket.end..records.len().min(end.get() - start);
                    if !bucket.is_empty() {
                        slab.sort(records, bucket.clone(), self.depth);
                    }
                }
                slab.flush(records);
            }
            has_ties.fetch_or(slab.has_ties(), Relaxed);
        });
        has_ties.into_inner()
    }

    /// Sorts a bucket that would leave the other threads waiting, so that jobs can cut through it.
    fn sort_giant<W: Word>(self, team: Team, records: &mut [Record<W>]) {
        let share = team.share(records.len());
        let mut piece = share * team.size().next_power_of_two();
        while piece > share {
            team.for_each(records.chunks_mut(piece), |records| {
                if records.len() > piece / 2 {
                    records.select_nth_unstable_by_key(piece / 2, |&record| self.format.key(record));
                }
            });
            piece /= 2;
        }
        team.for_pieces(records, |_, records| records.sort_unstable_by_key(|&record| self.format.key(record)));
    }
}

/// Neighbouring buckets. `ends` count from `start`, and the last may lie beyond `records`.
struct Job<'a, W: Word> {
    ends: &'a [W],
    records: &'a mut [Record<W>],
    start: usize,
}

/// Cuts the records into jobs of about `job_len`, between buckets or between the keys of a giant.
struct Jobs<'a, W: Word> {
    format: Format,
    ends: &'a [W],
    records: &'a mut [Record<W>],
    start: usize,
    job_len: usize,
    giant: usize,
}

impl<'a, W: Word> Iterator for Jobs<'a, W> {
    type Item = Job<'a, W>;

    fn next(&mut self) -> Option<Job<'a, W>> {
        let (start, wanted) = (self.start, self.job_len.min(self.records.len()));
        let last_wanted = *self.records.get(wanted.checked_sub(1)?)?;
        let last_bucket = self.ends.partition_point(|end| end.get() < start + wanted);
        let mut len = self.ends[last_bucket].get() - start;
        let ends = &self.ends[..=last_bucket];
        if len - wanted > self.giant {
            let same_key = |&record: &_| self.format.key(record) == self.format.key(last_wanted);
            len = wanted + self.records[wanted..len].partition_point(same_key);
        }
        self.ends = &self.ends[last_bucket..];
        self.start += len;
        Some(Job { ends, records: self.records.split_off_mut(..len)?, start })
    }
}
