//! The tied groups of a piece that wait for their next round.
//!
//! They lie on a stack, so that a group is finished while its text is still in the cache.

use super::keys::Round;
use crate::base::Error;
use crate::machine::Unsigned;
use crate::records::Record;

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
}

pub struct GroupStack {
    /// Reserved for the worst case, but touched only as far as it is needed.
    stack: Vec<Group>,
    height: usize,
}

impl GroupStack {
    /// For pieces of up to `len` records.
    pub fn new(len: usize) -> Result<Self, Error> {
        let mut stack = Vec::new();
        stack.try_reserve_exact(len / 2 + 1).map_err(|_| Error::OutOfMemory)?;
        Ok(Self { stack, height: 0 })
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
        self.height = self.height.checked_sub(1)?;
        Some(self.stack[self.height])
    }
}
