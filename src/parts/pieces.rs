//! Sorting more suffixes than a core's cache holds.
//!
//! The threads cut the records into jobs, by keys. Each thread cuts its job further, and
//! sorts the pieces in its [`Workspace`]. Meanwhile the calling thread hands on the jobs that are done.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

use super::groups::{self, Workspace};
use super::keys::{MAX_GROUP, Order, Round, Stage, mark_ties};
use super::suffixes::Suffixes;
use crate::base::push;
use crate::base::{Context, Error};
use crate::machine::{Team, Unsigned, carve, lock};
use crate::records::Record;
use crate::records::RecordSorter;

/// The cost of a suffix varies widely from job to job, so jobs are small.
const JOBS_PER_THREAD: usize = 32;

/// One thread settles the long repeats in its share, so even a few threads must not get huge shares.
const MIN_SHARES: usize = 32;

/// Where memory is short, fewer threads work rather than all on pieces shorter than this.
const MIN_PIECE_LEN: usize = 1 << 12;

/// Small buckets are taken so many at a time.
const BUCKETS_PER_JOB: usize = 16;

/// Takes sorted, bare records, and the index of the first.
pub type Deliver<'a> = &'a mut (dyn FnMut(usize, &[Record]) -> Result<(), Error> + Send);

#[derive(Clone, Copy)]
enum State {
    /// The records are tied, and this round comes next.
    Tied(Round),
    /// They hold the keys of this round.
    Keyed(Round),
    Sorted,
}

type Piece = (Range<usize>, State);

/// The most records that a thread sorts as one piece, in a sort of `len` with all the scratch that it can use.
fn longest_piece(context: &Context, len: usize) -> usize {
    MAX_GROUP.min(context.tuning.scratch.max(2)).min(len)
}

/// With more scratch than this, a sort of `len` records gains nothing.
pub fn ample_scratch(context: &Context, len: usize) -> usize {
    context.team(len).size() * longest_piece(context, len) * groups::BYTES_PER_RECORD
}

/// Sorts `records`, whatever keys they hold, and leaves them bare.
/// It has the calling thread `deliver` them in order.
pub fn sort<T: Suffixes>(
    context: &Context,
    order: Order<T>,
    records: &mut [Record],
    deliver: Deliver,
) -> Result<(), Error> {
    sort_from(context, order, records, State::Tied(Round::first::<T>()), deliver)
}

/// [`sort`] for `records` that hold the keys of `round`.
pub fn sort_keyed<T: Suffixes>(
    context: &Context,
    order: Order<T>,
    records: &mut [Record],
    round: Round,
    deliver: Deliver,
) -> Result<(), Error> {
    sort_from(context, order, records, State::Keyed(round), deliver)
}

/// Sorts each bucket of `records`, which hold the keys of `round`, and leaves them bare. `borders` has
/// where each starts, and last where they all end.
pub fn sort_buckets<T: Suffixes>(
    context: &Context,
    order: Order<T>,
    records: &mut [Record],
    borders: &[u32],
    round: Round,
) -> Result<(), Error> {
    let sorter = Sorter::new(context, order, records.len());
    let Sorter { team, piece_len, .. } = sorter;
    let bucket = |i: usize| borders[i].get()..borders[i + 1].get();
    let count = borders.len() - 1;
    let shared_from = if team.is_alone() { usize::MAX } else { piece_len.max(records.len() / (8 * team.size())) };
    for large in (0..count).map(bucket).filter(|bucket| bucket.len() >= shared_from) {
        sort_from(context, order, &mut records[large], State::Keyed(round), &mut |_, _| Ok(()))?;
    }
    let workspaces = sorter.workspaces()?;
    let outcome = Mutex::new(Ok(()));
    let jobs = (0..count).step_by(BUCKETS_PER_JOB).map(|first| first..count.min(first + BUCKETS_PER_JOB));
    let carved = carve(records, jobs.clone().map(|job| borders[job.start].get()..borders[job.end].get()));
    team.for_each_by_worker(carved.zip(jobs), |worker, (mut records, job)| {
        for len in job.map(|i| bucket(i).len()) {
            let own = records.split_off_mut(..len).unwrap_or_default();
            if (1..shared_from).contains(&len)
                && let Err(error) = sorter.sort_job(own, State::Keyed(round), &mut lock(&workspaces[worker]))
            {
                *lock(&outcome) = Err(error);
            }
        }
    });
    *lock(&outcome)
}

fn sort_from<T: Suffixes>(
    context: &Context,
    order: Order<T>,
    records: &mut [Record],
    state: State,
    deliver: Deliver,
) -> Result<(), Error> {
    let sorter = Sorter::new(context, order, records.len());
    let Sorter { team, piece_len, .. } = sorter;
    let job_len = (records.len() / (JOBS_PER_THREAD * team.size())).max(piece_len / 2).max(1);
    let jobs = sorter.cut_into_jobs(records, state, job_len)?;
    let workspaces = sorter.workspaces()?;
    let mut finished = Vec::new();
    jobs.iter().try_for_each(|_| push(&mut finished, Mutex::new(None)))?;

    let outcome = Mutex::new(Ok(()));
    let delivery = Mutex::new((0, deliver));
    let deliver_finished = || {
        let (next, deliver) = &mut *lock(&delivery);
        while let Some(sorted) = finished.get(*next).and_then(|job| lock(job).take()) {
            deliver(jobs[*next].0.start, sorted)?;
            *next += 1;
        }
        Ok(())
    };
    let listed = carve(records, jobs.iter().map(|job| job.0.clone())).zip(&jobs).zip(&finished);
    team.for_each_by_worker(listed, |worker, ((records, &(_, state)), finished)| {
        if lock(&outcome).is_err() {
            return;
        }
        let done = sorter.sort_job(records, state, &mut lock(&workspaces[worker])).and_then(|()| {
            *lock(finished) = Some(&*records);
            if worker == 0 { deliver_finished() } else { Ok(()) }
        });
        if done.is_err() {
            *lock(&outcome) = done;
        }
    });
    (*lock(&outcome)).and_then(|()| deliver_finished())
}

