//! What the fuzz targets share: the first byte of an input chooses how the rest is treated.

use divsufsort::Sorter;
use divsufsort::testing::Tuning;

static PRESETS: [Tuning; Tuning::PRESETS.len()] = Tuning::PRESETS;

pub struct Case<'a> {
    pub sorter: Sorter<'static>,
    /// Use 64-bit indices.
    pub wide: bool,
    /// Below 4, for the target to interpret.
    pub variant: u8,
    pub bytes: &'a [u8],
}

impl<'a> Case<'a> {
    pub fn new(input: &'a [u8]) -> Option<Self> {
        let (&choice, bytes) = input.split_first()?;
        let tuning = &PRESETS[usize::from(choice & 7) % PRESETS.len()];
        // Threads are slow to start, so few cases get them.
        let threads = if choice >> 6 == 3 { 3 } else { 1 };
        let sorter = Sorter::new().tuning(tuning).threads(threads);
        Some(Self { sorter, wide: choice & 8 != 0, variant: choice >> 4 & 3, bytes })
    }
}
