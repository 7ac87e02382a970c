//! Lists of positions that share one pool of pages, so that together they take only what they hold at the moment.

use crate::base::Error;
use crate::machine::{Unsigned, Word, prefetch_near, zeroed};

/// Positions in a page.
const PAGE: usize = 512;

/// Each list can have a page at either end that is not full, and the first can be empty.
const SPARE_PAGES_PER_LIST: usize = 3;

/// Its positions lie in the slots from `front` up to `back`, and from the end of one page on in the next.
#[derive(Clone, Copy)]
pub struct List {
    front: usize,
    back: usize,
    pub len: usize,
}

pub struct Pool<W> {
    pub slots: Vec<W>,
    /// For each page the one after it, in its list or among the free ones.
    next: Vec<u32>,
    previous: Vec<u32>,
    first_free: usize,
}

impl<W: Word> Pool<W> {
    /// For so many `positions` in all, in so many `lists`.
    pub fn new(positions: usize, lists: usize) -> Result<Self, Error> {
        let pages = positions / PAGE + SPARE_PAGES_PER_LIST * lists;
        let mut pool =
            Self { slots: zeroed(pages * PAGE)?, next: zeroed(pages)?, previous: zeroed(pages)?, first_free: 0 };
        for (page, next) in pool.next.iter_mut().enumerate() {
            *next = u32::new(page + 1);
        }
        Ok(pool)
    }

    /// The most positions that a pool can hold within `memory`.
    pub fn capacity_within(memory: usize, lists: usize) -> usize {
        let pages = memory / (PAGE * size_of::<W>() + 2 * size_of::<u32>());
        pages.min(u32::MAX.get() - 1).saturating_sub(SPARE_PAGES_PER_LIST * lists) * PAGE
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.slots[..]) + 2 * size_of_val(&self.next[..])
    }

    /// The first `len` slots as a list, which is read from its front. It must be the first that is made.
    pub fn first_list(&mut self, len: usize) -> List {
        self.first_free = len / PAGE + 1;
        List { front: 0, back: len, len }
    }

    pub fn empty_list(&mut self) -> List {
        let start = self.take_page() * PAGE;
        List { front: start, back: start, len: 0 }
    }

    fn take_page(&mut self) -> usize {
        let page = self.first_free;
        self.first_free = self.next[page].get();
        page
    }

    fn free_page(&mut self, page: usize) {
        self.next[page] = u32::new(self.first_free);
        self.first_free = page;
    }

    #[inline(always)]
    pub fn push(&mut self, list: &mut List, position: usize) {
        self.slots[list.back] = W::new(position);
        list.back += 1;
        list.len += 1;
        if list.back.is_multiple_of(PAGE) {
            let (full, new) = (list.back / PAGE - 1, self.take_page());
            self.next[full] = u32::new(new);
            self.previous[new] = u32::new(full);
            list.back = new * PAGE;
            prefetch_near(&self.slots, list.back);
        }
    }

    /// Takes the first position of a `list` that is not empty.
    #[inline(always)]
    pub fn pop_front(&mut self, list: &mut List) -> usize {
        let position = self.slots[list.front].get();
        list.front += 1;
        list.len -= 1;
        if list.front.is_multiple_of(PAGE) {
            let spent = list.front / PAGE - 1;
            list.front = self.next[spent].get() * PAGE;
            self.free_page(spent);
        }
        position
    }

    /// Takes the last position of a `list` that is not empty.
    #[inline(always)]
    pub fn pop_back(&mut self, list: &mut List) -> usize {
        if list.back.is_multiple_of(PAGE) {
            let spent = list.back / PAGE;
            list.back = (self.previous[spent].get() + 1) * PAGE;
            self.free_page(spent);
        }
        list.back -= 1;
        list.len -= 1;
        self.slots[list.back].get()
    }

    /// What [`pop_front`](Self::pop_front) will give after so many more `steps`, if the list is that long.
    #[inline(always)]
    pub fn ahead(&self, list: &List, steps: usize) -> usize {
        let slot = list.front + steps;
        let page = list.front / PAGE;
        let slot = if slot / PAGE == page { slot } else { self.next[page].get() * PAGE + slot % PAGE };
        self.slots.get(slot).map_or(0, |position| position.get())
    }

    /// A guess at what [`pop_back`](Self::pop_back) will give after so many more `steps`.
    #[inline(always)]
    pub fn behind(&self, list: &List, steps: usize) -> usize {
        self.slots[list.back.saturating_sub(steps)].get()
    }
}
