//! Many searches at once, taking turns so that each one's cache misses pass while the others probe.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::border::{Border, eight};
use crate::Error;
use crate::arch::{prefetch, prefetch_span};
use crate::word::Word;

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
pub fn search<W: Word>(text: &[u8], sa: &[W], patterns: &mut dyn Iterator<Item = &[u8]>, report: Report) {
    let (mut patterns, mut sorted) = (patterns.enumerate(), Vec::new());
    let wanted = patterns.size_hint().0.min(SORTED);
    if wanted < SORTED_FROM || sorted.try_reserve_exact(wanted).is_err() {
        let mut queries = patterns.map(|(number, pattern)| Query::new(number, pattern, Border::anywhere(sa.len())));
        return interleave(text, sa, &mut queries, report);
    }
    loop {
        sorted.clear();
        sorted.extend(patterns.by_ref().take(wanted).map(|(number, pattern)| (head(pattern, 0), number, pattern)));
        if sorted.is_empty() {
            return;
        }
        sorted.sort_unstable_by_key(|&(head, ..)| head);
        let mut queries = sorted.chunks(LANES).flat_map(|group| {
            let most = group.iter().fold(0, |most, &(.., pattern)| head(pattern, u8::MAX).max(most));
            let border = shared_probes(text, sa, group[0].0, most);
            group.iter().map(move |&(_, number, pattern)| Query::new(number, pattern, border))
        });
        interleave(text, sa, &mut queries, report);
    }
}

/// The first eight bytes, padded, as an integer that sorts as they do.
#[inline(always)]
fn head(bytes: &[u8], padding: u8) -> u64 {
    eight(bytes, 0).unwrap_or_else(|| u64::from_be_bytes(std::array::from_fn(|i| *bytes.get(i).unwrap_or(&padding))))
}

/// Makes the probes on which all heads from `least` to `most` agree. None matches a whole eight.
fn shared_probes<W: Word>(text: &[u8], sa: &[W], least: u64, most: u64) -> Border {
    let mut border = Border::anywhere(sa.len());
    while border.len > 1 {
        border = match sa.get(border.middle()).map(|entry| eight(text, entry.get())) {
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
struct Query<'a> {
    number: usize,
    pattern: &'a [u8],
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

impl<'a> Query<'a> {
    fn new(number: usize, pattern: &'a [u8], border: Border) -> Self {
        Self { number, pattern, border, stage: Stage::Unmatched }
    }

    /// Makes one probe. Returns the matches if that was the last.
    #[inline(always)]
    fn advance<W: Word>(&mut self, text: &[u8], sa: &[W]) -> Result<Option<Range<usize>>, Error> {
        let (order, shared) = self.border.probe(text, sa, self.pattern)?;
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
    fn prefetch_text<W: Word>(&self, text: &[u8], sa: &[W]) {
        if let Some(entry) = sa.get(self.border.middle()) {
            // The last probes are the ones that match far.
            let reach = select(self.border.len < 8, self.pattern.len().min(64), 16);
            prefetch_span(text, entry.get().wrapping_add(self.border.known()), reach);
        }
    }
}

fn interleave<W: Word>(text: &[u8], sa: &[W], queries: &mut dyn Iterator<Item = Query>, report: Report) {
    let mut queries = queries.fuse();
    let mut lanes: [Query; LANES] = Default::default();
    let mut active = 0;
    loop {
        while let Some(query) = (active < LANES).then(|| queries.next()).flatten() {
            if query.pattern.is_empty() || sa.is_empty() {
                report(query.number, Ok(0..sa.len()));
            } else {
                prefetch_span(query.pattern, 0, query.pattern.len().min(64));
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
                query.prefetch_text(text, sa);
            }
            let query = &mut lanes[i];
            match query.advance(text, sa).transpose() {
                None => prefetch(sa, query.border.middle()),
                Some(result) => {
                    report(query.number, result);
                    active -= 1;
                    lanes.swap(i, active);
                }
            }
        }
    }
}
