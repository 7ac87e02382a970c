//! The PLCP array, the transform with sampled indexes, and the cyclic one. Transforms run in place, as
//! compressors run them.

use divsufsort::Sorter;

use crate::peers::libsais;
use crate::race::{Buffers, Figures, Race};
use crate::suites::suffix_array;

pub fn plcp(text: &[u8], race: Race) -> Vec<Figures> {
    let sa = suffix_array(text);
    race.run(
        Buffers::new(text.len(), "l"),
        &[
            ("ours", &|ours, b| ours.plcp_array_into(text, &sa, &mut b.lcp).unwrap()),
            ("libsais", &|_, b| libsais::plcp(text, &sa, &mut b.lcp)),
        ],
    )
}

/// The greatest rate that gives at least `count` indexes.
fn rate(text: &[u8], count: usize) -> usize {
    1 << (text.len() / count).max(2).ilog2()
}

fn holding<'a>(bytes: &'a mut [u8], content: &[u8]) -> &'a mut [u8] {
    bytes.copy_from_slice(content);
    bytes
}

pub fn sampled(text: &[u8], race: Race) -> Vec<Figures> {
    let (n, rate) = (text.len(), rate(text, 128));
    race.run(
        Buffers { sa: vec![0; n.div_ceil(rate)], ..Buffers::new(n, "bx") },
        &[
            ("ours", &|ours, b| {
                ours.sampled_bwt_in_place(holding(&mut b.bytes, text), rate, &mut b.sa, &mut b.scratch[..n]).unwrap()
            }),
            ("libsais", &|_, b| libsais::sampled_bwt(holding(&mut b.bytes, text), rate, &mut b.sa, &mut b.scratch)),
        ],
    )
}

pub fn inverse_sampled<const COUNT: usize>(text: &[u8], race: Race) -> Vec<Figures> {
    let (n, rate) = (text.len(), rate(text, COUNT));
    let (bwt, indexes) = Sorter::new().threads(0).sampled_bwt(text, rate).unwrap();
    race.run(
        Buffers::new(n, "bx"),
        &[
            ("ours", &|ours, b| {
                ours.inverse_sampled_bwt_in_place(holding(&mut b.bytes, &bwt), rate, &indexes, &mut b.scratch[..n])
                    .unwrap();
            }),
            ("libsais", &|_, b| {
                libsais::inverse_sampled_bwt(holding(&mut b.bytes, &bwt), rate, &indexes, &mut b.scratch)
            }),
        ],
    )
}

/// Each transform and then its inverse.
pub fn cyclic(text: &[u8], race: Race) -> Vec<Figures> {
    let n = text.len();
    race.run(
        Buffers::new(n, "bx"),
        &[
            ("plain", &|ours, b| {
                let primary = ours.bwt_in_place(holding(&mut b.bytes, text), &mut b.scratch[..n]).unwrap();
                ours.inverse_bwt_in_place(&mut b.bytes, primary, &mut b.scratch[..n]).unwrap();
            }),
            ("cyclic", &|ours, b| {
                let row = ours.cyclic_bwt_in_place(holding(&mut b.bytes, text), &mut b.scratch[..n]).unwrap();
                ours.inverse_cyclic_bwt_in_place(&mut b.bytes, row, &mut b.scratch[..n]).unwrap();
            }),
        ],
    )
}
