//! Sorting the stars through the *names* of their substrings.
//!
//! Most texts repeat a small stock of B* substrings. Hashing them in text order reads the text once
//! and sequentially, and only the distinct ones are sorted. Their ranks form a text a third as
//! long, whose suffixes stand in the order of the stars. This is also what makes periodic texts
//! linear: every level shortens the period until it is a run, which induction handles.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::dictionary::{Dictionary, Entry, Full, Lookups};
use crate::arch::{AHEAD, prefetch};
use crate::context::{Context, Phase};
use crate::memory::{view, view_mut};
use crate::parallel::MAX_THREADS;
use crate::sort::classify::{Census, Part, Stars, star_offset};
use crate::sort::{self, buckets};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Leaves in `room[..m]` the ordinals of the stars in sorted order. Returns false, with nothing
/// done, if too many substrings are distinct.
pub fn sort<S: Unsigned, W: Word>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) -> bool {
    if census.stars < context.tuning.naming_from.saturating_mul(text.alphabet) {
        return false;
    }
    context.enter(Phase::Name);
    let (memory, names) = room.split_at_mut(room.len() - census.stars);
    match name_substrings(context, text, census, memory, names) {
        Ok(alphabet @ ..=0x100) => sort_names::<u8, W>(context, census.stars, alphabet, room),
        Ok(alphabet @ ..=0x1_0000) => sort_names::<u16, W>(context, census.stars, alphabet, room),
        Ok(alphabet) if u32::try_from(alphabet).is_ok() => sort_names::<u32, W>(context, census.stars, alphabet, room),
        _ => false,
    }
}

/// Sorts the `len` names that end `room`, as symbols of type `N`, if their buckets fit too.
fn sort_names<N: Unsigned, W: Word>(context: &Context, len: usize, alphabet: usize, room: &mut [W]) -> bool {
    let words = (len * size_of::<N>()).div_ceil(size_of::<W>());
    if len + buckets::words_needed::<N>(alphabet) + words > room.len() {
        return false;
    }
    let start = room.len() - words;
    if N::BITS < W::BITS {
        // Narrower symbols miss the cache less often.
        let (front, names) = room.split_at_mut(room.len() - len);
        for (narrow, name) in view_mut::<W, N>(front).iter_mut().zip(names) {
            *narrow = N::new(name.get());
        }
        room.copy_within(..words, start);
    }
    let (room, names) = room.split_at_mut(start);
    sort::sort_within(context, Text::new(&view::<W, N>(names)[..len], alphabet), room);
    true
}

/// One part's substrings in sorted order, and the name for each of its ids.
#[derive(Default)]
struct Vocabulary<'a, W> {
    sorted: &'a [Entry<W>],
    names: &'a mut [W],
}

/// Fills `names` with the name of each star, and returns how many names there are.
#[inline(never)]
fn name_substrings<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    memory: &mut [W],
    names: &mut [W],
) -> Result<usize, Full> {
    let mut vocabularies: [_; MAX_THREADS] = std::array::from_fn(|_| Vocabulary::default());
    let vocabularies = &mut vocabularies[..census.parts().len()];
    let memories = memory.chunks_mut(memory.len().div_ceil(vocabularies.len()));
    let full = AtomicBool::new(memories.len() < vocabularies.len());
    let jobs = census.split(names).zip(memories).zip(&mut *vocabularies);
    census.team.for_each(jobs, |(((part, ids), memory), vocabulary)| {
        match collect(context, text, census.stars, part, memory, ids, &full) {
            Ok((sorted, names)) => *vocabulary = Vocabulary { sorted, names },
            Err(Full) => full.store(true, Relaxed),
        }
    });
    if full.into_inner() {
        return Err(Full);
    }
    let alphabet = merge(text, vocabularies);
    census.team.for_each(census.split(names).zip(vocabularies), |((_, ids), vocabulary)| {
        rename(ids, vocabulary.names, text.is_separated());
    });
    Ok(alphabet)
}

