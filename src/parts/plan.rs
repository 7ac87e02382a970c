//! The plan: how the budget is spent, and where the parts start.
//!
//! It is one block of words, so that it can be stored and mapped as it is:
//!
//! ```text
//! | the sample's ranks | the first suffix of each part but the first | footer |
//! ```

use std::borrow::Cow;

use super::cover::Ranks;
use super::cover::{self, Cover};
use super::digest;
use super::keys::Order;
use super::pieces;
use super::sample;
use crate::base::Input;
use crate::base::width::can_narrow;
use crate::base::{Context, Error};
use crate::machine::{Unsigned, shrink, view, view_mut, zeroed};
use crate::records::Record;

/// Positions and the shortest useful key fill a record.
const MAX_LEN: u64 = 1 << 43;

/// Log2 of the longest period. The least budget never needs a longer one.
const MAX_SHIFT: u32 = 16;

/// It changes with the layout, and reads differently in the other byte order.
const MAGIC: u64 = u64::from_le_bytes(*b"dssplan2");

/// The last words of a plan.
#[derive(Clone, Copy)]
struct Footer {
    /// The text's length, its kind of symbols, and its digest.
    len: u64,
    kind: u64,
    digest: u64,
    memory: u64,
    /// Log2 of the period.
    shift: u64,
    /// The bytes in a rank.
    rank_size: u64,
    parts: u64,
}

impl Footer {
    const WORDS: usize = 8;

    fn to_words(self) -> [u64; Self::WORDS] {
        [MAGIC, self.len, self.kind, self.digest, self.memory, self.shift, self.rank_size, self.parts]
    }

    fn at_end_of(words: &[u64]) -> Option<Self> {
        let &[MAGIC, len, kind, digest, memory, shift, rank_size, parts] = words.last_chunk()? else { return None };
        Some(Self { len, kind, digest, memory, shift, rank_size, parts })
    }
}

/// The least budget for a text of so many bytes. With less, there would be too many parts, each scanning the whole
/// text, and too long a period.
pub fn least_memory(bytes: usize) -> usize {
    bytes / 8 + (8 << 20)
}

/// The bytes that any step may use.
#[derive(Clone, Copy)]
pub struct Budget(usize);

impl Budget {
    pub fn new(text: Input, memory: usize) -> Result<Self, Error> {
        if text.len() as u64 > MAX_LEN {
            return Err(Error::TooLong { len: text.len(), limit: MAX_LEN.get() });
        }
        let least = least_memory(text.bytes.len());
        if memory < least { Err(Error::BudgetTooSmall { least }) } else { Ok(Self(memory)) }
    }

    /// What the threads share for sorting.
    pub fn scratch(self) -> usize {
        self.0 / 16
    }

    /// What is left for ranks and records, after the scratch, and as much again for tables and stacks.
    fn main(self) -> usize {
        self.0 - self.scratch() - self.scratch().min(16 << 20)
    }

    /// Log2 of the shortest period whose sample can be ranked. Long repeats cost time in proportion to it.
    fn shift(self, context: &Context, text: Input) -> u32 {
        let fits = |&shift: &u32| {
            let len = cover::sample_len(shift, text.len());
            len <= self.main() / (2 * rank_size(context, len))
        };
        ((context.tuning.period_from >> text.shift).max(4).ilog2()..MAX_SHIFT).find(fits).unwrap_or(MAX_SHIFT)
    }

    /// The most records of a part.
    pub fn capacity(self, context: &Context, text: Input, cover: &Cover) -> usize {
        let sample = cover.sample_len(text.len());
        let records = self.main().saturating_sub(sample * rank_size(context, sample)) / size_of::<Record>();
        // A stopped run loses its current part, so a large budget still gives several.
        records.min(context.tuning.part_len.max(text.len() / 8)).min(text.len()).max(2)
    }
}

fn rank_size(context: &Context, sample_len: usize) -> usize {
    if can_narrow::<u64>(context, sample_len) { 4 } else { 8 }
}

fn kind(text: Input) -> u64 {
    u64::from(text.shift) | (text.flip as u64) << 8 | u64::from(text.separated) << 16
}

#[derive(Clone)]
pub struct Plan<'a>(Cow<'a, [u64]>);

