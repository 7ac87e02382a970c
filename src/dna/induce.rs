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

use super::bases::Bases;
use super::kmers::Kmers;
use super::rows::Rows;
use crate::base::{Context, Error, push};
use crate::machine::{AHEAD, Isa, Packed, defaults, for_each_ahead, lock, zeroed};
use crate::parts::budget::MAX_LEN;
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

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
    rows: &'a Rows<'a>,
    /// The bytes that all threads together may take.
    memory: usize,
    /// The longest x.
    depth: usize,
    /// By depth, and then in the order in which they are split off.
    nodes: Vec<Node>,
    /// For each kind of star, the next row of each node.
    cursors: Vec<usize>,
}

/// The sorted suffixes of one k-mer.
pub struct Bucket {
    pub kmer: usize,
    pub records: Range<usize>,
    /// The row of the first.
    pub row: usize,
}

/// Sorted suffixes that one thread takes at a time.
struct Job {
    records: Range<usize>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// They all start with the one of [`STARS`] that has this index.
    Stars(usize),
    /// They are strays of one k-mer, which induce nothing. The first has this row.
    Strays(usize),
}

/// Where the list of a node lies among the entries, and the first of its rows.
#[derive(Clone, Copy, Default)]
struct Place {
    start: usize,
    len: usize,
    row: usize,
}

/// One thread's memory.
struct Lists {
    entries: Vec<Entry>,
    scratch: Vec<Entry>,
    /// There is one for each node.
    places: Vec<Place>,
}

impl<'a> Inducer<'a> {
    pub fn new(kmers: &Kmers, rows: &'a Rows<'a>, memory: usize) -> Result<Self, Error> {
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
            for node in &nodes {
                // The first k-mer that starts with x and then the star.
                let kmer = (node.x << 4 | star) << (2 * (deepest - node.depth));
                push(&mut cursors, kmers.rows[kmer])?;
            }
        }
        Ok(Self { rows, memory, depth: deepest, nodes, cursors })
    }

    /// Writes the rows of the `sorted` suffixes, which lie in these `buckets`, and of all that they induce. Calls must
    /// come in the order of the suffixes.
    pub fn induce(
        &mut self,
        context: &Context,
        text: Bases,
        sorted: &[Record],
        buckets: impl Iterator<Item = Bucket>,
    ) -> Result<(), Error> {
        let room = self.memory / ((self.depth + 2) * size_of::<Entry>());
        let team = context.team(sorted.len()).at_most(room / (context.tuning.fewest_induced_stars + self.nodes.len()));
        let job_len = (room / team.size() / 2).min(context.tuning.most_induced_stars).min(team.share(sorted.len()));
        let jobs = cut_into_jobs(self.depth, buckets, job_len)?;
        let mut rooms = Vec::new();
        for _ in 0..team.size() {
            let (entries, scratch) = (zeroed((self.depth + 1) * job_len)?, zeroed(job_len)?);
            let places = defaults(self.nodes.len()).ok_or(Error::OutOfMemory)?;
            push(&mut rooms, Mutex::new(Lists { entries, scratch, places }))?;
        }
        let cursors = team.turns(std::mem::take(&mut self.cursors));
        team.for_each_by_worker(jobs.iter().enumerate(), |worker, (number, job)| {
            let lists = &mut *lock(&rooms[worker]);
            let nodes = if let Kind::Stars(_) = job.kind { &self.nodes[..] } else { &self.nodes[..1] };
            context.isa().specialise(
                #[inline(always)]
                |isa| {
                    let has_start = self.read(text, &sorted[job.records.clone()], lists);
                    split(isa, nodes, has_start, lists);
                    cursors.take(number, |cursors| match job.kind {
                        Kind::Strays(row) => lists.places[0].row = row,
                        Kind::Stars(star) => {
                            for (place, cursor) in lists.places.iter_mut().zip(&mut cursors[star * nodes.len()..]) {
                                place.row = *cursor;
                                *cursor += place.len;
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
        // With no early exit, this loop is vectorised.
        let has_start = entries.iter().fold(false, |any, &entry| any | (position(entry) < count));
        lists.places[0] = Place { start: 0, len: sorted.len(), row: 0 };
        has_start
    }

    #[inline(always)]
    fn write(&self, nodes: &[Node], has_start: bool, lists: &Lists) {
        let fetch = |place: &Place| self.rows.prefetch(place.row);
        for_each_ahead(
            &lists.places[..nodes.len()],
            8,
            fetch,
            #[inline(always)]
            |i, &Place { start, len, row }| {
                let (list, depth) = (&lists.entries[start..start + len], nodes[i].depth);
                self.rows.write(
                    row,
                    list,
                    |Packed(entry)| (entry >> (62 - 2 * depth)) as u8 & 3,
                    |entry| position(entry) - depth,
                );
                if has_start && let Some(index) = list.iter().position(|&entry| position(entry) == depth) {
                    self.rows.set_primary(row + index);
                }
            },
        );
    }
}

/// Makes the lists of all `nodes` from the first. The entries of a list have the same top bits, so a partition by
/// value splits them by the next bit, and keeps their order.
#[inline(always)]
fn split(isa: Isa, nodes: &[Node], has_start: bool, Lists { entries, scratch, places }: &mut Lists) {
    let (mut end, mut next) = (places[0].len, 1);
    for (parent, node) in nodes.iter().enumerate() {
        if next == nodes.len() {
            return;
        }
        let Place { start, mut len, .. } = places[parent];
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
                places[next] = Place { start: list.start, len: list.len(), row: 0 };
                next += 1;
            }
        }
        end += len;
    }
}

/// A k-mer has the two bases of a star, and `depth` more. Buckets of one kind of star can share a job.
fn cut_into_jobs(depth: usize, buckets: impl Iterator<Item = Bucket>, job_len: usize) -> Result<Vec<Job>, Error> {
    let mut jobs: Vec<Job> = Vec::new();
    for Bucket { kmer, mut records, mut row } in buckets {
        let stars = STARS.iter().position(|&star| star == kmer >> (2 * depth)).map(Kind::Stars);
        if let Some(last) = jobs.last_mut()
            && Some(last.kind) == stars
        {
            last.records.end = records.end.min(last.records.start + job_len);
            records.start = last.records.end;
        }
        while !records.is_empty() {
            let own = records.start..records.end.min(records.start + job_len);
            records.start = own.end;
            let kind = stars.unwrap_or(Kind::Strays(row));
            row += own.len();
            push(&mut jobs, Job { records: own, kind })?;
        }
    }
    Ok(jobs)
}
