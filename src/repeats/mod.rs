//! Finding the windows of L symbols that occur more than once, exactly, without sorting the text.
//!
//! Equal windows choose an *anchor* at the same offset, and those anchors start with the same symbols.
//! So only anchors are sorted, by a hash of those symbols, and the text is compared outwards from
//! anchors whose hashes are equal. A hash only ever says what is not worth comparing.
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | scan | [`anchors`] | chooses about 4 anchors in every L symbols |
//! | sort | [`passes`] | groups them, in as many passes as the budget asks for |
//! | compare | [`groups`] | marks the windows around each group's anchors that are equal |
//! | fill in | [`runs`] | marks the windows inside periodic runs, which have no anchors of their own |
//! | report | [`marks`] | merges the marked windows into ranges |

#![forbid(unsafe_code)]

mod anchors;
mod corpus;
mod groups;
mod hash;
mod marks;
mod passes;
mod runs;

use std::ops::Range;

pub use corpus::{Corpus, Documents};
pub use groups::Rule;
use marks::Marks;
use passes::Passes;
pub use passes::least_memory;

use crate::base::{Context, Error};

/// Takes the number of a text, and a range of positions in it.
pub type Report<'a> = &'a mut dyn FnMut(usize, Range<usize>) -> Result<(), Error>;

/// Reports the union of the windows that `rule` marks, in order. If `parts` is more than 1, the union of
/// what all of them report is that.
pub fn find(
    context: &Context,
    corpus: &Corpus,
    rule: Rule,
    memory: usize,
    (part, parts): (usize, usize),
    report: Report,
) -> Result<(), Error> {
    let marks = Marks::new(corpus.len())?;
    let mut passes = Passes::new(context, corpus, memory)?;
    passes.run(part, parts, rule, &marks)?;
    passes.for_each_run(&|run| runs::fill_in(run, corpus, rule, &marks));
    drop(passes);
    marks.report(corpus, report)
}

/// Calls `report` with a position in each reference and in each other document that share a window.
pub fn pairs(
    context: &Context,
    corpus: &Corpus,
    memory: usize,
    (part, parts): (usize, usize),
    report: &(dyn Fn(usize, usize) + Sync),
) -> Result<(), Error> {
    Passes::new(context, corpus, memory)?.run(part, parts, Rule::Pairs(report), &Marks::new(0)?)
}
