//! Races against the two peers in Rust: caps-sa, which sorts on threads, and mibz2, which inverts bzip2's transform.

use std::cell::RefCell;

use caps_sa::ExtMemOpts;
use divsufsort::{Error, Plan, Sorter};
use mibz2::bwt::{InverseBwt, Segmented};

use crate::race::{Buffers, Figures, Race};
use crate::suites::{cut_blocks, suffix_array};

/// Both use every core.
pub fn caps_in_memory(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.threads(0).suffix_array_into(text, &mut b.sa).unwrap()),
            ("caps-sa", &|_, b| {
                let sa = caps_sa::build_in_memory::<u8, u32>(text);
                b.sa.iter_mut().zip(sa).for_each(|(entry, position)| *entry = position as i32);
            }),
        ],
    )
}

/// Neither holds the array. caps-sa takes no budget, so ours is the memory that it was seen to take.
pub fn caps_beyond_memory(text: &[u8], race: Race) -> Vec<Figures> {
    let expected = suffix_array(text);
    let theirs = |_: Sorter, _: &mut Buffers| {
        let mut expected = expected.iter();
        let compare = |position: u64| {
            assert_eq!(expected.next(), Some(&(position as i32)));
            Ok(())
        };
        caps_sa::build_ext_mem(text, &ExtMemOpts::default(), compare).unwrap();
        assert_eq!(expected.len(), 0);
    };
    let theirs = race.run(Buffers::default(), &[("caps-sa", &theirs)]).remove(0);

    let memory = ((theirs.extra_mib as usize) << 20).max(Plan::least_memory(text));
    let ours = |ours: Sorter, _: &mut Buffers| {
        let (ours, mut expected) = (ours.threads(0), expected.iter());
        let plan = ours.plan(text, memory).unwrap();
        for part in 0..plan.parts() {
            let compare = |_, entries: &[i64]| {
                assert!(entries.iter().all(|&position| expected.next() == Some(&(position as i32))));
                Ok::<_, Error>(())
            };
            ours.sort_part(text, &plan, part, compare).unwrap();
        }
        assert_eq!(expected.len(), 0);
    };
    vec![race.run(Buffers::default(), &[("ours", &ours)]).remove(0), theirs]
}

/// mibz2 is given the counts of the bytes, which its decoder has anyway. Ours counts them itself.
pub fn mibz2<const LEN: usize, const COUNT: usize>(text: &[u8], race: Race) -> Vec<Figures> {
    let transform = |block: &[u8]| {
        let (bwt, row) = Sorter::new().cyclic_bwt(block).unwrap();
        let mut counts = [0; 256];
        bwt.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        (bwt, row, counts)
    };
    let blocks = Vec::from_iter(cut_blocks(text, LEN, COUNT).into_iter().map(transform));
    // As in a decoder, its buffers are kept from block to block, and are touched before the clock starts.
    let kept = RefCell::new((Segmented::default(), Vec::new()));
    let theirs = |blocks: &[(Vec<u8>, usize, [u32; 256])], texts: &mut [u8]| {
        let (inverse, output) = &mut *kept.borrow_mut();
        for ((bwt, row, counts), text) in blocks.iter().zip(texts.chunks_mut(LEN)) {
            inverse.invert(bwt, counts, *row as u32, output);
            text[..output.len()].copy_from_slice(output);
        }
    };
    theirs(&blocks[..1], &mut vec![0; LEN]);
    race.run(
        Buffers::new(LEN * blocks.len(), "bx"),
        &[
            ("ours", &|_, b| {
                for ((bwt, row, _), text) in blocks.iter().zip(b.bytes.chunks_mut(LEN)) {
                    let text = &mut text[..bwt.len()];
                    text.copy_from_slice(bwt);
                    Sorter::new().inverse_cyclic_bwt_in_place(text, *row, &mut b.scratch[..bwt.len()]).unwrap();
                }
            }),
            ("mibz2", &|_, b| theirs(&blocks, &mut b.bytes)),
        ],
    )
}
