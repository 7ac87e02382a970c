//! The paper's running example, phase by phase.

use super::census::Census;
use super::classify::{Blocks, Stars};
use super::induce::{Suffixes, bytes};
use super::stars::ties::{ordinals, slots, sweep};
use super::stars::{by_keys, by_names};
use super::{Seeds, sort_names, sort_stars};
use crate::base::counts::byte_starts;
use crate::base::{Context, Text, Tuning};
use crate::lcp::{induced, sparse_phi};
use crate::machine::{Cells, Team, Word};
use crate::records::ranks::{self, Ranks};

const TEXT: &[u8] = b"cdcdcdcdccdd$";
const CONTEXT: Context = Context::DEFAULT;
const SA: [u32; 13] = [12, 8, 6, 4, 2, 0, 9, 11, 7, 5, 3, 1, 10];

fn marked(value: u32) -> u32 {
    value.marked_if(true)
}

#[test]
fn classification() {
    let block = Blocks::new(CONTEXT.isa(), TEXT, 0..13, false).next().unwrap();
    let letter = |i: usize| match (block.b >> (63 - i) & 1, block.b_star >> (63 - i) & 1) {
        (0, _) => 'A',
        (_, 0) => 'B',
        _ => '*',
    };
    assert_eq!((0..13).map(letter).collect::<String>(), "*A*A*A*AB*AAA");
    assert_eq!(Stars::within(CONTEXT.isa(), TEXT, 0..13).batch(), Some(&[9, 6, 4, 2, 0][..]));
}

#[test]
fn buckets() {
    let starts = byte_starts(&CONTEXT, TEXT);
    assert_eq!(b"$cde".map(|byte| starts[usize::from(byte)]), [0, 1, 7, 13]);
}

#[test]
fn the_first_key_leaves_one_tie() {
    let mut room = [0u32; 13];
    assert!(by_keys::sort::<u8, u32, u64>(&CONTEXT, Text::bytes(TEXT), &Census::take(&CONTEXT, TEXT), &mut room));
    assert_eq!(room[..5], [6, 4, marked(0), 2, 9]);
}

/// From the paper's state after sorting substrings, in which the three `cdcd` are tied.
#[test]
fn ranks_and_both_ways_to_break_ties() {
    for by_sweep in [true, false] {
        let mut order = [6, marked(0), marked(2), 4, 9];
        let mut ranks = [0u32; 6];
        ranks::assign(&CONTEXT, &order, &mut ranks, slots::slot::<u8>);
        assert_eq!(ranks[..5], [marked(1), marked(1), marked(1), 0, 4]);
        let text = Text::bytes(TEXT);
        let census = Census::take(&CONTEXT, TEXT);
        if by_sweep {
            let ranks = Ranks { cells: Cells::new(&mut ranks), team: &Team::ALONE };
            assert!(sweep::break_ties::<u8, u32, u64>(&CONTEXT, text, &census, &mut order, ranks, &mut []));
        } else {
            ordinals::break_ties::<u8, u32, u64>(&CONTEXT, text, &census, &mut order, &mut ranks, &mut []);
        }
        assert_eq!(order, [6, 4, 2, 0, 9]);
    }
}

#[test]
fn naming_gives_the_same_order() {
    let tuning = Tuning { naming_from: 0, naming_ratio: 1, ..Tuning::DEFAULT };
    let context = Context { tuning: &tuning, ..CONTEXT };
    let mut room = [0u32; 100];
    let found = by_names::identify(&context, Text::bytes(TEXT), &Census::take(&context, TEXT), &mut room).unwrap();
    sort_names::<u8, u32>(&context, 5, found, &mut room).unwrap();
    assert_eq!(crate::machine::view::<u32, u8>(&room[98..])[..5], [1, 1, 1, 0, 2]);
    assert_eq!(room[..5], [3, 2, 1, 0, 4]);
}

#[test]
fn induction() {
    let text = Text::bytes(TEXT);
    let starts = byte_starts(&CONTEXT, TEXT);
    let mut sa = [0u32; 13];
    assert_eq!(sort_stars(&CONTEXT, text, &mut sa, Seeds::Bare).stars, 5);
    assert_eq!(sa[..5], [marked(6), marked(4), marked(2), 0, 9]);
    bytes::induce_b(&CONTEXT, text, &mut sa, 5, &starts, &mut Suffixes);
    assert_eq!(sa[1..7], [marked(8), marked(6), marked(4), marked(2), 0, 9]);
    bytes::induce_a(&CONTEXT, text, &mut sa, &starts, &mut Suffixes);
    assert_eq!(sa, SA);
}

#[test]
fn lcp_values() {
    let text = Text::bytes(TEXT);
    let mut sa = [0u32; 13];
    let mut lcp = [0u32; 13];
    sparse_phi::compute(&CONTEXT, text, &[6, 4, 2, 0, 9], &mut lcp);
    assert_eq!(lcp[..5], [0, 3, 5, 7, 2]);
    induced::sort(&CONTEXT, text, &mut sa, &mut lcp);
    assert_eq!((sa, lcp), (SA, [0, 0, 1, 3, 5, 7, 2, 0, 1, 2, 4, 6, 1]));
}
