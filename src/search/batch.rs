//! Many searches at once, taking turns so that each one's cache misses pass while the others probe.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::border::{Border, chunk, lanes};
use super::suffixes::Suffixes;
use crate::base::Error;
use crate::machine::{Unsigned, Word, prefetch_near, prefetch_span_near};

/// Searches in flight: more than the misses that a core can have outstanding.
const LANES: usize = 32;

/// A batch is sorted this many patterns (2 MiB) at a time, so that neighbours share their first probes.
const SORTED: usize = 1 << 16;

/// Fewer patterns share too few probes to repay sorting.
const SORTED_FROM: usize = 8 * LANES;

/// Takes the number of a pattern and its matches.
pub type Report<'a> = &'a mut dyn FnMut(usize, Result<Range<usize>, Error>);

/// Reports, in no fixed order, what [`search`](super::search) gives for each pattern.
#[inline]
pub fn search<S: Unsigned, W: Word>(
    suffixes: Suffixes<S, W>,
    patterns: &mut dyn Iterator<Item = &[S]>,
    report: Report,
) {
    let mut patterns = patterns.enumerate();
    let mut sorted = Vec::new();
    let wanted = patterns.size_hint().0.min(SORTED);
    if wanted < SORTED_FROM || sorted.try_reserve_exact(wanted).is_err() {
        let mut queries =
            patterns.map(|(number, pattern)| Query::new(number, pattern, Border::anywhere(suffixes.sa.len())));
        return interleave(suffixes, &mut queries, report);
    }
    loop {
        sorted.clear();
        sorted.extend(
            patterns.by_ref().take(wanted).map(|(number, pattern)| (head(pattern, S::default()), number, pattern)),
        );
        if sorted.is_empty() {
            return;
        }
        sorted.sort_unstable_by_key(|&(head, ..)| head);
        let mut queries = sorted.chunks(LANES).flat_map(|group| {
            let most = group.iter().fold(0, |most, &(.., pattern)| head(pattern, S::MAX).max(most));
            let border = shared_probes(suffixes, group[0].0, most);
            group.iter().map(move |&(_, number, pattern)| Query::new(number, pattern, border))
        });
        interleave(suffixes, &mut queries, report);
    }
}

/// The first symbols, padded, as an integer that sorts as they do.
#[inline(always)]
fn head<S: Unsigned>(symbols: &[S], padding: S) -> u64 {
    let padded = || chunk(&std::array::from_fn::<S, 8, _>(|i| *symbols.get(i).unwrap_or(&padding)), 0);
    chunk(symbols, 0).or_else(padded).unwrap_or(0)
}

/// Makes the probes on which all heads from `least` to `most` agree. None matches a whole chunk.
fn shared_probes<S: Unsigned, W: Word>(Suffixes { text, sa, .. }: Suffixes<S, W>, least: u64, most: u64) -> Border {
    let mut border = Border::anywhere(sa.len());
    while border.len > 1 {
        border = match sa.get(border.middle()).map(|entry| chunk(text, entry.get())) {
            Some(Some(head)) if head < least => border.right(0),
            Some(Some(head)) if head > most => border.left(0),
            Some(_) => break,
            None => border.left(0),
        };
    }
    border
}

/// A search in progress. It looks for the start of the matches, and then for their end.
#[derive(Default)]
struct Query<'a, S> {
    number: usize,
    pattern: &'a [S],
    border: Border,
    stage: Stage,
}

#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Unmatched,
    Start {
        end: Border,
    },
    End {
        start: usize,
    },
}

impl<'a, S: Unsigned> Query<'a, S> {
    fn new(number: usize, pattern: &'a [S], border: Border) -> Self {
        Self { number, pattern, border, stage: Stage::Unmatched }
    }

    /// Makes one probe. Returns the matches if that was the last.
    #[inline(always)]
    fn advance<W: Word>(&mut self, suffixes: Suffixes<S, W>) -> Result<Option<Range<usize>>, Error> {
        let (order, shared) = self.border.probe(suffixes, self.pattern)?;
        let (left, right) = (self.border.left(shared), self.border.right(shared));
        let mut goes_right = order.is_lt();
        if order.is_eq() {
            match self.stage {
                Stage::Unmatched => self.stage = Stage::Start { end: right },
                Stage::Start { .. } => {}
                Stage::End { .. } => goes_right = true,
            }
        }
        self.border = select(goes_right, right, left);
        while self.border.is_found() {
            let found = self.border.low;
            match self.stage {
                Stage::Unmatched => return Ok(Some(found..found)),
                Stage::Start { end } => (self.border, self.stage) = (end, Stage::End { start: found }),
                Stage::End { start } => return Ok(Some(start..found)),
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn prefetch_text<W: Word>(&self, Suffixes { text, sa, .. }: Suffixes<S, W>) {
        if let Some(entry) = sa.get(self.border.middle()) {
            // The last probes are the ones that match far.
            let reach = select(self.border.len < 8, self.pattern.len().min(8 * lanes::<S>()), 2 * lanes::<S>());
            prefetch_span_near(text, entry.get().wrapping_add(self.border.known()), reach);
        }
    }
}

fn interleave<S: Unsigned, W: Word>(
    suffixes: Suffixes<S, W>,
    queries: &mut dyn Iterator<Item = Query<S>>,
    report: Report,
) {
    let mut queries = queries.fuse();
    let sa = suffixes.sa;
    let mut lanes: [Query<S>; LANES] = Default::default();
    let mut active = 0;
    loop {
        while let Some(query) = (active < LANES).then(|| queries.next()).flatten() {
            if query.pattern.is_empty() || sa.is_empty() {
                report(query.number, Ok(0..sa.len()));
            } else {
                prefetch_span_near(query.pattern, 0, query.pattern.len().min(64 / size_of::<S>()));
                lanes[active] = query;
                active += 1;
            }
        }
        if active == 0 {
            return;
        }
        for i in (0..active).rev() {
            // Half a round ago this query asked for its entry, and in half a round it probes.
            if let Some(query) = lanes[..active].get((i + LANES / 2) % LANES) {
                query.prefetch_text(suffixes);
            }
            let query = &mut lanes[i];
            match query.advance(suffixes).transpose() {
                None => prefetch_near(sa, query.border.middle()),
                Some(result) => {
                    report(query.number, result);
                    active -= 1;
                    lanes.swap(i, active);
                }
            }
        }
    }
}
