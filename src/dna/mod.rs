//! The Burrows-Wheeler transform of DNA, with every r-th row of the array, in half a byte for each base.
//!
//! It is DivSufSort's idea without the array: sort few suffixes, and induce the rest. A sample of the [`bases`] is
//! [ranked](ranking) first, which bounds the cost of long repeats. Then one of three routes writes the [`rows`]:
//!
//! | Route | Is for | Sorts |
//! |---|---|---|
//! | [`by_kmers`] | genomes, and any other text | about a quarter of the suffixes, in parts |
//! | [`by_queues`] | a text of runs, which seldom turns from falling to rising | the suffixes at those turns, all at once |
//! | [`by_phrases`] | a text of few different stretches, such as a Sturmian word | one occurrence of each stretch |
//!
//! The first route has these steps:
//!
//! | Module | Does |
//! |---|---|
//! | [`kmers`] | counts the k-mers, which gives the first row of each |
//! | [`collect`] | deals the suffixes to sort, for a range of k-mers, into buckets |
//! | [`runs`], [`crowded`] | find and sort those of a k-mer that outgrows a part, from its [`occurrences`] |
//! | [`induce`] | writes the rows of sorted suffixes, and of those just before them |

#![forbid(unsafe_code)]

mod bases;
mod by_kmers;
mod by_phrases;
mod by_queues;
mod collect;
mod crowded;
mod induce;
mod kmers;
mod occurrences;
mod queues;
mod rows;
mod runs;

pub use bases::Bases;
pub use rows::Samples;

use crate::base::{Context, Error};
use crate::parts::budget::Budget;
use crate::parts::keys::Order;
use crate::parts::ranking;
use crate::parts::sample::Sample;
use crate::parts::suffixes::Suffixes;
use rows::Rows;

/// The share of the time that has usually passed once the sample is ranked.
const SHARE_OF_RANKING: f64 = 0.12;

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
    let samples = samples.map(|samples| Samples { bytes: &mut *samples.bytes, ..samples });
    let rows = Rows::new(context, text.len(), bwt, samples);
    if text.len() == 0 {
        return Ok(0);
    }
    let (layout, words) = ranking::make(context, text, budget)?;
    let order = Order::new(text, Sample::new(layout, &words), budget);
    let memory = budget.main() - size_of_val(&words[..]);
    let report = |share: f64| context.report(SHARE_OF_RANKING + (1.0 - SHARE_OF_RANKING) * share);
    report(0.0);
    if !by_phrases::write(context, order, memory, &rows)? && !by_queues::write(context, order, memory, &rows)? {
        by_kmers::write(context, order, memory, &rows, &report)?;
    }
    let primary = rows.primary();
    rows::finish(context, bwt, primary, text.symbol(text.len() - 1) as u8);
    context.report(1.0);
    Ok(primary)
}
