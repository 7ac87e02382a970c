//! Sorting the B* substrings (paper, section 3.2, "Sorting the B*-Substrings").
//!
//! The stars are [`deal`]t into buckets along with their first keys. Each thread then takes some
//! buckets at a time, and sorts them as deep as they need in its [`slab`]. A *giant*
//! bucket would keep the other threads waiting, so all of them first cut it into pieces.

mod code;
mod deal;
mod keys;
mod openings;
mod slab;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use code::Code;
use deal::Buckets;
use keys::Keys;
use slab::Slab;

use crate::base::{Context, Text};
use crate::machine::{Bits, Team, Unsigned, Word, carve, view_mut};
use crate::records::marks::into_words;
use crate::records::{self, Record, RecordSorter};
use crate::sort::census::Census;

/// The cost of a star varies widely from bucket to bucket, so jobs are small.
const JOBS_PER_THREAD: usize = 16;

/// Leaves the stars in `room[..m]`, sorted at least by their substrings. A marked star is tied
/// with the next one. Returns whether any is.
pub fn sort<S: Unsigned, W: Word, B: Bits>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) -> bool {
    let (stars, mut keys) = (census.stars, Keys::<S, B>::new(text));
    // Coding costs something for every byte, and gains only for the stars.
    let code = text
        .as_bytes()
        .filter(|_| stars > text.len() / 8)
        .and_then(|bytes| Code::fitting(context.tuning, bytes, &census.starts));
    let (records, idle) = view_mut::<W, Record<B>>(room).split_at_mut(stars);
    let buckets = deal::into_buckets::<S, W, B>(context, keys, code.as_ref(), census, records);
    keys.first = code.as_ref().map(|code| (code, buckets.bits));

    let team = context.team(stars);
    let mut owned = Vec::new();
    let scratch = records::scratch(team, context.tuning.scratch.min(2 * stars / team.size()), idle, &mut owned);
    let job_len =
        if team.is_alone() { stars } else { (stars / (JOBS_PER_THREAD * team.size())).max(context.tuning.grain) };
    let sorter = Sorter { context, team, keys, job_len, has_ties: AtomicBool::new(false) };
    sorter.sort_giants(&buckets, records, scratch);
    sorter.sort_others(&buckets, records, scratch);

    into_words::<W, B>(context, stars, room);
    sorter.has_ties.into_inner()
}

struct Sorter<'a, S, B> {
    context: &'a Context<'a>,
    team: Team<'a>,
    keys: Keys<'a, S, B>,
    /// A bucket with more records is a giant.
    job_len: usize,
    has_ties: AtomicBool,
}

/// Records that can be sorted on their own, and the depth that their keys reach.
type Piece = (Range<usize>, usize);

impl<S: Unsigned, B: Bits> Sorter<'_, S, B> {
    fn sort_others<W: Word>(&self, buckets: &Buckets<W>, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        // A job takes the buckets that end within one stretch of `job_len` records.
        let numbers = |job: usize| buckets.ending_by(job * self.job_len)..buckets.ending_by((job + 1) * self.job_len);
        let jobs = (0..records.len().div_ceil(self.job_len)).map(numbers);
        let spans = jobs.clone().map(|numbers| buckets.start(numbers.start)..buckets.start(numbers.end));
        self.team.for_each_with(scratch, jobs.zip(carve(records, spans)), |scratch, (numbers, records)| {
            let offset = buckets.start(numbers.start);
            let ranges = buckets.ranges(numbers).filter(|range| (1..=self.job_len).contains(&range.len()));
            let mut pieces = ranges.map(|range| (range.start - offset..range.end - offset, buckets.depth));
            self.sort_pieces::<W>(records, &mut pieces, scratch);
        });
    }

    fn sort_giants<W: Word>(&self, buckets: &Buckets<W>, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        if self.team.is_alone() {
            return;
        }
        let mut pieces = Vec::new();
        // A giant holds a multiple of `job_len`.
        let numbers = (1..records.len().div_ceil(self.job_len)).map(|job| buckets.ending_by(job * self.job_len));
        let mut done = 0;
        for range in numbers.flat_map(|number| buckets.ranges(number..number + 1)) {
            if range.len() > self.job_len && std::mem::replace(&mut done, range.end) < range.end {
                self.cut(records, (range, buckets.depth), &mut |records, piece| match pieces.try_reserve(1) {
                    Ok(()) => pieces.push(piece),
                    Err(_) => self.sort_pieces::<W>(records, &mut [piece].into_iter(), scratch),
                });
            }
        }
        let jobs = carve(records, pieces.iter().map(|piece| piece.0.clone())).zip(&pieces);
        self.team.for_each_with(scratch, jobs, |scratch, (records, &(_, depth))| {
            self.sort_pieces::<W>(records, &mut [(0..records.len(), depth)].into_iter(), scratch);
        });
    }

    /// Reports the pieces of a giant from left to right. Where too many keys are equal, it fetches
    /// the next ones. That also spares the ties that follow their largest groups.
    fn cut(&self, records: &mut [Record<B>], (range, depth): Piece, report: &mut dyn FnMut(&mut [Record<B>], Piece)) {
        let Self { team, keys, job_len, .. } = *self;
        let by_key = RecordSorter::new::<B>(self.context, keys.format);
        team.divide(records, range, job_len, &by_key, &mut |records, range, are_equal| {
            let first = keys.format.position(records[range.start]);
            let shared = keys.reach(first, depth);
            if !are_equal || range.len() <= job_len || keys.is_deep(shared) || keys.ends_string(first, shared) {
                return report(records, (range, depth));
            }
            team.fitting(range.len()).for_pieces(&mut records[range.clone()], |_, records| keys.fetch(records, shared));
            self.cut(records, (range, shared + keys.step), report);
        });
    }

    #[inline(never)]
    fn sort_pieces<W: Word>(
        &self,
        records: &mut [Record<B>],
        pieces: &mut dyn Iterator<Item = Piece>,
        scratch: &mut [Record<B>],
    ) {
        let mut slab = Slab::<S, W, B>::new(self.context, self.keys, scratch);
        pieces.for_each(|(range, depth)| slab.sort(records, range, depth));
        slab.flush(records);
        self.has_ties.fetch_or(slab.has_ties(), Relaxed);
    }
}