impl<'a> Plan<'a> {
    pub fn make(context: &Context, text: Input, memory: usize) -> Result<Self, Error> {
        let budget = Budget::new(text, memory)?;
        let cover = Cover::new(budget.shift(context, text))?;
        let sample = cover.sample_len(text.len());
        let capacity = budget.capacity(context, text, &cover);
        // The sizes of the parts scatter by a few percent.
        let parts = if text.len() <= capacity { 1 } else { text.len().div_ceil(capacity - capacity / 8) };
        let size = rank_size(context, sample);
        let footer = Footer {
            len: text.len() as u64,
            kind: kind(text),
            digest: digest::of_text(context, text),
            memory: memory as u64,
            shift: cover.shift.into(),
            rank_size: size as u64,
            parts: parts as u64,
        };

        let rank_words = (sample * size).div_ceil(8);
        let tail = parts - 1 + Footer::WORDS;
        let mut words = zeroed::<u64>(sample * size / 4 + tail)?;
        let order = Order { text, cover: &cover, ranks: None, scratch: budget.scratch() };
        match size {
            4 => sample::rank::<u32>(context, order, view_mut(&mut words))?,
            _ => sample::rank::<u64>(context, order, &mut words)?,
        }
        words[rank_words + parts - 1..][..Footer::WORDS].copy_from_slice(&footer.to_words());
        let mut plan = Self(Cow::Owned(shrink(words, rank_words + tail)?));

        let candidates = sorted_candidates(context, Order { ranks: Some(plan.ranks(&cover)), ..order }, parts)?;
        for (part, border) in (1..parts).zip(&mut plan.0.to_mut()[rank_words..]) {
            *border = candidates[part * (candidates.len() / parts) + part * (candidates.len() % parts) / parts].bits();
        }
        Ok(plan)
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        let words = if bytes.as_ptr().cast::<u64>().is_aligned() {
            Cow::Borrowed(view(bytes))
        } else {
            let mut copy = zeroed::<u64>(bytes.len() / 8)?;
            view_mut(&mut copy).copy_from_slice(&bytes[..bytes.len() / 8 * 8]);
            Cow::Owned(copy)
        };
        let Some(Footer {
            len: len @ ..=MAX_LEN, shift, rank_size: size @ (4 | 8), parts: parts @ 1..=MAX_LEN, ..
        }) = Footer::at_end_of(&words)
        else {
            return Err(Error::WrongPlan);
        };
        let is_whole = (2..=MAX_SHIFT.into()).contains(&shift) && len.get() < usize::MAX / 2 && {
            let ranks = (cover::sample_len(shift as u32, len.get()) as u64 * size).next_multiple_of(8);
            bytes.len() as u64 == ranks + 8 * (parts - 1 + Footer::WORDS as u64)
        };
        if is_whole { Ok(Self(words)) } else { Err(Error::WrongPlan) }
    }

    pub fn as_bytes(&self) -> &[u8] {
        view(&self.0)
    }

    fn footer(&self) -> Footer {
        Footer::at_end_of(&self.0).expect("every plan has a footer")
    }

    pub fn parts(&self) -> usize {
        self.footer().parts.get()
    }

    pub(super) fn digest(&self) -> u64 {
        self.footer().digest
    }

    /// Fails unless the plan was made for a text of this length and kind.
    pub(super) fn open(&self, text: Input) -> Result<(Cover, Budget), Error> {
        match self.footer() {
            Footer { len, kind: own_kind, memory, shift, .. } if (len, own_kind) == (text.len() as u64, kind(text)) => {
                Ok((Cover::new(shift as u32)?, Budget::new(text, memory.get())?))
            }
            _ => Err(Error::WrongPlan),
        }
    }

    pub(super) fn ranks(&self, cover: &Cover) -> Ranks<'_> {
        let Footer { len, rank_size: size, .. } = self.footer();
        let len = cover.sample_len(len.get());
        if size == 4 { Ranks::Narrow(&view(&self.0)[..len]) } else { Ranks::Wide(&self.0[..len]) }
    }

    /// The first suffix of `part`, and that of the next. `None` is an end of the array.
    pub(super) fn borders(&self, part: usize) -> Result<(Option<usize>, Option<usize>), Error> {
        let len = self.footer().len.get();
        let parts = self.parts();
        let end = self.0.len() - Footer::WORDS;
        let border = |index: usize| self.0[end - (parts - 1)..end].get(index).map(|position| position.get());
        let low = border(part.wrapping_sub(1));
        let high = border(part);
        let are_positions = [low, high].into_iter().flatten().all(|position| position < len);
        if part < parts && are_positions { Ok((low, high)) } else { Err(Error::WrongPlan) }
    }
}

/// Suffixes from all over the text, sorted. The sample would not do: in a text with its period, all
/// other suffixes can fall between two of its own.
fn sorted_candidates(context: &Context, order: Order, parts: usize) -> Result<Vec<Record>, Error> {
    let len = order.text.len();
    let mut candidates = zeroed((parts * context.tuning.candidates).min(len))?;
    let count = candidates.len() as u128;
    let start = |i: usize| (i as u128 * len as u128 / count) as usize;
    for (i, candidate) in candidates.iter_mut().enumerate() {
        let mixed = (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 16;
        *candidate = Record::bare(start(i) + (mixed % (start(i + 1) - start(i)) as u64) as usize);
    }
    pieces::sort(context, order, &mut candidates, &mut |_, _| Ok(())).map(|()| candidates)
}
