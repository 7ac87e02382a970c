//! The tied groups of a piece that wait for their next round.
//!
//! They lie on a stack, so that a group is finished while its text is still in the cache. But most
//! have only a few members, and each loop over those would end in a mispredicted branch. So small groups
//! leave the stack for *bins* by their size, and come out a full bin at a time.

use super::Record;
use super::keys::Round;
use crate::base::Error;
use crate::machine::Unsigned;

/// Each bin takes the sizes after those of the bin before, up to this one.
const LARGEST: [usize; 9] = [2, 3, 4, 5, 6, 7, 8, 16, 64];

/// Rounds that reach far have loops of their own, and so bins of their own.
const BINS: usize = 2 * LARGEST.len();

const BIN_LEN: usize = 32;

/// Bare records that are tied.
#[derive(Clone, Copy, Default)]
pub struct Group {
    pub start: u32,
    pub end: u32,
    pub round: Round,
}

impl Group {
    #[inline(always)]
    pub fn len(self) -> usize {
        (self.end - self.start).get()
    }

    #[inline(always)]
    pub fn members(self, records: &mut [Record]) -> &mut [Record] {
        &mut records[self.start.get()..self.end.get()]
    }

    #[inline(always)]
    fn bin(self) -> Option<usize> {
        const BY_LEN: [u8; LARGEST[LARGEST.len() - 1] + 1] = {
            let (mut bins, mut len) = ([0; _], 1);
            while len < bins.len() {
                bins[len] = bins[len - 1] + (len > LARGEST[bins[len - 1] as usize]) as u8;
                len += 1;
            }
            bins
        };
        Some(2 * BY_LEN.get(self.len())?.get() + usize::from(self.round.reaches_far()))
    }
}

pub struct Agenda {
    /// Reserved for the worst case, but touched only as far as it is needed.
    stack: Vec<Group>,
    height: usize,
    bins: [[Group; BIN_LEN]; BINS],
    lens: [usize; BINS],
    /// The bin that is being emptied, and how many groups it still has.
    open: usize,
    left: usize,
}

impl Agenda {
    /// For pieces of up to `len` records.
    pub fn new(len: usize) -> Result<Self, Error> {
        let mut stack = Vec::new();
        stack.try_reserve_exact(len / 2 + 1).map_err(|_| Error::OutOfMemory)?;
        Ok(Self { stack, height: 0, bins: [[Group::default(); _]; _], lens: [0; _], open: 0, left: 0 })
    }

    /// Has `write` fill in up to `most` groups, and adds as many as it returns.
    #[inline(always)]
    pub fn add(&mut self, most: usize, write: impl FnOnce(&mut [Group]) -> usize) {
        if self.stack.len() < self.height + most {
            debug_assert!(self.height + most <= self.stack.capacity());
            self.stack.resize(self.height + most, Group::default());
        }
        self.height += write(&mut self.stack[self.height..]);
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Group> {
        while self.left == 0 {
            if self.height == 0 {
                self.open = self.lens.iter().rposition(|&len| len > 0)?;
            } else {
                self.height -= 1;
                let group = self.stack[self.height];
                let Some(bin) = group.bin() else { return Some(group) };
                self.bins[bin][self.lens[bin]] = group;
                self.lens[bin] += 1;
                if self.lens[bin] < BIN_LEN {
                    continue;
                }
                self.open = bin;
            }
            self.left = std::mem::take(&mut self.lens[self.open]);
        }
        self.left -= 1;
        Some(self.bins[self.open][self.left])
    }
}

#[test]
fn every_group_comes_out_once() {
    let (mut agenda, mut random) = (Agenda::new(20_000).unwrap(), crate::testing::Random::new(1));
    let mut taken = Vec::new();
    for start in 0..5000 {
        let most = 1 << random.below(8);
        let group = Group { start, end: start + u32::new(2 + random.below(most)), ..Group::default() };
        agenda.add(1, |room| {
            room[0] = group;
            1
        });
        if start > 2000 {
            taken.extend(std::iter::from_fn(|| agenda.take()).take(random.below(3)).map(|group| group.start));
        }
    }
    taken.extend(std::iter::from_fn(|| agenda.take()).map(|group| group.start));
    taken.sort_unstable();
    assert_eq!(taken, Vec::from_iter(0..5000));
}
