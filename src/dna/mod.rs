//! The Burrows-Wheeler transform of DNA, with every r-th row of the array, in half a byte for each base.
//!
//! It is DivSufSort's idea without the array: sort few suffixes, and induce the rest. Here a *star* starts with A or
//! G and then C or T, as under a quarter of a genome's suffixes do. A *stray* has no star in its first k bases.
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | once | [`ranking`] | ranks a sample of the [`bases`], which bounds the cost of long repeats |
//! | | [`kmers`] | counts the k-mers, which gives the first row of each |
//! | each part | [`collect`] | deals the stars and strays of a range of k-mers into buckets |
//! | | [`pieces`] | sorts the buckets |
//! | | [`runs`], [`crowded`] | do both for a k-mer that outgrows a part, from its [`occurrences`] |
//! | | [`induce`] | writes their [`rows`], and those of the suffixes just before each star |

#![forbid(unsafe_code)]

mod bases;
mod collect;
mod crowded;
mod induce;
mod kmers;
mod occurrences;
mod rows;
mod runs;

pub use bases::Bases;
pub use rows::Samples;

use crate::base::{Context, Error};
use crate::machine::{Unsigned, view_mut, zeroed};
use crate::parts::budget::Budget;
use crate::parts::keys::Order;
use crate::parts::sample::Sample;
use crate::parts::suffixes::Suffixes;
use crate::parts::{pieces, ranking};
use crate::records::Record;
use induce::Inducer;
use kmers::Kmers;
use occurrences::Kmer;
use rows::Rows;

pub fn least_memory(len: usize) -> usize {
    len / 4 + (8 << 20)
}

pub fn default_memory(len: usize) -> usize {
    len / 2 + (16 << 20)
}

/// Fills `bwt`, which has a byte for every four bases, and returns the primary index.
pub fn transform(
    context: &Context,
    text: Bases,
    budget: Budget,
    bwt: &mut [u8],
    samples: Option<Samples>,
) -> Result<usize, Error> {
    context.use_huge_pages(text.bytes(), [bwt, samples.as_ref().map_or(&[], |samples| samples.bytes)]);
    let rows =
        Rows::new(context, text.len(), bwt, samples.map(|samples| Samples { bytes: &mut *samples.bytes, ..samples }));
    if text.len() == 0 {
        return Ok(0);
    }
    let (layout, words) = ranking::make(context, text, budget)?;
    let order = Order { text, sample: Sample::new(layout, &words), scratch: budget.scratch() };
    let mut kmers = Kmers::count(context, text, budget.main() / 8)?;
    let mut inducer = Inducer::new(&kmers, rows)?;
    let mut borders = zeroed::<u32>(kmers.kinds() + 1)?;

    let tables = size_of_val(&words[..]) + kmers.memory() + size_of_val(&borders[..]);
    let total: usize = (0..kmers.kinds()).map(|kmer| kmers.bucket_len(kmer)).sum();
    let most = context.tuning.most_anchors.max(total / 12).min(u32::MAX.get());
    let mut room = zeroed::<u64>(((budget.main() - tables) / size_of::<Record>()).min(most).min(total).max(2))?;

    let (mut first, mut done) = (0, 0);
    while done < total {
        context.report(done, total);
        let (end, len) = next_part(&kmers, first, room.len());
        if len > room.len() {
            let mut row = kmers.rows[end - 1];
            let mut finish = |sorted: &[Record]| {
                let bucket = (end - 1, 0..sorted.len(), row);
                row += sorted.len();
                inducer.induce(context, (text, &kmers), sorted, [bucket].into_iter(), budget.scratch())
            };
            let kmer = Kmer { bases: end as u64 - 1, len: kmers.len };
            if !runs::sort(context, order, kmer, &mut room, &mut finish)? {
                crowded::sort(context, order, (kmer, len), view_mut(&mut room), finish)?;
            }
        } else {
            let order = Order { text: text.carrying(kmers.len - 1), ..order };
            let borders = &mut borders[..=end - first];
            let round = collect::deal(context, order, &mut kmers, first..end, &mut room[..len], borders);
            let records = view_mut(&mut room[..len]);
            pieces::sort_buckets(context, order, records, borders, round)?;
            let buckets = (first..)
                .zip(borders.windows(2))
                .map(|(kmer, ends)| (kmer, ends[0].get()..ends[1].get(), kmers.rows[kmer]));
            inducer.induce(context, (order.text, &kmers), records, buckets, budget.scratch())?;
        }
        (first, done) = (end, done + len);
    }
    let primary = inducer.rows.primary.into_inner();
    rows::finish(context, bwt, primary, text.symbol(text.len() - 1) as u8);
    context.report(total, total);
    Ok(primary)
}

/// The end of the part that starts at the k-mer `first`, and its suffixes. They are more than `capacity` only
/// if the last k-mer has them all.
fn next_part(kmers: &Kmers, first: usize, capacity: usize) -> (usize, usize) {
    let mut len = 0;
    for kmer in first..kmers.kinds() {
        match len + kmers.bucket_len(kmer) {
            more if more > capacity && len > 0 => return (kmer, len),
            more if more > capacity => return (kmer + 1, more),
            more => len = more,
        }
    }
    (kmers.kinds(), len)
}
