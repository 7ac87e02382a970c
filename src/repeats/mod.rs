//! Finding the windows of L symbols that occur more than once, exactly, without sorting the text.
//!
//! Equal windows choose an *anchor* at the same offset, and those anchors start with the same symbols.
//! So only anchors are sorted, by a hash of those symbols, and the text is compared outwards from
//! anchors whose hashes are equal. A hash only ever says what is not worth comparing.
//!
//! A corpus that does not fit in memory is first cut into [`shares`], each of which is searched like this.
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | scan | [`anchors`] | chooses about 4 anchors in every L symbols |
//! | sort | [`passes`] | groups them, in as many passes as the budget asks for |
//! | compare | [`groups`] | marks the windows around each group's anchors that are equal |
//! | fill in | [`runs`] | marks the windows inside periodic runs, which have no anchors of their own |
//! | look for short references | [`short`], [`automaton`] | marks the occurrences of references that have no window |
//! | report | [`marks`] | merges the marked windows into ranges |

#![forbid(unsafe_code)]

mod anchors;
mod automaton;
mod corpus;
mod groups;
mod marks;
mod passes;
mod runs;
mod shares;
mod short;

use std::ops::Range;

pub use corpus::{Corpus, Documents};
pub use groups::{Pairs, Rule};
use marks::Marks;
use passes::Passes;
pub use passes::least_memory;
pub use shares::Dealer;
pub use short::memory_of_short;

use crate::base::{Context, Error};

/// Takes the number of a text, and a range of positions in it.
pub type Report<'a> = &'a mut dyn FnMut(usize, Range<usize>) -> Result<(), Error>;

/// One call's work.
pub struct Search<'a> {
    pub corpus: Corpus<'a>,
    pub memory: usize,
    /// Whether a reference that is shorter than a window is looked for whole.
    pub seeks_short: bool,
    /// Whether all that marked windows cover is reported, or only their starts.
    pub spreads: bool,
}

impl Search<'_> {
    /// Reports the union of what `rule` marks, in order.
    pub fn find(&self, context: &Context, rule: Rule, report: Report) -> Result<(), Error> {
        let corpus = &self.corpus;
        let marks = Marks::new(corpus.len())?;
        if corpus.has_windows() {
            let mut passes = Passes::new(context, corpus, self.memory)?;
            passes.run(rule, &marks)?;
            passes.for_each_run(&|run| runs::fill_in(run, corpus, rule, &marks));
            if self.spreads {
                marks.spread(corpus);
            }
        }
        if self.seeks_short {
            short::cover(context, corpus, self.room(), &marks)?;
        }
        marks.report(corpus, report)
    }

    pub fn pairs(&self, context: &Context, pairs: Pairs) -> Result<(), Error> {
        let corpus = &self.corpus;
        if corpus.has_windows() {
            Passes::new(context, corpus, self.memory)?.run(Rule::Pairs(pairs), &Marks::new(0)?)?;
        }
        if self.seeks_short { short::pairs(context, corpus, self.room(), pairs) } else { Ok(()) }
    }

    /// What the budget has left beside the marks and small allocations.
    fn room(&self) -> usize {
        self.memory.saturating_sub(self.corpus.len() / 8 + (1 << 20))
    }
}
