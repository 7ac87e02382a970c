//! What the Rust interface gained up to release 0.3.0. It must never need a change.

use std::sync::atomic::AtomicBool;

use divsufsort::{Documents, Error, Input, Keep, Plan, Repeats, Sorter};

const TEXT: &[u8] = b"banana";
const SA: [i64; 6] = [5, 3, 1, 0, 4, 2];

fn read(start: usize, entries: &mut [i64]) -> Result<(), Error> {
    entries.copy_from_slice(&SA[start..][..entries.len()]);
    Ok(())
}

#[test]
fn transforms_and_searches() -> Result<(), Error> {
    let flag = AtomicBool::new(false);
    let sorter = Sorter::new().interrupt(&flag);
    assert_eq!(sorter.plcp_array(TEXT, &SA)?, [0, 3, 2, 1, 0, 0]);
    assert_eq!(sorter.sampled_bwt::<i32>(TEXT, 4)?, (b"annbaa".to_vec(), vec![4, 5]));
    assert_eq!(sorter.inverse_sampled_bwt(b"annbaa", 4, &[4, 5])?, TEXT);
    assert_eq!(
        (sorter.cyclic_bwt(TEXT)?, sorter.inverse_cyclic_bwt(b"nnbaaa", 3)?),
        ((b"nnbaaa".into(), 3), TEXT.into())
    );
    assert_eq!(sorter.suffix_array::<i32>(Input::from(&[1u16, 256]).swap_bytes())?, [1, 0]);
    sorter.check(TEXT, &SA)?;

    let tokens = [2u16, 1, 300, 1, 300, 1];
    assert_eq!(divsufsort::search_symbols(&tokens, &SA, &[1, 300])?, 1..3);
    assert_eq!(divsufsort::search_symbols_batch(&tokens, &SA, &[[300], [2]])?, [4..6, 3..4]);
    assert_eq!(divsufsort::longest_match(TEXT, &SA, b"nax")?, (2, 4..6));
    Ok(())
}

#[test]
fn arrays_that_are_not_in_memory() -> Result<(), Error> {
    let (sorter, memory) = (Sorter::new(), Plan::least_memory(TEXT));
    let stored = sorter.plan(TEXT, memory)?.as_bytes().to_vec();
    let plan = Plan::from_bytes(&stored)?;
    let mut written = Vec::new();
    let mut write = |_, entries: &[i64]| {
        written.extend_from_slice(entries);
        Ok::<_, Error>(())
    };
    (0..plan.parts()).try_for_each(|part| sorter.sort_part(TEXT, &plan, part, &mut write))?;
    sorter.lcp_of_stored(TEXT, memory, read, &mut write)?;
    assert_eq!(written, [SA, [0, 1, 3, 0, 0, 2]].concat());
    sorter.check_stored(TEXT, memory, read)
}

#[test]
fn repeats() -> Result<(), Error> {
    let found = |text: Documents, options| {
        Sorter::new().repeats(text, options).map(|ranges| Vec::from_iter(ranges.iter().map(|at| (at.start, at.end))))
    };
    assert_eq!(found(TEXT.into(), Repeats::new(2).memory(9 << 20))?, [(3, 6)]);
    assert_eq!(found(Documents::new(TEXT, &[3, 6])?, Repeats::new(2).keep(Keep::None))?, [(1, 3), (3, 5)]);
    assert_eq!(Sorter::new().repeats(TEXT, Repeats::new(3).against(&["abandon".into()]))?.pop(), Some(0..3));
    Ok(())
}
