//! The contestants that have no C interface: two peers in Rust, and this library with its threads acted out.

use caps_sa::ExtMemOpts;
use divsufsort::testing::Replay;
use divsufsort::{Dna, Sorter};
use mibz2::bwt::{InverseBwt, Segmented};

use crate::Buffer;

/// It uses every core.
#[unsafe(no_mangle)]
extern "C" fn caps(text: Buffer<u8>, mut sa: Buffer<u32>) {
    sa.copy_from_slice(&caps_sa::build_in_memory::<u8, u32>(&text));
}

#[unsafe(no_mangle)]
extern "C" fn caps_on_disk(text: Buffer<u8>, mut sa: Buffer<u32>) {
    let mut entries = sa.iter_mut();
    let store = |position: u64| {
        *entries.next().expect("an entry for each byte") = position as u32;
        Ok(())
    };
    caps_sa::build_ext_mem(&text, &ExtMemOpts::default(), store).unwrap();
}

/// Inverts blocks of `len` bytes. It is given the counts of their bytes, which its decoder has anyway.
#[unsafe(no_mangle)]
extern "C" fn mibz2(
    bwts: Buffer<u8>,
    len: usize,
    rows: Buffer<u32>,
    counts: Buffer<[u32; 256]>,
    mut texts: Buffer<u8>,
) {
    let (mut inverse, mut output) = (Segmented::default(), Vec::new());
    for (i, (bwt, text)) in bwts.chunks(len).zip(texts.chunks_mut(len)).enumerate() {
        inverse.invert(bwt, &counts[i], rows[i], &mut output);
        text.copy_from_slice(&output);
    }
}

/// Returns the seconds that so many `cores` would have saved.
#[unsafe(no_mangle)]
extern "C" fn projected_sort(cores: usize, text: Buffer<u8>, mut sa: Buffer<i32>) -> f64 {
    let replay = Replay::default();
    Sorter::new().replay(&replay).threads(cores).suffix_array_into(&*text, &mut sa).unwrap();
    replay.saved()
}

/// Returns the primary index, and stores the seconds that so many `cores` would have saved.
#[unsafe(no_mangle)]
extern "C" fn projected_dna(
    cores: usize,
    packed: Buffer<u8>,
    mut bwt: Buffer<u8>,
    rate: usize,
    mut samples: Buffer<i64>,
    saved: &mut f64,
) -> usize {
    let (replay, dna) = (Replay::default(), Dna::packed(&packed, 4 * packed.len()).unwrap().both_strands());
    let sorter = Sorter::new().replay(&replay).threads(cores);
    let primary = sorter.dna_bwt_into(&dna, &mut bwt, Some((rate, &mut samples)), 0).unwrap();
    *saved = replay.saved();
    primary
}
