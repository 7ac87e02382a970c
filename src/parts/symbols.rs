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

impl<'a> Symbols<'a> {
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
        let inside = offset & self.flip;
        self.in_order(*self.at(offset - inside, &mut None)) << (8 * inside)
    }

    /// The [`window`](Self::window) of `bytes`, which start a symbol.
    #[inline(always)]
    pub fn in_order(self, bytes: [u8; 8]) -> u64 {
        const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
        let mut bytes = u64::from_le_bytes(bytes);
        if self.separated {
            let zeros = zero_bytes(bytes);
            bytes &= zeros ^ zeros.wrapping_sub(1);
        }
        match self.flip {
            0 => bytes.swap_bytes(),
            1 => ((bytes & EVEN) << 8 | bytes >> 8 & EVEN).swap_bytes(),
            _ => bytes.rotate_left(32),
        }
    }

    /// How many bytes from the offsets `a` and `b` are alike, up to `limit`. Both start a symbol,
    /// and only whole symbols count.
    #[inline(always)]
    pub fn shared(self, isa: Isa, a: usize, b: usize, limit: usize) -> usize {
        let mut shared = 0;
        loop {
            let more = isa.mismatch(self.at(a + shared, &mut None), self.at(b + shared, &mut None), self.separated);
            shared += more;
            if (more < STRIDE) | (shared >= limit) {
                return shared.min(limit) >> self.shift << self.shift;
            }
        }
    }

    /// The bytes from `offset`. Near the end of the text they are put in `spare`, with their zeros.
    #[inline(always)]
    pub fn at<'b, const N: usize>(self, offset: usize, spare: &'b mut Option<[u8; N]>) -> &'b [u8; N]
    where
        'a: 'b,
    {
        #[cold]
        fn padded<'b, const N: usize>(bytes: &[u8], offset: usize, spare: &'b mut Option<[u8; N]>) -> &'b [u8; N] {
            spare.insert(std::array::from_fn(|i| bytes.get(offset + i).copied().unwrap_or(0)))
        }
        match self.bytes.get(offset..offset + N).and_then(<[u8]>::first_chunk) {
            Some(bytes) => bytes,
            None => padded(self.bytes, offset, spare),
        }
    }

    /// Compiles `work` once for each way of reading symbols, which spares its loops those choices.
    /// The closure must be `#[inline(always)]`.
    #[inline(always)]
    pub fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        match (self.separated, self.shift, self.flip) {
            (false, 0, _) => work(Self { shift: 0, flip: 0, separated: false, ..self }),
            (false, 1, 1) => work(Self { shift: 1, flip: 1, separated: false, ..self }),
            (false, ..) => work(Self { separated: false, ..self }),
            (true, ..) => work(Self { shift: 0, flip: 0, separated: true, ..self }),
        }
    }
}
