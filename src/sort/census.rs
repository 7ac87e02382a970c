//! Cutting the text into parts that can be visited apart, and counting their stars and its bytes.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::classify::{Blocks, Stars, star_offset, starts_with_b};
use crate::base::Context;
use crate::base::counts::byte_starts;
use crate::machine::{Isa, Several, Team, Unsigned, carve, view};

/// A stretch of the text. It starts at a multiple of 64.
#[derive(Clone, Default)]
pub struct Part {
    pub range: Range<usize>,
    /// The numbers of its stars, among all in text order.
    pub ordinals: Range<usize>,
    /// The first star to its right.
    pub next_star: Option<usize>,
    first_star: Option<usize>,
    /// The type of the suffix at its end.
    pub next_is_b: bool,
}

impl Part {
    pub fn blocks<'a, S: Unsigned>(&self, isa: Isa, symbols: &'a [S]) -> Blocks<'a, S> {
        Blocks::new(isa, symbols, self.range.clone(), self.next_is_b)
    }

    pub fn stars<'a, S: Unsigned>(&self, isa: Isa, symbols: &'a [S]) -> Stars<'a, S> {
        Stars::new(self.blocks(isa, symbols))
    }
}

/// How the stars are spread over the text.
pub struct Census<'a> {
    pub team: Team<'a>,
    /// The paper's m.
    pub stars: usize,
    /// From left to right.
    pub parts: Several<Part>,
    /// In a text of bytes, where the bucket of each starts, and last the length of the text.
    pub starts: [usize; 257],
}

impl<'a> Census<'a> {
    pub fn take<S: Unsigned>(context: &Context<'a>, symbols: &[S]) -> Self {
        let team = context.team(symbols.len());
        let len = symbols.len();
        let tuning = context.tuning;
        let strata = tuning.strata.min(len / tuning.items_per_thread / 16);
        let wanted_len = team.share(len).min(len.div_ceil(strata.max(1))).max(1).next_multiple_of(64);
        let mut parts = Several::up_to(len.div_ceil(wanted_len), Part::default);
        let part_len = if parts.len() == 1 { len } else { wanted_len };
        // A part that is one run takes its type from the part after it.
        let types = team.turns(false);
        team.for_each(parts.iter_mut().enumerate().rev().enumerate(), |(job, (i, part))| {
            let start = i * part_len;
            let end = len.min((i + 1) * part_len);
            let is_b = starts_with_b(context.isa(), &symbols[start..len.min(end + 1)]);
            part.next_is_b = types.take(job, |next_is_b| std::mem::replace(next_is_b, is_b.unwrap_or(*next_is_b)));
            part.range = start..end;
            count_stars(context.isa(), symbols, part);
        });
        let mut stars = 0;
        let mut next_star = None;
        for part in parts.iter_mut() {
            part.ordinals = stars..stars + part.ordinals.len();
            stars = part.ordinals.end;
        }
        for part in parts.iter_mut().rev() {
            part.next_star = next_star;
            next_star = part.first_star.or(next_star);
        }
        let starts = if S::BITS == 8 { byte_starts(context, view(symbols)) } else { [0; 257] };
        Self { team, stars, parts, starts }
    }

    /// Each part with its share of `table`, which has an entry for each star in text order.
    pub fn split<'t, T: Send>(&self, table: &'t mut [T]) -> impl Iterator<Item = (&Part, &'t mut [T])> + Send {
        self.parts.iter().zip(carve(table, self.parts.iter().map(|part| part.ordinals.clone())))
    }
}

fn count_stars<S: Unsigned>(isa: Isa, symbols: &[S], part: &mut Part) {
    isa.specialise_wide(
        #[inline(always)]
        |isa| {
            let (mut count, mut first) = (0, 0);
            for block in part.blocks(isa, symbols) {
                if block.b_star != 0 {
                    count += block.b_star.count_ones() as usize;
                    first = block.start + block.b_star.leading_zeros() as usize;
                }
            }
            (part.ordinals, part.first_star) = (0..count, (count > 0).then_some(first + star_offset::<S>()));
        },
    );
}
