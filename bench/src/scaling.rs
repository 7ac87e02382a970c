//! This library against itself: on more threads, real or projected.

use divsufsort::testing::Tuning;
use divsufsort::{Input, Sorter};

use crate::inputs::short_tokens;
use crate::race::{Buffers, Figures, Race};

fn two_against_one(race: Race, buffers: Buffers, run: impl Fn(Sorter, &mut Buffers)) -> Vec<Figures> {
    race.run(buffers, &[("two threads", &|ours, b| run(ours.threads(2), b)), ("one thread", &run)])
}

fn sort_into(ours: Sorter, text: &[u8], b: &mut Buffers) {
    ours.suffix_array_into(text, &mut b.sa).unwrap();
}

pub fn sort(text: &[u8], race: Race) -> Vec<Figures> {
    two_against_one(race, Buffers::new(text.len(), "s"), |ours, b| sort_into(ours, text, b))
}

/// Two sorts that share nothing show how much the machine's second core can give.
pub fn apart(text: &[u8], race: Race) -> Vec<Figures> {
    let sort = |ours: Sorter, sa: &mut Vec<i32>| ours.suffix_array_into(text, sa).unwrap();
    let in_a_row = |ours: Sorter, b: &mut Buffers| [&mut b.sa, &mut b.lcp].into_iter().for_each(|sa| sort(ours, sa));
    let side_by_side = |ours: Sorter, b: &mut Buffers| {
        std::thread::scope(|scope| {
            scope.spawn(|| sort(Sorter::new(), &mut b.lcp));
            sort(ours, &mut b.sa);
        });
    };
    race.run(
        Buffers::new(text.len(), "sl"),
        &[
            ("side by side", &side_by_side),
            ("two threads", &|ours, b| in_a_row(ours.threads(2), b)),
            ("one thread", &in_a_row),
        ],
    )
}

pub fn lcp(text: &[u8], race: Race) -> Vec<Figures> {
    two_against_one(race, Buffers::new(text.len(), "sl"), |ours, b| {
        ours.suffix_and_lcp_arrays_into(text, &mut b.sa, &mut b.lcp).unwrap();
    })
}

pub fn bwt(text: &[u8], race: Race) -> Vec<Figures> {
    two_against_one(race, Buffers::new(text.len(), "bx"), |ours, b| {
        b.primary = ours.bwt_into(text, &mut b.bytes, &mut b.scratch[..text.len()]).unwrap() as i32;
    })
}

pub fn tokens(text: &[u8], race: Race) -> Vec<Figures> {
    let tokens = short_tokens(text);
    two_against_one(race, Buffers::new(tokens.len(), "s"), |ours, b| {
        ours.suffix_array_into(&tokens, &mut b.sa).unwrap()
    })
}

pub fn strings(text: &[u8], race: Race) -> Vec<Figures> {
    two_against_one(race, Buffers::new(text.len(), "s"), |ours, b| {
        ours.suffix_array_into(Input::strings(text).unwrap(), &mut b.sa).unwrap();
    })
}

pub fn crowded(text: &[u8], race: Race) -> Vec<Figures> {
    let forced = Tuning { oversubscribe: true, ..Tuning::DEFAULT };
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("two threads", &|ours, b| sort_into(ours.threads(2), text, b)),
            ("eight threads", &|ours, b| sort_into(ours.tuning(&forced).threads(8), text, b)),
        ],
    )
}

/// The projection for two cores, against two real ones.
pub fn validation(text: &[u8], race: Race) -> Vec<Figures> {
    let run = |ours: Sorter, b: &mut Buffers| sort_into(ours.threads(2), text, b);
    race.run(Buffers::new(text.len(), "s"), &[("two threads", &run), ("projected", &run)])
}

pub fn projection(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("one thread", &|ours, b| sort_into(ours, text, b)),
            ("projected on 8", &|ours, b| sort_into(ours.threads(8), text, b)),
            ("projected on 32", &|ours, b| sort_into(ours.threads(32), text, b)),
        ],
    )
}
