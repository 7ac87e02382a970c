//! What the kernels of every instruction set have in common.

/// The most values that `sort_short` is quick for: they fill 12 of the 16 vector registers.
pub const SHORT: usize = 48;

/// The same for wide vectors, of whose 32 registers they fill 16.
pub const WIDE_SHORT: usize = 128;

/// How 64 symbols compare with the symbols after them. Bit 0 is the *last* of the 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neighbours {
    pub less: u64,
    pub equal: u64,
}

/// The signs of eight words, of which the marked ones are negative. Bit 0 is the first word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs {
    pub negative: u8,
    pub positive: u8,
}
