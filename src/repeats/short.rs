//! The references that are shorter than a window, which are looked for whole.
//!
//! As many as the budget allows make one automaton, and the searched texts are scanned once for each such batch.

use super::automaton::{self, Automaton, Needle, ROOT};
use super::corpus::Corpus;
use super::groups::Pairs;
use super::marks::Marks;
use crate::base::{Context, Error, Input, push};
use crate::machine::{Unsigned, defaults};

/// What a search for pairs knows of a string.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// The end of the last document that had it.
    until: usize,
    documents: usize,
}

/// The memory for one batch of so many `references`, which have so many `symbols` in all.
pub fn memory_of_short(references: usize, symbols: usize) -> usize {
    // A vector that grows can have twice the room that it uses, and its old copy too.
    let needles = references.saturating_mul(3 * size_of::<Needle>());
    symbols.saturating_mul(automaton::BYTES_PER_SYMBOL + size_of::<Seen>()).saturating_add(needles)
}

/// Calls `visit` for each batch that fits in `room`.
fn for_each_batch<'a>(
    corpus: &Corpus<'a>,
    room: usize,
    mut visit: impl FnMut(&Automaton, &mut [Needle<'a>]) -> Result<(), Error>,
) -> Result<(), Error> {
    let cost = |len: usize| memory_of_short(1, len);
    let is_short = |text: Input| (1..corpus.window).contains(&text.len());
    let mut short = corpus.documents(0..corpus.border).filter(|&(_, text)| is_short(text)).peekable();
    // States are numbered in 32 bits.
    let room = room.min(i32::MAX as usize);
    while let Some(&(_, first)) = short.peek() {
        // The least budget has room for any reference, unless a window is longer than all the texts.
        if cost(first.len()) > room {
            return Err(Error::BadArgument("a reference is too long to be looked for whole; choose a shorter window"));
        }
        let mut needles = Vec::new();
        let mut used = 0;
        while let Some((position, text)) = short.next_if(|(_, text)| cost(text.len()) <= room - used) {
            used += cost(text.len());
            push(&mut needles, Needle { text, position, state: ROOT })?;
        }
        visit(&Automaton::new(&mut needles)?, &mut needles)?;
    }
    Ok(())
}

/// Marks the positions that an occurrence of a short reference covers.
pub fn cover(context: &Context, corpus: &Corpus, room: usize, marks: &Marks) -> Result<(), Error> {
    let stretch = corpus.border..corpus.len();
    for_each_batch(corpus, room, |automaton, needles| {
        let longest = needles.iter().map(|needle| needle.text.len()).max().unwrap_or(0);
        context.team(stretch.len()).for_ranges(stretch.len(), |own| {
            let reach = stretch.start + own.start..corpus.len().min(stretch.start + own.end + longest);
            for (origin, text) in corpus.documents(reach) {
                let mut covered = 0..0;
                automaton.scan(text, |_, found| {
                    let goes_on = (covered.start..=covered.end).contains(&found.start);
                    marks.set(origin + if goes_on { covered.end } else { found.start }..origin + found.end);
                    covered = if goes_on { covered.start..found.end } else { found };
                });
            }
        });
        Ok(())
    })
}

/// Reports each short reference with the first documents that hold it.
pub fn pairs(context: &Context, corpus: &Corpus, room: usize, pairs: Pairs) -> Result<(), Error> {
    for_each_batch(corpus, room, |automaton, needles| {
        needles.sort_unstable_by_key(|needle| needle.state);
        let mut seen: Vec<Seen> = defaults(automaton.state_count()).ok_or(Error::OutOfMemory)?;
        for (origin, text) in corpus.documents(corpus.border..corpus.len()) {
            context.poll();
            automaton.scan(text, |mut string, found| {
                // A string's suffixes are found wherever it is, so they are done once it is.
                while let own = &mut seen[string.get()]
                    && string != ROOT
                    && own.until <= origin
                    && own.documents < pairs.most
                {
                    *own = Seen { until: origin + text.len(), documents: own.documents + 1 };
                    let first = needles.partition_point(|needle| needle.state < string);
                    for needle in needles[first..].iter().take_while(|needle| needle.state == string) {
                        (pairs.report)(needle.position, origin + found.end - 1);
                    }
                    string = automaton.next_shorter(string);
                }
            });
        }
        Ok(())
    })
}
