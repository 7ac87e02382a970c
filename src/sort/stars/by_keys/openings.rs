//! The *opening* of each star: 64 bits of the text from there, plain or in a [`Code`].

#![forbid(unsafe_code)]

use super::code::Code;
use crate::base::Text;
use crate::machine::Unsigned;
use crate::sort::classify::{Block, star_offset};

/// Reads the blocks of a stretch of text, from right to left.
pub struct Openings<'a, S> {
    text: Text<'a, S>,
    code: Option<&'a Code>,
    /// The coded window at each position of the last block.
    coded: [u64; 64],
}

impl<'a, S: Unsigned> Openings<'a, S> {
    /// The stretch ends at `end`.
    #[inline(always)]
    pub fn new(text: Text<'a, S>, code: Option<&'a Code>, end: usize) -> Self {
        let mut openings = Self { text, code: code.filter(|_| Text::<S>::IS_BYTES), coded: [0; 64] };
        openings.code.inspect(|code| openings.encode(code, &text.symbols[end..]));
        openings
    }

    /// Calls `visit` with each star of the next block, and its opening.
    #[inline(always)]
    pub fn visit(&mut self, block: Block, mut visit: impl FnMut(usize, u64)) {
        let text = self.text;
        let first = block.start + star_offset::<S>();
        if let Some(code) = self.code {
            match text.symbols[block.start..].first_chunk::<64>() {
                Some(whole) => self.encode(code, whole),
                None => self.encode(code, &text.symbols[block.start..]),
            }
            block.b_stars().for_each(|i| visit(first + i, self.coded[i]));
        } else if let Some(near) = text.excerpt::<{ 64 + 8 }>(first) {
            block.b_stars().for_each(|i| visit(first + i, near.window(i)));
        } else {
            block.b_stars().for_each(|i| visit(first + i, text.window(first + i)));
        }
    }

    /// Codes the first 64 of `bytes`, which precede those that were coded last.
    #[inline(always)]
    fn encode(&mut self, code: &Code, bytes: &[S]) {
        let mut window = self.coded[0];
        for (byte, coded) in bytes.iter().zip(&mut self.coded).rev() {
            window = code.prepend(byte.get(), window);
            *coded = window;
        }
    }
}