/// Fills `ids` for the stars of `part`. Gives up as soon as it, or another part, looks too varied.
fn collect<'a, S: Unsigned, W: Word>(
    context: &Context,
    text: Text<'a, S>,
    all_stars: usize,
    part: Part,
    memory: &'a mut [W],
    mut ids: &mut [W],
    full: &AtomicBool,
) -> Result<(&'a [Entry<W>], &'a mut [W]), Full> {
    let mut dictionary = Dictionary::new(text, memory)?;
    let end_of = |next_star: usize| next_star + 2 - star_offset::<S>();
    let mut end = part.next_star.map_or(text.len(), end_of);
    let mut stars = Stars::new(context.isa(), text.symbols, part.range);
    let mut lookups = Lookups::new();
    let mut forecast = Forecast::new(part.stars, all_stars, context.tuning.naming_ratio);
    while let Some(batch) = stars.batch() {
        let batch_ids = ids.split_off_mut(ids.len() - batch.len()..).expect("an id for each star");
        context.isa().specialise(
            #[inline(always)]
            |_| dictionary.identify(batch, end, end_of, batch_ids, &mut lookups),
        )?;
        end = end_of(batch[batch.len() - 1]);
        if forecast.is_excessive(part.stars - ids.len(), dictionary.distinct()) || full.load(Relaxed) {
            return Err(Full);
        }
    }
    dictionary.into_sorted()
}

/// Predicts the size of the vocabulary from one part, so that little work is lost on a varied text.
struct Forecast {
    stars: f64,
    limit: f64,
    /// Before this many stars, even a text of many copies looks varied.
    trusted_from: f64,
    /// The stars seen, and the distinct substrings among them, at the last checkpoint.
    checkpoint: (f64, f64),
}

impl Forecast {
    fn new(own_stars: usize, stars: usize, ratio: usize) -> Self {
        let trusted_from = (stars / 32).min(own_stars / 4) as f64;
        Self { stars: stars as f64, limit: (stars / ratio) as f64, trusted_from, checkpoint: (1.0, 1.0) }
    }

    /// Vocabularies grow as a power of the length: about 0.5 for language, and 1 for noise. The
    /// power is taken from the last doubling once that can be trusted, and is 0.5 until then.
    fn is_excessive(&mut self, seen: usize, distinct: usize) -> bool {
        let (seen, distinct) = (seen as f64, distinct as f64);
        if seen >= 2.0 * self.checkpoint.0 {
            let (seen_then, distinct_then) = std::mem::replace(&mut self.checkpoint, (seen, distinct));
            let power = (distinct / distinct_then).ln() / (seen / seen_then).ln();
            // A burst of new substrings would otherwise pass for noise.
            let power = power.min(0.8);
            if seen >= self.trusted_from && distinct * (self.stars / seen).powf(power) > self.limit {
                return true;
            }
        }
        distinct * (self.stars / seen).sqrt() > self.limit
    }
}

/// Names the substrings of all parts in ascending order, and returns how many names that took.
///
/// A substring that ends a string takes a name for each occurrence. It gets the first of them,
/// marked; earlier parts get the smaller ones.
fn merge<S: Unsigned, W: Word>(text: Text<S>, vocabularies: &mut [Vocabulary<W>]) -> usize {
    let mut alphabet = 0;
    let mut previous: Option<&Entry<W>> = None;
    loop {
        let heads = vocabularies.iter_mut().filter(|vocabulary| !vocabulary.sorted.is_empty());
        let Some(least) = heads.min_by(|a, b| a.sorted[0].compare(&b.sorted[0], text)) else {
            return alphabet;
        };
        if let Some(later) = least.sorted.get(AHEAD) {
            prefetch(least.names, later.id.get());
        }
        let entry = least.sorted.split_off_first().expect("a vocabulary with entries left");
        least.names[entry.id.get()] = if entry.ends_string(text) {
            alphabet += entry.count.get();
            W::new(alphabet - entry.count.get()).marked_if(true)
        } else {
            alphabet += usize::from(previous.is_none_or(|seen| seen.compare(entry, text).is_ne()));
            W::new(alphabet - 1)
        };
        previous = Some(entry);
    }
}

fn rename<W: Word>(ids: &mut [W], names: &mut [W], has_marks: bool) {
    for i in 0..ids.len() {
        if let Some(later) = ids.get(i + AHEAD) {
            prefetch(names, later.get());
        }
        let name = &mut names[ids[i].get()];
        ids[i] = W::new(name.value());
        if has_marks {
            *name = W::new(name.get() + usize::from(name.is_marked()));
        }
    }
}
