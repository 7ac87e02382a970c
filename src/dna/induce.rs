//! Inducing all other suffixes from the sorted stars.
//!
//! The suffixes that have the same bases x and then the same kind of star stand together, in the order of those
//! stars. So each star reads the bases before it, once. A sorted list of stars is then split by the nearest of those
//! bases, each of the new lists by the next, and so on, and every list is a run of rows. A list ends where it would
//! start with a star again, or where x would outgrow a k-mer.
//!
//! ```text
//!          AC
//!   AAC GAC CAC TAC          A and G before C or T would be stars
//!    ⋮   ⋮  CCAC TCAC ⋮
//! ```

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use super::bases::Bases;
use super::kmers::{Kmers, Role};
use super::rows::Rows;
use crate::base::{Context, Error, push};
use crate::machine::{AHEAD, Isa, Packed, for_each_ahead, lock, zeroed};
use crate::parts::budget::MAX_LEN;
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

/// The stars of a job. With fewer, the lists are too short to pay for their cache misses.
const JOB_LENS: Range<usize> = 1 << 11..1 << 16;

/// The first two bases of a star: AC, AT, GC or GT.
const STARS: [usize; 4] = [0b0001, 0b0011, 0b1001, 0b1011];

/// A, G, C and T, which is their order by their bits in reverse.
const SPLIT_ORDER: [usize; 4] = [0, 2, 1, 3];

/// The bits of the bases before a suffix in reverse, from the top down, and then its position.
type Entry = Packed<u64>;

#[inline(always)]
fn position(Packed(entry): Entry) -> usize {
    (entry % MAX_LEN) as usize
}

/// The list of one x.
#[derive(Clone, Copy)]
struct Node {
    x: usize,
    depth: usize,
    /// Whether x starts with A or G, or is empty.
    takes_all: bool,
}

pub struct Inducer<'a> {
    pub rows: Rows<'a>,
    /// The longest x.
    depth: usize,
    /// By depth, and then in the order in which they are split off.
    nodes: Vec<Node>,
    /// For each kind of star, the next row of each node.
    cursors: Vec<usize>,
}

/// Sorted suffixes that start with one kind of star, or strays of one k-mer and their first row.
enum Job {
    Stars(Range<usize>, usize),
    Strays(Range<usize>, usize),
}

/// One thread's memory.
struct Lists {
    entries: Vec<Entry>,
    scratch: Vec<Entry>,
    /// The start, the length and the first row of each node's list.
    places: Vec<[usize; 3]>,
}

impl<'a> Inducer<'a> {
    pub fn new(kmers: &Kmers, rows: Rows<'a>) -> Result<Self, Error> {
        let (mut nodes, mut cursors) = (Vec::new(), Vec::new());
        let deepest = kmers.len - 2;
        push(&mut nodes, Node { x: 0, depth: 0, takes_all: true })?;
        let mut parent = 0;
        while let Some(&Node { x, depth, takes_all }) = nodes.get(parent).filter(|node| node.depth < deepest) {
            for base in &SPLIT_ORDER[if takes_all { 0 } else { 2 }..] {
                push(&mut nodes, Node { x: base << (2 * depth) | x, depth: depth + 1, takes_all: base % 2 == 0 })?;
            }
            parent += 1;
        }
        for star in STARS {
            let first_row = |node: &Node| kmers.rows[(node.x << 4 | star) << (2 * (deepest - node.depth))];
            nodes.iter().try_for_each(|node| push(&mut cursors, first_row(node)))?;
        }
        Ok(Self { rows, depth: deepest, nodes, cursors })
    }

    /// Writes the rows of the `sorted` suffixes, and of all that they induce. `buckets` has each k-mer among them,
    /// its records, and its first row. Calls must come in the order of the suffixes.
    pub fn induce(
        &mut self,
        context: &Context,
        (text, kmers): (Bases, &Kmers),
        sorted: &[Record],
        buckets: impl Iterator<Item = (usize, Range<usize>, usize)>,
        memory: usize,
    ) -> Result<(), Error> {
        let room = memory / ((self.depth + 2) * size_of::<Entry>());
        let team = context.team(sorted.len()).at_most(room / (JOB_LENS.start + self.nodes.len()));
        let job_len = (room / team.size() / 2).min(JOB_LENS.end).min(team.share(sorted.len()));
        let jobs = cut_into_jobs(kmers, buckets, job_len)?;
        let mut rooms = Vec::new();
        for _ in 0..team.size() {
            let (entries, scratch) = (zeroed((self.depth + 1) * job_len)?, zeroed(job_len)?);
            push(&mut rooms, Mutex::new(Lists { entries, scratch, places: zeroed(self.nodes.len())? }))?;
        }
        let cursors = team.turns(std::mem::take(&mut self.cursors));
        team.for_each_by_worker(jobs.iter().enumerate(), |worker, (number, job)| {
            let lists = &mut *lock(&rooms[worker]);
            let (Job::Stars(records, _) | Job::Strays(records, _)) = job;
            let nodes = if let Job::Stars(..) = job { &self.nodes[..] } else { &self.nodes[..1] };
            context.isa().specialise(
                #[inline(always)]
                |isa| {
                    let has_start = self.read(text, &sorted[records.clone()], lists);
                    split(isa, nodes, has_start, lists);
                    cursors.take(number, |cursors| match *job {
                        Job::Strays(_, row) => lists.places[0][2] = row,
                        Job::Stars(_, star) => {
                            for ([_, len, row], cursor) in
                                lists.places.iter_mut().zip(&mut cursors[star * nodes.len()..])
                            {
                                *row = std::mem::replace(cursor, *cursor + *len);
                            }
                        }
                    });
                    self.write(nodes, has_start, lists);
                },
            );
        });
        self.cursors = cursors.into_state();
        Ok(())
    }

