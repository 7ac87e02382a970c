//! Finding many short strings at once, by the automaton of Aho and Corasick (1975).
//!
//! A *state* is a prefix of one of the strings. After each symbol of a text, the state is the longest one that
//! ends there. So a scan takes linear time, whatever the strings share.

use std::ops::Range;

use crate::base::hash::mix;
use crate::base::{Error, Input};
use crate::machine::{Unsigned, defaults, zeroed};

/// The empty prefix. It is no string's end and no state's child, so it also stands for none.
pub const ROOT: u32 = 0;

/// The most memory for each symbol of the strings: a state, two slots, and a word of the filter.
pub const BYTES_PER_SYMBOL: usize = size_of::<State>() + 2 * 4 + 8;

#[derive(Clone, Copy, Default)]
struct State {
    parent: u32,
    symbol: u32,
    len: u32,
    /// The longest proper suffix that is a state.
    fallback: u32,
    /// The longest suffix that is a whole string. It may be this state.
    found: u32,
}

/// One of the strings.
#[derive(Clone, Copy)]
pub struct Needle<'a> {
    pub text: Input<'a>,
    pub position: usize,
    /// The state that it is, once the automaton is built.
    pub state: u32,
}

pub struct Automaton {
    states: Vec<State>,
    /// A hash table of the states, by parent and symbol.
    children: Vec<u32>,
    /// A bit for the hash of each string's first bytes. Most of a text is passed over by this alone.
    filter: Vec<u64>,
    /// The bits of those bytes, among the eight that are read.
    head_mask: u64,
}

impl Automaton {
    /// The `needles` are not empty, and have fewer than 2^31 symbols. They are left in another order.
    pub fn new(needles: &mut [Needle]) -> Result<Self, Error> {
        needles.sort_unstable_by_key(|needle| needle.text.len());
        let symbols = needles.iter().map(|needle| needle.text.len()).sum::<usize>();
        let mut automaton = Self {
            states: defaults(1 + symbols).ok_or(Error::OutOfMemory)?,
            children: zeroed(2 * symbols)?,
            filter: zeroed(needles.len())?,
            head_mask: u64::MAX >> (64 - 8 * needles[0].text.bytes.len().min(8)),
        };
        automaton.states.truncate(1);
        // Shorter states come first, so that a state's fallback is complete when it is made.
        let mut unfinished = needles;
        for len in 1.. {
            for needle in &mut *unfinished {
                needle.state = automaton.extend(needle.state, needle.text.symbol(len - 1) as u32);
            }
            let finished = unfinished.partition_point(|needle| needle.text.len() == len);
            for needle in unfinished.split_off_mut(..finished).unwrap_or_default() {
                automaton.states[needle.state.get()].found = needle.state;
                let (word, bit) = automaton.place_in_filter(needle.text, 0);
                automaton.filter[word] |= bit;
            }
            if unfinished.is_empty() {
                break;
            }
        }
        Ok(automaton)
    }

    /// The child of `parent` by `symbol`, which is made if there is none.
    fn extend(&mut self, parent: u32, symbol: u32) -> u32 {
        let slot = self.slot(parent, symbol);
        if self.children[slot] == ROOT {
            let State { fallback, len, .. } = self.states[parent.get()];
            let fallback = if parent == ROOT { ROOT } else { self.step(fallback, symbol) };
            self.children[slot] = u32::new(self.states.len());
            self.states.push(State { parent, symbol, len: len + 1, fallback, found: self.found(fallback) });
        }
        self.children[slot]
    }

    /// The slot that has this child, or would have it.
    #[inline(always)]
    fn slot(&self, parent: u32, symbol: u32) -> usize {
        let mut slot = scaled(mix(parent.into(), symbol.into()), self.children.len());
        loop {
            let child = self.children[slot];
            if child == ROOT || (self.states[child.get()].parent, self.states[child.get()].symbol) == (parent, symbol) {
                return slot;
            }
            slot = if slot + 1 == self.children.len() { 0 } else { slot + 1 };
        }
    }

    #[inline(always)]
    fn step(&self, mut state: u32, symbol: u32) -> u32 {
        loop {
            match self.children[self.slot(state, symbol)] {
                ROOT if state != ROOT => state = self.states[state.get()].fallback,
                child => return child,
            }
        }
    }

    #[inline(always)]
    fn place_in_filter(&self, text: Input, position: usize) -> (usize, u64) {
        let hash = mix(u64::from_le_bytes(*text.at(text.offset(position), &mut None)) & self.head_mask, 0);
        (scaled(hash, self.filter.len()), 1 << (hash % 64))
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    fn found(&self, state: u32) -> u32 {
        self.states[state.get()].found
    }

    /// The longest string that is a proper suffix of the string `state`.
    pub fn next_shorter(&self, state: u32) -> u32 {
        self.found(self.states[state.get()].fallback)
    }

    /// Calls `visit` with the longest string that ends at each position of `text`, and where it lies.
    #[inline(always)]
    pub fn scan(&self, text: Input, mut visit: impl FnMut(u32, Range<usize>)) {
        let mut state = ROOT;
        // The last position at which a string may start.
        let mut last_start = 0;
        for position in 0..text.len() {
            let (word, bit) = self.place_in_filter(text, position);
            if self.filter[word] & bit != 0 {
                last_start = position;
            } else if position - last_start > self.states[state.get()].len.get() || state == ROOT {
                state = ROOT;
                continue;
            }
            state = self.step(state, text.symbol(position) as u32);
            if let found @ 1.. = self.found(state) {
                visit(found, position + 1 - self.states[found.get()].len.get()..position + 1);
            }
        }
    }
}

/// A number below `len`, from the top bits of `hash`.
#[inline(always)]
fn scaled(hash: u64, len: usize) -> usize {
    ((u128::from(hash) * len as u128) >> 64) as usize
}
