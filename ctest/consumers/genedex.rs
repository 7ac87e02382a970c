//! A genedex index finds what a scan does. `scripts/dependants` builds this on our libsais.

use genedex::{FmIndexConfig, alphabet};

fn main() {
    let base = |i: u64| b"ACGT"[(i.wrapping_mul(i).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 62) as usize];
    let texts = [0..200_000, 150_000..160_000].map(|range| Vec::from_iter(range.map(base)));
    let index = FmIndexConfig::<i32>::new().construct_index(&texts, alphabet::ascii_dna());
    for pattern in texts[1].chunks(9).take(30) {
        let mut found = Vec::from_iter(index.locate(pattern).map(|hit| (hit.text_id, hit.position)));
        found.sort_unstable();
        let windows =
            texts.iter().enumerate().flat_map(|(id, text)| (0..).zip(text.windows(9)).map(move |own| (id, own)));
        let expected = windows.filter(|(_, (_, window))| *window == pattern).map(|(id, (position, _))| (id, position));
        assert_eq!(found, Vec::from_iter(expected));
    }
}
