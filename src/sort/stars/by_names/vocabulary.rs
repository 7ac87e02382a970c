//! Giving each star the id of its substring, unless too many substrings are distinct.
//!
//! All parts of the text advance together, in rounds that double the share that has been seen. So
//! the stars seen are a fair sample, and a varied text is given up early. Between rounds the
//! dictionary can grow, since no thread is using it.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::dictionary::{Account, Dictionary, Full, LOT, SLOTS_PER_ENTRY};
use super::entry::{self, Entry};
use super::recent::{Recent, Slot};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, CacheLine, Cells, Several, Unsigned, Word, view_mut};
use crate::sort::census::Census;
use crate::sort::classify::{BATCH, Blocks, Stars, end_before};

/// The first round sees at least this share of the stars, as a power of one half.
const MAX_HALVINGS: u32 = 8;

/// What [`collect`] found.
pub struct Vocabulary {
    /// How many substrings are distinct.
    pub names: usize,
    /// The length of the table from ids to names.
    pub ids: usize,
}

/// Fills `ids`, and leaves at the start of `memory` the name for each id: the rank of its substring.
/// Gives up if there will be more than `limit` names.
#[inline(never)]
pub fn collect<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    ids: &mut [W::Narrow],
    memory: &mut [u32],
    limit: usize,
) -> Result<Vocabulary, Full> {
    let team = census.team;
    let accounts = census.parts.len();
    let recent_slots = team.size() * Recent::len_within(size_of_val(memory) / 12 / team.size());
    let rest = memory.len().checked_sub(recent_slots * size_of::<Slot>() / 4).ok_or(Full)?;
    let (memory, recent) = memory.split_at_mut(rest);
    let recent: &mut [Slot] = view_mut(recent);
    team.fill(recent, Slot::EMPTY);

    let most = 1 + limit + limit.min(LOT * accounts);
    let slots = (SLOTS_PER_ENTRY * most).next_power_of_two().min(1 << (rest / 3).checked_ilog2().ok_or(Full)?.min(31));
    let (index, entries) = memory.split_at_mut(slots);
    // Starting on a cache line, entries do not straddle two.
    let entries: &mut [Entry<W>] = view_mut(view_mut::<u32, CacheLine>(entries));
    let capacity = entries.len().min(most).min(slots);

    let mut dictionary = Dictionary::new(text, team, accounts, index, &mut entries[..capacity])?;
    let names = read_in_rounds(context, text, census, ids, &mut dictionary, recent, limit.min(capacity))?;
    let ids = dictionary.ids();
    rank(context, text, &mut entries[..ids], names, index);
    Ok(Vocabulary { names, ids })
}

/// How far one part of the text has been read, from right to left.
struct Reader<'a, S, W: Word> {
    blocks: Blocks<'a, S>,
    /// The end of the next substring.
    end: usize,
    /// The ids of the stars that are left.
    ids: &'a mut [W::Narrow],
    stars: usize,
    account: Account,
}

impl<S: Unsigned, W: Word> Reader<'_, S, W> {
    fn is_due(&self, halvings: u32) -> bool {
        self.stars - self.ids.len() < self.stars >> halvings
    }

    /// Reads until its share for the round is done, or the dictionary must grow.
    fn read(
        &mut self,
        context: &Context,
        dictionary: &Dictionary<S, W>,
        recent: &mut [Slot],
        halvings: u32,
    ) -> Result<(), Full> {
        let mut stars = Stars::new(self.blocks.clone());
        let mut lookups = [Entry::default(); BATCH];
        let mut recent = Recent::new(recent);
        while self.is_due(halvings) && !dictionary.is_crowded() {
            let batch = stars.batch().expect("as many stars as were counted");
            let ids = self.ids.split_off_mut(self.ids.len() - batch.len()..).expect("an id for each star");
            let first_end = std::mem::replace(&mut self.end, end_before::<S>(batch[batch.len() - 1]));
            context.isa().specialise(
                #[inline(always)]
                |_| dictionary.identify(batch, first_end, ids, (&mut self.account, &mut recent, &mut lookups)),
            )?;
        }
        self.blocks = stars.into_rest();
        Ok(())
    }
}

