//! The usual route. Here a *star* is a suffix that starts with A or G and then C or T, as under a quarter of a genome's
//! suffixes do. A *stray* has no star among its first k bases. Stars and strays are sorted, a range of k-mers at a time,
//! and all other suffixes are induced from the stars.

use std::ops::Range;

use super::bases::Bases;
use super::induce::{Bucket, Inducer};
use super::kmers::Kmers;
use super::occurrences::Kmer;
use super::rows::Rows;
use super::{collect, crowded, runs};
use crate::base::{Context, Error};
use crate::machine::{Unsigned, view_mut, zeroed};
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::suffixes::Suffixes;
use crate::parts::verdicts::Verdicts;
use crate::records::Record;

/// However short the tests make a part, a text has about this many at most, since each costs a scan.
const MOST_SHORT_PARTS: usize = 12;

/// The usual shares of a part's time that have passed once its suffixes are dealt, and once they are sorted.
const SHARE_DEALT: f64 = 0.25;
const SHARE_SORTED: f64 = 0.75;

/// Some k-mers in a row, and how many of their suffixes are sorted.
struct Part {
    kmers: Range<usize>,
    len: usize,
}

/// Writes all `rows` within `memory`, and `report`s the share of them that is done.
pub fn write(
    context: &Context,
    order: Order<Bases>,
    memory: usize,
    rows: &Rows,
    report: &dyn Fn(f64),
) -> Result<(), Error> {
    let mut verdicts = zeroed(Verdicts::words_for(order.text.len()))?;
    let memory = memory - size_of_val(&verdicts[..]);
    let order = Order { verdicts: Verdicts::new(&mut verdicts), ..order };
    let mut kmers = Kmers::count(context, order.text, memory / 8)?;
    let mut inducer = Inducer::new(&kmers, rows, order.scratch)?;
    let mut borders = zeroed::<u32>(kmers.kinds() + 1)?;

    let total: usize = (0..kmers.kinds()).map(|kmer| kmers.bucket_len(kmer)).sum();
    let fitting = (memory - kmers.memory() - size_of_val(&borders[..])) / size_of::<Record>();
    let wanted = context.tuning.suffixes_per_dna_part.max(total / MOST_SHORT_PARTS).min(total).min(u32::MAX.get());
    let mut room = zeroed::<u64>(fitting.min(wanted).max(2))?;

    let (mut first_kmer, mut done) = (0, 0);
    while done < total {
        let part = Part::starting_at(first_kmer, &kmers, room.len());
        let report = |share_of_part: f64| report((done as f64 + share_of_part * part.len as f64) / total as f64);
        if part.len > room.len() {
            let number = part.kmers.end - 1;
            let kmer = Kmer { bases: number as u64, len: kmers.len };
            let mut finished = 0;
            let mut finish = |sorted: &[Record]| {
                let bucket = Bucket { kmer: number, records: 0..sorted.len(), row: kmers.rows[number] + finished };
                finished += sorted.len();
                report(finished as f64 / part.len as f64);
                inducer.induce(context, order.text, sorted, [bucket].into_iter())
            };
            if !runs::sort(context, order, kmer, &mut room, &mut finish)? {
                crowded::sort(context, order, kmer, part.len, view_mut(&mut room), finish)?;
            }
        } else {
            let order = Order { text: order.text.carrying(kmers.len - 1), ..order };
            let borders = &mut borders[..=part.kmers.len()];
            let round = collect::deal(context, order, &mut kmers, part.kmers.clone(), &mut room[..part.len], borders);
            report(SHARE_DEALT);
            let records = view_mut(&mut room[..part.len]);
            pieces::sort_buckets(context, order, records, borders, round)?;
            report(SHARE_SORTED);
            let buckets = part.kmers.clone().zip(borders.windows(2)).map(|(kmer, ends)| Bucket {
                kmer,
                records: ends[0].get()..ends[1].get(),
                row: kmers.rows[kmer],
            });
            inducer.induce(context, order.text, records, buckets)?;
            report(1.0);
        }
        first_kmer = part.kmers.end;
        done += part.len;
    }
    Ok(())
}

impl Part {
    /// It has more suffixes than `capacity` only if its last k-mer has them all.
    fn starting_at(first: usize, kmers: &Kmers, capacity: usize) -> Self {
        let mut part = Self { kmers: first..first, len: 0 };
        while part.kmers.end < kmers.kinds() && part.len <= capacity {
            let more = kmers.bucket_len(part.kmers.end);
            if part.len > 0 && part.len + more > capacity {
                break;
            }
            part.len += more;
            part.kmers.end += 1;
        }
        part
    }
}
