//! The whole Rust interface as of release 0.1.0. It must never need a change.

use std::rc::Rc;
use std::sync::Mutex;

use divsufsort::{Error, Index, Input, LcpMethod, Phase, Sorter};

const TEXT: &[u8; 6] = b"banana";

fn constructions<I: Index + From<i32> + PartialEq + std::fmt::Debug>(sorter: Sorter<'_>) -> Result<(), Error> {
    let (sa, lcp) = ([5, 3, 1, 0, 4, 2].map(I::from), [0, 1, 3, 0, 0, 2].map(I::from));
    let (string, shorts, longs) = (String::from("banana"), vec![2u16, 1, 3, 1, 3, 1], [2u32, 1, 9, 1, 9, 1]);
    let inputs: [Input<'_>; 6] =
        [TEXT.into(), TEXT[..].into(), "banana".into(), (&string).into(), (&shorts).into(), (&longs).into()];
    for input in inputs {
        assert_eq!(divsufsort::suffix_array::<I>(input)?, sa);
        assert_eq!(sorter.suffix_array::<I>(input)?, sa);
        assert_eq!(sorter.suffix_and_lcp_arrays::<I>(input)?, (sa.to_vec(), lcp.to_vec()));
        assert_eq!(sorter.lcp_array(input, &sa)?, lcp);
        let mut arrays = [[I::from(9); 6]; 4];
        let [first, second, third, fourth] = &mut arrays;
        sorter.suffix_array_into(input, first)?;
        sorter.suffix_and_lcp_arrays_into(input, second, third)?;
        sorter.lcp_array_into(input, &sa, fourth)?;
        assert_eq!(arrays, [sa, sa, lcp, lcp]);
    }
    assert_eq!(sorter.suffix_array::<I>(Input::strings(b"ab\0b\0")?)?, [2, 4, 0, 1, 3].map(I::from));

    let (mut bytes, mut other, mut scratch) = (*TEXT, [0; 6], [I::from(0); 6]);
    assert_eq!((sorter.bwt(TEXT)?, sorter.inverse_bwt(b"annbaa", 4)?), ((b"annbaa".to_vec(), 4), TEXT.to_vec()));
    assert_eq!((sorter.bwt_in_place(&mut bytes, &mut scratch)?, &bytes), (4, b"annbaa"));
    assert_eq!((sorter.bwt_into(TEXT, &mut other, &mut scratch)?, &other), (4, b"annbaa"));
    sorter.inverse_bwt_into(&bytes, 4, &mut other, &mut scratch)?;
    sorter.inverse_bwt_in_place(&mut bytes, 4, &mut scratch)?;
    assert_eq!((&bytes, &other), (TEXT, TEXT));
    assert_eq!((sorter.bwt_from_suffix_array_into(TEXT, &sa, &mut other)?, &other), (4, b"annbaa"));

    divsufsort::check(TEXT, &sa)?;
    assert_eq!(divsufsort::search(TEXT, &sa, b"ana")?, 1..3);
    assert_eq!(divsufsort::search(TEXT, &[I::from(6)], b"a"), Err(Error::OutOfRange { index: 0 }));
    // Patterns need not be `Sync`, and a vector of bytes passes for a slice.
    let (patterns, mut found) = ([Rc::<[u8]>::from(&b"n"[..]), Rc::from(&b"c"[..])], [0..0, 0..0]);
    divsufsort::search_batch_into(&Vec::from(TEXT), &sa, &patterns, &mut found)?;
    assert_eq!((divsufsort::search_batch(TEXT, &sa, &patterns)?, found), (vec![4..6, 4..4], [4..6, 4..4]));
    Ok(())
}

#[test]
fn every_function() -> Result<(), Box<dyn std::error::Error>> {
    const PLAIN: Sorter<'static> = Sorter::new().threads(2).lcp_method(LcpMethod::AfterSorting);
    let phases = Mutex::new(Vec::new());
    let report = |phase: Phase| phases.lock().unwrap().push(phase);
    constructions::<i32>(PLAIN)?;
    constructions::<i64>(Sorter::default().lcp_method(LcpMethod::Induced).progress(&report))?;
    assert!(phases.lock().unwrap().contains(&Phase::Invert));
    Ok(())
}

#[test]
fn every_type() {
    fn shown<T: Copy + Send + Sync + Unpin + std::fmt::Debug>(values: &[T]) -> bool {
        values.iter().all(|value| !format!("{value:?}").is_empty())
    }
    use {Error::*, Phase::*};
    let errors = [
        TooLong { len: 2, limit: 1 },
        LengthMismatch { expected: 1, found: 2 },
        OutOfMemory,
        OutOfRange { index: 0 },
        Unsorted { index: 0 },
        Misplaced { index: 0 },
        NotABwt,
        Unterminated,
    ];
    assert!(shown(&errors) && errors.iter().all(|error| !error.to_string().is_empty()));
    assert!(shown(&[Classify, Name, Substrings, Ranks, Ties, InduceB, InduceA, Lcp, Invert]));
    assert!(shown(&[Sorter::new()]) && shown(&[Input::from(TEXT)]));
    assert_eq!(LcpMethod::default(), LcpMethod::Automatic);
}