/// Returns how many substrings are distinct.
fn read_in_rounds<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    ids: &mut [W::Narrow],
    dictionary: &mut Dictionary<S, W>,
    recent: &mut [Slot],
    limit: usize,
) -> Result<usize, Full> {
    let mut readers = census.split(ids).map(|(part, ids)| Reader::<S, W> {
        blocks: part.blocks(context.isa(), text.symbols),
        end: part.next_star.map_or(text.len(), end_before::<S>),
        stars: ids.len(),
        ids,
        account: Account::default(),
    });
    let mut readers = Several::up_to(census.parts.len(), || readers.next().expect("a reader for each part"));
    if readers.len() < census.parts.len() {
        return Err(Full);
    }
    let mut forecast = Forecast::new(census.stars, limit);
    let mut halvings = (census.stars / readers.len() / BATCH).max(1).ilog2().min(MAX_HALVINGS);
    loop {
        let is_full = AtomicBool::new(false);
        let due = readers.iter_mut().filter(|reader| reader.is_due(halvings));
        census.team.for_each_with(recent, due, |recent, reader| {
            if !is_full.load(Relaxed) && reader.read(context, dictionary, recent, halvings).is_err() {
                is_full.store(true, Relaxed);
            }
        });
        let seen = readers.iter().map(|reader| reader.stars - reader.ids.len()).sum();
        let distinct = readers.iter().map(|reader| reader.account.added).sum();
        let is_round_over = !readers.iter().any(|reader| reader.is_due(halvings));
        if is_full.into_inner() || forecast.is_excessive(seen, distinct, is_round_over) {
            return Err(Full);
        }
        if seen == census.stars {
            return Ok(distinct);
        }
        halvings -= u32::from(is_round_over);
        if dictionary.is_crowded() {
            dictionary.grow()?;
        }
    }
}

/// Sorts `entries`, of which `names` are not blank, and stores the rank of each under its id.
fn rank<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    entries: &mut [Entry<W>],
    names: usize,
    table: &mut [u32],
) {
    let team = context.team(entries.len());
    team.for_pieces(entries, |start, entries| {
        (start..).zip(entries).for_each(|(id, entry)| entry.tag = u32::new(id));
    });
    team.sort(entries, |a, b| a.compare(b, text), |entries| entry::sort(text, entries));
    let sorted = &entries[entries.len() - names..];
    let table = Cells::new(table);
    team.for_ranges(names, |range| {
        for name in range {
            if let Some(later) = sorted.get(name + AHEAD) {
                table.prefetch(later.tag.get());
            }
            table.set(sorted[name].tag.get(), u32::new(name));
        }
    });
}

/// Predicts the size of the vocabulary, so that little work is lost on a varied text.
struct Forecast {
    stars: f64,
    limit: f64,
    /// The stars seen, and the distinct substrings among them, after the last round.
    checkpoint: (f64, f64),
}

impl Forecast {
    /// Before this share of the stars is seen, even a text of many copies looks varied.
    const TRUSTED_FROM: f64 = 1.0 / 32.0;

    fn new(stars: usize, limit: usize) -> Self {
        Self { stars: stars as f64, limit: limit as f64, checkpoint: (1.0, 1.0) }
    }

    /// Vocabularies grow as a power of the length: about 0.5 for language, and 1 for noise. The
    /// power is taken from the last round once that can be trusted, and is 0.5 until then.
    fn is_excessive(&mut self, seen: usize, distinct: usize, is_round_over: bool) -> bool {
        let (seen, distinct) = (seen as f64, distinct as f64);
        if is_round_over {
            let (seen_then, distinct_then) = std::mem::replace(&mut self.checkpoint, (seen, distinct));
            // A burst of new substrings would otherwise pass for noise.
            let power = (log2(distinct / distinct_then) / log2(seen / seen_then)).min(0.8);
            if seen >= Self::TRUSTED_FROM * self.stars && log2(self.limit / distinct) < power * log2(self.stars / seen)
            {
                return true;
            }
        }
        distinct * distinct * self.stars > self.limit * self.limit * seen
    }
}

/// Within 0.01. The exact one would make every static link need the maths library.
fn log2(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as f64 - 1023.0;
    let fraction = (x.to_bits() & ((1 << 52) - 1)) as f64 / (1u64 << 52) as f64;
    exponent + fraction + 0.3466 * fraction * (1.0 - fraction)
}
