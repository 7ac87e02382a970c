//! The settings of one index, and the sizes that follow from them.

/// STAR keeps room in its positions for a million splice junctions of 201 letters, which may be added later.
const ROOM_FOR_JUNCTIONS: u64 = 201_000_000;

#[derive(Clone, Copy)]
pub struct Shape {
    /// The longest prefixes in the table.
    pub prefix_len: u32,
    pub bin_bits: u32,
    pub distance: u64,
    /// The bytes of `Genome`.
    pub padded_len: u64,
}

impl Shape {
    /// Where the next record starts, after one that ends at `end`. At least two spacers come between, except after
    /// records that are empty at the very start.
    pub fn next_start(self, end: u64) -> u64 {
        if end == 0 { 0 } else { (((end + 1) >> self.bin_bits) + 1) << self.bin_bits }
    }

    /// The bits of a position on one strand.
    pub fn position_bits(self) -> u32 {
        ((self.padded_len + ROOM_FOR_JUNCTIONS).ilog2() + 1).max(32)
    }
}
