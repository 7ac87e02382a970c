//! Every kind of text as one: bytes, which are read so that they compare as their symbols do.
//!
//! Zeros follow the end of the text. So a suffix may seem equal to a longer one, but never greater,
//! and the sample's ranks settle such ties.

use crate::machine::{Isa, zero_bytes};

/// The bytes that one vector compares.
pub const STRIDE: usize = 32;

/// *Positions* count symbols, and *offsets* count bytes.
#[derive(Clone, Copy)]
pub struct Symbols<'a> {
    pub bytes: &'a [u8],
    /// Log2 of the bytes in a symbol.
    pub shift: u32,
    /// The byte that counts `i`-th in a comparison lies at offset `i ^ flip`. It is 0 unless the
    /// symbols are little-endian.
    pub flip: usize,
    /// Each 0 byte ends a string and is a symbol of its own, ordered by position.
    pub separated: bool,
}

impl Symbols<'_> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.bytes.len() >> self.shift
    }

    #[inline(always)]
    pub fn offset(self, position: usize) -> usize {
        position << self.shift
    }

    pub fn symbol(self, position: usize) -> u64 {
        self.window(self.offset(position)) >> (64 - (8 << self.shift))
    }

    /// At least five bytes from `offset`, the one that counts first in the top bits. Zeros follow
    /// the end of a string.
    #[inline(always)]
    pub fn window(self, offset: usize) -> u64 {
        const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
        let inside = offset & self.flip;
        let mut bytes = u64::from_le_bytes(self.load(offset - inside));
        if self.separated {
            let zeros = zero_bytes(bytes);
            bytes &= zeros ^ zeros.wrapping_sub(1);
        }
        match self.flip {
            0 => bytes.swap_bytes(),
            1 => ((bytes & EVEN) << 8 | bytes >> 8 & EVEN).swap_bytes() << (8 * inside),
            _ => bytes.rotate_left(32) << (8 * inside),
        }
    }

    /// How many bytes from the offsets `a` and `b` are alike, up to `limit`. Both start a symbol,
    /// and only whole symbols count.
    #[inline(always)]
    pub fn shared(self, isa: Isa, a: usize, b: usize, limit: usize) -> usize {
        let mut shared = 0;
        loop {
            let more = isa.mismatch(&self.load(a + shared), &self.load(b + shared), self.separated);
            shared += more;
            if (more < STRIDE) | (shared >= limit) {
                return shared.min(limit) >> self.shift << self.shift;
            }
        }
    }

    #[inline(always)]
    fn load<const N: usize>(self, offset: usize) -> [u8; N] {
        #[cold]
        fn padded<const N: usize>(rest: &[u8]) -> [u8; N] {
            std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0))
        }
        let rest = self.bytes.get(offset..).unwrap_or_default();
        rest.first_chunk().copied().unwrap_or_else(|| padded(rest))
    }
}
