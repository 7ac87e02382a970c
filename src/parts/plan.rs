//! The plan: a ranked sample, and where the parts start.
//!
//! It is one block of words, so that it can be stored and mapped as it is:
//!
//! ```text
//! | the sample | the first suffix of each part but the first | footer |
//! ```

use std::borrow::Cow;

use super::budget::{Budget, MAX_LEN};
use super::keys::Order;
use super::minimizers::Shape;
use super::sample::{Layout, Sample};
use super::stretches::{self, Borders};
use super::{digest, pieces, ranking};
use crate::base::{Context, Error, Input};
use crate::machine::{Unsigned, view, view_mut, zeroed};
use crate::records::Record;

/// Far more than any text needs. It keeps the sizes in a damaged plan from overflowing.
const MAX_GRAM: u64 = 1 << 24;

/// It changes with the layout, and reads differently in the other byte order.
const MAGIC: u64 = u64::from_le_bytes(*b"dssplan3");

/// The last words of a plan.
#[derive(Clone, Copy)]
struct Footer {
    /// The text's length, its kind of symbols, and its digest.
    len: u64,
    kind: u64,
    digest: u64,
    memory: u64,
    /// The sample's length of a gram, and its number of anchors.
    gram: u64,
    anchors: u64,
    parts: u64,
}

impl Footer {
    const WORDS: usize = 8;

    fn to_words(self) -> [u64; Self::WORDS] {
        [MAGIC, self.len, self.kind, self.digest, self.memory, self.gram, self.anchors, self.parts]
    }

    fn at_end_of(words: &[u64]) -> Option<Self> {
        let &[MAGIC, len, kind, digest, memory, gram, anchors, parts] = words.last_chunk()? else { return None };
        Some(Self { len, kind, digest, memory, gram, anchors, parts })
    }

    fn layout(self) -> Layout {
        Layout { shape: Shape { gram: self.gram.get() }, text_len: self.len.get(), anchors: self.anchors.get() }
    }
}

/// The most records of a part.
fn capacity(context: &Context, budget: Budget, sample: Layout) -> usize {
    let records = budget.main().saturating_sub(8 * sample.words()) / size_of::<Record>();
    // A stopped run loses its current part, so a large budget still gives several.
    records.min(context.tuning.part_len.max(sample.text_len / 8)).min(sample.text_len).max(2)
}

fn kind(text: Input) -> u64 {
    u64::from(text.shift) | (text.flip as u64) << 8 | u64::from(text.separated) << 16
}

#[derive(Clone)]
pub struct Plan<'a>(Cow<'a, [u64]>);

impl<'a> Plan<'a> {
    pub fn make(context: &Context, text: Input, memory: usize) -> Result<Self, Error> {
        let budget = Budget::of(text, memory)?;
        context.use_huge_pages(text.bytes, [&[]; 2]);
        let (layout, mut words) = ranking::make(context, text, budget)?;
        let parts = stretches::parts_for(text.len(), capacity(context, budget, layout));
        let order = Order::new(text, Sample::new(layout, &words), budget);
        let candidates = sorted_candidates(context, order, parts)?;
        let footer = Footer {
            len: text.len() as u64,
            kind: kind(text),
            digest: digest::of_text(context, text),
            memory: memory as u64,
            gram: layout.shape.gram as u64,
            anchors: layout.anchors as u64,
            parts: parts as u64,
        };
        words.try_reserve_exact(parts - 1 + Footer::WORDS).map_err(|_| Error::OutOfMemory)?;
        words.extend((1..parts).map(|part| stretches::border(&candidates, part, parts) as u64));
        words.extend(footer.to_words());
        Ok(Self(Cow::Owned(words)))
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        let words = if bytes.as_ptr().cast::<u64>().is_aligned() {
            Cow::Borrowed(view(bytes))
        } else {
            let mut copy = zeroed::<u64>(bytes.len() / 8)?;
            view_mut(&mut copy).copy_from_slice(&bytes[..bytes.len() / 8 * 8]);
            Cow::Owned(copy)
        };
        let Some(footer @ Footer { len: ..=MAX_LEN, parts: 1..=MAX_LEN, .. }) = Footer::at_end_of(&words) else {
            return Err(Error::WrongPlan);
        };
        let is_whole = (1..=MAX_GRAM).contains(&footer.gram)
            && footer.anchors <= words.len() as u64
            && footer.len.get() < usize::MAX / 2
            && bytes.len() as u64 == 8 * (footer.layout().words() as u64 + footer.parts - 1 + Footer::WORDS as u64);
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

    /// The order of `text`, and the most records of a part. Fails unless the plan was made for this length and kind.
    pub(super) fn open<'t>(&self, context: &Context, text: Input<'t>) -> Result<(Order<'_, Input<'t>>, usize), Error> {
        let footer = self.footer();
        if (footer.len, footer.kind) != (text.len() as u64, kind(text)) {
            return Err(Error::WrongPlan);
        }
        let budget = Budget::of(text, footer.memory.get())?;
        let order = Order::new(text, Sample::new(footer.layout(), &self.0), budget);
        Ok((order, capacity(context, budget, footer.layout())))
    }

    pub(super) fn borders(&self, part: usize) -> Result<Borders, Error> {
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

/// Suffixes from all over the text, sorted. The sample would not do, since it has few in a run.
fn sorted_candidates(context: &Context, order: Order<Input>, parts: usize) -> Result<Vec<Record>, Error> {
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