    /// Makes the first list. Returns whether a walk from it can reach the start of the text.
    #[inline(always)]
    fn read(&self, text: Bases, sorted: &[Record], lists: &mut Lists) -> bool {
        let count = self.depth + 1;
        let entry = |position: usize, before: u64| Packed(before.reverse_bits() | position as u64);
        let entries = &mut lists.entries[..sorted.len()];
        if text.carried_bits > 0 {
            for (own, record) in entries.iter_mut().zip(sorted) {
                *own = entry(text.position(record.position()), text.carried(record.position()));
            }
        } else {
            let fetch = |later: &Record| text.prefetch_window(later.position().saturating_sub(count));
            for_each_ahead(
                sorted,
                AHEAD,
                fetch,
                #[inline(always)]
                |i, record| {
                    entries[i] = entry(record.position(), text.before(record.position(), count));
                },
            );
        }
        let has_start = entries.iter().fold(false, |any, &entry| any | (position(entry) < count));
        lists.places[0] = [0, sorted.len(), 0];
        has_start
    }

    #[inline(always)]
    fn write(&self, nodes: &[Node], has_start: bool, lists: &Lists) {
        let fetch = |&[_, _, row]: &[usize; 3]| self.rows.prefetch(row);
        for_each_ahead(
            &lists.places[..nodes.len()],
            8,
            fetch,
            #[inline(always)]
            |i, &[start, len, row]| {
                let (list, depth) = (&lists.entries[start..start + len], nodes[i].depth);
                self.rows.write(
                    row,
                    list,
                    |Packed(entry)| (entry >> (62 - 2 * depth)) as u8 & 3,
                    |entry| position(entry) - depth,
                );
                if has_start && let Some(index) = list.iter().position(|&entry| position(entry) == depth) {
                    self.rows.primary.store(row + index, Relaxed);
                }
            },
        );
    }
}

/// Makes the lists of all `nodes` from the first. The entries of a list have the same top bits, so a partition by
/// value splits them by the next bit, and keeps their order.
#[inline(always)]
fn split(isa: Isa, nodes: &[Node], has_start: bool, Lists { entries, scratch, places }: &mut Lists) {
    let (mut end, mut next) = (places[0][1], 1);
    for (parent, node) in nodes.iter().enumerate() {
        if next == nodes.len() {
            return;
        }
        let [start, mut len, _] = places[parent];
        entries.copy_within(start..start + len, end);
        // Nothing comes before the whole text.
        if has_start
            && let Some(index) = entries[end..end + len].iter().position(|&entry| position(entry) == node.depth)
        {
            entries.copy_within(end + index + 1..end + len, end + index);
            len -= 1;
        }
        let mut by_bit = |range: Range<usize>, bit: usize| {
            let list = &mut entries[range.clone()];
            let pivot = list.first().map_or(0, |&Packed(entry)| (entry >> bit | 1) << bit);
            let middle = range.start + isa.partition(list, pivot, scratch);
            [range.start..middle, middle..range.end]
        };
        let [purines, pyrimidines] = by_bit(end..end + len, 63 - 2 * node.depth);
        for half in [purines, pyrimidines].into_iter().skip(usize::from(!node.takes_all)) {
            for list in by_bit(half, 62 - 2 * node.depth) {
                places[next] = [list.start, list.len(), 0];
                next += 1;
            }
        }
        end += len;
    }
}

fn cut_into_jobs(
    kmers: &Kmers,
    buckets: impl Iterator<Item = (usize, Range<usize>, usize)>,
    job_len: usize,
) -> Result<Vec<Job>, Error> {
    let mut jobs = Vec::new();
    for (kmer, mut records, mut row) in buckets {
        let star = STARS.iter().position(|&star| star == kmer >> (2 * kmers.len - 4));
        debug_assert!(records.is_empty() || star.is_some() == (kmers.role(kmer) == Role::Star));
        if let Some(Job::Stars(last, own)) = jobs.last_mut()
            && Some(*own) == star
        {
            last.end = records.end.min(last.start + job_len);
            records.start = last.end;
        }
        while !records.is_empty() {
            let own = records.start..records.end.min(records.start + job_len);
            push(&mut jobs, star.map_or(Job::Strays(own.clone(), row), |star| Job::Stars(own.clone(), star)))?;
            (records.start, row) = (own.end, row + own.len());
        }
    }
    Ok(jobs)
}
