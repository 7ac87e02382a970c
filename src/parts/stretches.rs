//! Gathering the suffixes between two *borders*, which are suffixes too, in as many records as there are.

use std::sync::Mutex;

use super::keys::Order;
use super::pieces;
use super::suffixes::Suffixes;
use crate::base::{Context, Error};
use crate::machine::lock;
use crate::records::Record;

/// The first suffix, and the one after the last. `None` is an end of the array.
pub type Borders = (Option<usize>, Option<usize>);

/// How many records a thread gathers before it takes the lock.
pub const BATCH: usize = 1024;

/// Takes the records of all threads as far as they fit, and counts them all.
pub struct Gathered<'a>(Mutex<(usize, &'a mut [Record])>);

impl<'a> Gathered<'a> {
    pub fn new(room: &'a mut [Record]) -> Self {
        Self(Mutex::new((0, room)))
    }

    pub fn add(&self, batch: &[Record]) {
        // Pages are touched for the first time here, which others must not wait for.
        let own = {
            let (count, free) = &mut *lock(&self.0);
            *count += batch.len();
            free.split_off_mut(..batch.len().min(free.len())).unwrap_or_default()
        };
        own.copy_from_slice(&batch[..own.len()]);
    }

    pub fn count(self) -> usize {
        lock(&self.0).0
    }
}

/// Has `collect` gather the suffixes between the borders, and hands them to `finish`, unsorted, with what it returned.
///
/// Borders are drawn at random, so once in a long while there are too many. They then go in several stretches, in order.
pub fn for_each<T: Suffixes, R>(
    context: &Context,
    order: Order<T>,
    records: &mut [Record],
    (mut low, end): Borders,
    collect: impl Fn(Borders, &Gathered) -> Result<R, Error>,
    mut finish: impl FnMut(R, &mut [Record]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut high = end;
    let mut too_many = usize::MAX;
    loop {
        let gathered = Gathered::new(records);
        let outcome = collect((low, high), &gathered)?;
        let count = gathered.count();
        if count >= too_many {
            return Err(Error::WrongPlan);
        }
        let Some(found) = records.get_mut(..count) else {
            pieces::sort(context, order, records, &mut |_, _| Ok(()))?;
            (high, too_many) = (Some(records[records.len() / 2].position()), count);
            continue;
        };
        finish(outcome, found)?;
        if high == end {
            return Ok(());
        }
        (low, high, too_many) = (high, end, usize::MAX);
    }
}

/// How many parts `len` suffixes take, if `capacity` of them fit at a time. The sizes of parts scatter by a few percent.
pub fn parts_for(len: usize, capacity: usize) -> usize {
    if len <= capacity { 1 } else { len.div_ceil(capacity - capacity / 8) }
}

/// The first suffix of `part`, among so many `parts` that share the `sorted` candidates evenly.
pub fn border(sorted: &[Record], part: usize, parts: usize) -> usize {
    sorted[part * (sorted.len() / parts) + part * (sorted.len() % parts) / parts].position()
}