struct Sorter<'a, T> {
    context: &'a Context<'a>,
    order: Order<'a, T>,
    team: Team<'a>,
    piece_len: usize,
}

impl<'a, T: Suffixes> Sorter<'a, T> {
    fn new(context: &'a Context, order: Order<'a, T>, len: usize) -> Self {
        let room = order.scratch / groups::BYTES_PER_RECORD;
        let team = context.team(len).at_most(room / MIN_PIECE_LEN);
        let piece_len = (room / team.size()).min(longest_piece(context, len));
        Self { context, order, team, piece_len }
    }

    /// One for each thread.
    fn workspaces(&self) -> Result<Vec<Mutex<Workspace>>, Error> {
        let mut all = Vec::new();
        (0..self.team.size())
            .try_for_each(|_| push(&mut all, Mutex::new(Workspace::new(self.piece_len)?)))
            .map(|()| all)
    }

    /// A cut that all threads share costs two meetings, so they do that only until each can have a
    /// piece to cut on its own.
    fn cut_into_jobs(&self, records: &mut [Record], state: State, job_len: usize) -> Result<Vec<Piece>, Error> {
        let team = self.team;
        let shared_from = job_len.max(records.len() / team.size().max(MIN_SHARES));
        let shares = self.cut(team, records, state, shared_from)?;
        let jobs = Mutex::new(Vec::new());
        let outcome = Mutex::new(Ok(()));
        let mut listed = Vec::new();
        let mut carved = carve(records, shares.iter().map(|share| share.0.clone())).zip(&shares);
        carved.try_for_each(|share| push(&mut listed, share))?;
        listed.sort_unstable_by_key(|(records, _)| Reverse(records.len()));
        team.for_each(listed.into_iter(), |(records, (share, state))| {
            let listing = self.cut(Team::ALONE, records, *state, job_len).and_then(|pieces| {
                let in_all = |(range, state): Piece| (share.start + range.start..share.start + range.end, state);
                pieces.into_iter().try_for_each(|piece| push(&mut lock(&jobs), in_all(piece)))
            });
            if listing.is_err() {
                *lock(&outcome) = listing;
            }
        });
        let mut jobs = std::mem::take(&mut *lock(&jobs));
        jobs.sort_unstable_by_key(|job| job.0.start);
        (*lock(&outcome)).map(|()| jobs)
    }

    fn sort_job(&self, records: &mut [Record], state: State, space: &mut Workspace) -> Result<(), Error> {
        for (range, state) in self.cut(Team::ALONE, records, state, self.piece_len)? {
            self.context.poll();
            if let State::Keyed(round) = state {
                space.sort(self.context, &self.order, &mut records[range], round);
            }
        }
        Ok(())
    }

    /// Rearranges `records` into pieces that can be sorted apart, from left to right. Each is either
    /// sorted already, or keyed and no longer than `max_len`.
    fn cut(&self, team: Team, records: &mut [Record], state: State, max_len: usize) -> Result<Vec<Piece>, Error> {
        let (order, format) = (&self.order, self.order.format());
        let (mut waiting, mut pieces) = (Vec::new(), Vec::new());
        push(&mut waiting, (0..records.len(), state))?;
        while let Some((range, state)) = waiting.pop() {
            match state {
                State::Tied(round) => {
                    let state = self.next_round(team.fitting(range.len()), &mut records[range.clone()], round);
                    push(&mut waiting, (range, state))?;
                }
                State::Keyed(round) if range.len() > max_len => {
                    let keys = order.keys(round, format);
                    let mut outcome = Ok(());
                    let by_key = RecordSorter::new::<u64>(self.context, format);
                    team.divide(records, range, max_len, &by_key, &mut |records, range, are_equal| {
                        let next = State::Tied(keys.after(format.key(records[range.start])));
                        let state = if are_equal && range.len() > max_len { next } else { state };
                        outcome = outcome.and(push(&mut waiting, (range, state)));
                    });
                    outcome?;
                }
                _ if range.is_empty() => {}
                _ => push(&mut pieces, (range, state))?,
            }
        }
        pieces.sort_unstable_by_key(|piece| piece.0.start);
        Ok(pieces)
    }

    /// Gives tied `members` their keys, if anything can part them.
    fn next_round(&self, team: Team, members: &mut [Record], round: Round) -> State {
        let (context, order, format) = (self.context, &self.order, self.order.format());
        if members.len() < 2 || round.stage == Stage::Tied {
            members.iter_mut().for_each(|member| *member = format.bare(*member));
            mark_ties(members);
            return State::Sorted;
        }
        let pivot = format.position(members[round.pivot(members.len())]);
        team.for_pieces(members, |_, members| {
            order.specialise(
                context.isa(),
                #[inline(always)]
                move |isa, order| {
                    let keys = order.keys(round, format);
                    keys.assign(
                        isa,
                        members,
                        pivot,
                        |member| format.position(member),
                        |_, at, key| format.record(key, at),
                    );
                },
            );
        });
        State::Keyed(round)
    }
}
